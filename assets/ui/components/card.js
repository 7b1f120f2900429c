// A card: its title, key, views and caption, and the menu that saves its picture.

const SLIDE = { width: 800, height: 380, scale: 2.4, margin: 16 } // in pixels, before the scale
const SLIDE_INK = "#1b2430"
const KEY_FONT = "13px system-ui, sans-serif"
const KEY_TOP = 52
const KEY_LINE = 18
const HINT = "☞" // a key entry that tells what to do, which a picture does not need
const PINNED = "faint: pinned" // the key entry in whose place a picture names each pin
const SIDEWAYS = 12 // pixels that a finger must move to drag, not scroll
const LEAST_WINDOW = 5 // pixels along each side of a rectangle to zoom on
const WHEEL_REST = 400 // milliseconds

/** The entries of a key, each with its place on a slide. They fill one line after another. */
function placeKey(pen, key) {
  const { width, margin } = SLIDE
  const entries = []
  let [x, y] = [margin, KEY_TOP]
  pen.font = KEY_FONT
  for (const [symbol, colour, label] of key) {
    if (symbol === HINT) continue
    const indent = pen.measureText(`${symbol} `).width
    const length = indent + typeset(pen, richParts(label)).width
    if (x + length > width - margin) [x, y] = [margin, y + KEY_LINE]
    entries.push({ symbol, colour, label, x, y, indent })
    x += length + margin
  }
  return entries
}

/** The picture on white, under its title and key: 1920 pixels wide. */
function composeSlide(picture, title, key) {
  const { width, scale, margin } = SLIDE
  const canvas = h("canvas")
  const pen = canvas.getContext("2d")
  const entries = placeKey(pen, key)
  const keyBottom = entries.at(-1)?.y ?? KEY_TOP
  const pictureHeight = Math.round((width * picture.height) / picture.width)
  const height = keyBottom + KEY_LINE + pictureHeight
  canvas.width = width * scale
  canvas.height = height * scale
  pen.scale(scale, scale)
  pen.fillStyle = "white"
  pen.fillRect(0, 0, width, height)
  pen.drawImage(picture, 0, keyBottom + 10, width, pictureHeight)

  function write(text, colour, x, y) {
    pen.fillStyle = colour
    const line = typeset(pen, richParts(text))
    pen.save()
    pen.translate(x, y)
    pen.scale(Math.min(1, (width - margin - x) / line.width), 1) // a long line is squeezed, not cut
    line.write(0, 0)
    pen.restore()
  }
  pen.font = "600 19px system-ui, sans-serif"
  write(title, SLIDE_INK, margin, 28)
  pen.font = KEY_FONT
  for (const { symbol, colour, label, x, y, indent } of entries) {
    write(symbol, colour, x, y)
    write(label, SLIDE_INK, x + indent, y)
  }
  return canvas
}

/** The point of a figure's frame that is nearest to the pointer, in the units of its axes. */
function pointAt(figure, event) {
  const corner = figure.el.getBoundingClientRect()
  const box = frameBox(figure)
  const x = event.clientX - corner.left - box.left
  const y = event.clientY - corner.top - box.top
  const nearestX = Math.max(0, Math.min(x, box.width))
  const nearestY = Math.max(0, Math.min(y, box.height))
  return { point: scalesOf(figure.model, box).valueAt(nearestX, nearestY), inside: x === nearestX && y === nearestY }
}

/** Follows a drag that begins at `down` with a rectangle, and then reports two of its corners. */
function dragWindow(node, figure, down, send) {
  const first = pointAt(figure, down)
  if (!first.inside) return
  down.preventDefault() // or Shift would select the text round the plot
  const outline = h("div", { class: "outline" })
  const gesture = new AbortController()
  const listen = (type, action) => addEventListener(type, action, { signal: gesture.signal })
  function end() {
    gesture.abort()
    outline.remove()
    restTooltips(figure, false)
  }
  restTooltips(figure, true)
  node.append(outline)
  listen("pointermove", (move) => {
    const corner = node.getBoundingClientRect()
    outline.style.left = `${Math.min(down.clientX, move.clientX) - corner.left}px`
    outline.style.top = `${Math.min(down.clientY, move.clientY) - corner.top}px`
    outline.style.width = `${Math.abs(move.clientX - down.clientX)}px`
    outline.style.height = `${Math.abs(move.clientY - down.clientY)}px`
  })
  listen("pointerup", (up) => {
    const shorterSide = Math.min(Math.abs(up.clientX - down.clientX), Math.abs(up.clientY - down.clientY))
    if (shorterSide >= LEAST_WINDOW) send({ window: [first.point, pointAt(figure, up).point] })
    end()
  })
  listen("pointercancel", end)
}

