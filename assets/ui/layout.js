export function render({ model, view }) {
  deferLayouts(view)
  const elements = model.get_child("cards")
  let next = 0
  const rows = model.rows.map(({ widths, height }) => {
    const members = model.cards.slice(next, next + widths.length)
    const row = h("div", { class: height ? "row" : "row natural", style: `--height: ${height}` })
    for (const width of widths) {
      elements[next].style.setProperty("--width", width)
      row.append(elements[next++])
    }
    const update = () => (row.hidden = !members.some((card) => card.visible))
    for (const card of members) view.connect(card.properties.visible.change, update)
    update()
    return row
  })
  const sidebar = model.get_child("sidebar")
  return h("div", { class: "columns" },
    sidebar.length > 0 && h("section", { class: "sidebar", "aria-label": "Controls" }, sidebar),
    h("section", { class: "plots", "aria-label": "Results", tabindex: 0 }, rows))
}
