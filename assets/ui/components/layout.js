// A page's sidebar and its rows of cards, some of which may fill the page.

const MOST_IN_A_ROW = 3 // of the cards that fill the page
const PHONE_WIDTH = 600 // pixels, as in layout.css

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

/** Makes the rows: each has its `element`, its share of the `height`, and the indices of its `cards`, widest first. */
function makeRows(shapes, elements) {
  let next = 0
  return shapes.map(({ widths, height, tall }) => {
    const element = h("div", { class: height ? "row" : "row natural", style: `--height: ${height}` })
    element.classList.toggle("tall", tall)
    const first = next
    for (const width of widths) {
      elements[next].style.setProperty("--width", width)
      element.append(elements[next++])
    }
    const widestFirst = [...widths.keys()].toSorted((a, b) => widths[b] - widths[a])
    return { element, height, cards: widestFirst.map((place) => first + place) }
  })
}

/** The room for cards on a projector, in units of the type size; null on any other screen. */
function roomOnProjector(stage, columns) {
  if (!closestAbove(stage, ".app.projector") || columns.offsetWidth <= PHONE_WIDTH) return null
  const size = parseFloat(getComputedStyle(stage).fontSize)
  return { width: stage.offsetWidth / size, height: stage.offsetHeight / size }
}

/** The screenfuls of a layout's model. There are fewer than two if all its cards fit. */
function screenfulsOf(model, rows, room) {
  if (!room) return []
  if (model.focused.length > 0) {
    const plots = model.focused.filter((i) => model.cards[i].data.drawn)
    const texts = model.focused.filter((i) => !plots.includes(i))
    return divideFocused(plots, texts, room, MOST_IN_A_ROW)
  }
  const visible = rows.map(({ height, cards }) => ({ height, cards: cards.filter((i) => model.cards[i].visible) }))
  return divideRows(visible.filter((row) => row.cards.length > 0), room)
}

/** The place of the screenful with this card, or else with another of its row, or else 0. */
function placeOfCard(card, screenfuls, rows) {
  const place = screenfuls.findIndex(({ own }) => own.includes(card))
  if (place >= 0) return place
  const neighbours = rows.find((row) => row.cards.includes(card))?.cards ?? []
  return Math.max(0, screenfuls.findIndex(({ own }) => own.some((i) => neighbours.includes(i))))
}

/**
 * Keeps the right cards on show in `area`: those in focus or else all, and of these one screenful.
 * Returns the element that holds the area and its tabs.
 */
function makeStage({ model, view }, { columns, area, rows, elements }) {
  const chosenCards = new Map() // for each focus, the first card of the tab that the viewer chose
  const tabs = screenfulTabs((place) => {
    chosenCards.set(model.focused.join(), screenfuls[place].own[0])
    arrange()
  })
  const stage = h("div", { class: "stage" }, tabs.list, area)
  let room = null
  let screenfuls = []

  function arrange() {
    screenfuls = screenfulsOf(model, rows, room)
    const place = placeOfCard(chosenCards.get(model.focused.join()), screenfuls, rows)
    const present = screenfuls[place]
    const isOnShow = (i) => !present || present.own.includes(i) || present.shared.includes(i)
    columns.classList.toggle("projected", room !== null)
    showOnly(area, elements, model.cards, model.focused.filter(isOnShow))
    elements.forEach((element, i) => element.toggleAttribute("data-elsewhere", !isOnShow(i)))
    for (const row of rows) row.element.hidden = !row.cards.some((i) => model.cards[i].visible && isOnShow(i))
    const titleOf = (i) => model.cards[i].data.title
    tabs.show(screenfuls.map(({ own }) => own.map(titleOf).filter(Boolean).join(" · ") || "More"), place)
  }
  follow(model, ["focused"], () => {
    arrange()
    area.scrollTop = 0
  })
  for (const card of model.cards) {
    view.connect(card.properties.visible.change, arrange)
    const title = card.data?.properties.title
    if (title) view.connect(title.change, arrange)
  }
  // Switching projector mode resizes the stage too, since the header's type changes.
  const observer = new ResizeObserver(() => {
    room = roomOnProjector(stage, columns)
    arrange()
  })
  observer.observe(stage)
  model.on("remove", () => observer.disconnect())

  const onDigit = (event) => {
    const key = area.isConnected && !tabs.list.hidden && shortcut(event, area)
    if (/^[1-9]$/.test(key)) tabs.list.children[key - 1]?.click()
  }
  document.addEventListener("keydown", onDigit, { signal: untilRemoved(model) })
  return stage
}

export function render({ model, view }) {
  deferLayouts(view)
  const elements = model.get_child("cards")
  elements.forEach((element, i) => element.toggleAttribute("data-drawn", Boolean(model.cards[i].data?.drawn)))
  const rows = makeRows(model.rows, elements)
  const sidebar = model.get_child("sidebar")
  const jobs = model.job_indices.map((i) => sidebar[i])
  const controls = sidebar.filter((part) => !jobs.includes(part))
  const area = h("section", { class: "plots", "aria-label": "Results", tabindex: 0 }, rows.map((row) => row.element))
  const columns = h("div", { class: "columns" },
    sidebar.length > 0 && h("section", { class: "sidebar", "aria-label": "Controls" },
      controls, h("div", { class: "jobs" }, jobs)))
  columns.append(makeStage({ model, view }, { columns, area, rows, elements }))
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
