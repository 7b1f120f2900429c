"""Arrays as NumPy and MATLAB save them: .npy, .npz and .mat."""

import io
import math
import subprocess
import sys
from pathlib import Path

import numpy as np

from isingchain.errors import IsingError
from isingchain.wording import listed, shown

from ..cells.column_names import is_count_name
from ..options import Context, Limits
from ..table.grid import Grid, grid_from_numbers
from .archives import ZIP, choose_part, members, open_zip
from .json_fasta import grid_from_lists

_TOO_LARGE = 3  # the status of matlab.py, which is not imported because SciPy's io is slow to load
_MATLAB_SECONDS = 120


def read_mat(data: bytes, context: Context) -> Grid:
    most = context.limits.cells
    # -P keeps this folder, with its numbers.py, off the program's path.
    command = [sys.executable, "-P", str(Path(__file__).with_name("matlab.py")), str(most)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_MATLAB_SECONDS)
    except subprocess.TimeoutExpired:
        raise IsingError("The .mat file takes too long to read. Save it as CSV.") from None
    if done.returncode == _TOO_LARGE:
        context.limits.check_cells(most + 1)
    if not done.stdout.startswith(ZIP):
        raise IsingError(
            "The .mat file is damaged, or holds no plain array. Take the data out of any cell or "
            "struct, and use save -v7 or writematrix."
        )
    context.state("File", "MATLAB")
    return read_npz(done.stdout, context)


def read_npz(data: bytes, context: Context) -> Grid:
    """One of the arrays, or all side by side if they are columns, or snapshots and counts."""
    files = open_zip(data).namelist()
    arrays, refusals = {}, []
    for file, content in zip(files, members(data, files, context.limits), strict=True):
        try:
            arrays[file.removesuffix(".npy").strip()] = load_npy(content, context.limits)
        except IsingError as error:
            refusals.append(error)
    # A single value beside the data is a parameter, unless it is a string of symbols.
    arrays = {name: a for name, a in arrays.items() if a.size > 1 or a.dtype.itemsize > 80}
    if refusals and not arrays:
        raise refusals[0]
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
    """The arrays if they make one table: equally long, and at most one of them a matrix."""
    plain = all(array.ndim <= 2 and array.dtype.kind in "biufUS" for array in arrays.values())
    matrices = sum(array.ndim == 2 for array in arrays.values())
    alike = len(arrays) > 1 and len(set(map(len, arrays.values()))) == 1
    return arrays if plain and alike and matrices <= 1 else {}


def _table_grid(arrays: dict[str, np.ndarray], context: Context) -> Grid:
    names = []
    for name, array in arrays.items():
        names += [f"{name}{n + 1}" for n in range(array.shape[1])] if array.ndim > 1 else [name]
    if any(array.dtype.kind in "US" for array in arrays.values()):
        rows = np.column_stack([array.astype(object) for array in arrays.values()])
        return grid_from_lists(rows.tolist(), context, names)
    grid = grid_from_numbers(np.column_stack(list(arrays.values())))
    grid.names = names
    return grid


def load_npy(data: bytes, limits: Limits) -> np.ndarray:
    """A view of the bytes, so that a header cannot claim memory that the file does not fill."""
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
    limits.check_cells(size * len(dtype.names or "1"))
    if min(shape, default=0) < 0 or not 0 < size * dtype.itemsize <= len(data) - stream.tell():
        raise IsingError("The .npy file is empty or cut short. Save it again with numpy.save.")
    array = np.frombuffer(data, dtype, size, stream.tell())
    return np.atleast_1d(array.reshape(shape, order="F" if fortran_order else "C").squeeze())


def array_grid(array: np.ndarray, context: Context) -> Grid:
    dtype = array.dtype
    if array.ndim > 2 or not (dtype.kind in "biufUS" or (dtype.names and array.ndim == 1)):
        raise IsingError(
            f"The array has shape {array.shape} and type {dtype}. "
            "Save real numbers or strings, as one sequence or with one snapshot a row."
        )
    context.state("File", f"NumPy array of shape {array.shape}")
    if dtype.names:
        return grid_from_lists(array.tolist(), context, list(dtype.names))
    array = array.reshape(len(array), -1)
    if dtype.kind in "US":
        return grid_from_lists(array.tolist(), context)
    return grid_from_numbers(array)