/** Reports the window that Shift + drag marks, or that Ctrl + wheel has come to rest on. */
function reportWindow(node, figure, send) {
  let resting = null
  function reportAxes() {
    const box = frameBox(figure)
    const { valueAt } = scalesOf(figure.model, box)
    send({ window: [valueAt(0, 0), valueAt(box.width, box.height)] })
  }
  node.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return
    clearTimeout(resting)
    resting = setTimeout(reportAxes, WHEEL_REST)
  }, { capture: true, passive: true })
  node.addEventListener("pointerdown", (down) => {
    if (down.button !== 0 || !down.shiftKey) return
    down.stopPropagation() // so that it does not move the state
    dragWindow(node, figure, down, send)
  }, { capture: true })
}

/** Reports clicks and drags inside the frame of a figure, in the units of its axes. */
function reportPointer(node, figure, send) {
  let held = false // a drag that began inside the frame goes on outside it

  function report(event, dragging) {
    const { point, inside } = pointAt(figure, event)
    held ||= inside
    if (held) send({ point, dragging })
  }

  node.classList.add("pointing")
  node.addEventListener("pointerdown", (down) => {
    if (down.button !== 0) return
    // A finger may be starting to scroll, so it counts only once it moves sideways or lifts.
    if (down.pointerType !== "touch") {
      report(down, true)
      if (!held) return
    }
    const gesture = new AbortController()
    const listen = (type, action) => addEventListener(type, action, { signal: gesture.signal })
    function end() {
      held = false
      gesture.abort()
      restTooltips(figure, false)
    }
    restTooltips(figure, true)
    listen("pointermove", (move) => {
      if (held || Math.abs(move.clientX - down.clientX) > SIDEWAYS) report(move, true)
    })
    listen("pointerup", (up) => {
      report(up, false)
      end()
    })
    listen("pointercancel", () => {
      send({ dragging: false })
      end()
    })
  })
}

/**
 * While the pointer is down these nodes never shrink, so a drag seldom resizes the plot between
 * them. Returns a function that takes their present heights as the least.
 */
function keepHeights(nodes, signal) {
  let held = false
  const pin = () => {
    const heights = nodes.map((node) => (held ? `${node.getBoundingClientRect().height}px` : ""))
    nodes.forEach((node, i) => (node.style.minHeight = heights[i]))
  }
  for (const type of ["pointerdown", "pointerup", "pointercancel"]) {
    addEventListener(type, () => {
      held = type === "pointerdown"
      pin()
    }, { signal })
  }
  return pin
}

const patchedFigures = new WeakSet() // Panel may render a card again round the same figure

function patchFigure(figure) {
  if (patchedFigures.has(figure)) return
  patchedFigures.add(figure)
  forgetOldTickLabels(figure)
  tellWhenBuilt(figure)
  speedUpPainting(figure)
  const showOneTooltip = () => requestAnimationFrame(() => keepTopTooltip(figure))
  figure.el.addEventListener("pointermove", showOneTooltip)
  afterEachPaint(figure, showOneTooltip)
}

/** Keeps the card's picture in step with the size of `body`, and the `texts` round it from shrinking in a drag. */
function watchSize(model, body, texts, shownFigure) {
  const pinHeights = keepHeights(texts, untilRemoved(model))
  const observer = new ResizeObserver(() => requestAnimationFrame(() => {
    pinHeights()
    const figure = shownFigure()
    if (!figure?.el.offsetHeight) return
    catchUpWithResize(figure)
    paintAgainInWebKit(figure)
  }))
  observer.observe(body)
  model.on("remove", () => observer.disconnect())
}

/** Tells the styles of `body` how much of a plot's height lies outside its frame. */
function measureAxes(view, plot, body) {
  view.connect(plot.properties.inner_height.change, () => {
    if (plot.inner_height > 0) body.style.setProperty("--axes-height", `${plot.outer_height - plot.inner_height}px`)
  })
}

