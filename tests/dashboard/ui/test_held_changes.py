"""What a canvas tells the browser when several drawings follow within one message."""

import holoviews as hv
from bokeh.document import Document

from isingchain_dashboard.plots.engine.drawing import Drawing
from isingchain_dashboard.plots.engine.layers import layer
from isingchain_dashboard.plots.style.axes import M, S
from isingchain_dashboard.ui.canvas import Canvas


def test_no_change_is_sent_for_a_renderer_that_came_and_went():
    canvas, document, changed = Canvas(12), Document(), []
    document.add_root(canvas.figure)
    document.on_change(lambda event: changed.append(event.model))
    curve, dots = layer(hv.Curve, "values", "curve"), layer(hv.Scatter, "values", "dots")
    document.hold("combine")
    for shown, y in [(curve, 1), (curve, 2), (dots, 3)]:
        canvas.show(Drawing("Plot", M, S, {shown: ([0, 1], [0, y])}, []))
    document.unhold()
    assert canvas.figure in changed
    assert set(changed) <= canvas.figure.references()
