// For the scripts that have number boxes.

const GROUPED_THOUSANDS = /^[-+]?[1-9]\d{0,2}([, ]\d{3})+$/
const DECIMAL_COMMA = /^[-+]?\d*,\d+(e[-+]?\d+)?$/i

/**
 * Rewrites what was typed as the server reads numbers: any dash is a minus, and a comma is a decimal
 * mark or, in a whole number, groups thousands. If it could be either, the server gets it and asks.
 */
function typedNumber(typed, { whole, low, high }) {
  const text = typed
    .normalize("NFKC")
    .replace(/[−‐-―]/g, "-")
    .trim()
    .replace(/^([-+≈])\s+/, "$1") // a space after the sign
    .replace(/^≈/, "")
  const mayBeDecimal = DECIMAL_COMMA.test(text)
  if (GROUPED_THOUSANDS.test(text)) {
    const ungrouped = text.replace(/[, ]/g, "")
    if (whole || !mayBeDecimal) return ungrouped
    const isInRange = Number(ungrouped) >= (low ?? -Infinity) && Number(ungrouped) <= (high ?? Infinity)
    if (isInRange) return text
  }
  return mayBeDecimal ? text.replace(",", ".") : text
}
