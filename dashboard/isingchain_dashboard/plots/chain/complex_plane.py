"""The complex plane, to scale and with its unit circle."""

from collections.abc import Sequence
from functools import cache

import holoviews as hv
import numpy as np

from ..engine.drawing import Drawing
from ..engine.layers import Layers, layer
from ..style import palette

NEAR = 1.12  # a reach that just holds the unit circle

_AROUND = np.exp(1j * np.linspace(0, 2 * np.pi, 73))


def circle(radius: float) -> tuple[np.ndarray, np.ndarray]:
    """Give x and y along a circle about the origin."""
    points = (radius * _AROUND).astype(np.complex64)
    return points.real.copy(), points.imag.copy()


def complex_plane(
    title: str, name: str, layers: Layers, key: Sequence[hv.Element], reach: float = NEAR
) -> Drawing:
    """Draw layers over the plane of the number called `name`, out to ±`reach` on both axes."""
    x, y = hv.Dimension("real", label=f"Re {name}"), hv.Dimension("imaginary", label=f"Im {name}")
    span = (-reach, reach)
    whole = list(range(-int(reach), int(reach) + 1))  # of one width, so that the frame stays put
    axes = {"xlim": span, "ylim": span, "xticks": 5, "yticks": whole, "show_grid": False}
    return Drawing(title, x, y, _background(reach) | layers, key, data_aspect=1, **axes)


@cache
def _background(reach: float) -> Layers:
    """Draw the unit circle, and the two axes, which also hold the frame still."""
    cross = ([-reach, 0], [0, -reach], [reach, 0], [0, reach])
    return {
        layer(hv.Segments, "cross", color=palette.MUTED, line_alpha=0.5): cross,
        layer(hv.Curve, "unit circle", color=palette.MUTED, line_width=1.2): circle(1),
    }
