"""How rows of spins, or an array of three dimensions, are cut into pictures."""

import math

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.lattices import likeness
from isingchain.wording import counted

from ..options import Context
from ..table.grid import Grid
from ..table.table import Table
from .choices import DETECT_SIZE, Shape, size_text

_WIDE = 100  # a longer row, whose length is a square, is likelier a whole picture
_NARROWEST = 3  # the least side that leaves a site with four neighbours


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


def cut(codes: np.ndarray, shape: Shape, context: Context) -> np.ndarray:
    """Cut rows of codes into pictures [picture, row, column]. An unfinished last one is dropped."""
    (length, width), size = codes.shape, math.prod(shape)
    named = "{} × {}".format(*shape)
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
