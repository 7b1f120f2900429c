// On a projector, cards that do not fit are shown a screenful at a time, with a tab for each.
// The division depends on the room and on which cards are visible, never on their texts, so
// that it holds still during a drag.

// In units of the type size. A plot's card holds a title, key, axes, caption and a frame of 200 pixels.
const LEAST_CARD = { width: 22, height: 22 }
const LEAST_FOCUSED_WIDTH = 16 // a lesson speaks of its cards together, so they may be narrower
const TEXT_ROW_HEIGHT = 8
const TABS_HEIGHT = 2.5

/** Splits a list into the fewest pieces of at most `size` items. */
function inPieces(items, size) {
  const pieces = []
  for (let start = 0; start < items.length; start += size) pieces.push(items.slice(start, start + size))
  return pieces
}

/** How many lengths of `each` fit in `room`; at least one. */
function countThatFit(room, each) {
  return Math.max(1, Math.floor(room / each))
}

/**
 * Divides a page's rows into screenfuls, or into none if they all fit. Each has the indices of its
 * `own` cards, and of the `shared` ones that are on every screenful.
 *
 * A row is the indices of its visible `cards`, widest first, and its share of the `height`, which
 * is 0 for a row of text. What a page makes largest matters most, and comes first.
 */
function divideRows(rows, room) {
  const plotRows = rows.filter((row) => row.height > 0).toSorted((a, b) => b.height - a.height)
  const textRows = rows.filter((row) => row.height === 0)
  const texts = textRows.flatMap((row) => row.cards)
  const across = countThatFit(room.width, LEAST_CARD.width)
  const besideTexts = room.height - TEXT_ROW_HEIGHT * textRows.length
  const areAllNarrow = plotRows.every((row) => row.cards.length <= across)
  const areAllLow = plotRows.length * LEAST_CARD.height <= besideTexts
  if (plotRows.length === 0 || (areAllNarrow && areAllLow)) return []

  const textsStay = besideTexts - TABS_HEIGHT >= LEAST_CARD.height
  const down = countThatFit((textsStay ? besideTexts : room.height) - TABS_HEIGHT, LEAST_CARD.height)
  const screenfuls = []
  let rowsOnLast = 0
  for (const row of plotRows) {
    for (const [place, piece] of inPieces(row.cards, across).entries()) {
      // Two pieces of one row would stand side by side, so they never share a screenful.
      if (place > 0 || rowsOnLast % down === 0) {
        screenfuls.push({ own: [], shared: textsStay ? texts : [] })
        rowsOnLast = 0
      }
      screenfuls.at(-1).own.push(...piece.toSorted((a, b) => a - b))
      rowsOnLast += 1
    }
  }
  if (!textsStay && texts.length > 0) screenfuls.push({ own: texts, shared: [] })
  return screenfuls
}

/** Divides the cards that fill the page into screenfuls. `plots` and `texts` are their indices. */
function divideFocused(plots, texts, room, mostInARow) {
  const across = Math.min(mostInARow, countThatFit(room.width, LEAST_FOCUSED_WIDTH))
  const hasTwoRows = plots.length > mostInARow && room.height >= 2 * LEAST_CARD.height
  return inPieces(plots, hasTwoRows ? 2 * across : across).map((own) => ({ own, shared: texts }))
}

/** Makes the row of tabs. `choose` is called with the place of the tab that the user picks. */
function screenfulTabs(choose) {
  const list = h("div", { class: "screenfuls", role: "tablist", "aria-label": "Cards on show", hidden: true })

  function makeTab(place) {
    const number = h("b", { "aria-hidden": "true" }, `${place + 1}`)
    return button([number, h("span")], () => choose(place), { role: "tab", "aria-keyshortcuts": place + 1 })
  }
  /** Shows a tab for each label. They are kept, not made again, so that the keyboard stays on them. */
  function show(labels, selected) {
    list.hidden = labels.length < 2
    while (list.children.length > labels.length) list.lastChild.remove()
    while (list.children.length < labels.length) list.append(makeTab(list.children.length))
    labels.forEach((label, place) => {
      const tab = list.children[place]
      tab.lastChild.replaceChildren(...rich(label))
      tab.title = `${plain(label)} (${place + 1})`
      tab.ariaSelected = place === selected
      tab.tabIndex = place === selected ? 0 : -1
    })
  }
  list.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key]
    if (!step || event.altKey) return
    event.stopPropagation()
    const tabs = [...list.children]
    const next = tabs.at((tabs.indexOf(event.target) + step) % tabs.length)
    next.click()
    next.focus()
  })
  return { list, show }
}
