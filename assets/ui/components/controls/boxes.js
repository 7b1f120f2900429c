// The boxes in which settings are typed.

const BOX_LETTERS = 7
const LONG_BOX_LETTERS = 10 // of a box without a slider

/** Writes a number in about so many letters: exactly if it fits, and otherwise with ≈ and fewer digits. */
function shortened(value, letters) {
  let text = String(value)
  if (text.length <= letters) return text
  for (let digits = 9; digits >= 1; digits--) {
    const rounded = Number(value.toPrecision(digits))
    const isExact = rounded === value
    // The box has room for one more letter, unless the wide ≈ comes without the narrow minus.
    const room = isExact || value < 0 ? letters + 1 : letters
    for (const form of [String(rounded), rounded.toExponential()]) {
      text = isExact ? form : `≈${form}`
      if (text.length <= room) return text
    }
  }
  return text
}

/** Tells the frame, which is above `node`, that its refusal of an earlier value is out of date. */
export function announceValue(node) {
  node.dispatchEvent(new CustomEvent("value-given", { bubbles: true, composed: true }))
}

/**
 * A text box that shows a setting. `commit` is given what the user enters.
 *
 * Returns the box, a function that shows a text in it, and one that tells whether it holds a draft:
 * typing that has not been entered, which is never overwritten. Ctrl+Z discards a draft, and
 * otherwise reaches the frame. The browser's own undo would change the box but not the setting.
 */
export function settingBox(attributes, commit) {
  const box = h("input", { type: "text", "data-setting": true, ...attributes })
  let shown = ""
  let isDraft = false
  function showText(text, { overDraft = false } = {}) {
    shown = text
    if (overDraft) isDraft = false
    if (!isDraft && box.value !== text) box.value = text
  }
  box.addEventListener("input", () => (isDraft = box.value !== shown))
  // A draft outlasts a look at another window.
  box.addEventListener("blur", () => showText(shown, { overDraft: document.hasFocus() }))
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
export function numberBox(item, name, set) {
  const standsAlone = item.slider === false && !item.box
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
