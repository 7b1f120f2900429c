// The surface s(m, g) on a 2D canvas. Box coordinates: x = m, y = g, z = s times the box's height.
// The mesh, the colours and the proportions come from plots/chain/entropy_surface.py.

const TOP_ENTROPY = 0.7 // the end of the vertical axis, just past ln 2
const ENTROPY_TICKS = [0.2, 0.4, 0.6]
const FLOOR_TICKS = [-1, -0.5, 0, 0.5, 1]
const FLOOR = [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]
const ALLOWED_STATES = [[-1, 1, 0], [1, 1, 0], [0, -1, 0]] // the triangle under the surface
const ON_SURFACE = 0.004 // a state within this of the surface's entropy is drawn on top of it
const AXIS_NAME_STYLE = "italic 600"
const ARROW_TURNS = { ArrowLeft: [0.12, 0], ArrowRight: [-0.12, 0], ArrowUp: [0, -0.08], ArrowDown: [0, 0.08] }

/** The vector a + k b. */
const add = (a, b, k = 1) => a.map((value, i) => value + k * b[i])
const minus = (a, b) => add(a, b, -1)
const dot = ([ax, ay, az], [bx, by, bz]) => ax * bx + ay * by + az * bz
const cross = ([ax, ay, az], [bx, by, bz]) => [ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx]
const unit = (a) => a.map((value) => value / Math.hypot(...a))
const inBox = ([m, g, s], boxHeight) => [m, g, boxHeight * s]
const tickLabel = (value) => String(value).replace("-", "−")

/** The mesh's triangles, each with its corners in the box, its upward normal and its lit colour. */
function facesOf({ vertices, triangles, colours, home }) {
  const topEntropy = Math.max(...vertices.map(([, , s]) => s))
  const ramp = colours.ramp.map((hex) => [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16)))
  const toLight = unit([-0.4, -0.5, 0.8])
  return triangles.map((indices) => {
    const corners = indices.map((i) => inBox(vertices[i], home.height))
    const [a, b, c] = corners
    let normal = unit(cross(minus(b, a), minus(c, a)))
    if (dot(normal, [0, 0, 1]) < 0) normal = normal.map((value) => -value)
    const entropy = indices.map((i) => vertices[i]).reduce((sum, [, , s]) => sum + s, 0) / 3
    const placeInRamp = (entropy / topEntropy) * (ramp.length - 1.001)
    const [below, above] = ramp.slice(Math.floor(placeInRamp))
    const light = 0.86 + 0.14 * dot(normal, toLight)
    const colour = add(below, minus(above, below), placeInRamp % 1).map((value) => Math.round(value * light))
    return { corners, normal, colour: `rgb(${colour.join(" ")})` }
  })
}

/** How the box is seen from the camera, fitted to a canvas of this size. */
function project(width, height, { turn, tilt }, typeSize, boxHeight) {
  const right = [Math.cos(turn), Math.sin(turn), 0]
  const toEye = [Math.sin(turn) * Math.cos(tilt), -Math.cos(turn) * Math.cos(tilt), Math.sin(tilt)]
  const up = cross(toEye, right)
  const ceiling = boxHeight * TOP_ENTROPY
  // The vertical axis stands on the leftmost corner of the floor.
  const foot = FLOOR.reduce((a, b) => (dot(a, right) < dot(b, right) ? a : b))
  const mustShow = [...FLOOR, add(foot, [0, 0, ceiling + 0.15]), [0, 0, ceiling + 0.3], [0, 0.6, ceiling + 0.1]]
  const heights = mustShow.map((point) => dot(point, up))
  const [low, high] = [Math.min(...heights), Math.max(...heights)]
  const widest = (width - 7 * typeSize) / (2 * Math.abs(dot(foot, right)))
  const scaleUp = Math.min(widest, (height - 1.6 * typeSize) / (high - low))
  const scaleAcross = Math.min(widest, 1.5 * scaleUp) // a low, wide card would otherwise be mostly empty
  const pixel = (point) => [
    width / 2 + scaleAcross * dot(point, right),
    height / 2 - 0.3 * typeSize - scaleUp * (dot(point, up) - (low + high) / 2),
  ]
  return { width, height, right, up, toEye, foot, ceiling, pixel }
}

/** One painting of the surface and its states, as `seen` by `project`. */
class Painting {
  constructor(pen, seen, { colours, type_size, home, state, vertices, rim }) {
    Object.assign(this, { pen, seen, colours, state, vertices, rim })
    this.typeSize = type_size
    this.planeRadius = home.plane_radius
    this.boxHeight = home.height
    this.labels = [] // written last, so that nothing covers them
  }

