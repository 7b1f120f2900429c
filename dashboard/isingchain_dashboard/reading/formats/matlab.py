"""MATLAB's .mat files, of versions 4 to 7. A program of its own, `matlab_program`, parses them."""

import io
import json
import math
import re
import struct
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import NamedTuple

import numpy as np

from isingchain.errors import IsingError
from isingchain.progress import give_way
from isingchain.wording import listed, shown

from ..cells.decoding import name_key
from ..options import Context, Limits
from ..pacing import INTERVAL
from ..table.grid import Grid
from .archives import ZIP, Archive
from .arrays import grid_of_arrays, is_parameter, load_npy

# The statuses of the program, which is not imported because SciPy's io is slow to load.
_TOO_MANY_CELLS, _TOO_MUCH_MEMORY = 3, 4
_MATLAB_SECONDS = 120
_MATLAB_MEMORY = 110_000_000  # of that program at its start, and what it takes before it is stopped
_BEST_DEFLATION = 1032  # no zlib stream unpacks to more than this many times its size
_one_matlab_program = threading.Lock()
# The digits of a variable's type in version 4: byte order, 0, precision, and full, text or sparse.
_VERSION_4_TYPE = re.compile(r"[01]0[0-5][0-2]")
_KINDS = {
    "cell": "a cell array",
    "struct": "a struct",
    "function": "a function",
    "sparse": "a sparse matrix with too many cells",
}
_OBJECT = "an object, such as a string or a table"
_HOW_TO_SAVE = (
    "Save the data as a plain array: use char for strings, and take them out of any cell, struct "
    "or table. Or export them with writematrix."
)


class _Variable(NamedTuple):
    """A variable of the file. The `values` of a sparse one are records of its entries."""

    name: str
    kind: str  # MATLAB's class, or "sparse"
    shape: list[int]
    values: np.ndarray | None  # if they were read


def is_mat(data: bytes) -> bool:
    """Say whether data begin as a .mat file of version 4, or of 5 to 7."""
    if data.startswith(b"MATLAB 5.0"):
        return True
    return len(data) > 20 and any(_is_version_4(data, byte_order) for byte_order in "<>")


def _is_version_4(data: bytes, byte_order: str) -> bool:
    """Look for a variable's header and name, since version 4 has no signature."""
    kind, _rows, _columns, is_complex, name_length = struct.unpack_from(f"{byte_order}5I", data)
    if not _VERSION_4_TYPE.fullmatch(f"{kind:04}") or is_complex > 1 or name_length > 256:
        return False
    return re.fullmatch(rb"[A-Za-z][!-~]*\0+", data[20 : 20 + name_length]) is not None


def read_mat(data: bytes, context: Context) -> Grid:
    """Read a MATLAB file's plain and sparse arrays as those of an .npz file, and name the rest."""
    variables = _variables_in(data, context.limits)
    context.state("File", "MATLAB")
    chosen = [v for v in variables if name_key(v.name) == name_key(context.sheet)]
    readable = [v for v in variables if v.values is not None and _may_be_data(v)]
    unread = {v.name: _KINDS.get(v.kind, _OBJECT) for v in variables if v.values is None}
    if all(v.values is None for v in chosen or readable):
        _refuse([v for v in chosen or variables if v.values is None], context.limits)
    # Couplings are often saved beside the spins. Being symmetric, they are no snapshots.
    couplings = [v.name for v in readable if _is_sparse_and_symmetric(v, context.limits)]
    if len(couplings) < len(readable):
        aside = [name for name in couplings if name_key(name) != name_key(context.sheet)]
        unread |= dict.fromkeys(aside, "a symmetric sparse matrix, read only if chosen")
    arrays = _as_arrays([v for v in readable if v.name not in unread], context.limits)
    if unread:
        context.state("Skipped", _described(unread))
    grid = grid_of_arrays(arrays, context)
    grid.is_column_major = True
    return grid


