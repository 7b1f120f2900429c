// For the scripts that have number boxes.

/**
 * What was typed, as the server reads numbers: any dash is a minus, and a comma is a decimal mark
 * or, in a whole number, groups thousands. If it could be either, the server gets it and asks.
 */
function typedNumber(typed, { whole, low, high }) {
  const text = typed.normalize("NFKC").replace(/[−‐-―]/g, "-").trim().replace(/^([-+≈])\s+/, "$1").replace(/^≈/, "")
  const grouped = /^[-+]?[1-9]\d{0,2}([, ]\d{3})+$/.test(text) && text.replace(/[, ]/g, "")
  const decimal = /^[-+]?\d*,\d+(e[-+]?\d+)?$/i.test(text) && text.replace(",", ".")
  if (grouped && (whole || !decimal)) return grouped
  const ambiguous = grouped && Number(grouped) >= (low ?? -Infinity) && Number(grouped) <= (high ?? Infinity)
  return decimal && !ambiguous ? decimal : text
}
