// One maker for each kind of setting. It is given the item, as ui/controls.py describes it, and the
// function `set(value, dragging)`. It returns a node, and a function that shows a value in it.

const LOG_STEPS = 400 // places on a logarithmic slider

function labelOf(item) {
  return h("span", { class: "label" }, rich(item.label))
}

/** The name by which a screen reader calls an item. */
function spokenName(item) {
  return item.spoken ?? plain(item.label)
}

/** The limits of a slider's track, and the conversions between a place on it and a value. */
function trackOf({ low, high, step, log, whole }) {
  if (!log) return { limits: { min: low, max: high, step }, toValue: (place) => place, toPlace: (value) => value }
  const span = Math.log(high / low)
  return {
    limits: { min: 0, max: LOG_STEPS, step: 1 },
    toPlace: (value) => (LOG_STEPS * Math.log(value / low)) / span,
    toValue(place) {
      const value = Number((low * Math.exp((span * place) / LOG_STEPS)).toPrecision(3))
      return whole ? Math.round(value) : value
    },
  }
}

/** A box for a number, with a slider unless `item.slider` is false. `extra` goes before the box. */
function slider(item, set, extra = null) {
  const { limits, toValue, toPlace } = trackOf(item)
  const range = h("input", { type: "range", "aria-label": spokenName(item), ...limits })
  const [box, showInBox] = numberBox(item, spokenName(item), set)
  let isHeld = false
  function showNumber(value) {
    showInBox(value)
    range.ariaValueText = Number(value.toPrecision(7))
  }
  function show(value) {
    if (isHeld) return
    if (toValue(range.valueAsNumber) !== value) range.value = toPlace(value)
    showNumber(value)
  }
  range.addEventListener("pointerdown", () => {
    isHeld = true
    const released = new AbortController()
    function release() {
      isHeld = false
      released.abort()
      set(undefined, false) // no new value, but the end of the drag
    }
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, release, { signal: released.signal })
  })
  range.addEventListener("input", () => {
    const value = toValue(range.valueAsNumber)
    showNumber(value)
    announceValue(range)
    set(value, isHeld)
  })
  const slides = item.slider !== false
  const node = h("div", { class: slides ? "field slider" : "field", title: item.doc }, labelOf(item), extra, box, slides && range)
  return [node, show]
}

/** The options of a choice as buttons. */
function choiceButtons(item, set) {
  const buttons = item.options.map(([label, value]) => button(rich(label), () => set(value)))
  const group = h("div", { class: item.tiled ? "tiles" : "segments", role: "group", "aria-label": spokenName(item) }, buttons)
  function show(chosen) {
    item.options.forEach(([, value], i) => (buttons[i].ariaPressed = value === chosen))
  }
  return [group, show]
}

/** The options of a choice as a list that drops down, in which there can be no subscripts. */
function choiceList(item, set) {
  const options = item.options.map(([label]) => h("option", {}, plain(label)))
  const select = h("select", { "aria-label": spokenName(item) }, options)
  const values = item.options.map(([, value]) => value)
  select.addEventListener("change", () => set(values[select.selectedIndex]))
  return [select, (chosen) => (select.selectedIndex = values.indexOf(chosen))]
}

/** One of `item.options`, which are pairs of a label and a value. */
function choice(item, set) {
  const [control, show] = item.buttons ? choiceButtons(item, set) : choiceList(item, set)
  const hasLabel = item.label && !item.tiled
  return [h("div", { class: "field", title: item.doc }, hasLabel && labelOf(item), control), show]
}

function toggle(item, set) {
  const box = h("input", { type: "checkbox", onchange: () => set(box.checked) })
  const node = h("label", { class: "check", title: item.doc }, box, h("span", {}, rich(item.label)))
  return [node, (value) => (box.checked = value)]
}

/** Any number of `item.options`. */
function checklist(item, set) {
  const entries = item.options.map(([label, value]) => {
    const [node] = toggle({ label }, setTicked)
    return { value, node, box: node.querySelector("input") }
  })
  function setTicked() {
    set(entries.filter(({ box }) => box.checked).map(({ value }) => value))
  }
  function show(ticked) {
    for (const { value, box } of entries) box.checked = ticked.includes(value)
  }
  const legend = h("legend", {}, rich(item.label))
  return [h("fieldset", { title: item.doc }, legend, entries.map(({ node }) => node)), show]
}

function text(item, set) {
  const { box, showText } = settingBox({ "aria-label": plain(item.label), placeholder: item.placeholder }, set)
  return [h("div", { class: item.short ? "field short" : "field", title: item.doc }, labelOf(item), box), showText]
}

/** A slider for each multispin coupling, and a dialog of the spin patterns that can be added. */
function couplings(item, set) {
  const list = h("div", { class: "group rows" })
  const rows = new Map() // by the coupling's name, such as "1,3"
  const pickers = new Map() // the dialog's buttons, by the same
  let values = {}
  let dialog = null

  function change(name, value, dragging) {
    if (value !== undefined) values[name] = value
    set({ ...values }, dragging)
    if (!dragging) arrange()
  }
  function remove(name) {
    delete values[name]
    set({ ...values })
    arrange()
  }
  function addRow(name) {
    const onRemove = () => {
      remove(name)
      add.focus()
    }
    const cross = button("✕", onRemove, { class: "icon", "aria-label": `Remove j ${name}` })
    const rowItem = { ...item, label: `${item.patterns[name]}  j_{${name}}`, spoken: `j ${name}` }
    const [node, show] = slider(rowItem, (value, dragging) => change(name, value, dragging), cross)
    show(values[name])
    rows.set(name, { node, show })
    list.append(node)
  }
  /** Gives each coupling in `values` a row, and no other. */
  function arrange() {
    for (const [name, row] of rows) {
      if (name in values) continue
      row.node.remove()
      rows.delete(name)
    }
    for (const name of Object.keys(values)) {
      if (!rows.has(name)) addRow(name)
    }
    for (const [name, picker] of pickers) picker.ariaPressed = name in values
  }
  function pick(name) {
    if (name in values) remove(name)
    else change(name, item.first, false)
    dialog.close()
  }
  function openDialog() {
    dialog = showDialog(node, "Click a pattern to add or remove it",
      h("p", { class: "muted" }, "The filled sites are the spins that the coupling multiplies."),
      h("div", { class: "patterns" }, [...pickers.values()]))
  }
  function show(latest) {
    values = { ...latest }
    arrange()
    for (const [name, row] of rows) row.show(values[name])
  }

  for (const [name, dots] of Object.entries(item.patterns)) {
    const face = [h("b", {}, dots), h("span", {}, rich(`j_{${name}}`))]
    pickers.set(name, button(face, () => pick(name), { "aria-label": `j ${name}` }))
  }
  const add = button("+ Add a coupling", openDialog)
  const node = h("div", { class: "group" }, list, add)
  return [node, show]
}

export const MAKERS = { slider, choice, toggle, checklist, text, couplings }