def _may_be_data(variable: _Variable) -> bool:
    """Say whether a variable that was read is neither empty nor a single parameter."""
    assert variable.values is not None
    if variable.kind == "sparse":
        return math.prod(variable.shape) > 1
    return variable.values.size > 0 and not is_parameter(variable.values)


def _is_sparse_and_symmetric(variable: _Variable, limits: Limits) -> bool:
    entries = variable.values
    if entries is None or variable.kind != "sparse" or len(set(variable.shape)) > 1:
        return False
    if not len(entries):
        return True
    limits.reserve(40 * len(entries))
    side, rows, columns = np.int64(variable.shape[0]), entries["row"], entries["column"]
    return np.array_equal(np.sort(side * rows + columns), np.sort(side * columns + rows))


def _described(kinds: dict[str, str]) -> str:
    return listed((f"{shown(name)} ({kind})" for name, kind in kinds.items()), total=len(kinds))


def _refuse(unread: list[_Variable], limits: Limits) -> None:
    """Say why there is nothing to read, given the variables that might have held the data."""
    if any(variable.kind == "sparse" for variable in unread):
        limits.check_cells(limits.cells + 1)
    if not unread:
        raise IsingError("The .mat file holds no array of data. Check that it is the right file.")
    kinds = {variable.name: _KINDS.get(variable.kind, _OBJECT) for variable in unread}
    raise IsingError(f"In the .mat file, {_described(kinds)} cannot be read. {_HOW_TO_SAVE}")


def _as_arrays(variables: list[_Variable], limits: Limits) -> dict[str, np.ndarray]:
    """Give each variable's array by its name, with the zeros of sparse ones filled in."""
    arrays: dict[str, np.ndarray] = {}
    for name, kind, shape, values in variables:
        assert values is not None
        if kind == "sparse":
            limits.check_cells(math.prod(shape) + sum(array.size for array in arrays.values()))
            limits.reserve(values["value"].itemsize * math.prod(shape) + 16 * len(values))
            dense = np.zeros(shape, values["value"].dtype)
            dense[values["row"], values["column"]] = values["value"]
            arrays[name] = dense.squeeze()
        else:
            arrays[name] = values
        give_way()
    return arrays


def _variables_in(data: bytes, limits: Limits) -> list[_Variable]:
    while not _one_matlab_program.acquire(timeout=INTERVAL):
        give_way()
    try:
        status, converted = _convert(data, limits)
    finally:
        _one_matlab_program.release()
    if status == _TOO_MANY_CELLS:
        limits.check_cells(limits.cells + 1)
    if status == _TOO_MUCH_MEMORY:
        limits.check_size(limits.size + 1, "Unpacked, the file is")
    if not converted.startswith(ZIP):
        raise IsingError("The .mat file is damaged or cut short. Fetch it or save it again.")
    archive = Archive(converted, limits)
    limits.check_size(archive.size(archive.names), "Unpacked, the file is")
    listing = json.loads(load_npy(archive.read("variables.npy"), limits)[0])
    members = set(archive.names)
    variables = []
    for number, (name, kind, shape) in enumerate(listing):
        values = None
        is_too_large = kind == "sparse" and math.prod(shape) > limits.cells
        if f"{number}.npy" in members and not is_too_large:
            content = archive.read(f"{number}.npy")
            limits.reserve(len(content))
            values = np.atleast_1d(np.load(io.BytesIO(content)).squeeze())
        variables.append(_Variable(name, kind, shape, values))
    return variables


def _convert(data: bytes, limits: Limits) -> tuple[int, bytes]:
    """Run the program, giving way while it works. Return its exit status and its output."""
    # It holds the file, the arrays as stored and as loaded, and their copy as an .npz file.
    growth = 10_000_000 + 5 * min(limits.size, _BEST_DEFLATION * len(data))
    limits.reserve(_MATLAB_MEMORY + growth)
    # -P keeps this folder's modules off the program's path.
    program = [sys.executable, "-P", str(Path(__file__).with_name("matlab_program.py"))]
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
