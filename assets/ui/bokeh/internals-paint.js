// Private parts of BokehJS, changed to spare a paint the work that our figures do not need.

const GLYPH_LEVELS = ["underlay", "glyph", "annotation"]

tuneBokeh(Bokeh.require("models/renderers/glyph_renderer").GlyphRendererView.prototype)

/** Once for all figures. */
function tuneBokeh(renderer) {
  if (renderer.tuned) return
  renderer.tuned = true
  // Bokeh asks the style sheets for each colour and font, which forces the page's layout many
  // times a paint. Ours never set them, and every size is in pixels.
  Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""
  Object.defineProperty(Bokeh.require("models/plots/plot_canvas").PlotView.prototype, "base_font_size", { value: 13 })
  // It also writes every part's style sheet again, and the browser would parse each.
  Bokeh.require("core/dom").InlineStyleSheet.prototype._update = function (css) {
    if (css !== this.css) this.el.textContent = css
  }
  // And it feeds the data to four more glyphs for selecting and muting, even where they are off.
  const steps = ["set_base", "set_data", "set_visuals", "after_visuals", "after_lazy_visuals", "map_data", "remove"]
  const idle = Object.fromEntries(steps.map((name) => [name, () => {}]))
  const build = renderer.build_glyph_view
  renderer.build_glyph_view = function (glyph) {
    const { selection_glyph, nonselection_glyph, hover_glyph, muted_glyph } = this.model
    const unused = this.glyph && !(selection_glyph || nonselection_glyph || hover_glyph || muted_glyph)
    if (!unused) return build.call(this, glyph)
    this.update_position = () => {} // of an empty element round the glyph
    this._update_masked_indices = () => this.glyph.mask_data() // storing them reads all colours again
    return Object.assign(Object.create(this.glyph), idle)
  }
}

/**
 * Axes take longer to paint than data do. So a glyph whose data have changed goes on the figure's
 * upper canvas, with all that lie above it, and the lower one is painted only when the frame changes.
 */
function liftWhatMoves(figure) {
  const stock = Object.getPrototypeOf(figure)
  const moving = new WeakSet()
  const upper = { model: { level: "overlay" } }
  const lifted = () => {
    const glyphs = figure.computed_renderer_views.filter((view) => view.glyph)
    const stacked = GLYPH_LEVELS.flatMap((level) => glyphs.filter((view) => view.model.level === level))
    const first = stacked.findIndex((view) => moving.has(view))
    return first < 0 ? [] : stacked.slice(first)
  }
  const paintOnly = (views, ctx, level, box, clipped) =>
    stock._paint_levels.call({ computed_renderer_views: views }, ctx, level, box, clipped)
  const axesStay = () => !(figure._invalidate_all || figure._needs_layout || figure.model.match_aspect)
    && [...figure._invalidated_painters].every((painter) => painter === upper)

  figure.invalidate_painters = (...parts) => {
    if (parts.length !== 1 || !parts[0].glyph) return stock.invalidate_painters.apply(figure, parts)
    if (lifted().includes(parts[0])) figure._invalidated_painters.add(upper)
    else figure._invalidate_all = true
    moving.add(parts[0])
  }
  figure._paint_levels = (ctx, level, box, clipped) => {
    const above = lifted()
    if (level === "overlay") for (const own of GLYPH_LEVELS) paintOnly(above, ctx, own, box, true)
    paintOnly(figure.computed_renderer_views.filter((view) => !above.includes(view)), ctx, level, box, clipped)
  }
  figure._invalidate_layout_if_needed = () => axesStay() || stock._invalidate_layout_if_needed.call(figure)
}

/** New tick labels make Bokeh lay out the card again. While they fit, that waits for a drag's end. */
function holdFrameInDrags(figure) {
  const check = figure._invalidate_layout_if_needed
  const release = () => figure.is_destroyed || figure.request_repaint()
  figure._invalidate_layout_if_needed = () => {
    const [across, up] = [figure.model.below[0], figure.model.left[0]].map((axis) => figure.renderer_views.get(axis))
    const held = document.body.matches(":active") && !figure._needs_layout && figure._invalidate_all
    if (held && across && up && !across.layout.has_size_changed() && up.get_size().height <= figure.frame.bbox.left) {
      addEventListener("pointerup", release, { once: true })
    } else check()
  }
}

/** Bokeh starts to paint when the next frame is due. This starts at once, but only once a frame. */
function paintPromptly(figure) {
  let [due, rested] = [null, true]
  const paint = () => {
    due = null
    rested = false
    requestAnimationFrame(() => (rested = true))
    figure.painting = true // for `deferLayouts`
    // Only axes of one scale follow their data. Told otherwise, Bokeh measures all labels twice.
    if (!figure.model.match_aspect) figure.invalidate_dataranges = false
    try {
      if (!figure.is_destroyed) figure.repaint()
    } finally {
      figure.painting = false
    }
  }
  figure.throttled_paint = () =>
    (due ??= new Promise((start) => (requestAnimationFrame(start), rested && setTimeout(start))).then(paint))
}
