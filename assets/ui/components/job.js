export function render({ model }) {
  const send = channel(model)
  const bar = h("progress", { max: 1 })
  const label = h("span", { role: "status" })
  const cancel = button("Cancel", () => send({ cancel: true }))
  const again = button("Compute again", () => send({ again: true }), { class: "primary" })
  const node = h("div", { class: "status" }, label, cancel, again, bar)
  follow(model, ["running", "interrupted", "status"], () => {
    node.hidden = !model.running && !model.status
    bar.hidden = cancel.hidden = !model.running
    again.hidden = !model.interrupted
    label.textContent = bar.ariaLabel = model.status
  })
  // A bar without a value shows activity, for work that does not know its length.
  follow(model, ["fraction"], () => (model.fraction ? (bar.value = model.fraction) : bar.removeAttribute("value")))
  return node
}
