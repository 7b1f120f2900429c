// Which tooltips show.

/** The views of a figure's hover tools, one for each group of layers. */
const hoverViews = guarded("find the hover tools", {
  needs: ["figure.tool_views"],
  run: (figure) => [...figure.tool_views.values()].filter((tool) => tool.model.type === "HoverTool"),
  otherwise: () => [],
})

const hideTooltips = guarded("hide a tool's tooltips", {
  needs: ["hover._move_exit"],
  run: (hover) => hover._move_exit(),
})

/** The tooltips that a hover tool shows now, each with its renderer. */
const shownTooltips = guarded("list a tool's tooltips", {
  needs: ["hover.ttmodels", "models/ui/tooltip.Tooltip.prototype.clear"],
  run: (hover) => [...hover.ttmodels].map(([renderer, tooltip]) => ({ renderer, tooltip })).filter(({ tooltip }) => tooltip.position),
  otherwise: () => [],
})

/** Bokeh renews the tooltips after each painting, as the data under the pointer may have changed. */
const afterEachPaint = guarded("follow the paintings", {
  needs: ["figure.repainted"],
  run: (figure, action) => figure.repainted.connect(action),
})

/** Switches a figure's tooltips off, or on again. In a drag they would cover what the user aims at. */
function restTooltips(figure, resting) {
  for (const hover of hoverViews(figure)) {
    hover.model.active = !resting
    if (resting) hideTooltips(hover)
  }
}

/** Each layer under the pointer has a tooltip, and they would lie across each other. The top one stays. */
function keepTopTooltip(figure) {
  const height = ({ renderer }) => figure.model.renderers.indexOf(renderer)
  const shown = hoverViews(figure).flatMap((hover) => shownTooltips(hover))
  const [, ...covered] = shown.sort((one, other) => height(other) - height(one))
  for (const { tooltip } of covered) tooltip.clear()
}