  /**
   * The surface is concave, so the order is exact: its far side, what lies under it, its near
   * side. A tangent plane is wholly behind it or wholly in front.
   */
  paint(faces) {
    const { pen, seen, colours } = this
    const { points, touch, slopes, pinned = [] } = this.state
    const planeInFront = slopes && dot(this.planeNormal(), seen.toEye) > 0
    const [touchM, , touchS] = touch ?? []
    const isOnTop = ([m, , s]) => planeInFront && m === touchM && touchS - s < ON_SURFACE
    const facesEye = ({ normal }) => dot(normal, seen.toEye) > 0

    this.floorAxis("m", (along, across) => [along, across, 0])
    this.floorAxis("g", (along, across) => [across, along, 0])
    this.entropyAxis()
    this.trace(ALLOWED_STATES, { fill: `${colours.muted}22` })
    if (slopes && !planeInFront) this.plane()
    this.side(faces.filter((face) => !facesEye(face)), 0.6)
    for (const point of points) {
      const [m, g] = point
      this.stem(point)
      this.trace([this.lift(point), this.lift([m, g, touchS])], { stroke: colours.ink, lineWidth: 2.5 })
      if (!isOnTop(point)) this.ball(point)
    }
    this.side(faces.filter(facesEye), 0.72)
    for (const edge of this.rim) this.trace(edge.map((i) => this.lift(this.vertices[i])), { stroke: colours.rim, lineWidth: 1.2 })
    if (planeInFront) this.plane()
    for (const { point, letter, colour } of pinned) {
      pen.globalAlpha = 0.45
      this.stem(point, colour)
      if (letter) this.letteredBall(point, colour, letter)
      else this.ball(point)
    }
    pen.globalAlpha = 1
    for (const point of points) {
      if (isOnTop(point)) this.ball(point)
      else this.circle(point, 0.5, { stroke: colours.state, lineWidth: 2 }) // a ring keeps it easy to find
    }
    for (const label of this.labels) this.write(label)
  }

  /** An axis and its grid. `place` gives the floor's point so far along this axis and across it. */
  floorAxis(name, place) {
    const { seen, colours, typeSize } = this
    const nearEdge = Math.sign(dot(place(0, 1), seen.toEye)) || 1
    const middle = place(0, nearEdge)
    const [outX, outY] = unit([dot(middle, seen.right), -dot(middle, seen.up)])
    const unitLength = Math.hypot(...minus(seen.pixel(place(1, 0)), seen.pixel(place(0, 0))))
    for (const value of FLOOR_TICKS) {
      const point = place(value, nearEdge)
      this.trace([place(value, -1), place(value, 1)], { stroke: colours.grid })
      this.trace([point, place(value, nearEdge * 1.04)], { stroke: colours.muted })
      const roomNeeded = (Number.isInteger(value) ? 1.5 : 6) * typeSize
      if (unitLength > roomNeeded) this.labels.push({ text: tickLabel(value), point, offset: [outX * 1.5, outY * 1.2] })
    }
    this.trace([place(-1, nearEdge), place(1, nearEdge)], { stroke: colours.muted })
    this.labels.push({ text: name, point: middle, offset: [outX * 3.2, outY * 2.6], style: AXIS_NAME_STYLE })
  }

  entropyAxis() {
    const { foot, ceiling, right, pixel } = this.seen
    const stroke = this.colours.muted
    const top = add(foot, [0, 0, ceiling])
    const at = (s) => add(foot, this.lift([0, 0, s]))
    const tickSpacing = Math.hypot(...minus(pixel(at(ENTROPY_TICKS[0])), pixel(foot)))
    this.trace([foot, top], { stroke })
    for (const s of ENTROPY_TICKS) {
      this.trace([at(s), add(at(s), right, -0.04)], { stroke })
      if (tickSpacing > this.typeSize) this.labels.push({ text: tickLabel(s), point: at(s), offset: [-1.4, 0] })
    }
    this.labels.push({ text: "s", point: top, offset: [0, -0.8], style: AXIS_NAME_STYLE })
  }

  planeNormal() {
    const [slopeM, slopeG] = this.state.slopes
    return unit([-this.boxHeight * slopeM, -this.boxHeight * slopeG, 1])
  }

  /** The tangent plane, with a cross where it touches. */
  plane() {
    const { touch, slopes: [slopeM] } = this.state
    const colour = this.colours.plane
    const along = unit(this.lift([1, 0, slopeM]))
    const across = cross(this.planeNormal(), along)
    const corner = (i, j) => add(add(this.lift(touch), along, i * this.planeRadius), across, j * this.planeRadius)
    this.trace([corner(-1, -1), corner(1, -1), corner(1, 1), corner(-1, 1)], { fill: `${colour}38`, stroke: colour, lineWidth: 1.5 })
    this.trace([corner(-1, 0), corner(1, 0)], { stroke: `${colour}88` })
    this.trace([corner(0, -1), corner(0, 1)], { stroke: `${colour}88` })
    this.circle(touch, 0.3, { fill: "white", stroke: colour, lineWidth: 1.5 })
  }

