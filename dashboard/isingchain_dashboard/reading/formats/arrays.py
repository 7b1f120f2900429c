"""Arrays as NumPy saves them: .npy and .npz."""

import io
import math
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np

from isingchain.errors import IsingError
from isingchain.wording import listed, shown

from ..cells.column_names import is_count_name
from ..options import Context, Limits
from ..pacing import BATCH, with_pauses
from ..table.grid import MEMORY_PER_VALUE, Grid, grid_from_numbers
from .archives import Archive, choose_part
from .json_tables import Rows, grid_from_values


def read_npz(archive: Archive, context: Context) -> Grid:
    """Read the arrays of an .npz file, as `grid_of_arrays` does."""
    context.limits.check_size(archive.size(archive.names), "Unpacked, the file is")
    arrays, first_refusal = {}, None
    for file in archive.names:
        content = archive.read(file)
        try:
            arrays[file.removesuffix(".npy").strip()] = load_npy(content, context.limits)
        except IsingError as error:
            first_refusal = first_refusal or error
    arrays = {name: array for name, array in arrays.items() if not is_parameter(array)}
    if first_refusal and not arrays:
        raise first_refusal
    return grid_of_arrays(arrays, context)


def is_parameter(array: np.ndarray) -> bool:
    """Say whether an array is a single value, other than a long string of symbols."""
    return array.size == 1 and array.dtype.itemsize <= 80


def grid_of_arrays(arrays: dict[str, np.ndarray], context: Context) -> Grid:
    """Read one of the arrays, or all side by side if they are columns, or snapshots and counts."""
    if not (context.sheet and context.sheet in arrays) and (table := _side_by_side(arrays)):
        context.limits.check_cells(sum(array.size for array in table.values()))
        context.state("File", f"the arrays {listed(map(shown, table))}, side by side")
        return _table_grid(table, context)
    name = choose_part(list(arrays), context.sheet, "array")
    context.state("File", f"the array {shown(name)}")
    counts = [n for n in arrays if is_count_name(n) and n != name]
    if counts and (table := _side_by_side({n: arrays[n] for n in (name, counts[0])})):
        return _table_grid(table, context)
    return array_grid(arrays[name], context)


def _side_by_side(arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Return the arrays if they make a table, equally long and at most one a matrix; else none."""
    plain = all(array.ndim <= 2 and array.dtype.kind in "biufUS" for array in arrays.values())
    matrices = sum(array.ndim == 2 for array in arrays.values())
    alike = len(arrays) > 1 and len(set(map(len, arrays.values()))) == 1
    return arrays if plain and alike and matrices <= 1 else {}


def _table_grid(arrays: dict[str, np.ndarray], context: Context) -> Grid:
    """Make one grid of equally long arrays. A matrix's columns are numbered after its name."""
    height = len(next(iter(arrays.values())))
    matrices = [array.reshape(height, -1) for array in with_pauses(arrays.values())]
    width = sum(matrix.shape[1] for matrix in matrices)
    context.limits.reserve(MEMORY_PER_VALUE * width + 8 * width * height)
    names = []
    for name, array in arrays.items():
        if array.ndim > 1:
            names += [f"{name}{n + 1}" for n in with_pauses(range(array.shape[1]))]
        else:
            names.append(name)
    if any(array.dtype.kind in "US" for array in arrays.values()):
        rows = map(chain.from_iterable, zip(*map(_rows_of, matrices), strict=True))
        return grid_from_values(Rows(rows, height, names), context)
    grid = grid_from_numbers(np.hstack(matrices), context.limits)
    grid.names = names
    return grid


def _rows_of(matrix: np.ndarray) -> Iterable[Iterable[Any]]:
    """Go through a matrix's rows as Python values, of which only a few exist at a time."""
    if matrix.shape[1] > BATCH:
        return map(_items_of, matrix)
    return _items_of(matrix, BATCH // matrix.shape[1])


def _items_of(array: np.ndarray, at_once: int = BATCH) -> Iterator[Any]:
    for start in range(0, len(array), at_once):
        yield from array[start : start + at_once].tolist()


def load_npy(data: bytes, limits: Limits) -> np.ndarray:
    """View an .npy file as an array, so that its header cannot claim more than the file fills."""
    stream = io.BytesIO(data)
    try:
        version = np.lib.format.read_magic(stream)
        read_header = getattr(np.lib.format, f"read_array_header_{min(version[0], 2)}_0")
        shape, fortran_order, dtype = read_header(stream)
        if version[0] >= 3 and dtype.names:  # it differs from version 2 only in being UTF-8
            dtype.names = [name.encode("latin1").decode() for name in dtype.names]
    except Exception:  # NumPy passes on whatever its parser of the header raises
        raise IsingError("The .npy file is damaged. Save it again with numpy.save.") from None
    if dtype.hasobject:
        raise IsingError(
            "The .npy file holds pickled Python objects, which are never loaded. "
            "Save an array of numbers or strings."
        )
    size = math.prod(shape)
    fields = len(dtype.names) if dtype.names else 1
    limits.check_cells(size * fields)
    if min(shape, default=0) < 0 or not 0 < size * dtype.itemsize <= len(data) - stream.tell():
        raise IsingError("The .npy file is empty or cut short. Save it again with numpy.save.")
    array = np.frombuffer(data, dtype, size, stream.tell())
    return np.atleast_1d(array.reshape(shape, order="F" if fortran_order else "C").squeeze())


def array_grid(array: np.ndarray, context: Context) -> Grid:
    """Make a grid of a vector, a matrix, a stack of pictures, or a vector of records."""
    dtype = array.dtype
    if array.ndim > 3 or not (dtype.kind in "biufUS" or (dtype.names and array.ndim == 1)):
        raise IsingError(
            f"The array has shape {array.shape} and type {dtype}. "
            "Save real numbers or strings, as one sequence, with one snapshot a row, or as "
            "[picture, row, column] for a lattice."
        )
    context.state("File", f"NumPy array of shape {array.shape}")
    if dtype.names:
        return grid_from_values(Rows(_items_of(array), len(array), list(dtype.names)), context)
    stack = array.shape if array.ndim == 3 else None
    if stack:
        context.limits.reserve(array.nbytes)  # one in Fortran's order is copied
    array = array.reshape(-1, stack[-1]) if stack else array.reshape(len(array), -1)
    if dtype.kind in "US":
        return grid_from_values(Rows(_rows_of(array), len(array), stack=stack), context)
    grid = grid_from_numbers(array, context.limits)
    grid.stack = stack
    return grid
