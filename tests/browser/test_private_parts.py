"""The private names of BokehJS that assets/ui/internals*.js rely on are still there."""

_MISSING = """(paths) => {
  const views = [...Bokeh.index.all_views()]
  const figure = views.find((view) => "frame" in view)
  const card = Object.getPrototypeOf(figure.parent)  // without our own compute_layout
  const stock = Object.getPrototypeOf(figure)
  const renderer = Object.getPrototypeOf(figure.computed_renderer_views.find((view) => view.glyph))
  const hover = [...figure.tool_views.values()].find((view) => "tooltips" in view.model)
  const roots = { figure, stock, card, renderer, hover, builder: Bokeh.require("core/build_views") }
  return paths.filter((path) => path.split(".").reduce((part, name) => part?.[name], roots) == null)
}"""


def test_bokehs_views_have_what_our_scripts_use(visit):
    paths = [
        "builder.build_view",
        "card.compute_layout",
        "card.get_child_view",
        "figure.build",
        "figure.ready",
        "figure.request_repaint",
        "figure.repaint",
        "stock.invalidate_painters",
        "stock._paint_levels",
        "stock._invalidate_layout_if_needed",
        "figure.computed_renderer_views",
        "figure.renderer_views",
        "figure.axis_views.0.get_size",
        "figure.axis_views.0.layout.has_size_changed",
        "figure._invalidate_all",
        "figure._invalidated_painters",
        "figure._needs_layout",
        "renderer.build_glyph_view",
        "renderer.update_position",
        "renderer._update_masked_indices",
        "hover._move_exit",
        "hover.ttmodels",
        "figure.repainted",
        "figure.style._update",
        "figure.visuals.outline_line._get_css_value",
        "figure.reset",
        "figure.invalidate_layout",
        "figure.layout.bbox.height",
        "figure.canvas_view.primary.canvas",
        "figure.canvas_view.overlays.canvas",
        "figure.frame.bbox.contains",
        "figure.frame.x_scale.invert",
        "figure.frame.y_scale.invert",
    ]
    assert visit().page.evaluate(_MISSING, [*paths, "figure.absent"]) == ["figure.absent"]