  /** Translucent triangles would show their seams, so a side is drawn solid and then faded. */
  side(faces, opacity) {
    const { pen, seen } = this
    const layer = h("canvas", { width: pen.canvas.width, height: pen.canvas.height })
    const layerPen = layer.getContext("2d")
    layerPen.setTransform(pen.getTransform())
    layerPen.lineJoin = "round"
    for (const { corners, colour } of faces) this.trace(corners, { fill: colour, stroke: colour }, layerPen)
    pen.globalAlpha = opacity
    pen.drawImage(layer, 0, 0, seen.width, seen.height)
    pen.globalAlpha = 1
  }

  /** From the floor up to a state. */
  stem([m, g, s], colour = this.colours.state) {
    this.trace([[m, g, 0], this.lift([m, g, s])], { stroke: colour, lineWidth: 1.5, dash: [4, 3] })
  }

  ball(state) {
    this.circle(state, 0.5, { fill: this.colours.state, stroke: "white", lineWidth: 1.5 })
  }

  /** One of several pinned states. */
  letteredBall(state, colour, letter) {
    this.pen.globalAlpha = 1
    this.circle(state, 0.62, { fill: colour })
    this.write({ text: letter, point: this.lift(state), offset: [0, 0.05], style: "bold", colour: "white" })
  }

  /** Round a state (m, g, s). `radius` is in sizes of the type. */
  circle(state, radius, look) {
    this.pen.beginPath()
    this.pen.arc(...this.seen.pixel(this.lift(state)), radius * this.typeSize, 0, 2 * Math.PI)
    inkPath(this.pen, look)
  }

  /** A line or a polygon through points of the box. */
  trace(points, look, pen = this.pen) {
    pen.beginPath()
    for (const point of points) pen.lineTo(...this.seen.pixel(point))
    if (look.fill) pen.closePath()
    inkPath(pen, look)
  }

  /** `offset` is in sizes of the type. */
  write({ text, point, offset, style = "", colour = this.colours.ink }) {
    const font = `${style} ${this.typeSize}px system-ui, sans-serif`
    Object.assign(this.pen, { font, fillStyle: colour, textAlign: "center", textBaseline: "middle" })
    this.pen.fillText(text, ...add(this.seen.pixel(point), offset, this.typeSize))
  }

  lift(state) {
    return inBox(state, this.boxHeight)
  }
}

/** Fills and strokes the pen's present path. */
function inkPath(pen, { fill, stroke, lineWidth = 1, dash = [] }) {
  if (fill) {
    pen.fillStyle = fill
    pen.fill()
  }
  if (stroke) {
    Object.assign(pen, { strokeStyle: stroke, lineWidth })
    pen.setLineDash(dash)
    pen.stroke()
  }
}

export function render({ model }) {
  const canvas = h("canvas", {
    role: "img", tabindex: 0, "aria-label": "The entropy surface. Drag, or press the arrow keys, to turn it.",
    style: "position: absolute; inset: 0; width: 100%; height: 100%; cursor: grab; touch-action: pan-y",
  })
  const home = { turn: model.home.turn, tilt: model.home.tilt }
  const camera = { ...home, ...model.camera }
  let faces = null
  let frame = null
  let lastPointer = null // while it is held

  function drawOn(target, width, height, ratio) {
    Object.assign(target, { width: width * ratio, height: height * ratio })
    if (!model.vertices.length) return target
    faces ??= facesOf(model)
    const pen = target.getContext("2d")
    pen.scale(ratio, ratio)
    new Painting(pen, project(width, height, camera, model.type_size, model.home.height), model).paint(faces)
    return target
  }

  function redraw() {
    frame ??= requestAnimationFrame(() => {
      frame = null
      if (canvas.clientWidth) drawOn(canvas, canvas.clientWidth, canvas.clientHeight, devicePixelRatio)
    })
  }

  function rotate(turn, tilt) {
    camera.turn += turn
    camera.tilt = Math.max(0.05, Math.min(1.45, camera.tilt + tilt))
    redraw()
  }

  function sendCamera() {
    model.camera = { ...camera }
  }

  canvas.addEventListener("pointerdown", (event) => {
    lastPointer = event
    canvas.setPointerCapture(event.pointerId)
  })
  canvas.addEventListener("pointermove", (event) => {
    if (!lastPointer) return
    rotate((lastPointer.clientX - event.clientX) / 110, (event.clientY - lastPointer.clientY) / 160)
    lastPointer = event
  })
  canvas.addEventListener("lostpointercapture", () => {
    lastPointer = null
    sendCamera()
  })
  canvas.addEventListener("keydown", (event) => {
    if (!(event.key in ARROW_TURNS)) return
    event.preventDefault()
    rotate(...ARROW_TURNS[event.key])
    sendCamera()
  })
  const observer = new ResizeObserver(redraw)
  observer.observe(canvas)
  model.on("remove", () => observer.disconnect())
  model.on(["state", "type_size", "vertices"], redraw)
  model.on("camera", () => {
    Object.assign(camera, home, model.camera)
    redraw()
  })

  // For the card round it.
  canvas.drawAt = ({ width, height, scale }) => drawOn(h("canvas"), width, height, scale)
  canvas.resetView = () => {
    Object.assign(camera, home)
    sendCamera()
    redraw()
  }
  return canvas
}
