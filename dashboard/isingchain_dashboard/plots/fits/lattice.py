"""A square lattice: its picture, its fitted couplings, and the check of the fit."""

import math

import holoviews as hv
import numpy as np

from isingchain import IsingError
from isingchain.lattice import terms
from isingchain.lattice.fitting import LatticeFit

from ..chain import coupling_bars
from ..engine.drawing import Drawing
from ..engine.layers import Layers, key_symbol, layer, text_dimension
from ..engine.marks import INTERVAL, XY, error_bars
from ..style import palette
from ..style.axes import padded
from .checks import with_values

LONGEST_SIDE = 400  # a larger picture shows its top left corner
_MOST_POINTS = 60
_MOST_UPRIGHT = 3  # labels of terms
_COLUMN, _ROW = hv.Dimension("column", step=1), hv.Dimension("row", step=1)
_FIELD = hv.Dimension("field", label="local field / T")
_UP = hv.Dimension("up", label="P(spin up)")
_SPINS = layer(
    hv.Image,
    "spins",
    "",
    ("spin",),
    cmap=(palette.DOWN, palette.GRID, palette.UP),
    clim=(-1, 1),
    colorbar=False,
)
_PREDICTED = layer(
    hv.Curve, "predicted", "predicted", color=palette.RECONSTRUCTED, line_width=2.5, hover=XY
)
_SEEN = layer(
    hv.Scatter,
    "seen",
    "seen, with 95% interval",
    (text_dimension("sums", "neighbours"), "sites"),
    size=8,
    hover=("sums", "sites", *XY),
)


def picture(spins: np.ndarray) -> Drawing:
    """Draw spins [row, column] of ±1, with 0 where one is missing, and the first row on top."""
    shown = spins[:LONGEST_SIDE, :LONGEST_SIDE]
    rows, columns = shown.shape
    key = [key_symbol("■", "up", palette.UP), key_symbol("■", "down", palette.DOWN)]
    if not shown.all():
        key.append(key_symbol("■", "missing", palette.GRID))
    title = "{} × {} spins".format(*spins.shape)
    if shown.shape != spins.shape:
        title = f"A corner of the {title}"
    return Drawing(
        title,
        _COLUMN,
        _ROW,
        {_SPINS: (np.arange(1, columns + 1), np.arange(1, rows + 1), shown[::-1])},
        key,
        xlim=(0.5, columns + 0.5),
        ylim=(0.5, rows + 0.5),
        xticks=[1, columns],
        yticks=[(1, str(rows)), (rows, "1")],
        show_grid=False,
        data_aspect=1,
    )


def couplings(fitted: LatticeFit) -> Drawing:
    """Draw the coupling of each term, with its 95% interval."""
    labels = [f"{_pattern(term)}\n{terms.name(term)}" for term in fitted.couplings]
    if len(labels) > _MOST_UPRIGHT:  # turned on its side, a row of dots would look like a column
        labels = list(map(terms.name, fitted.couplings))
    values = np.array(list(fitted.couplings.values()))
    errors = INTERVAL * np.array(list(fitted.errors.values()))
    drawing = coupling_bars.couplings(labels, values, errors, source="with 95% interval")
    key = list(drawing.key)
    if np.isnan(values).any():
        key.append(key_symbol("?", "not determined", palette.RECONSTRUCTED))
    return with_values(drawing, values, errors).but(key=key)


def _pattern(term: terms.Term) -> str:
    """Write the sites of a term as dots, with a slash between rows: ●○/○● for a diagonal."""
    sites = terms.shapes(term)[0]
    rows, columns = (range(min(axis), max(axis) + 1) for axis in zip(*sites, strict=True))
    lines = ["".join("●" if (row, at) in sites else "○" for at in columns) for row in rows]
    return "/".join(lines)


def check(fitted: LatticeFit) -> Drawing:
    """Draw the share of spins up in the commonest neighbourhoods, and the model's curve."""
    finite = [row for row in fitted.neighbourhoods if math.isfinite(row.field)]
    if not finite:
        raise IsingError("Every spin follows from its neighbours, so there is no curve to check.")
    rows = sorted(finite, key=lambda row: -row.sites)[:_MOST_POINTS]
    fields, seen, sites = np.array([(row.field, row.seen, row.sites) for row in rows]).T
    names = [_neighbours(fitted, row.sums) for row in rows]
    span = padded(fields, least=1)
    along = np.linspace(*span, 101)
    layers: Layers = {_PREDICTED: (along, (1 + np.tanh(along)) / 2)}
    layers |= error_bars(fields, *_wilson_interval(seen, sites), palette.INK, 13)
    layers[_SEEN] = (fields, seen, names, sites)
    key = [_SEEN, _PREDICTED]
    if fitted.correlated:
        key.append(key_symbol("!", "the bars ignore that the frames are correlated"))
    axes = {"xlim": span, "ylim": (-0.05, 1.05), "yticks": [0, 0.5, 1]}
    return Drawing("Does the model explain it?", _FIELD, _UP, layers, key, **axes)


def _neighbours(fitted: LatticeFit, sums: tuple[int, ...]) -> str:
    """Describe a neighbourhood by the sum that each term feels, as in "j: +2"."""
    by_term = zip(fitted.couplings, sums, strict=True)
    return ", ".join(f"{terms.name(term)}: {total:+d}" for term, total in by_term if term != "h")


def _wilson_interval(share: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Find the 95% interval of a share of `count`, which is not empty at a share of 0 or 1."""
    pull = INTERVAL**2 / count
    centre = (share + pull / 2) / (1 + pull)
    half = np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return centre - half, centre + half
