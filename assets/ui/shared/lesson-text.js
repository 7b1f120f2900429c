// A lesson's pictures and formulas, in its panel and in a handout.

const BREAKS_BEFORE = new Set("=≈≃∼≡∝<>≤≥→⇒+−-±") // the signs before which a formula may break
const BRACKET_DEPTH = { "(": 1, "[": 1, "{": 1, "⟨": 1, ")": -1, "]": -1, "}": -1, "⟩": -1 }

/** Gives the pictures in `node` their sources, which are data URIs by name. One that has none becomes its description. */
export function showPictures(node, sources) {
  for (const image of node.querySelectorAll("img[data-picture]")) {
    const name = image.dataset.picture
    if (Object.hasOwn(sources, name)) Object.assign(image, { src: sources[name], draggable: false })
    else image.replaceWith(h("span", { class: "muted" }, `[${image.alt || name}]`))
  }
}

/** Splits the children of a formula's row before each relation, plus and minus that is in no bracket. */
function termsOf(row) {
  const terms = [[]]
  let depth = 0
  for (const child of row.children) {
    const sign = child.matches("mo") ? child.textContent : ""
    const previous = terms.at(-1).at(-1)
    const followsOperand = previous && !BREAKS_BEFORE.has(previous.textContent)
    if (depth === 0 && followsOperand && BREAKS_BEFORE.has(sign)) {
      child.setAttribute("form", "infix") // or at the start of a piece it would lose its spaces
      terms.push([])
    }
    depth += BRACKET_DEPTH[sign] ?? 0
    terms.at(-1).push(child)
  }
  return terms
}

/** Replaces a formula by one for each of its terms, since browsers break no line inside MathML. */
function breakIntoTerms(formula) {
  const isDisplayed = formula.getAttribute("display") === "block"
  const isOneRow = formula.children.length === 1 && formula.firstElementChild.matches("mrow")
  const pieces = termsOf(isOneRow ? formula.firstElementChild : formula).map((term) => {
    const piece = formula.cloneNode(false)
    piece.setAttribute("display", "inline")
    piece.setAttribute("displaystyle", isDisplayed)
    piece.append(...term)
    return h("span", { class: "term" }, piece)
  })
  formula.replaceWith(h("span", { class: isDisplayed ? "terms displayed" : "terms" }, pieces))
}

/** Breaks each formula in `node` that is wider than its text. A term that is still too wide shrinks, and at last scrolls. */
export function fitFormulas(node) {
  const SMALLEST = 0.7 // of the usual size
  for (const formula of node.querySelectorAll(".prose math:not(.term > *)")) {
    const room = formula.closest("li, .prose").clientWidth
    const width = Math.max(formula.scrollWidth, formula.getBoundingClientRect().width)
    if (room > 0 && width > room + 1) breakIntoTerms(formula)
  }
  for (const term of node.querySelectorAll(".term")) {
    term.firstChild.style.zoom = ""
    if (term.scrollWidth > term.clientWidth) {
      term.firstChild.style.zoom = Math.max(SMALLEST, (term.clientWidth - 2) / term.scrollWidth)
    }
  }
}
