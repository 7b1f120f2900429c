// The layers of a plot that change in every frame, painted on a clear canvas over its frame. Giving
// them to Bokeh would repaint the axes and measure their labels each time.

const FONT = "system-ui, sans-serif"
const INSET = 8 // pixels between a note and the corner

/** By a layer's kind. Each takes its columns as HoloViews has them; `x` and `y` turn them into pixels. */
const PAINTERS = {
  Curve({ pen, x, y }, [xs, ys]) {
    pen.beginPath()
    for (let i = 0; i < xs.length; i++) {
      const startsPiece = i === 0 || Number.isNaN(ys[i - 1])
      if (startsPiece) pen.moveTo(x(xs[i]), y(ys[i]))
      else pen.lineTo(x(xs[i]), y(ys[i]))
    }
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

class MovingLayers {
  /** `plot` is the model of a Bokeh figure. */
  constructor(plot) {
    this.plot = plot
    this.canvas = h("canvas", { "aria-hidden": "true", "data-moving-layers": true })
    this.paintedAt = -Infinity
  }

  /** The size of the plot's frame, or null until Bokeh has laid it out. */
  frameSize() {
    const { inner_width: width, inner_height: height } = this.plot.attributes
    return width > 0 && height > 0 ? { width, height } : null
  }

  /** Lines of text as the columns of a layer, in the upper right corner. */
  note(lines, typeSize) {
    const size = this.frameSize()
    if (!size) return [[], [], []]
    const { valueAt } = scalesOf(this.plot, size)
    const places = lines.map((_, line) => valueAt(size.width - INSET, typeSize * (0.9 + 1.25 * line)))
    return [places.map(([x]) => x), places.map(([, y]) => y), lines]
  }

  /** `layers` has columns by the name of a group, and `looks` has each group's options. */
  paint(layers, looks, typeSize) {
    if (!this.figure?.el.isConnected) this.figure = viewOnPage(this.plot)
    const box = this.figure && frameBox(this.figure)
    if (!(box?.width > 0 && box.height > 0)) return
    this.cover(box)
    const pen = this.canvas.getContext("2d")
    const scales = scalesOf(this.plot, box)
    pen.clearRect(0, 0, box.width, box.height)
    for (const [group, columns] of Object.entries(layers)) {
      const look = looks[group]
      pen.save()
      if (look.kind === "Labels") pen.font = `${typeSize}px ${FONT}`
      Object.assign(pen, {
        globalAlpha: look.alpha ?? 1, lineJoin: "bevel",
        strokeStyle: look.line_color, lineWidth: look.line_width, fillStyle: look.fill_color,
      })
      PAINTERS[look.kind]({ ...scales, pen }, columns, look)
      pen.restore()
    }
  }

  /** Lays the canvas over this box of the figure. */
  cover({ left, top, width, height }) {
    const { canvas } = this
    const host = this.figure.el.shadowRoot
    if (canvas.parentNode !== host) host.append(canvas)
    const style = `position: absolute; z-index: 1; pointer-events: none; left: ${left}px; top: ${top}px; width: ${width}px; height: ${height}px`
    if (style === this.style && devicePixelRatio === this.ratio) return
    this.style = style
    this.ratio = devicePixelRatio
    canvas.style.cssText = style
    canvas.width = width * devicePixelRatio
    canvas.height = height * devicePixelRatio
    canvas.getContext("2d").scale(devicePixelRatio, devicePixelRatio)
  }

  remove() {
    this.canvas.remove()
  }
}
