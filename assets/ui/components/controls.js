// Each maker returns a node and a function that shows a value in it.

const LOG_STEPS = 400

const BOX_LETTERS = 7
const LONG_BOX_LETTERS = 10 // of a box without a slider

/** The number itself if it fits, and otherwise ≈ and as many digits as do. */
function shortened(value, letters) {
  if (String(value).length <= letters) return String(value)
  const candidates = [9, 8, 7, 6, 5, 4, 3, 2, 1].flatMap((digits) => {
    const rounded = Number(value.toPrecision(digits))
    return [String(rounded), rounded.toExponential()].map((text) => (rounded === value ? text : `≈${text}`))
  })
  // The sign ≈ is half as wide again as a digit.
  return candidates.find((text) => text.length <= letters + (text[0] !== "≈" || value < 0)) ?? candidates.at(-1)
}

/** Tells the frame, which is above `node`, that its refusal of an earlier value is out of date. */
function announceValue(node) {
  node.dispatchEvent(new CustomEvent("value-given", { bubbles: true, composed: true }))
}

/**
 * A text box that shows a setting. `commit` is given what the user enters.
 *
 * Returns the box, a function that shows a text in it, and one that tells whether it holds a draft:
 * typing that has not been entered, which is never overwritten. Ctrl+Z discards a draft, and
 * otherwise reaches the frame. The browser's own undo would change the box but not the setting.
 */
function settingBox(attributes, commit) {
  const box = h("input", { type: "text", "data-setting": true, ...attributes })
  let shown = ""
  let isDraft = false
  function showText(text, { overDraft = false } = {}) {
    shown = text
    if (overDraft) isDraft = false
    if (!isDraft && box.value !== text) box.value = text
  }
  box.addEventListener("input", () => (isDraft = box.value !== shown))
  box.addEventListener("blur", () => showText(shown, { overDraft: true }))
  box.addEventListener("change", () => {
    showText(box.value, { overDraft: true })
    commit(box.value)
  })
  box.addEventListener("keydown", (event) => {
    const step = historyStep(event)
    if (!step || !isDraft) return
    event.preventDefault()
    event.stopPropagation()
    if (step === "undo") showText(shown, { overDraft: true })
  })
  box.addEventListener("beforeinput", (event) => {
    if (event.inputType.startsWith("history")) event.preventDefault() // Undo in the browser's menus
  })
  return { box, showText, holdsDraft: () => isDraft }
}

/** The value one step up (`sign` is 1) or down (−1), within the limits. */
function stepped(value, sign, item) {
  const step = item.log && item.whole ? 10 ** Math.floor(Math.log10(value) - 1) : item.step
  const next = Number((value + sign * step).toFixed(12))
  return Math.min(Math.max(next, item.low ?? -Infinity), item.high ?? Infinity)
}

/** A text box for a number, since browsers' number boxes silently drop the characters that they do not know. */
function numberBox(item, name, set) {
  const standsAlone = item.slider === false
  const letters = standsAlone ? LONG_BOX_LETTERS : BOX_LETTERS
  const needsMinus = item.low == null || item.low < 0 // which a phone's pad of digits lacks
  const attributes = {
    class: standsAlone ? "number long" : "number", role: "spinbutton",
    "aria-label": `${name}, typed`, "aria-valuemin": item.low, "aria-valuemax": item.high,
    inputmode: needsMinus ? null : "decimal", autocomplete: "off", spellcheck: "false",
  }
  let value = 0
  let hasFocus = false // then every digit is shown
  const { box, showText, holdsDraft } = settingBox(attributes, (typed) => {
    const text = typedNumber(typed, item)
    if (text && Number.isFinite(Number(text))) value = Number(text)
    announceValue(box)
    set(text)
  })
  function show(next, options) {
    value = next
    box.ariaValueNow = value
    const text = hasFocus ? String(value) : shortened(value, letters)
    showText(text, options)
    if (!holdsDraft()) box.classList.toggle("open", text.length > letters + 1)
  }
  box.addEventListener("focus", () => {
    hasFocus = true
    show(value)
    box.select()
  })
  box.addEventListener("blur", () => {
    hasFocus = false
    show(value)
  })
  box.addEventListener("keydown", (event) => {
    const sign = { ArrowUp: 1, ArrowDown: -1 }[event.key]
    if (!sign) return
    event.preventDefault()
    const draft = holdsDraft() ? parseFloat(typedNumber(box.value, item)) : NaN
    show(stepped(Number.isFinite(draft) ? draft : value, sign, item), { overDraft: true })
    announceValue(box)
    set(value)
  })
  return [box, show]
}

