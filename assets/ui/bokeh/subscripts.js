// Subscripts in the text of a canvas, for which Bokeh itself would need MathJax.

const SUBSCRIPT = { size: 0.74, drop: 0.2 } // as shares of the type's size
// As `for_canvas` of plots/style/text.py marks them. Unpatched, Bokeh shows j_MF.
const MARKED_SUBSCRIPT = /\u2063_(.*?)\u2064/

/**
 * Measures a line whose `parts` are text and subscripts by turns, in the pen's font. Returns its
 * `width`, and the function that writes it from a point on its baseline.
 */
function typeset(pen, parts) {
  const font = pen.font
  const size = Number(font.match(/([\d.]+)px/)[1])
  const smallFont = font.replace(/[\d.]+px/, `${SUBSCRIPT.size * size}px`)
  let width = 0
  const pieces = parts.map((text, i) => {
    const isSubscript = i % 2 === 1
    const piece = { text, left: width, font: isSubscript ? smallFont : font, drop: isSubscript ? SUBSCRIPT.drop * size : 0 }
    pen.font = piece.font
    width += pen.measureText(text).width
    return piece
  })
  pen.font = font
  function write(x, y) {
    for (const piece of pieces) {
      pen.font = piece.font
      CanvasRenderingContext2D.prototype.fillText.call(pen, piece.text, x + piece.left, y + piece.drop)
    }
    pen.font = font
  }
  return { width, write }
}

/** All text of a figure is painted by this class, a line at a time from its left end. */
const paintSubscripts = guarded("paint subscripts", {
  needs: ["core/graphics.TextBox.prototype.paint"],
  run() {
    const box = Bokeh.require("core/graphics").TextBox.prototype
    const paint = box.paint
    box.paint = function (pen) {
      if (!MARKED_SUBSCRIPT.test(this.text)) return paint.call(this, pen)
      pen.fillText = (line, x, y) => {
        const { width, write } = typeset(pen, line.split(MARKED_SUBSCRIPT))
        write(x + (pen.measureText(line).width - width) / 2, y) // in the middle of the room that Bokeh left
      }
      try {
        paint.call(this, pen)
      } finally {
        delete pen.fillText
      }
    }
  },
})

// A notebook may load this script again.
if (!PATCHES.paintsSubscripts) {
  PATCHES.paintsSubscripts = true
  paintSubscripts()
}
