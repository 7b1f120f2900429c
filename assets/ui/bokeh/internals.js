// Uses of BokehJS's private parts. Prepended to the scripts of cards and layouts.

const isFigure = (view) => "frame" in view

/**
 * Bokeh takes in new data over several microtasks, and a layout that falls between them paints
 * from half of it. Once the page is up, layouts therefore wait for the next task, unless a figure
 * asks for one as it paints: it would then paint twice.
 */
function deferLayouts(view) {
  let timer = null
  const now = () => Object.getPrototypeOf(view).compute_layout.call(view)
  view.compute_layout = () => {
    if (!view.model.document?.is_idle || view.child_views.some((child) => child.painting)) now()
    else timer ??= setTimeout(() => ((timer = null), view.el.isConnected && now()))
  }
}

/** Bokeh can miss a resize that comes while the page is being built, and keep the old frame. */
function catchUpWithResize(view) {
  const height = view?.frame && view.el.offsetHeight
  if (height && Math.abs(view.layout.bbox.height - height) > 1) view.invalidate_layout()
}

/** An axis never forgets a tick's label, so patterns would stay on an axis of distances. */
function forgetOldTickLabels(card, figure) {
  for (const axis of [...(figure.below ?? []), ...(figure.left ?? [])]) {
    card.connect(axis.properties.major_label_overrides.change, () => {
      const labels = Bokeh.index.find_one(axis)?._major_label_views
      for (const at of [...(labels?.keys() ?? [])]) if (!axis.major_label_overrides.has?.(at)) labels.delete(at)
    })
  }
}

/** WebKit now and then leaves a canvas blank on screen after its first painting at a new size. */
function paintAgainInWebKit(view) {
  if (!view?.frame || !navigator.vendor.startsWith("Apple")) return
  const again = () => setTimeout(() => view.el.isConnected && view.request_repaint(), 300)
  if (view.model.document.is_idle) again()
  else view.model.document.idle.connect(again)
}

/** The point of a figure's frame that is nearest to the pointer, in the units of its axes. */
function pointAt({ frame, el }, event) {
  const [corner, box] = [el.getBoundingClientRect(), frame.bbox]
  const [x, y] = [event.clientX - corner.left, event.clientY - corner.top]
  const across = frame.x_scale.invert(Math.max(box.left, Math.min(x, box.right)))
  const up = frame.y_scale.invert(Math.max(box.top, Math.min(y, box.bottom)))
  return { point: [across, up], inside: box.contains(x, y) }
}

/** During a drag, a tooltip would cover what the user is aiming at. */
function restTooltips(figure, resting) {
  for (const tool of figure.tool_views.values()) {
    if (!("tooltips" in tool.model)) continue
    tool.model.active = !resting
    if (resting) tool._move_exit()
  }
}

/** Each layer under the pointer has a tooltip, and they would lie across each other. */
function keepTopTooltip(figure) {
  const order = ([renderer]) => figure.model.renderers.indexOf(renderer)
  const shown = [...figure.tool_views.values()].flatMap((tool) => [...(tool.ttmodels ?? [])]).filter(([, tip]) => tip.position)
  for (const [, tip] of shown.sort((a, b) => order(b) - order(a)).slice(1)) tip.clear()
}

/** The figure drawn afresh at `size`, whatever its size on the page. */
async function drawFigure(figure, size) {
  while (figure.hold_render) await new Promise(requestAnimationFrame)
  const stage = h("div", { style: `position: fixed; top: 0; left: -9000px; width: ${size.width}px; height: ${size.height}px` })
  document.body.append(stage)
  const ratio = Object.getOwnPropertyDescriptor(window, "devicePixelRatio")
  Object.defineProperty(window, "devicePixelRatio", { value: size.scale, configurable: true })
  let view
  try {
    view = await Bokeh.require("core/build_views").build_view(figure, { parent: null })
    view.build(stage)
    await view.ready
    for (let frames = 0; frames < 3; frames++) await new Promise(requestAnimationFrame)
  } finally {
    Object.defineProperty(window, "devicePixelRatio", ratio)
  }
  const { primary, overlays } = view.canvas_view
  const picture = h("canvas", { width: primary.canvas.width, height: primary.canvas.height })
  for (const layer of [primary, overlays]) picture.getContext("2d").drawImage(layer.canvas, 0, 0)
  view.remove()
  stage.remove()
  return picture
}
