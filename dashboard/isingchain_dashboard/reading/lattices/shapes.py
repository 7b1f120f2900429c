"""How rows of spins, or an array of three dimensions, are cut into pictures."""

import math

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.counting import GAP
from isingchain.inference.lattices import likeness
from isingchain.wording import counted

from ..options import Context
from ..table.grid import NAMED_COLUMNS, Grid
from ..table.table import Table
from .choices import DETECT_SIZE, Shape, size_text

_WIDE = 100  # a longer row, whose length is a square, is likelier a whole picture
_NARROWEST = 3  # the least side that leaves a site with four neighbours
_NARROWEST_FLAT = 64  # a picture of 8 × 8
_MOST_OBSERVABLES = 8  # on either side of the spins
_JUDGED_ROWS = 50


def from_stack(codes: np.ndarray, grid: Grid, given: Shape | None, context: Context) -> np.ndarray:
    """Give an array's pictures [picture, row, column], whether its first or last axis counts them.

    Square pictures are preferred, and then the custom of the format.
    """
    assert grid.stack
    stack = codes.reshape(grid.stack)
    ways = {"first": stack, "last": np.moveaxis(stack, 2, 0)}
    axes = ["last", "first"] if grid.is_column_major else ["first", "last"]
    axes = [axis for axis in axes if min(ways[axis].shape[1:]) > 1] or axes
    suitable = [axis for axis in axes if given in (None, ways[axis].shape[1:])]
    if not suitable:
        raise Question(
            "The pictures in this array of shape {} are not {} × {}.".format(
                grid.stack, *given or ()
            ),
            [DETECT_SIZE],
        )
    square = [axis for axis in suitable if len(set(ways[axis].shape[1:])) == 1]
    axis = (square or suitable)[0]
    if len(ways[axis]) > 1:
        otherwise = "" if square or given else " (give their size if it is the other)"
        context.state("Layout", f"the {axis} axis counts the pictures{otherwise}")
    if len(set(grid.stack)) == 1:
        context.warn(
            f"The array is a cube, and its {axis} axis was taken to count the pictures. If it is "
            "one lattice of three dimensions, these couplings are wrong."
        )
    return ways[axis]


def spin_columns(table: Table) -> slice | None:
    """Find the columns of a wide table that hold its two symbols, between a few that do not.

    Those at the sides are observables, such as a step or an energy. None if there is no such run.
    """
    cells = table.cells[:_JUDGED_ROWS]
    width = cells.shape[1]
    if not _NARROWEST_FLAT <= width <= NAMED_COLUMNS:
        return None
    symbols = np.unique(cells[:, _MOST_OBSERVABLES:-_MOST_OBSERVABLES])
    if len(symbols) != 2:
        return None
    others = np.flatnonzero(~np.isin(cells, symbols).all(axis=0))
    before, after = others[others < _MOST_OBSERVABLES], others[others >= _MOST_OBSERVABLES]
    return slice(int(before.max(initial=-1)) + 1, int(after.min(initial=width)))


def marked_height(table: Table, rows: int) -> int:
    """Find the height of the frames from the lines between them; 0 if they show none.

    `rows` is the number of rows of spins. The last frame may be cut short.
    """
    if rows != len(table.lines):
        return 0
    starts = np.flatnonzero(np.diff(table.lines) > 1) + 1
    *heights, last = np.diff(np.r_[0, starts, rows]) if len(starts) < rows // 2 else [0]
    are_even = len(set(heights)) == 1 and heights[0] >= max(last, _NARROWEST)
    is_whole = len(heights) > 1 or last in heights or table.cells.shape[1] in heights
    return int(heights[0]) if are_even and is_whole else 0


