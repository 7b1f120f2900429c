export function render({ model }) {
  const send = channel(model, () => draw())
  const node = h("div", { class: "preview" })
  function picker({ place, name, role }) {
    const select = h("select", { "aria-label": `Role of ${name}`, "data-place": place },
      model.roles.map((option) => h("option", { selected: option === role }, option)))
    select.addEventListener("change", () => send({ [place]: select.value }))
    return select
  }
  function row(tag, content) {
    return h("tr", {}, model.columns.map((column, i) => [
      i > 0 && column.place > model.columns[i - 1].place + 1 && h("td", { class: "muted" }, "…"),
      h(tag, { "data-role": column.role, scope: tag === "th" && "col" }, content(column)),
    ]))
  }
  function draw() {
    if (send.busy()) return
    const focused = node.getRootNode().activeElement?.dataset.place
    const scrolled = node.firstChild?.scrollLeft ?? 0
    const [first] = model.columns
    const table = h("table", {},
      h("thead", {}, row("th", (column) => column.name), first?.role && row("td", picker)),
      h("tbody", {}, (first?.cells ?? []).map((_, i) => row("td", (column) => column.cells[i]))))
    const box = h("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": "Rows of the file" }, table)
    node.replaceChildren(box, h("p", { class: "muted" }, model.note))
    box.scrollLeft = scrolled
    node.querySelector(`[data-place="${focused}"]`)?.focus()
  }
  follow(model, ["columns", "note"], draw)
  return node
}
