export function render({ model }) {
  const node = h("div", { class: "prose" })
  follow(model, ["html"], () => (node.innerHTML = model.html))
  return node
}
