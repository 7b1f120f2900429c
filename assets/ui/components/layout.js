/** Plots stand side by side, in the order asked for, above any cards of text. */
function showOnly(area, elements, cards, indices) {
  const plots = indices.filter((i) => cards[i].data.drawn)
  const large = plots.length ? plots : indices
  const columns = large.length <= 3 ? large.length : Math.ceil(large.length / 2)
  area.classList.toggle("focused", indices.length > 0)
  area.classList.toggle("several", indices.length > 1)
  area.style.setProperty("--columns", columns)
  area.style.setProperty("--rows", large.length <= 3 ? 1 : 2)
  elements.forEach((element, i) => {
    element.dataset.focus = large.includes(i) ? "large" : indices.includes(i) ? "below" : "out"
    element.style.setProperty("--order", indices.indexOf(i) + (large.includes(i) ? 0 : indices.length))
  })
  area.scrollTop = 0
}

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
  const area = h("section", { class: "plots", "aria-label": "Results", tabindex: 0 }, rows)
  const columns = h("div", { class: "columns" },
    sidebar.length > 0 && h("section", { class: "sidebar", "aria-label": "Controls" }, sidebar), area)
  follow(model, ["focused"], () => showOnly(area, elements, model.cards, model.focused))
  follow(model, ["strip"], () => {
    columns.classList.toggle("strip", model.strip.length > 0)
    model.strip.forEach((role, i) => (sidebar[i].dataset.role = role))
  })

  // F takes the card under the pointer, or else the one with the keyboard, or else the first plot.
  const onKey = (event) => {
    const key = area.isConnected && shortcut(event)
    if (key !== "f" && key !== "escape") return
    const named = elements.map((element, i) => [element, model.cards[i].data])
      .filter(([element, card]) => card.handle && element.offsetParent)
    const [, card] = named.find(([element]) => element.matches(":hover"))
      ?? named.find(([element]) => element.matches(":focus-within")) ?? named.find(([, card]) => card.drawn) ?? []
    if (key === "f" && card) focusCards(area, card.alone ? [] : [card.handle])
    else if (model.focused.length) focusCards(area, [])
  }
  document.addEventListener("keydown", onKey, { signal: untilRemoved(model) })
  return columns
}
