// Finding the view that draws a model, and its elements. In this folder, `figure` is the view of a Bokeh plot.

const isPlot = (model) => model?.type === "Plot"

/** The view of one of a component's children. */
const childView = guarded("find a child's view", {
  needs: ["parent.get_child_view"],
  run: (parent, model) => parent.get_child_view(model),
  // That name is Panel's. Clicks and saving need the view, so Bokeh's own list is tried next.
  otherwise: (parent, model) => parent.child_views?.find((view) => view.model === model),
})

/** The view of any model, or null if it has none that can be found. This searches the whole page. */
const viewOnPage = guarded("find any view", {
  needs: ["Bokeh.index.find_one"],
  run: (model) => Bokeh.index.find_one(model),
  otherwise: () => null,
})

/** The elements that match `selector` in the shadow root of `host`, and in those within it. */
function elementsIn(host, selector) {
  const elements = [...(host.shadowRoot?.querySelectorAll("*") ?? [])]
  return elements.flatMap((element) => (element.matches(selector) ? [element] : elementsIn(element, selector)))
}
