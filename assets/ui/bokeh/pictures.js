// A figure as one canvas, to be saved.

const FRAMES_TO_SETTLE = 3

/** The figure drawn afresh at `size` (`width`, `height` and `scale`), or else as it is on the page. */
const drawFigure = guarded("draw at a slide's size", {
  needs: ["core/build_views.build_view", "figure.build", "figure.ready"],
  async run({ model }, { width, height, scale }) {
    while (model.hold_render) await new Promise(requestAnimationFrame)
    const stage = h("div", { style: `position: fixed; top: 0; left: -9000px; width: ${width}px; height: ${height}px` })
    document.body.append(stage)
    const screenRatio = Object.getOwnPropertyDescriptor(window, "devicePixelRatio")
    Object.defineProperty(window, "devicePixelRatio", { value: scale, configurable: true })
    let copy
    try {
      copy = await Bokeh.require("core/build_views").build_view(model, { parent: null })
      copy.build(stage)
      await copy.ready
      for (let frames = 0; frames < FRAMES_TO_SETTLE; frames++) await new Promise(requestAnimationFrame)
    } finally {
      Object.defineProperty(window, "devicePixelRatio", screenRatio)
    }
    const picture = flatten(copy)
    copy.remove()
    stage.remove()
    return picture
  },
  otherwise: flatten,
})

/** A figure's canvases, painted one over the other. */
function flatten(figure) {
  const layers = elementsIn(figure.el, "canvas.bk-layer")
  const picture = h("canvas", { width: layers[0].width, height: layers[0].height })
  for (const layer of layers) picture.getContext("2d").drawImage(layer, 0, 0)
  return picture
}
