// The surface s(m, g) on a 2D canvas. Box coordinates: x = m, y = g, z = HEIGHT × s.
// The mesh, the colours and the proportions come from plots/chain/entropy_surface.py.

let HEIGHT, PLANE_RADIUS

const add = (a, b, k = 1) => a.map((value, i) => value + k * b[i])
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
const unit = (a) => a.map((value) => value / Math.hypot(...a))
const lift = ([m, g, s]) => [m, g, HEIGHT * s]
const tick = (value) => String(value).replace("-", "−")

function facesOf(model) {
  const top = Math.max(...model.vertices.map(([, , s]) => s))
  const ramp = model.colours.ramp.map((hex) => [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16)))
  return model.triangles.map((indices) => {
    const corners = indices.map((i) => lift(model.vertices[i]))
    let normal = unit(cross(add(corners[1], corners[0], -1), add(corners[2], corners[0], -1)))
    if (normal[2] < 0) normal = normal.map((value) => -value)
    const level = ((corners[0][2] + corners[1][2] + corners[2][2]) / (3 * HEIGHT * top)) * (ramp.length - 1.001)
    const [below, above] = ramp.slice(Math.floor(level))
    const light = 0.86 + 0.14 * dot(normal, unit([-0.4, -0.5, 0.8]))
    const colour = add(below, add(above, below, -1), level % 1).map((value) => Math.round(value * light))
    return { corners, normal, colour: `rgb(${colour.join(" ")})` }
  })
}

function paint(pen, width, height, model, faces, { turn, tilt }) {
  const { ink, muted, grid, state: stateColour, plane: planeColour } = model.colours
  const size = model.type_size
  const right = [Math.cos(turn), Math.sin(turn), 0]
  const toEye = [Math.sin(turn) * Math.cos(tilt), -Math.cos(turn) * Math.cos(tilt), Math.sin(tilt)]
  const up = cross(toEye, right)
  const ceiling = HEIGHT * 0.7
  const floor = [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]
  const zFoot = floor.reduce((a, b) => (dot(a, right) < dot(b, right) ? a : b))
  const extent = [...floor, add(zFoot, [0, 0, ceiling + 0.15]), [0, 0, ceiling + 0.3], [0, 0.6, ceiling + 0.1]]
  const heights = extent.map((point) => dot(point, up))
  const [low, high] = [Math.min(...heights), Math.max(...heights)]
  const widest = (width - 7 * size) / (2 * Math.abs(dot(zFoot, right)))
  const scale = Math.min(widest, (height - 1.6 * size) / (high - low))
  const stretch = Math.min(widest, 1.5 * scale) // a low, wide card would otherwise be mostly empty
  const at = (point) => [width / 2 + stretch * dot(point, right), height / 2 - 0.3 * size - scale * (dot(point, up) - (low + high) / 2)]

  function trace(points, { fill, stroke, lineWidth = 1, dash = [] }) {
    pen.beginPath()
    for (const point of points) pen.lineTo(...at(point))
    if (fill) pen.closePath(), (pen.fillStyle = fill), pen.fill()
    if (stroke) Object.assign(pen, { strokeStyle: stroke, lineWidth }).setLineDash(dash), pen.stroke()
  }
  function write(text, point, [dx, dy], style = "") {
    const [x, y] = at(point)
    Object.assign(pen, { font: `${style} ${size}px system-ui, sans-serif`, fillStyle: ink, textAlign: "center", textBaseline: "middle" })
    pen.fillText(text, x + dx * size, y + dy * size)
  }
  function ball(point, filled) {
    pen.beginPath()
    pen.arc(...at(point), size * (filled ? 0.5 : 0.3), 0, 2 * Math.PI)
    Object.assign(pen, { fillStyle: filled ? stateColour : "white", strokeStyle: filled ? "white" : planeColour, lineWidth: 1.5 })
    pen.setLineDash([]), pen.fill(), pen.stroke()
  }

  const labels = []
  for (const [axis, name] of [[0, "m"], [1, "g"]]) {
    const place = (along, across) => (axis ? [across, along, 0] : [along, across, 0])
    const near = Math.sign(toEye[1 - axis]) || 1
    const outward = unit([dot(place(0, near), right), -dot(place(0, near), up), 0])
    const length = Math.hypot(dot(place(1, 0), right) * stretch, dot(place(1, 0), up) * scale)
    for (const value of [-1, -0.5, 0, 0.5, 1]) {
      trace([place(value, -1), place(value, 1)], { stroke: grid })
      trace([place(value, near), place(value, near * 1.04)], { stroke: muted })
      const room = length > 1.5 * size && (Number.isInteger(value) || length > 6 * size)
      if (room) labels.push([tick(value), place(value, near), [outward[0] * 1.5, outward[1] * 1.2]])
    }
    trace([place(-1, near), place(1, near)], { stroke: muted })
    labels.push([name, place(0, near), [outward[0] * 3.2, outward[1] * 2.6], "italic 600"])
  }
  trace([zFoot, add(zFoot, [0, 0, ceiling])], { stroke: muted })
  for (const s of [0.2, 0.4, 0.6]) {
    const point = add(zFoot, [0, 0, HEIGHT * s])
    trace([point, add(point, right, -0.04)], { stroke: muted })
    if (Math.cos(tilt) * scale * HEIGHT * 0.2 > size) labels.push([tick(s), point, [-1.4, 0]])
  }
  labels.push(["s", add(zFoot, [0, 0, ceiling]), [0, -0.8], "italic 600"])
  trace([[-1, 1, 0], [1, 1, 0], [0, -1, 0]], { fill: `${muted}22` })

  // The surface is concave, so the order is exact: its far side, what lies under it, its near
  // side. A tangent plane is wholly behind it or wholly in front.
  const { points, touch, slopes, pinned = [] } = model.state
  const normal = slopes && unit([-HEIGHT * slopes[0], -HEIGHT * slopes[1], 1])
  const planeInFront = normal && dot(normal, toEye) > 0
  function drawPlane() {
    const a = unit([1, 0, HEIGHT * slopes[0]])
    const b = cross(normal, a)
    const corner = (i, j) => add(add(lift(touch), a, i * PLANE_RADIUS), b, j * PLANE_RADIUS)
    trace([corner(-1, -1), corner(1, -1), corner(1, 1), corner(-1, 1)], { fill: `${planeColour}38`, stroke: planeColour, lineWidth: 1.5 })
    for (const [i, j] of [[1, 0], [0, 1]]) trace([corner(-i, -j), corner(i, j)], { stroke: `${planeColour}88` })
    ball(lift(touch), false)
  }
  const drawFaces = (near) => {
    // Translucent triangles would show their seams, so each side is drawn solid and then faded.
    const layer = h("canvas", { width: pen.canvas.width, height: pen.canvas.height })
    const whole = pen
    pen = layer.getContext("2d")
    pen.setTransform(whole.getTransform())
    pen.lineJoin = "round"
    for (const { corners, normal, colour } of faces) {
      if (dot(normal, toEye) > 0 === near) trace(corners, { fill: colour, stroke: colour })
    }
    pen = whole
    pen.globalAlpha = near ? 0.72 : 0.6
    pen.drawImage(layer, 0, 0, width, height)
    pen.globalAlpha = 1
  }
  const isOnTop = (point) => planeInFront && point[0] === touch[0] && touch[2] - point[2] < 0.004
  if (normal && !planeInFront) drawPlane()
  drawFaces(false)
  for (const point of points) {
    trace([lift([point[0], point[1], 0]), lift(point)], { stroke: stateColour, lineWidth: 1.5, dash: [4, 3] })
    trace([lift(point), lift([point[0], point[1], touch[2]])], { stroke: ink, lineWidth: 2.5 })
    if (!isOnTop(point)) ball(lift(point), true)
  }
  drawFaces(true)
  for (const edge of model.rim) trace(edge.map((i) => lift(model.vertices[i])), { stroke: model.colours.rim, lineWidth: 1.2 })
  if (planeInFront) drawPlane()
  pen.globalAlpha = 0.45
  for (const point of pinned) {
    trace([lift([point[0], point[1], 0]), lift(point)], { stroke: stateColour, lineWidth: 1.5, dash: [4, 3] })
    ball(lift(point), true)
  }
  pen.globalAlpha = 1
  for (const point of points) {
    if (isOnTop(point)) ball(lift(point), true)
    else {
      // A ring keeps a state under the surface easy to find.
      pen.beginPath()
      pen.arc(...at(lift(point)), size * 0.5, 0, 2 * Math.PI)
      Object.assign(pen, { strokeStyle: stateColour, lineWidth: 2 }).setLineDash([]), pen.stroke()
    }
  }
  for (const label of labels) write(...label)
}

