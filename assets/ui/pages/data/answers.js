// A row of buttons, each of which sends its label to the server. Under it, what it would give.

export function render({ model }) {
  const send = channel(model)
  const node = h("div", { class: "answers" })
  function choose(label) {
    // The frame then drops its refusals, which the answer may have settled.
    node.dispatchEvent(new CustomEvent("value-given", { bubbles: true, composed: true }))
    send({ answer: label })
  }
  function answer(label) {
    const choice = button(label, () => choose(label))
    const preview = model.previews[label]
    if (typeof preview !== "string") return choice
    return h("div", { class: "tried" }, choice, h("small", {}, preview))
  }
  follow(model, ["labels", "previews"], () => {
    node.hidden = !model.labels.length
    node.replaceChildren(...model.labels.map(answer))
  })
  return node
}
