import numpy as np

from isingchain_dashboard.plots.chain.coupling_bars import pair_correlation
from isingchain_dashboard.ui.canvas import Canvas


def test_the_y_label_shrinks_to_a_short_frame():
    canvas = Canvas(17)
    canvas.show(pair_correlation(np.ones(3)))
    sizes = []
    for height in (400, 70):
        canvas.fit_label(height)
        sizes.append(int(canvas.y.model.axis_label_text_font_size.removesuffix("px")))
    assert sizes[0] == 18 > sizes[1] >= 11
