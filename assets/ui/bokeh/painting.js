// Patches of one figure, which change what it paints and when.
// tests/benchmarks/patches.py measures what each one gains.

const GLYPH_LEVELS = ["underlay", "glyph", "annotation"] // from the bottom up
const UPPER_CANVAS = { model: { level: "overlay" } } // to Bokeh, a renderer that is painted there

const isGlyphRenderer = (view) => view.model?.type === "GlyphRenderer"

/**
 * Axes take longer to paint than data do. So a glyph whose data have changed goes on the figure's
 * upper canvas, with all that lie above it, and the lower one is painted only when the frame changes.
 */
const liftWhatMoves = guarded("lift what moves", {
  needs: [
    "figure.computed_renderer_views", // all that is painted
    "figure._paint_levels", // paints those of one level
    "figure.invalidate_painters", // notes what is to be painted again, in the next two
    "figure._invalidated_painters",
    "figure._invalidate_all",
    "figure._invalidate_layout_if_needed", // measures the axes before each paint
    "figure._needs_layout",
  ],
  run(figure) {
    const { _paint_levels: paintLevel, invalidate_painters: invalidate, _invalidate_layout_if_needed: checkLayout } = figure
    const moving = new WeakSet()

    function lifted() {
      const glyphs = figure.computed_renderer_views.filter(isGlyphRenderer)
      const stacked = GLYPH_LEVELS.flatMap((level) => glyphs.filter((view) => view.model.level === level))
      const lowest = stacked.findIndex((view) => moving.has(view))
      return lowest < 0 ? [] : stacked.slice(lowest)
    }

    figure.invalidate_painters = (...parts) => {
      const [part] = parts
      if (parts.length !== 1 || !isGlyphRenderer(part)) return invalidate.apply(figure, parts)
      // When its renderers change twice in a row, Bokeh can keep a second view that it never paints.
      if (!figure.computed_renderer_views.includes(part)) return
      if (lifted().includes(part)) figure._invalidated_painters.add(UPPER_CANVAS)
      else figure._invalidate_all = true // it must first leave the lower canvas
      moving.add(part)
    }

    figure._paint_levels = (pen, level, box, clipped) => {
      const above = lifted()
      const below = figure.computed_renderer_views.filter((view) => !above.includes(view))
      if (level === "overlay") {
        for (const own of GLYPH_LEVELS) paintLevel.call({ computed_renderer_views: above }, pen, own, box, true)
      }
      paintLevel.call({ computed_renderer_views: below }, pen, level, box, clipped)
    }

    figure._invalidate_layout_if_needed = () => {
      const frameMayChange = figure._invalidate_all || figure._needs_layout || figure.model.match_aspect
      const onlyLiftedMoved = [...figure._invalidated_painters].every((painter) => painter === UPPER_CANVAS)
      if (frameMayChange || !onlyLiftedMoved) checkLayout.call(figure)
    }
  },
})

/** Whether the labels of both axes fit round the frame as it is. */
const labelsFit = guarded("measure the labels", {
  needs: ["figure.axis_views.0.layout.has_size_changed", "figure.axis_views.0.get_size"],
  run(figure) {
    const [across, up] = [figure.model.below[0], figure.model.left[0]].map((axis) => figure.axis_views.find((view) => view.model === axis))
    // An axis's height is its extent away from the frame, on whichever side it is.
    return !across.layout.has_size_changed() && up.get_size().height <= frameBox(figure).left
  },
  otherwise: () => false,
})

/** New tick labels make Bokeh lay out the card again. While they fit, that waits for a drag's end. */
const holdFrameInDrags = guarded("hold the frame in drags", {
  needs: ["figure._invalidate_layout_if_needed", "figure._needs_layout", "figure._invalidate_all", "figure.request_repaint", "figure.is_destroyed"],
  run(figure) {
    const checkLayout = figure._invalidate_layout_if_needed
    const release = () => figure.is_destroyed || figure.request_repaint()
    figure._invalidate_layout_if_needed = () => {
      const isDragging = document.body.matches(":active")
      const onlyAxesChanged = figure._invalidate_all && !figure._needs_layout
      if (isDragging && onlyAxesChanged && labelsFit(figure)) addEventListener("pointerup", release, { once: true })
      else checkLayout.call(figure)
    }
  },
})

/** Only axes of one scale follow their data. Unless it is told so, Bokeh measures all labels twice. */
const measureLabelsOnce = guarded("measure labels once", {
  needs: ["figure.repaint", "figure.invalidate_dataranges"],
  run(figure) {
    const { repaint } = figure
    figure.repaint = () => {
      if (!figure.model.match_aspect) figure.invalidate_dataranges = false
      repaint.call(figure)
    }
  },
})

/** Tells `deferLayouts` when the figure is painting. Were its layout put off then, it would paint twice. */
const layOutWithinPaint = guarded("lay out within a paint", {
  needs: ["figure.repaint"],
  run(figure) {
    const { repaint } = figure
    figure.repaint = () => {
      figure.isPainting = true
      try {
        repaint.call(figure)
      } finally {
        figure.isPainting = false
      }
    }
  },
})

function speedUpPainting(figure) {
  liftWhatMoves(figure)
  holdFrameInDrags(figure)
  measureLabelsOnce(figure)
  layOutWithinPaint(figure)
}
