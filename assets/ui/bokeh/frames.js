// Where a figure's frame is, and how its pixels and the units of its axes turn into each other.

/** The frame's `left`, `top`, `width` and `height`, in pixels from the figure's corner. */
const frameBox = guarded("read a frame's place", {
  needs: ["figure.frame.bbox.left", "figure.frame.bbox.top", "figure.frame.bbox.width", "figure.frame.bbox.height"],
  run: (figure) => figure.frame.bbox,
  otherwise: measureFrame,
})

/** The same from the frame's element, which makes the browser lay out the page. */
function measureFrame(figure) {
  const frame = elementsIn(figure.el, ".bk-CartesianFrame")[0]?.getBoundingClientRect()
  if (!frame) return new DOMRect()
  const corner = figure.el.getBoundingClientRect()
  return new DOMRect(frame.left - corner.left, frame.top - corner.top, frame.width, frame.height)
}

/**
 * The scales of a plot's model, for a frame of this size. `x` and `y` turn a value into pixels
 * from the frame's upper left corner, and `valueAt` turns such pixels into a point.
 */
function scalesOf(plot, { width, height }) {
  const across = axisScale(plot.x_range, plot.x_scale)
  const up = axisScale(plot.y_range, plot.y_scale)
  return {
    x: (value) => width * across.shareOf(value),
    y: (value) => height * (1 - up.shareOf(value)),
    valueAt: (x, y) => [across.valueAt(x / width), up.valueAt(1 - y / height)],
  }
}

/** Between a value and its share of the way along an axis. */
function axisScale(range, scale) {
  const same = (value) => value
  const [straighten, bend] = scale.type === "LogScale" ? [Math.log, Math.exp] : [same, same]
  const start = straighten(range.start)
  const length = straighten(range.end) - start
  return {
    shareOf: (value) => (straighten(value) - start) / length,
    valueAt: (share) => bend(start + share * length),
  }
}
