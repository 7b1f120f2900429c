export function render({ model }) {
  const send = channel(model)
  const bar = h("progress", { max: 1 })
  const label = h("span", { role: "status" })
  const cancel = button("Cancel", () => send({ cancel: true }))
  const node = h("div", { class: "status" }, label, cancel, bar)
  follow(model, ["running", "status"], () => {
    node.hidden = !model.running && !model.status
    bar.hidden = cancel.hidden = !model.running
    label.textContent = bar.ariaLabel = model.status
  })
  follow(model, ["fraction"], () => (bar.value = model.fraction))
  return node
}
