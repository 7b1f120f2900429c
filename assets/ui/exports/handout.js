// The script of a handout. Its contents are written by exports/handout.py.

const contents = JSON.parse(document.getElementById("contents").textContent)

/** Sets a figure to a step, by the tracks that exports/recording.py left in its tags. */
function setStep(figure, step) {
  const changes = new Map()
  for (const [model, name, values, indices] of figure.tags) {
    if (indices[step] >= 0) changes.set(model, { ...changes.get(model), [name]: values[indices[step]] })
  }
  for (const [model, values] of changes) {
    if (model.type === "ColumnDataSource") {
      model.data = { ...model.data, ...values }
      continue
    }
    if (model.type === "Range1d" && isZoomed(model)) {
      delete values.start
      delete values.end
    }
    model.setv(values)
  }
}

function isZoomed(range) {
  return range.start !== range.reset_start || range.end !== range.reset_end
}

/** Returns the card's section, and the function that shows a step in it. */
function card({ share, steps, styles, figure }) {
  const title = h("h2")
  const key = h("ul", { class: "key", "aria-label": "Key" })
  const picture = h("div", { class: "figure" })
  const text = h("div")
  const notice = h("p", { class: "notice" })
  const caption = h("p", { class: "caption" })
  const description = h("p", { class: "unseen", "data-description": true })
  const section = h("section", { class: figure && "drawn", style: `--share: ${10 * share}` },
    title, key, h("div", { class: "body" }, figure ? picture : text, notice), caption, description)
  // Each text keeps its own styles to itself, as on the page.
  const texts = h("div")
  text.attachShadow({ mode: "open" }).append(h("style", {}, document.getElementById("styles").textContent, styles), texts)
  let view = null
  picture.addEventListener("dblclick", () => view.model.reset.emit())

  const show = async (step) => {
    const now = steps[step]
    section.hidden = !now
    if (!now) return
    if (now.drawing) {
      view ??= (await window.Bokeh.embed.embed_item(figure, picture)).roots[0]
      setStep(view.model, step)
    }
    picture.classList.toggle("absent", !now.drawing)
    title.replaceChildren(...rich(now.title))
    section.ariaLabel = plain(now.title)
    key.replaceChildren(...keyItems(now.key ?? []))
    texts.replaceChildren(...now.html.map((html) => prose(html)))
    notice.hidden = !now.notice
    notice.replaceChildren(h("span", {}, rich(now.notice)))
    caption.replaceChildren(...rich(now.caption))
    description.textContent = now.description
  }
  return { section, show }
}

/** The question of the lesson's step in which the handout was saved, and its answer, folded away. */
function lessonSection({ question, choices, answer, pictures }) {
  const section = h("section", { class: "lesson", "aria-label": "Question" },
    prose(question),
    choices.length > 0 && h("ol", { type: "A" }, choices.map((html) => h("li", {}, prose(html)))),
    answer && h("details", {}, h("summary", {}, "Answer"), prose(answer)))
  showPictures(section, pictures)
  new ResizeObserver(() => requestAnimationFrame(() => fitFormulas(section))).observe(section)
  return section
}

const slider = h("input", {
  type: "range", min: 0, max: contents.values.length - 1, value: contents.start,
  autocomplete: "off", "aria-label": plain(contents.label),
})
const longest = Math.max(...contents.values.map((value) => plain(value).length))
const value = h("output", { style: `min-width: ${longest}ch` })
const subject = h("p")
const rows = contents.rows.map(({ height, cards }) => ({ height, cards: cards.map(card) }))
document.querySelector("footer").before(
  h("header", {},
    h("div", {}, h("h1", {}, contents.page), slider, value),
    subject,
    contents.fixed && h("p", {}, "Held fixed: ", rich(contents.fixed)),
    contents.pinned.map((line) => h("p", {}, rich(line)))),
  h("main", {}, contents.lesson && lessonSection(contents.lesson), rows.map(({ height, cards }) =>
    h("div", { class: "row", style: `--height: ${height || 1.15}` }, cards.map(({ section }) => section)))),
)

// One step at a time, and the last one asked for wins.
let shown = null
let busy = false
async function catchUp() {
  if (busy) return
  busy = true
  while (shown !== slider.valueAsNumber) {
    shown = slider.valueAsNumber
    await Promise.all(rows.flatMap((row) => row.cards).map(({ show }) => show(shown)))
    value.replaceChildren(...rich(contents.values[shown]))
    subject.replaceChildren(...rich(contents.subjects[shown]))
    slider.ariaValueText = plain(contents.values[shown])
    await new Promise(requestAnimationFrame)
  }
  busy = false
}
slider.addEventListener("input", catchUp)
catchUp()
