// A clear canvas over the frame of a plot, for the layers that change in every frame. Giving them to
// Bokeh would repaint the axes and measure their labels each time.

const FONT = "system-ui, sans-serif"
const INSET = 8 // pixels between a note and the corner

/** Each takes a layer's columns as HoloViews has them. `x` and `y` turn them into pixels. */
const PAINTERS = {
  Curve({ pen, x, y }, [xs, ys]) {
    pen.beginPath()
    for (let i = 0; i < xs.length; i++) pen[Number.isNaN(ys[i - 1] ?? NaN) ? "moveTo" : "lineTo"](x(xs[i]), y(ys[i]))
    pen.stroke()
  },
  Scatter({ pen, x, y }, [xs, ys], { size }) {
    pen.beginPath()
    pen.arc(x(xs[0]), y(ys[0]), size / 2, 0, 2 * Math.PI)
    pen.fill()
  },
  Rectangles({ pen, x, y }, [left, bottom, right, top]) {
    pen.beginPath()
    left.forEach((_, i) => pen.rect(x(left[i]), y(top[i]), x(right[i]) - x(left[i]), y(bottom[i]) - y(top[i])))
    pen.fill()
  },
  Labels({ pen, x, y }, [xs, ys, texts], { text_color, text_align, text_baseline }) {
    Object.assign(pen, { fillStyle: text_color, textAlign: text_align, textBaseline: text_baseline })
    texts.forEach((text, i) => pen.fillText(text, x(xs[i]), y(ys[i])))
  },
  /** The history's picture has a row for each moment, so it is drawn with its axes swapped. */
  Image({ pen, x, y }, history) {
    const { sites, columns, stride } = history
    const [left, bottom] = [x((0.5 - columns) * stride), y(0.5)]
    const [across, up] = [(x(stride / 2) - left) / columns, (y(sites + 0.5) - bottom) / sites]
    pen.imageSmoothingEnabled = Math.abs(up) * devicePixelRatio < 1
    pen.transform(0, up, across, 0, left, bottom)
    pen.drawImage(history.picture(), 0, 0)
  },
}

class Glass {
  constructor(figureId) {
    this.figureId = figureId
    this.canvas = h("canvas", { "aria-hidden": "true", "data-glass": true })
  }

  /** Null while the figure is not on the page. */
  frame() {
    if (!this.figure?.el.isConnected) this.figure = figureById(this.figureId)
    return this.figure ? frameOf(this.figure) : null
  }

  /** Lines of text as a layer in the upper right corner. */
  note(lines, typeSize) {
    const frame = this.frame()
    if (!frame) return [[], [], []]
    const places = lines.map((_, i) => frame.valueAt(frame.width - INSET, typeSize * (0.9 + 1.25 * i)))
    return [places.map(([x]) => x), places.map(([, y]) => y), lines]
  }

  /** `layers` has columns by the name of a group, and `looks` has each group's options. */
  paint(layers, looks, typeSize) {
    const frame = this.frame()
    if (!frame) return
    const { canvas } = this
    const { left, top, width, height, host } = frame
    const place = `position: absolute; z-index: 1; pointer-events: none; left: ${left}px; top: ${top}px; width: ${width}px; height: ${height}px`
    if (canvas.parentNode !== host) host.append(canvas)
    if (this.placed !== place + devicePixelRatio) {
      this.placed = place + devicePixelRatio
      canvas.style.cssText = place
      canvas.width = width * devicePixelRatio
      canvas.height = height * devicePixelRatio
      canvas.getContext("2d").scale(devicePixelRatio, devicePixelRatio)
    }
    const pen = canvas.getContext("2d")
    pen.clearRect(0, 0, width, height)
    for (const [group, data] of Object.entries(layers)) {
      const look = looks[group]
      pen.save()
      if (look.kind === "Labels") pen.font = `${typeSize}px ${FONT}`
      Object.assign(pen, {
        globalAlpha: look.alpha ?? 1, lineJoin: "bevel",
        strokeStyle: look.line_color, lineWidth: look.line_width, fillStyle: look.fill_color,
      })
      PAINTERS[look.kind]({ ...frame, pen }, data, look)
      pen.restore()
    }
  }

  remove() {
    this.canvas.remove()
  }
}

/** The last `columns` moments of a ring, `stride` sweeps apart. The newest is last. */
class Past {
  constructor(sites, { columns, stride, looks }) {
    Object.assign(this, { sites, columns, stride, waited: 0 })
    this.m = new Float64Array(columns).fill(NaN)
    this.image = new ImageData(sites, columns)
    this.pixels = new Uint32Array(this.image.data.buffer)
    this.canvas = h("canvas", { width: sites, height: columns })
    const bytes = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16))
    const [down, up] = looks.spins.cmap.map(bytes)
    this.inks = new Uint32Array(Uint8Array.of(...up, 255, ...down, 255).buffer)
  }

  /** Called after each sweep. */
  follow(ring) {
    if (++this.waited >= this.stride) this.record(ring)
  }

  record({ spins, m }) {
    const { sites, pixels, inks } = this
    this.waited = 0
    this.m.copyWithin(0, 1)[this.columns - 1] = m
    pixels.copyWithin(0, sites)
    for (let site = 0; site < sites; site++) pixels[pixels.length - sites + site] = inks[spins[site]]
  }

  /** Keeps what it holds at its place on the new time axis. */
  setStride(stride) {
    if (stride === this.stride) return
    const { sites, columns } = this
    const [m, pixels] = [this.m.slice(), this.pixels.slice()]
    this.pixels.fill(0)
    for (let column = 0; column < columns; column++) {
      const old = columns - 1 - Math.round(((columns - 1 - column) * stride) / this.stride)
      this.m[column] = m[old] ?? NaN
      if (old >= 0) this.pixels.set(pixels.subarray(old * sites, (old + 1) * sites), column * sites)
    }
    this.stride = stride
  }

  picture() {
    this.canvas.getContext("2d").putImageData(this.image, 0, 0)
    return this.canvas
  }

  /** The times and the values of m that it has. */
  trace() {
    const m = Array.from(this.m).filter((value) => !Number.isNaN(value))
    return [m.map((_, i) => (i + 1 - m.length) * this.stride), m]
  }

  /** What is sent in a still: the times, and each moment's spins as digits. */
  toJSON() {
    const { sites, columns, pixels, inks } = this
    const [times] = this.trace()
    const row = (column) => pixels.subarray(column * sites, (column + 1) * sites).map((ink) => ink !== inks[0]).join("")
    return [times, times.map((_, i) => row(columns - times.length + i))]
  }
}