function slider(item, set, extra = null) {
  const { low, high, step, log } = item
  const span = Math.log(high / low)
  const toValue = (place) => {
    if (!log) return place
    const value = Number((low * Math.exp((span * place) / LOG_STEPS)).toPrecision(3))
    return item.whole ? Math.round(value) : value
  }
  const toPlace = (value) => (log ? (LOG_STEPS * Math.log(value / low)) / span : value)
  const name = item.spoken ?? plain(item.label)
  const limits = log ? { min: 0, max: LOG_STEPS, step: 1 } : { min: low, max: high, step }
  const range = h("input", { type: "range", "aria-label": name, ...limits })
  const [number, showInBox] = numberBox(item, name, set)
  const showNumber = (value) => {
    showInBox(value)
    range.ariaValueText = Number(value.toPrecision(7))
  }
  let held = false
  range.addEventListener("pointerdown", () => {
    held = true
    const done = new AbortController()
    const release = () => ((held = false), done.abort(), set(undefined, false))
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, release, { signal: done.signal })
  })
  range.addEventListener("input", () => {
    const value = toValue(range.valueAsNumber)
    showNumber(value)
    announceValue(range)
    set(value, held)
  })
  const node = h("div", { class: item.slider === false ? "field" : "field slider", title: item.doc },
    h("span", { class: "label" }, rich(item.label)), extra, number, item.slider !== false && range)
  return [node, (value) => {
    if (held) return
    if (toValue(range.valueAsNumber) !== value) range.value = toPlace(value)
    showNumber(value)
  }]
}

function choice(item, set) {
  const labels = item.options.map(([label]) => label)
  const name = item.spoken ?? plain(item.label)
  const caption = item.label && !item.tiled && h("span", { class: "label" }, rich(item.label))
  if (item.buttons) {
    const buttons = item.options.map(([label, value]) => button(rich(label), () => set(value)))
    const group = h("div", { class: item.tiled ? "tiles" : "segments", role: "group", "aria-label": name }, buttons)
    return [h("div", { class: "field", title: item.doc }, caption, group), (shown) =>
      item.options.forEach(([, value], i) => (buttons[i].ariaPressed = value === shown))]
  }
  const select = h("select", { "aria-label": name }, labels.map((label) => h("option", {}, plain(label.replace("_{MF}", "ᴍꜰ")))))
  select.addEventListener("change", () => set(item.options[select.selectedIndex][1]))
  return [h("div", { class: "field", title: item.doc }, caption, select), (shown) =>
    (select.selectedIndex = item.options.findIndex(([, value]) => value === shown))]
}

function toggle(item, set) {
  const box = h("input", { type: "checkbox", onchange: () => set(box.checked) })
  const node = h("label", { class: "check", title: item.doc }, box, h("span", {}, rich(item.label)))
  return [node, (value) => (box.checked = value)]
}

function checklist(item, set) {
  const chosen = () => item.options.filter((_, i) => boxes[i].firstChild.checked).map(([, value]) => value)
  const boxes = item.options.map(([label]) => toggle({ label }, () => set(chosen()))[0])
  const node = h("fieldset", { title: item.doc }, h("legend", {}, rich(item.label)), boxes)
  return [node, (shown) =>
    item.options.forEach(([, value], i) => (boxes[i].firstChild.checked = shown.includes(value)))]
}

function text(item, set) {
  const { box, showText } = settingBox({ "aria-label": plain(item.label), placeholder: item.placeholder }, set)
  const node = h("div", { class: "field", title: item.doc }, h("span", { class: "label" }, rich(item.label)), box)
  return [node, showText]
}