export function render({ model, view }) {
  deferLayouts(view)
  const send = channel(model)
  const views = model.get_child("views").map((child) => h("div", { class: "view" }, child))
  // The first view of a drawn card may be a Bokeh figure. Any other is a canvas of ours (surface.js).
  const figure = isPlot(model.views[0]) ? childView(view, model.views[0]) : null
  const showsPlot = () => isPlot(model.views[model.shown])
  const shownCanvas = () => views[model.shown].firstChild.shadowRoot.querySelector("canvas")
  const title = h("h2")
  const key = h("ul", { class: "key", "aria-label": "Key" })
  const notice = h("p", { class: "notice", role: "status" })
  const caption = h("p", { class: "caption" })
  const foot = h("div", { class: "foot" }, caption)
  const description = h("p", { class: "unseen", "data-description": true })
  const body = h("div", model.drawn ? { class: "body drawn" } : { class: "body written", tabindex: 0 }, views, notice)
  const section = h("section")

  async function saveImage() {
    if (model.notice) return send({ refuse: true })
    const picture = showsPlot() ? await drawFigure(figure, SLIDE) : shownCanvas().drawAt(SLIDE)
    const fullKey = [...model.key.filter(([, , label]) => label !== PINNED), ...model.key_alone, ...model.pin_key]
    composeSlide(picture, model.title, fullKey).toBlob((blob) => saveFile(`${model.file_name}.png`, blob))
  }
  function resetView() {
    if (model.windowed) send({ window: null })
    else if (showsPlot()) model.views[0].reset.emit()
    else shownCanvas().resetView()
  }
  const explain = () => showDialog(section, model.title, prose(model.help))
  const help = button("?", explain, { class: "icon" })
  const enlarge = iconButton("enlarge", "Fill the page (F)", () => focusCards(section, model.alone ? [] : [model.handle]))
  const [opener, entries] = menu("⋯", { class: "icon" }, [
    ["Save image (PNG)", saveImage],
    ["Save figure (SVG)", () => send({ export: { figure: "svg" } })],
    ["Save figure (PDF)", () => send({ export: { figure: "pdf" } })],
    ["Save numbers (CSV)", () => send({ csv: true })],
    ["Reset view", resetView],
  ])
  section.append(
    h("div", { class: "top" },
      h("div", { class: "heading" }, title, model.get_child("tools")),
      model.help && help, model.handle && enlarge, model.drawn && [opener, entries]),
    key, body, foot, description)

  follow(model, ["title"], () => {
    title.replaceChildren(...rich(model.title))
    section.ariaLabel = plain(model.title)
    help.ariaLabel = `Explain: ${plain(model.title)}`
    enlarge.ariaLabel = `Fill the page: ${plain(model.title)}`
    opener.ariaLabel = `Save or reset: ${plain(model.title)}`
  })
  follow(model, ["alone"], () => {
    enlarge.ariaPressed = model.alone
    enlarge.title = model.alone ? "Show all cards (Esc)" : "Fill the page (F)"
  })
  follow(model, ["key"], () => {
    key.hidden = !model.key.length
    key.replaceChildren(...keyItems(model.key))
  })
  follow(model, ["notice", "description"], () => {
    section.classList.toggle("blank", model.notice !== "")
    notice.hidden = !model.notice
    // Only if it has changed, or a screen reader would say it again.
    if (notice.textContent !== richParts(model.notice).join("")) notice.replaceChildren(h("span", {}, rich(model.notice)))
    description.textContent = model.notice ? "" : model.description
  })
  follow(model, ["caption", "remark", "notice"], () => {
    const text = model.remark || model.caption
    caption.hidden = !text || model.notice !== ""
    caption.replaceChildren(...rich(text))
    caption.title = plain(text)
    // In steps, since each new size of type costs the browser several milliseconds.
    const letters = 8 * Math.ceil(caption.textContent.length / 8)
    caption.style.setProperty("--letters", Math.max(letters, 1))
  })
  follow(model, ["shown"], () => views.forEach((node, i) => (node.hidden = i !== model.shown)))
  if (model.drawn) {
    body.addEventListener("dblclick", () => {
      const clickSetsState = model.pointing && showsPlot()
      if (!clickSetsState) resetView()
    })
    watchSize(model, body, [key, foot], () => (showsPlot() ? figure : null))
  }
  if (figure) patchFigure(figure)
  if (figure) measureAxes(view, model.views[0], body)
  if (figure && model.pointing) reportPointer(views[0], figure, send)
  if (figure && model.windowed) reportWindow(views[0], figure, send)
  return section
}
