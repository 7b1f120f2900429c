"""Whether rows of spins look like a square lattice, and of what size.

A picture flattened into a row is correlated at the distance of its width more than on either side
of it, and has no bond from the end of one of its rows to the start of the next.

A grid is correlated down its columns, but so are successive sweeps of a ring. Two things tell them
apart. A lattice is explained by bonds along rows and columns alone, and sweeps are not. And a row
of a lattice is correlated at distance 2 by more than a chain's g², through the rows beside it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..errors import IsingError
from ..exact.walsh import Array
from .fitting import LatticeFit, fit

SHORTEST_SIDE = 4
_NARROWEST_GRID = 8
_WIDE = 16  # few chains have a bond so long
_WIDEST = 4096
_MOST_CELLS = 1 << 16  # that any one statistic reads
_CLEAR, _LIKELY, _POSSIBLE = 4.0, 3.0, 2.0  # standard errors
_MOST_UNEQUAL = 5.0  # the ratio of the bonds along the two axes
_REJECTED = 1e-3
_ORDERED = 0.85  # the magnetisation
_ORDERED_SQUARE = 0.6  # that of a square table, whose shape is less of a chance
_FEW_FLIPPED = 600  # more spins against the rest would have shown a lattice
_ALIKE = 0.5  # the correlation of frames between which little has changed

Layout = Literal["grid", "frames", "flattened", "columns"]
Decode = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Likeness:
    """How rows of spins would be read as pictures: ``rows.reshape(count, *shape)``.

    `layout` is one "grid", "frames" one under another, one "flattened" picture in each row, or
    one in each of the "columns", for which the rows are transposed first.
    `may_be_sweeps` says that successive sweeps of a ring would explain the rows too.
    `is_ordered` says that the spins are too much alike to tell, and only their number suggests it.
    """

    layout: Layout
    shape: tuple[int, int]
    count: int
    may_be_sweeps: bool = False
    is_ordered: bool = False

    @property
    def sentence(self) -> str:
        """What the data look like, and what that means for the fit of a chain."""
        size = "{} × {}".format(*self.shape)
        what = {
            "grid": f"a square lattice of {size}",
            "frames": f"{self.count:,} frames of a square lattice of {size}, one under another",
            "flattened": f"a square lattice of {size}, with a whole picture in each row",
            "columns": f"a square lattice of {size}, with a whole picture in each column",
        }[self.layout]
        if self.is_ordered:
            return (
                f"The spins are too much alike to show their arrangement, but they would fill "
                f"{what}. If they are a lattice, the couplings of a chain are wrong."
            )
        if self.may_be_sweeps:
            return (
                f"The spins are correlated down the columns too. They may be {what}, or successive "
                f"sweeps of a chain of {self.shape[1]}. If they are a lattice, the couplings of a "
                "chain are wrong."
            )
        return f"These spins look like {what}. Fitted as a chain, they give wrong couplings."


def recognise(rows: np.ndarray, decode: Decode = np.asarray) -> Likeness | None:
    """Say whether spins [row, column] of ±1, with 0 where one is missing, look like a lattice.

    One long sequence is a single row. Only a part of large data is read, and `decode` turns such a
    part into spins if the rows are coded otherwise.
    """
    if rows.ndim != 2 or not rows.size:
        return None
    return (
        _as_similar_frames(rows, decode)
        or _as_flattened(rows, decode)
        or _as_grid(rows, decode)
        or _as_repeated_picture(rows, decode)
        or _as_columns(rows, decode)
    )


def ordered_likeness(rows: np.ndarray, decode: Decode = np.asarray) -> Likeness | None:
    """Say whether rows that are nearly all alike would fill square pictures.

    A lattice well below its critical temperature has too few flipped spins for `recognise`.
    Its order may be uniform, or alternate along either axis or both.
    """
    length, width = rows.shape
    side = math.isqrt(width)
    if width >= _WIDE and length % width == 0:
        layout: Layout = "grid" if length == width else "frames"
        found = Likeness(layout, (width, width), length // width, True, True)
    elif side >= _WIDE and side**2 == width and length > 1:
        found = Likeness("flattened", (side, side), length, True, True)
    else:
        return None
    part = decode(rows[: max(_MOST_CELLS // width, 1), :_MOST_CELLS])
    order = _order_parameter(part, found)
    flipped = (np.count_nonzero(part) - order * part.size) / 2
    least = _ORDERED_SQUARE if found.layout == "grid" else _ORDERED
    return found if order > least and flipped < _FEW_FLIPPED else None


def _order_parameter(part: np.ndarray, found: Likeness) -> float:
    """Find the largest of the uniform, striped and checkered magnetisations of the first rows."""
    row, column = np.divmod(np.arange(part.size), found.shape[1])
    patterns = (1, (-1) ** row, (-1) ** column, (-1) ** (row + column))
    return max(abs(float(np.mean(part.ravel() * pattern))) for pattern in patterns)


def _as_similar_frames(rows: np.ndarray, decode: Decode) -> Likeness | None:
    """Cut one long sequence where it nearly repeats, and look for a picture in each piece."""
    sizes = [size for size in _divisors(rows.shape[1]) if size >= _NARROWEST_GRID**2]
    if len(rows) > 1 or not sizes:
        return None
    centred = _without_margins(decode(rows[:, :_MOST_CELLS]))
    peaks = np.array([_peak(centred, size) for size in sizes])
    if peaks.max() * np.sqrt(centred.size) < _CLEAR:
        return None
    frames = rows.reshape(-1, sizes[np.argmax(peaks > 0.7 * peaks.max())])
    return _as_flattened(frames, decode) or _as_repeated_picture(frames, decode)


def _as_repeated_picture(rows: np.ndarray, decode: Decode) -> Likeness | None:
    """Judge the last row alone if the rows are so alike that centring their columns erases them."""
    if len(rows) < 2:
        return None
    ends = decode(rows[[0, -1], :_MOST_CELLS])
    first, last = _centred(ends, ends != 0, axis=1)
    found = _as_flattened(rows[-1:], decode) if np.mean(first * last) > _ALIKE else None
    return found and replace(found, count=found.count * len(rows))


def _as_columns(rows: np.ndarray, decode: Decode) -> Likeness | None:
    """Look for a square picture in each column, as MATLAB keeps them."""
    length, width = rows.shape
    side = math.isqrt(length)
    if side**2 != length or side < _WIDE or width in (1, side) or width >= length:
        return None
    found = _as_flattened(rows.T, decode)
    return replace(found, layout="columns") if found and found.shape == (side, side) else None


def _as_flattened(rows: np.ndarray, decode: Decode) -> Likeness | None:
    count, length = rows.shape
    part = decode(rows[: max(_MOST_CELLS // length, 1), :_MOST_CELLS])
    widths = _divisors(length)
    if not widths:
        return None
    centred = _without_margins(part)
    peaks = np.array([_peak(centred, width) for width in widths])
    if peaks.max() * np.sqrt(part.size) < _LIKELY / 2:
        return None
    width = widths[np.argmax(peaks > 0.7 * peaks.max())]  # its multiples have peaks too
    pictures = part[:, : part.shape[1] // width * width].reshape(len(part), -1, width)
    fitted = _fit_with_both_bonds(pictures)
    if fitted is None:
        return None

    # A chain with a bond of this length, or a series with this season, has no ends of rows.
    # But on a torus the ends are faint, so a picture of a usual shape needs none.
    bonds = (centred[:, :-1] * centred[:, 1:]).mean(axis=0)
    height = length // width
    if count == 1:  # frames may follow each other
        height = _frame_height(rows.reshape(-1, width), decode)
    has_ends = _break_every(bonds, width) >= _LIKELY
    if not (has_ends or any(_is_usual_picture(fitted, n, width) for n in (length, height * width))):
        return None
    may_be_sweeps = count == 1 and height > 4 * width  # a ring's, written end to end
    return Likeness("flattened", (height, width), rows.size // (height * width), may_be_sweeps)


def _is_usual_picture(fitted: LatticeFit, length: int, width: int) -> bool:
    """Tell whether a row of this length and width is likelier a picture than a chain."""
    if length == width**2:
        return width >= _WIDE or (width >= _NARROWEST_GRID and _is_explained(fitted))
    is_made_of_squares = length % width**2 == 0
    is_plausible = is_made_of_squares or _is_isotropic(fitted)
    return width >= _WIDE and _is_explained(fitted) and is_plausible


def _as_grid(rows: np.ndarray, decode: Decode) -> Likeness | None:
    length, width = rows.shape
    if min(length, width) < _NARROWEST_GRID:
        return None
    columns = min(width, max(256, _MOST_CELLS // length))
    part = decode(rows[: _MOST_CELLS // columns, :columns])
    if not _is_correlated_downwards(part):
        return None
    height = _frame_height(rows, decode)
    if height <= len(part):
        pictures = part[: len(part) // height * height].reshape(-1, height, columns)
    else:
        pictures = part[None]
    fitted = _fit_with_both_bonds(pictures)
    if fitted is None:
        return None

    is_made_of_squares = height == width
    evidence = _excess_at_distance_two(part)
    if is_made_of_squares and length > height:  # sweeps would run on from frame to frame
        bonds = _bonds_between_rows(rows, decode)
        evidence = (evidence + _break_every(bonds, height)) / np.sqrt(2)
    if _is_explained(fitted):
        if not (evidence > _LIKELY or is_made_of_squares or _is_isotropic(fitted)):
            return None
        may_be_sweeps = evidence < (_LIKELY if is_made_of_squares else _CLEAR)
    elif _is_isotropic(fitted) and (evidence > _LIKELY or is_made_of_squares):
        may_be_sweeps = True  # or a lattice with further terms, or out of equilibrium
    else:
        return None
    layout: Layout = "grid" if height == length else "frames"
    return Likeness(layout, (height, width), length // height, bool(may_be_sweeps))


def _divisors(length: int) -> list[int]:
    """List the sides into which a length can be cut, with enough of it left for the other side."""
    longest = min(length // SHORTEST_SIDE, _WIDEST)
    return [side for side in range(SHORTEST_SIDE, longest + 1) if length % side == 0]


def _centred(values: np.ndarray, is_present: np.ndarray, axis: int | None = None) -> Array:
    """Subtract the mean along an axis, and scale to a mean square of 1. Missing values stay 0."""
    present = np.maximum(is_present.sum(axis=axis, keepdims=True), 1)
    centred = np.where(is_present, values - values.sum(axis=axis, keepdims=True) / present, 0)
    return centred / max(np.sqrt(np.mean(centred**2)), 1e-9)


def _without_margins(spins: np.ndarray) -> Array:
    """Centre each row and, if there are enough, each column: subjects and sites may differ."""
    centred = _centred(spins, spins != 0, axis=1)
    return _centred(centred, spins != 0, axis=0) if len(spins) >= 20 else centred


def _along(centred: Array, distance: int) -> float:
    """Compute the correlation at a distance along the rows."""
    left, right = centred[:, :-distance], centred[:, distance:]
    return float(np.einsum("rc,rc->", left, right) / left.size)


def _peak(centred: Array, distance: int) -> float:
    """Find by how much the correlation at a distance exceeds the mean of those beside it."""
    before, at, after = (abs(_along(centred, distance + step)) for step in (-1, 0, 1))
    return at - (before + after) / 2


def _is_correlated_downwards(spins: np.ndarray) -> bool:
    """Tell whether each row resembles the next, on both sides of the table.

    Sorted subjects resemble each other mostly in their first columns.
    """
    centred = _without_margins(spins)
    products = centred[1:] * centred[:-1]
    weaker, stronger = sorted(abs(half.mean()) for half in np.array_split(products, 2, axis=1))
    is_clear = abs(products.mean()) * np.sqrt(products.size) > _LIKELY
    return bool(is_clear and weaker > stronger / 3)


def _fit_with_both_bonds(pictures: np.ndarray) -> LatticeFit | None:
    """Fit a lattice. Return None unless both its bonds stand out, and are comparable."""
    if not _may_have_both_bonds(pictures):
        return None
    try:
        fitted = fit(np.ma.masked_equal(pictures, 0), ("h", "jx", "jy"))
    except IsingError:  # no site has all its neighbours
        return None
    sizes = np.abs([fitted.couplings["jx"], fitted.couplings["jy"]])
    errors = np.array([fitted.errors["jx"], fitted.errors["jy"]])
    stand_out = (sizes > _LIKELY * errors).all()
    return fitted if stand_out and sizes.max() < _MOST_UNEQUAL * sizes.min() else None


def _may_have_both_bonds(pictures: np.ndarray) -> bool:
    """Screen by a linear regression of each spin on its neighbours, which spares chains the fit."""
    spins = _centred(pictures, pictures != 0)
    centres = spins[:, 1:-1, 1:-1].ravel()
    across = spins[:, 1:-1, :-2] + spins[:, 1:-1, 2:]
    down = spins[:, :-2, 1:-1] + spins[:, 2:, 1:-1]
    sums = np.stack([across.ravel(), down.ravel()])
    inverse = np.linalg.pinv(sums @ sums.T)
    slopes = inverse @ (sums @ centres)
    variance = np.sum((centres - slopes @ sums) ** 2) / max(centres.size, 1)
    sizes, errors = np.abs(slopes), np.sqrt(2 * variance * np.abs(np.diag(inverse)))
    stand_out = (sizes > _POSSIBLE * errors).all()
    return bool(stand_out and sizes.max() < 2 * _MOST_UNEQUAL * sizes.min())


def _is_isotropic(fitted: LatticeFit) -> bool:
    """Tell whether the bonds along the two axes are equal within their errors."""
    difference = fitted.couplings["jx"] - fitted.couplings["jy"]
    return abs(difference) < _LIKELY * (fitted.errors["jx"] + fitted.errors["jy"])


def _is_explained(fitted: LatticeFit) -> bool:
    """Tell whether a field and bonds along the axes may be all that the spins need."""
    return fitted.check.verdict == "untested" or fitted.check.p > _REJECTED


def _excess_at_distance_two(spins: np.ndarray) -> float:
    """Measure, in standard errors, how far the rows are from chains of nearest neighbours."""
    centred = _centred(spins, spins != 0)
    neighbours = _along(centred, 1)
    middle = neighbours * centred[:, 1:-1]
    by_row = ((centred[:, :-2] - middle) * (centred[:, 2:] - middle)).sum(axis=1)
    # Rows are taken in blocks, since each resembles the next.
    blocks = np.array([block.sum() for block in np.array_split(by_row, min(len(by_row) // 2, 30))])
    return float(blocks.mean() * np.sqrt(len(blocks)) / (blocks.std(ddof=1) or np.inf))


def _break_every(bonds: Array, period: int) -> float:
    """Measure, in standard errors, how much weaker every `period`-th bond is than the others.

    In an even period only every other bond is compared, since a ladder's bonds alternate.
    """
    places = np.arange(1, len(bonds) + 1)
    is_break = places % period == 0
    is_compared = places % math.gcd(period, 2) == 0
    others = bonds[is_compared & ~is_break]
    if not is_break.any():
        return 0.0
    weakening = (others.mean() - bonds[is_break].mean()) * np.sign(others.mean())
    scatter = np.sqrt(max(others.var(), bonds[~is_break].var()) + 1e-12)
    return float(weakening / scatter / np.sqrt(1 / is_break.sum() + 1 / len(others)))


def _bonds_between_rows(rows: np.ndarray, decode: Decode) -> Array:
    """Compute the mean product of the spins of each row with those of the next."""
    part = decode(rows[: 2 * _WIDEST, :256])
    return (part[1:] * part[:-1]).mean(axis=1)


def _frame_height(rows: np.ndarray, decode: Decode) -> int:
    """Find after how many rows a new frame begins. Square frames need the least evidence."""
    length, width = rows.shape
    bonds = _bonds_between_rows(rows, decode)
    heights = [height for height in range(SHORTEST_SIDE, _WIDEST) if length % height == 0]
    breaks = {height: _break_every(bonds, height) for height in heights}
    clearest = max(breaks, key=lambda height: breaks[height], default=length)
    is_clear = breaks.get(clearest, 0) > _CLEAR
    if breaks.get(width, 0) > (0.7 * breaks[clearest] if is_clear else 1):
        return width
    return clearest if is_clear else _recurring_height(rows, decode, heights) or length


def _recurring_height(rows: np.ndarray, decode: Decode, heights: list[int]) -> int:
    """Find the least of these heights after which the rows come again; 0 if there is none.

    On a torus, frames that have hardly changed join without a break.
    """
    columns = min(rows.shape[1], 64)
    part = decode(rows[: _MOST_CELLS // columns, :columns])
    centred = _centred(part, part != 0).T
    # Rows two apart are compared, since those of an antiferromagnet alternate.
    peaks = {
        height: _along(centred, height)
        - max(_along(centred, height - 2), _along(centred, height + 2))
        for height in heights
        if height <= len(part) // 2
    }
    highest = max(peaks.values(), default=0.0)
    if highest * np.sqrt(part.size / 2) < _CLEAR:
        return 0
    return next(height for height, peak in peaks.items() if peak > 0.7 * highest)
