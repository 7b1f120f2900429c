"""The private names of BokehJS that assets/ui/internals.js relies on are still there."""

_MISSING = """(paths) => {
  const views = [...Bokeh.index.all_views()]
  const figure = views.find((view) => "frame" in view)
  const card = Object.getPrototypeOf(figure.parent)  // without our own compute_layout
  const roots = { figure, card, builder: Bokeh.require("core/build_views") }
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
