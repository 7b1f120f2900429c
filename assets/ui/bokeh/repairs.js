// Repairs of what Bokeh or a browser draws wrongly now and then.

const WEBKIT_DELAY = 300 // milliseconds until the second painting

/** Bokeh can miss a resize that comes while the page is being built, and keep the old frame. */
const catchUpWithResize = guarded("catch up with a resize", {
  needs: ["figure.layout.bbox.height", "figure.invalidate_layout"],
  run(figure) {
    if (Math.abs(figure.layout.bbox.height - figure.el.offsetHeight) > 1) figure.invalidate_layout()
  },
})

/** WebKit can leave a canvas blank on screen after its first painting at a new size. */
const paintAgainInWebKit = guarded("paint again in WebKit", {
  needs: ["figure.request_repaint"],
  run(figure) {
    if (!navigator.vendor.startsWith("Apple")) return
    const paintAgain = () => setTimeout(() => figure.el.isConnected && figure.request_repaint(), WEBKIT_DELAY)
    if (figure.model.document.is_idle) paintAgain()
    else figure.model.document.idle.connect(paintAgain)
  },
})

/** An axis never forgets a tick's label, so patterns would stay on an axis of distances. */
const forgetOldTickLabels = guarded("forget old tick labels", {
  needs: ["figure.axis_views.0._major_label_views"],
  run(figure) {
    for (const axis of figure.axis_views) {
      axis.connect(axis.model.properties.major_label_overrides.change, () => {
        const labels = axis._major_label_views
        for (const tick of [...labels.keys()]) {
          if (!axis.model.major_label_overrides.has?.(tick)) labels.delete(tick)
        }
      })
    }
  },
})

/** Lets hold-paint.js wait until the figure has built the views of its new renderers. */
const tellWhenBuilt = guarded("wait for new renderers", {
  needs: ["figure.ready"],
  run(figure) {
    figure.model.whenBuilt = () => figure.ready
  },
})
