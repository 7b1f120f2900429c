// The glass's use of BokehJS's private parts. Apart from internals.js, which every visit loads.

function figureById(id) {
  return Bokeh.index.find_one_by_id(id)
}

/** Where a figure's frame is within `host`, and its scales in pixels from that corner. */
function frameOf({ frame, shadow_el }) {
  const { left, top, width, height } = frame?.bbox ?? {}
  if (!(width > 0 && height > 0)) return null
  const { x_scale, y_scale } = frame
  const [across, up] = [x_scale.s_compute, y_scale.s_compute]
  return {
    host: shadow_el, left, top, width, height,
    x: (value) => across(value) - left,
    y: (value) => up(value) - top,
    valueAt: (x, y) => [x_scale.invert(left + x), y_scale.invert(top + y)],
  }
}
