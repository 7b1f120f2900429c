// The first rows of the file as a table, with a menu of roles under each column's name.

export function render({ model }) {
  const send = channel(model, () => draw())
  const node = h("div", { class: "preview" })

  function roleMenu({ place, name, role }) {
    const options = model.roles.map((option) => h("option", { selected: option === role }, option))
    const select = h("select", { "aria-label": `Role of ${name}`, "data-place": place }, options)
    select.addEventListener("change", () => send({ [place]: select.value }))
    return select
  }

  /** Makes a row with `content(column)` in each cell, and … where columns are left out. */
  function row(tag, content) {
    const cells = []
    let expectedPlace = 0
    for (const column of model.columns) {
      if (column.place > expectedPlace) cells.push(h("td", { class: "muted" }, "…"))
      const scope = tag === "th" ? "col" : null
      cells.push(h(tag, { "data-role": column.role, scope }, content(column)))
      expectedPlace = column.place + 1
    }
    return h("tr", {}, cells)
  }

  function table() {
    const [first] = model.columns
    const head = h("thead", {}, row("th", (column) => column.name))
    if (first?.role) head.append(row("td", roleMenu))
    const rows = (first?.cells ?? []).map((_, index) => row("td", (column) => column.cells[index]))
    return h("table", {}, head, h("tbody", {}, rows))
  }

  /** Draws the table anew, with the focus and the scrolling where they were. */
  function draw() {
    if (send.busy()) return
    const focusedPlace = node.getRootNode().activeElement?.dataset.place
    const scrolled = node.firstChild?.scrollLeft ?? 0
    const box = h("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": "Rows of the file" }, table())
    node.replaceChildren(box, h("p", { class: "muted" }, model.note))
    box.scrollLeft = scrolled
    node.querySelector(`[data-place="${focusedPlace}"]`)?.focus()
  }

  follow(model, ["columns", "note"], draw)
  return node
}
