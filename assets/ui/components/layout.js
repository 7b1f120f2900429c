// A page's sidebar and its rows of cards, some of which may fill the page.

const MOST_IN_A_ROW = 3 // of the cards that fill the page

/** Shows only the cards at `indices`, or all if it is empty. Plots stand side by side, above any cards of text. */
function showOnly(area, elements, cards, indices) {
  const plots = indices.filter((i) => cards[i].data.drawn)
  const large = plots.length ? plots : indices
  const rows = large.length <= MOST_IN_A_ROW ? 1 : 2
  area.classList.toggle("focused", indices.length > 0)
  area.classList.toggle("several", indices.length > 1)
  area.style.setProperty("--columns", Math.ceil(large.length / rows))
  area.style.setProperty("--rows", rows)
  elements.forEach((element, i) => {
    if (large.includes(i)) {
      element.dataset.focus = "large"
      element.style.setProperty("--order", indices.indexOf(i))
    } else {
      element.dataset.focus = indices.includes(i) ? "below" : "out"
      element.style.setProperty("--order", indices.length + indices.indexOf(i))
    }
  })
  area.scrollTop = 0
}

/** The card that F enlarges: that under the pointer, or else that with the keyboard, or else the first plot. */
function cardToEnlarge(elements, cards) {
  const candidates = elements
    .map((element, i) => ({ element, card: cards[i].data }))
    .filter(({ element, card }) => card.handle && element.offsetParent)
  const chosen = candidates.find(({ element }) => element.matches(":hover"))
    ?? candidates.find(({ element }) => element.matches(":focus-within"))
    ?? candidates.find(({ card }) => card.drawn)
  return chosen?.card
}

export function render({ model, view }) {
  deferLayouts(view)
  const elements = model.get_child("cards")
  let next = 0
  const rows = model.rows.map(({ widths, height, tall }) => {
    const members = model.cards.slice(next, next + widths.length)
    const row = h("div", { class: height ? "row" : "row natural", style: `--height: ${height}` })
    row.classList.toggle("tall", tall)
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
  const jobs = model.job_indices.map((i) => sidebar[i])
  const controls = sidebar.filter((part) => !jobs.includes(part))
  const area = h("section", { class: "plots", "aria-label": "Results", tabindex: 0 }, rows)
  const columns = h("div", { class: "columns" },
    sidebar.length > 0 && h("section", { class: "sidebar", "aria-label": "Controls" },
      controls, h("div", { class: "jobs" }, jobs)),
    area)
  follow(model, ["focused"], () => showOnly(area, elements, model.cards, model.focused))
  follow(model, ["strip"], () => {
    columns.classList.toggle("strip", model.strip.length > 0)
    model.strip.forEach((role, i) => (sidebar[i].dataset.role = role))
  })

  const onKey = (event) => {
    const key = area.isConnected && shortcut(event, area)
    if (key !== "f" && key !== "escape") return
    const card = cardToEnlarge(elements, model.cards)
    if (key === "f" && card) focusCards(area, card.alone ? [] : [card.handle])
    else if (model.focused.length) focusCards(area, [])
  }
  document.addEventListener("keydown", onKey, { signal: untilRemoved(model) })
  return columns
}
