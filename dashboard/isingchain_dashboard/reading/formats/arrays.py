"""Arrays as NumPy and MATLAB save them: .npy, .npz and .mat."""

import io
import math
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from isingchain.errors import IsingError
from isingchain.progress import give_way
from isingchain.wording import listed, shown

from ..cells.column_names import is_count_name
from ..options import Context, Limits
from ..pacing import BATCH, INTERVAL, with_pauses
from ..table.grid import MEMORY_PER_VALUE, Grid, grid_from_numbers
from .archives import ZIP, Archive, choose_part
from .json_tables import Rows, grid_from_values

# The statuses of matlab.py, which is not imported because SciPy's io is slow to load.
_TOO_MANY_CELLS, _TOO_MUCH_MEMORY = 3, 4
_MATLAB_SECONDS = 120
_MATLAB_MEMORY = 80_000_000  # of that program before it reads anything
_BEST_DEFLATION = 1032  # no zlib stream unpacks to more than this many times its size
_one_matlab_program = threading.Lock()


def read_mat(data: bytes, context: Context) -> Grid:
    """Read the plain arrays of a MATLAB file, as those of an .npz file are read."""
    limits = context.limits
    while not _one_matlab_program.acquire(timeout=INTERVAL):
        give_way()
    try:
        status, converted = _convert_mat(data, limits)
    finally:
        _one_matlab_program.release()
    if status == _TOO_MANY_CELLS:
        limits.check_cells(limits.cells + 1)
    if status == _TOO_MUCH_MEMORY:
        limits.check_size(limits.size + 1, "Unpacked, the file is")
    if not converted.startswith(ZIP):
        raise IsingError(
            "The .mat file is damaged, or holds no plain array. Take the data out of any cell or "
            "struct, and use save -v7 or writematrix."
        )
    context.state("File", "MATLAB")
    return read_npz(Archive(converted, limits), context)


def _convert_mat(data: bytes, limits: Limits) -> tuple[int, bytes]:
    """Run matlab.py, giving way while it works. Return its exit status and its output."""
    # It holds the file, the arrays as stored and as loaded, and their copy as an .npz file.
    growth = 10_000_000 + 5 * min(limits.size, _BEST_DEFLATION * len(data))
    limits.reserve(_MATLAB_MEMORY + growth)
    # -P keeps this folder's modules off the program's path.
    program = [sys.executable, "-P", str(Path(__file__).with_name("matlab.py"))]
    process = subprocess.Popen(
        [*program, str(limits.cells), str(growth)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )
    deadline = time.monotonic() + _MATLAB_SECONDS
    with ThreadPoolExecutor(1) as helper:
        exchange = helper.submit(process.communicate, data)
        try:
            while not wait([exchange], INTERVAL).done:
                if time.monotonic() > deadline:
                    raise IsingError("The .mat file takes too long to read. Save it as CSV.")
                give_way()
        finally:
            process.kill()  # on Cancel; otherwise it has ended
    return process.returncode, exchange.result()[0]


def read_npz(archive: Archive, context: Context) -> Grid:
    """Read one of the arrays, or all side by side if they are columns, or snapshots and counts."""
    context.limits.check_size(archive.size(archive.names), "Unpacked, the file is")
    arrays, first_refusal = {}, None
    for file in archive.names:
        content = archive.read(file)
        try:
            arrays[file.removesuffix(".npy").strip()] = load_npy(content, context.limits)
        except IsingError as error:
            first_refusal = first_refusal or error
    # A single value beside the data is a parameter, unless it is a string of symbols.
    arrays = {name: a for name, a in arrays.items() if a.size > 1 or a.dtype.itemsize > 80}
    if first_refusal and not arrays:
        raise first_refusal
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
    """Make a grid of a vector, a matrix, or a vector of records."""
    dtype = array.dtype
    if array.ndim > 2 or not (dtype.kind in "biufUS" or (dtype.names and array.ndim == 1)):
        raise IsingError(
            f"The array has shape {array.shape} and type {dtype}. "
            "Save real numbers or strings, as one sequence or with one snapshot a row."
        )
    context.state("File", f"NumPy array of shape {array.shape}")
    if dtype.names:
        return grid_from_values(Rows(_items_of(array), len(array), list(dtype.names)), context)
    array = array.reshape(len(array), -1)
    if dtype.kind in "US":
        return grid_from_values(Rows(_rows_of(array), len(array)), context)
    return grid_from_numbers(array, context.limits)