function couplings(item, set) {
  const list = h("div", { class: "group rows" })
  const rows = new Map()
  const pickers = new Map()
  let values = {}
  const change = (name, value, dragging) => {
    if (value === null) delete values[name]
    else if (value !== undefined) values[name] = value
    set({ ...values }, dragging)
    if (!dragging) arrange()
  }
  function arrange() {
    for (const [name, [node]] of rows) if (!(name in values)) node.remove(), rows.delete(name)
    for (const name of Object.keys(values).filter((name) => !rows.has(name))) {
      const remove = button("✕", () => (change(name, null), add.focus()), { class: "icon", "aria-label": `Remove j ${name}` })
      const row = { ...item, label: `${item.patterns[name]}  j_{${name}}`, spoken: `j ${name}` }
      rows.set(name, slider(row, (value, dragging) => change(name, value, dragging), remove))
      rows.get(name)[1](values[name])
      list.append(rows.get(name)[0])
    }
    for (const [name, picker] of pickers) picker.ariaPressed = name in values
  }
  for (const [name, dots] of Object.entries(item.patterns)) {
    const pick = () => (change(name, name in values ? null : item.first), dialog.close())
    pickers.set(name, button([h("b", {}, dots), h("span", {}, rich(`j_{${name}}`))], pick, { "aria-label": `j ${name}` }))
  }
  let dialog = null
  const add = button("+ Add a coupling", () => {
    dialog = showDialog(node, "Click a pattern to add or remove it",
      h("p", { class: "muted" }, "The filled sites are the spins that the coupling multiplies."),
      h("div", { class: "patterns" }, [...pickers.values()]))
  })
  const node = h("div", { class: "group" }, list, add)
  return [node, (shown) => {
    values = { ...shown }
    arrange()
    for (const [name, [, show]] of rows) show(values[name])
  }]
}

/** Its box never changes size: more terms get smaller type, and in the end a scroll bar. */
function formula(item, model) {
  const line = h("p")
  const node = h("div", { class: "formula", role: "group", "aria-label": item.label, title: item.doc, tabindex: 0 }, line)
  follow(model, ["formulas"], () => {
    const terms = model.formulas[item.name] ?? []
    line.replaceChildren(...terms.flatMap((term) => [h("span", {}, rich(term)), " "]))
    const size = terms.length > 5 ? "tiny" : terms.length > 3 ? "small" : ""
    if (line.className !== size) line.className = size
  })
  return [node]
}

const MAKERS = { slider, choice, toggle, checklist, text, couplings }

export function render({ model }) {
  const root = h("div", { class: model.inline ? "group inline" : "group" })
  let made = []
  const refresh = () => {
    for (const { item, node, show } of made) {
      const left = model.only.length > 0 && !model.only.includes(item.name)
      node.hidden = left || model.hidden.includes(item.name)
      if (!send.busy()) show?.(model.values[item.name])
    }
    root.classList.toggle("strip", model.only.length > 0 && made.some(({ node }) => !node.hidden))
  }
  const send = channel(model, refresh)
  function make(item) {
    const act = (label = null) => () => send({ action: [item.name, label] })
    if (item.kind === "heading") return [h("h2", {}, rich(item.label))]
    if (item.kind === "formula") return formula(item, model)
    if (item.kind === "button") return [button(rich(item.label), act(), { class: item.primary && "primary" })]
    if (item.kind === "menu") {
      const entries = item.entries.map((label) => [label, act(label)])
      return [h("div", { class: "opener" }, menu(`${item.label} ▾`, { "aria-label": item.label }, entries))]
    }
    return MAKERS[item.kind](item, (value, dragging = false) =>
      send(value === undefined ? { dragging } : { [item.name]: value, dragging }))
  }
  follow(model, ["items"], () => {
    // An unchanged control is kept, and with it the keyboard focus.
    const before = new Map(made.map((entry) => [JSON.stringify(entry.item), entry]))
    made = model.items.map((item) => {
      if (before.has(JSON.stringify(item))) return before.get(JSON.stringify(item))
      const [node, show] = make(item)
      node.dataset.name = item.name
      show?.(model.values[item.name])
      return { item, node, show }
    })
    for (const node of [...root.children]) if (!made.some((entry) => entry.node === node)) node.remove()
    made.forEach(({ node }, i) => root.children[i] === node || root.insertBefore(node, root.children[i] ?? null))
    refresh()
  })
  model.on(["values", "hidden", "only"], refresh)
  // The frame asks for these when the page is about to be replaced.
  addEventListener("collect-changes", ({ detail: changes }) => {
    for (const [name, value] of Object.entries(send.unanswered())) {
      if (name in model.values) changes[name] = value
    }
  }, { signal: untilRemoved(model) })
  return root
}
