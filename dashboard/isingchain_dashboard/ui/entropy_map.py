"""The entropy s(m, g) on its triangle: as a contour map, and as a surface to turn."""

from functools import cache
from typing import Any

import numpy as np
from bokeh.models import FixedTicker
from contourpy import contour_generator

from isingchain.exact import nearest

from . import palette
from .plot import Plot
from .session import Session

_LEVELS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
_MESH_STEPS = 24
_HOVER = [
    ("m, g", "@x{0.00}, @y{0.00}"),
    ("s", "@s{0.000}"),
    ("h/T, j/T", "@h{0.000}, @j{0.000}"),
]


class EntropyMap(Plot):
    """The filled contours of s(m, g), for a page to draw states on."""

    def __init__(self, session: Session, title: str = "Entropy s(m, g)", **options: Any) -> None:
        super().__init__(
            session,
            title,
            "magnetisation m",
            "correlation g",
            x_range=(-1.06, 1.06),
            y_range=(-1.08, 1.08),
            **options,
        )
        self.figure.grid.visible = False
        self.figure.axis.ticker = FixedTicker(ticks=[-1, -0.5, 0, 0.5, 1])
        bands, labels, grid = _map_layers()
        shade = {"field": "shade"}
        self.fill(self.add("patches", fill_color=shade, line_color=palette.RAMP[-1]), **bands)
        label: dict[str, Any] = {
            "text": {"field": "text"},
            "text_color": palette.INK,
            "text_baseline": "middle",
        }
        self.fill(self.add("text", text_align="center", **label), **labels)
        probes = self.add("rect", "surface", _HOVER, width=0.1, height=0.1, color=None)
        self.fill(probes, **grid)


@cache
def _map_layers() -> tuple[dict[str, Any], ...]:
    across, g = np.meshgrid(np.sin(np.linspace(-1, 1, 61) * np.pi / 2), np.linspace(-1, 1, 81))
    m = across * (1 + g) / 2
    contours = contour_generator(m, g, nearest.entropy(m, g), fill_type="OuterOffset")
    # The surface is concave, so the region above a level is one convex polygon.
    outlines: list[Any] = [np.array([[-1, 1], [1, 1], [0, -1]])]
    outlines += [contours.filled(level, 1)[0][0] for level in _LEVELS]
    bands = {
        "xs": [outline[:, 0].astype(np.float32) for outline in outlines],
        "ys": [outline[:, 1].astype(np.float32) for outline in outlines],
        "shade": list(palette.RAMP),
    }
    # Each label sits on its contour, along a line to the corner where they are furthest apart.
    t = np.linspace(0, 1, 400)
    along = nearest.entropy(-t, t)
    places = [t[np.argmin(np.abs(along - level))] for level in _LEVELS[1::2]]
    labels = {"x": [-x for x in places], "y": places, "text": [f"{s:g}" for s in _LEVELS[1::2]]}

    m, g = np.meshgrid(np.arange(-9, 10) / 10, np.arange(-9, 10) / 10)
    inside = np.minimum.reduce(nearest.pair_probabilities(m, g)) > 1e-9
    m, g = m[inside], g[inside]
    h, j = nearest.couplings(m, g)
    return bands, labels, {"x": m, "y": g, "s": nearest.entropy(m, g), "h": h, "j": j}
