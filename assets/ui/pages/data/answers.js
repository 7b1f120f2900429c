export function render({ model }) {
  const send = channel(model)
  const node = h("div", { class: "answers" })
  follow(model, ["labels"], () => {
    node.hidden = !model.labels.length
    node.replaceChildren(...model.labels.map((label) => button(label, () => send({ answer: label }))))
  })
  return node
}
