const SLIDE = { width: 800, height: 380, scale: 2.4, margin: 16 }
const HINT = "☞" // a key entry that tells what to do, which a picture does not need

/** The picture on white, under its title and key: 1920 pixels wide. */
function composeSlide(picture, title, key) {
  const { width, height, scale, margin } = SLIDE
  const canvas = h("canvas")
  const pen = canvas.getContext("2d")
  const keyFont = "13px system-ui, sans-serif"
  pen.font = keyFont
  let [x, y] = [margin, 52]
  const placed = key.filter(([symbol]) => symbol !== HINT).map(([symbol, colour, label]) => {
    const [lead, rest] = [`${symbol} `, plain(label)].map((part) => pen.measureText(part).width)
    if (x + lead + rest > width - margin) [x, y] = [margin, y + 18]
    const entry = { symbol, colour, label: plain(label), x, y, lead }
    x += lead + rest + 16
    return entry
  })
  canvas.width = width * scale
  canvas.height = (y + 18 + height) * scale
  pen.scale(scale, scale)
  pen.fillStyle = "white"
  pen.fillRect(0, 0, width, y + 18 + height)
  pen.drawImage(picture, 0, y + 10, width, height)
  const write = (text, colour, x, y) => ((pen.fillStyle = colour), pen.fillText(text, x, y, width - margin - x))
  pen.font = "600 19px system-ui, sans-serif"
  write(plain(title), "#1b2430", margin, 28)
  pen.font = keyFont
  for (const { symbol, colour, label, x, y, lead } of placed) {
    write(symbol, colour, x, y)
    write(label, "#1b2430", x + lead, y)
  }
  return canvas
}

/** Reports clicks and drags inside the frame of a figure, in the units of its axes. */
function reportPointer(node, figureView, send) {
  let held = false
  const report = (event, dragging) => {
    const { point, inside } = pointAt(figureView(), event)
    if (held || inside) send({ point, dragging })
    return held || inside
  }
  node.classList.add("pointing")
  node.addEventListener("pointerdown", (down) => {
    // A finger may be starting to scroll, so it counts only once it moves sideways or lifts.
    if (down.button !== 0) return
    if (down.pointerType !== "touch" && !(held = report(down, true))) return
    const done = new AbortController()
    const listen = (type, action) => addEventListener(type, action, { signal: done.signal })
    const end = () => ((held = false), done.abort(), restTooltips(figureView(), false))
    restTooltips(figureView(), true)
    listen("pointermove", (move) => {
      if (held || Math.abs(move.clientX - down.clientX) > 12) held = report(move, true)
    })
    listen("pointerup", (up) => (report(up, false), end()))
    listen("pointercancel", () => (send({ dragging: false }), end()))
  })
}

/** While the pointer is down these nodes never shrink, so a drag seldom resizes the plot between them. */
function keepHeights(nodes, signal) {
  let held = false
  const pin = () => {
    const heights = nodes.map((node) => (held ? `${node.getBoundingClientRect().height}px` : ""))
    nodes.forEach((node, i) => (node.style.minHeight = heights[i]))
  }
  for (const type of ["pointerdown", "pointerup", "pointercancel"]) {
    addEventListener(type, () => ((held = type === "pointerdown"), pin()), { signal })
  }
  return pin
}

export function render({ model, view }) {
  deferLayouts(view)
  const send = channel(model)
  const views = model.get_child("views").map((child) => h("div", { class: "view" }, child))
  const shownView = () => view.get_child_view(model.views[model.shown])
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
    const picture = isFigure(shownView()) ? await drawFigure(shownView().model, SLIDE) : shownView().container.drawAt(SLIDE)
    composeSlide(picture, model.title, model.key).toBlob((blob) => saveFile(`${model.file_name}.png`, blob))
  }
  const resetView = () => (isFigure(shownView()) ? shownView().reset() : shownView().container.resetView())
  const explain = () => showDialog(section, model.title, prose(model.help))
  const help = button("?", explain, { class: "icon" })
  const enlarge = iconButton("enlarge", "Fill the page (F)", () => focusCards(section, model.alone ? [] : [model.handle]))
  const more = menu("⋯", { class: "icon" }, [
    ["Save image (PNG)", saveImage],
    ["Save figure (SVG)", () => send({ export: { figure: "svg" } })],
    ["Save figure (PDF)", () => send({ export: { figure: "pdf" } })],
    ["Save numbers (CSV)", () => send({ csv: true })],
    ["Reset view", resetView],
  ])
  section.append(
    h("div", { class: "top" },
      h("div", { class: "heading" }, title, model.get_child("tools")),
      model.help && help, model.handle && enlarge, model.drawn && more),
    key, body, foot, description)

  follow(model, ["title"], () => {
    title.replaceChildren(...rich(model.title))
    section.ariaLabel = plain(model.title)
    help.ariaLabel = `Explain: ${plain(model.title)}`
    enlarge.ariaLabel = `Fill the page: ${plain(model.title)}`
    more[0].ariaLabel = `Save or reset: ${plain(model.title)}`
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
    if (notice.textContent !== model.notice) notice.textContent = model.notice
    description.textContent = model.notice ? "" : model.description
  })
  follow(model, ["caption", "notice"], () => {
    caption.hidden = !model.caption || model.notice !== ""
    caption.replaceChildren(...rich(model.caption))
    caption.title = plain(model.caption)
    // In steps, since each new size of type costs the browser several milliseconds.
    caption.style.setProperty("--letters", 8 * Math.ceil(caption.textContent.length / 8) || 1)
  })
  follow(model, ["shown"], () => views.forEach((node, i) => (node.hidden = i !== model.shown)))
  if (model.drawn) body.addEventListener("dblclick", () => model.pointing && isFigure(shownView()) || resetView())
  const pinHeights = model.drawn && keepHeights([key, foot], untilRemoved(model))
  const resized = new ResizeObserver(() => requestAnimationFrame(() => {
    pinHeights()
    catchUpWithResize(shownView())
    paintAgainInWebKit(shownView())
  }))
  if (model.drawn) resized.observe(body)
  model.on("remove", () => resized.disconnect())
  const figure = model.drawn && view.get_child_view(model.views[0])
  if (figure && isFigure(figure)) {
    forgetOldTickLabels(view, figure.model)
    const oneTooltip = () => requestAnimationFrame(() => keepTopTooltip(figure))
    body.addEventListener("pointermove", oneTooltip)
    figure.repainted.connect(oneTooltip)
    liftWhatMoves(figure)
    holdFrameInDrags(figure)
    paintPromptly(figure)
  }
  if (model.pointing) reportPointer(views[0], () => view.get_child_view(model.views[0]), send)
  return section
}
