// Patches of Bokeh's classes, which spare every figure work that ours do not need.
// tests/benchmarks/patches.py measures what each one gains.

/** Bokeh asks the style sheets for each colour and font, many times a paint. Ours never set them. */
const skipStyleLookups = guarded("skip style look-ups", {
  needs: ["core/visuals/visual.VisualProperties.prototype._get_css_value"],
  run() {
    Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""
  },
})

/** Each paint writes every part's style sheet again, and the browser would parse each. */
const keepUnchangedSheets = guarded("keep unchanged style sheets", {
  needs: ["core/dom.InlineStyleSheet.prototype._update", "core/dom.InlineStyleSheet.prototype.css"],
  run() {
    const sheet = Bokeh.require("core/dom").InlineStyleSheet.prototype
    const update = sheet._update
    sheet._update = function (css) {
      if (css !== this.css) update.call(this, css)
    }
  },
})

const RENDERER = "models/renderers/glyph_renderer"
const GLYPH_STEPS = ["set_base", "set_data", "set_visuals", "after_visuals", "after_lazy_visuals", "map_data", "remove"]

/** A renderer feeds its data to four more glyphs, for selecting and muting, even where those are off. */
const feedOneGlyph = guarded("feed one glyph", {
  needs: [
    ...["build_glyph_view", "glyph_view", "update_position", "_update_masked_indices"].map((name) => `${RENDERER}.GlyphRendererView.prototype.${name}`),
    ...[...GLYPH_STEPS, "mask_data"].map((name) => `models/glyphs/glyph.GlyphView.prototype.${name}`),
  ],
  run() {
    const renderer = Bokeh.require(RENDERER).GlyphRendererView.prototype
    const build = renderer.build_glyph_view
    const idleSteps = Object.fromEntries(GLYPH_STEPS.map((name) => [name, () => {}]))
    renderer.build_glyph_view = function (glyph) {
      const { selection_glyph, nonselection_glyph, hover_glyph, muted_glyph } = this.model
      const usesFurtherGlyphs = selection_glyph || nonselection_glyph || hover_glyph || muted_glyph
      const main = this.glyph_view // which is built first
      if (!main || usesFurtherGlyphs) return build.call(this, glyph)
      this.update_position = () => {} // of an empty element round the glyph
      this._update_masked_indices = () => main.mask_data() // storing them reads all colours again
      return Object.assign(Object.create(main), idleSteps)
    }
  },
})

// A notebook may load this script again.
if (!PATCHES.hasPatchedClasses) {
  PATCHES.hasPatchedClasses = true
  skipStyleLookups()
  keepUnchangedSheets()
  feedOneGlyph()
}