def find_shape(codes: np.ndarray, table: Table, are_counted: bool) -> tuple[Shape, str]:
    """Find the size of the pictures in rows of codes, and say what shows it."""
    length, width = codes.shape
    found = likeness(codes, are_in_order=not are_counted)
    if found and found.is_ordered:  # then only the table's size speaks, as it does below
        found = None
    height = 0 if are_counted else marked_height(table, length)
    if height and (height == width or not (found and found.layout == "flattened")):
        return (height, width), "from lines between frames"
    if found:
        return found.shape, "from the correlations"
    side = math.isqrt(width)
    may_be_flat = side**2 == width and side >= _NARROWEST
    is_too_oblong = length % width != 0 and not width / 2 <= length <= 2 * width
    if length < _NARROWEST or are_counted or (may_be_flat and is_too_oblong and width > _WIDE):
        if not may_be_flat:
            raise IsingError(
                f"The size of the lattice cannot be told from {counted(length, 'row')} of "
                f"{counted(width, 'spin')}. Give it as ROWSxCOLUMNS."
            )
        return (side, side), "assumed to be square"
    stacked = (width if length % width == 0 else length, width)
    if may_be_flat and length != width:
        raise Question(
            f"Each row of {width:,} spins may be a whole picture of the lattice, or one row of a "
            "picture, and the spins do not show which. Choose the size.",
            [
                (f"A picture of {side} × {side} in each row", {"lattice": size_text((side, side))}),
                ("Rows of a picture of {} × {}".format(*stacked), {"lattice": size_text(stacked)}),
            ],
        )
    return stacked, "assumed to be square" if length > stacked[0] else "that of the table"


def doubt_size(codes: np.ndarray, table: Table, given: Shape, context: Context) -> None:
    """Warn if the lines between the frames, or the correlations, show another size than `given`."""
    width = codes.shape[1]
    found = likeness(codes)
    if width == given[1] and (height := marked_height(table, len(codes))) not in (0, given[0]):
        witness, shape = "lines between the frames", (height, width)
    elif found and not found.may_be_sweeps and found.shape[1] != given[1]:
        witness, shape = "correlations", found.shape
    else:
        return
    context.warn(
        "The {} show pictures of {} × {}, not of {} × {}. With a wrong size the couplings are "
        "wrong.".format(witness, *shape, *given)
    )


def with_emptied_lines(codes: np.ndarray, table: Table, given: Shape | None) -> np.ndarray:
    """Put back, as missing sites, the empty rows and side columns that a table leaves out.

    They may as well be separators, so they count only if they complete the given size or a square.
    """
    length, width = codes.shape
    if codes.shape != table.cells.shape or min(length, width) < _NARROWEST:
        return codes
    whole_width = table.grid.cells.shape[1]
    frame = marked_height(table, length) or length
    if whole_width > width and whole_width == (given[1] if given else frame):
        left = int(table.grid.cells.any(axis=0).argmax())
        return np.pad(codes, ((0, 0), (left, whole_width - width - left)), constant_values=GAP)
    places = table.lines - table.lines[0]
    whole_length = int(places[-1]) + 1
    is_one_picture = (whole_length, width) == (given or (width, width)) and frame == length
    if whole_length > length and is_one_picture:
        restored = np.full((whole_length, width), GAP, codes.dtype)
        restored[places] = codes
        return restored
    return codes


def cut(codes: np.ndarray, shape: Shape, context: Context) -> np.ndarray:
    """Cut rows of codes into pictures [picture, row, column]. An unfinished last one is dropped."""
    (length, width), size = codes.shape, math.prod(shape)
    named = "{} × {}".format(*shape)
    if length == size and width not in (1, shape[1]) and width % size:
        context.state("Layout", "a whole picture in each column")
        return codes.T.reshape(width, *shape)
    if not (length == 1 or width == shape[1] or width % size == 0):
        joined = [("Join the lines", {"layout": "joined"})] if codes.size % size == 0 else []
        raise Question(
            f"A row of the file has {counted(width, 'spin')}, which is neither a row of a lattice "
            f"of {named} nor a whole picture of it. Check the size, or join lines that were "
            "wrapped.",
            [DETECT_SIZE, *joined],
        )
    count, left_over = divmod(codes.size, size)
    if not count:
        raise Question(
            f"The file has {counted(codes.size, 'spin')}, too few for a lattice of {named}.",
            [DETECT_SIZE],
        )
    if left_over:
        context.warn(
            f"The last {counted(left_over, 'spin')} fill no picture of {named}, and were left "
            "out. Unless the file was cut short, check the size."
        )
    if length == 1:
        context.state("Layout", "one sequence, cut into the rows of the pictures")
    elif width == shape[1]:
        context.state("Layout", "row by row")
    else:
        context.state("Layout", f"{counted(width // size, 'whole picture')} in each row")
    return codes.reshape(-1)[: count * size].reshape(count, *shape)
