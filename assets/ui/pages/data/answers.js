// A row of buttons, each of which sends its label to the server.

export function render({ model }) {
  const send = channel(model)
  const node = h("div", { class: "answers" })
  function choose(label) {
    // The frame then drops its refusals, which the answer may have settled.
    node.dispatchEvent(new CustomEvent("value-given", { bubbles: true, composed: true }))
    send({ answer: label })
  }
  follow(model, ["labels"], () => {
    node.hidden = !model.labels.length
    node.replaceChildren(...model.labels.map((label) => button(label, () => choose(label))))
  })
  return node
}
