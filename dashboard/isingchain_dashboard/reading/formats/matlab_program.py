"""A program that turns a .mat file on standard input into an .npz file on standard output.

SciPy's reader can crash the interpreter on a damaged file, and unpacks whatever a file declares,
so it is kept out of the server. The arguments are the most cells, and the most bytes to grow by.

The member "variables" lists each variable's name, kind and shape, as JSON. The values of number n
in that list are the member "n", if they were read. Those of a sparse matrix are records of row,
column and value.
"""

import io
import json
import math
import os
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import psutil
import scipy.io
import scipy.sparse

TOO_MANY_CELLS, TOO_MUCH_MEMORY = 3, 4  # exit statuses
_NESTED = ("cell", "struct", "object", "function", "opaque", "unknown")
_WORKSPACE = "__function_workspace__"  # SciPy's name for the insides of objects and functions

# A name, a shape, MATLAB's class, and a file that holds the variable.
Variable = tuple[str, tuple[int, ...], str, io.BytesIO]


def main(most_cells: int, most_memory: int) -> int:
    """Convert the plain and sparse arrays of the file, and return the exit status."""
    threading.Thread(target=_exit_on_growth, args=(most_memory,), daemon=True).start()
    variables = list(_variables(io.BytesIO(sys.stdin.buffer.read())))
    listing: list[tuple[str, str, list[int]]] = []
    members: dict[str, Any] = {}
    cells = 0
    for number, (name, shape, kind, file) in enumerate(variables):
        listing.append((name, kind, [int(length) for length in shape]))
        size = math.prod(listing[-1][2])
        if kind in _NESTED or (kind == "sparse" and size > most_cells):
            continue
        may_be_sparse = kind in ("sparse", "logical")
        if cells + size > most_cells and not may_be_sparse:
            return TOO_MANY_CELLS
        array = scipy.io.loadmat(file, variable_names=[name])[name]
        if scipy.sparse.issparse(array):
            listing[-1] = (name, "sparse", listing[-1][2])
            array = _records(array)
        elif (cells := cells + size) > most_cells:
            return TOO_MANY_CELLS
        if isinstance(array, str):  # SciPy's message in place of a variable
            raise ValueError(array)
        members[str(number)] = array
    packed = io.BytesIO()
    np.savez(packed, variables=np.array(json.dumps(listing).encode()), **members)
    sys.stdout.buffer.write(packed.getbuffer())
    return 0


def _variables(source: io.BytesIO) -> Iterator[Variable]:
    """List a file's variables, without loading any but the small headers of objects."""
    if scipy.io.matlab.matfile_version(source)[0] == 0:  # version 4, which has no objects
        files = [source]
    else:
        # SciPy cannot list a file that holds an object, so each variable is listed alone.
        files = [file for _, file in scipy.io.matlab.varmats_from_mat(source)]
    for file in files:
        try:
            listed = scipy.io.whosmat(file)
        except TypeError:  # an object, such as a string or a table, has no shape
            listed = [(_name_of_object(file), (), "object")]
        for name, shape, kind in listed:
            if name != _WORKSPACE:
                yield name, shape, kind, file


def _name_of_object(file: io.BytesIO) -> str:
    """Find the name of a file's only variable, which must be an object."""
    contents = scipy.io.loadmat(file)
    (name,) = (key for key in contents if isinstance(contents[key], scipy.io.matlab.MatlabOpaque))
    if name == "None":  # where SciPy leaves the name in the object's first field
        name = contents[name][0][0].decode("latin1")
    return str(name)


def _records(matrix: Any) -> np.ndarray:
    """List the row, column and value of each entry that a sparse matrix stores."""
    entries = matrix.tocoo()
    fields = {"row": entries.row, "column": entries.col, "value": entries.data}
    record = [(name, values.dtype) for name, values in fields.items()]
    return np.rec.fromarrays(list(fields.values()), record)


def _exit_on_growth(most_memory: int) -> None:
    process = psutil.Process()
    ceiling = process.memory_info().rss + most_memory
    while process.memory_info().rss < ceiling:
        time.sleep(0.002)
    os._exit(TOO_MUCH_MEMORY)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
