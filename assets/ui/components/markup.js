export function render({ model }) {
  const node = prose()
  follow(model, ["html"], () => (node.innerHTML = model.html))
  return node
}