export function render({ model }) {
  const canvas = h("canvas", {
    role: "img", tabindex: 0, "aria-label": "The entropy surface. Drag, or press the arrow keys, to turn it.",
    style: "position: absolute; inset: 0; width: 100%; height: 100%; cursor: grab; touch-action: pan-y",
  })
  let faces = null
  const { height, plane_radius, ...HOME } = model.home
  HEIGHT = height
  PLANE_RADIUS = plane_radius
  const camera = { ...HOME, ...model.camera }
  const drawOn = (target, width, height, ratio) => {
    Object.assign(target, { width: width * ratio, height: height * ratio })
    const pen = target.getContext("2d")
    pen.scale(ratio, ratio)
    if (model.vertices.length) paint(pen, width, height, model, (faces ??= facesOf(model)), camera)
    return target
  }
  let frame = null
  const redraw = () => {
    frame ??= requestAnimationFrame(() => {
      frame = null
      if (canvas.clientWidth) drawOn(canvas, canvas.clientWidth, canvas.clientHeight, devicePixelRatio)
    })
  }
  const rotate = (turn, tilt) => {
    camera.turn += turn
    camera.tilt = Math.max(0.05, Math.min(1.45, camera.tilt + tilt))
    redraw()
  }
  const keep = () => (model.camera = { ...camera })
  let last = null
  canvas.addEventListener("pointerdown", (event) => ((last = event), canvas.setPointerCapture(event.pointerId)))
  canvas.addEventListener("lostpointercapture", () => ((last = null), keep()))
  canvas.addEventListener("pointermove", (event) => {
    if (last) rotate((last.clientX - event.clientX) / 110, (event.clientY - last.clientY) / 160), (last = event)
  })
  canvas.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [0.12, 0], ArrowRight: [-0.12, 0], ArrowUp: [0, -0.08], ArrowDown: [0, 0.08] }[event.key]
    if (step) event.preventDefault(), rotate(...step), keep()
  })
  const observer = new ResizeObserver(redraw)
  observer.observe(canvas)
  model.on("remove", () => observer.disconnect())
  model.on(["state", "type_size", "vertices"], redraw)
  // For the card around it.
  canvas.drawAt = ({ width, height, scale }) => drawOn(h("canvas"), width, height, scale)
  canvas.resetView = () => (Object.assign(camera, HOME), keep(), redraw())
  return canvas
}
