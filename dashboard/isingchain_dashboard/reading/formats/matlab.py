"""A program that turns a .mat file on standard input into an .npz file on standard output.

SciPy's reader can crash the interpreter on a damaged file, and unpacks whatever a file declares,
so it is kept out of the server. The arguments are the most cells, and the most bytes to grow by.
"""

import io
import math
import os
import sys
import threading
import time

import numpy as np
import psutil
import scipy.io

TOO_MANY_CELLS, TOO_MUCH_MEMORY = 3, 4  # exit statuses


def main(most_cells: int, most_memory: int) -> int:
    """Convert the plain arrays of the file, and return the exit status."""
    threading.Thread(target=_exit_on_growth, args=(most_memory,), daemon=True).start()
    source = io.BytesIO(sys.stdin.buffer.read())
    nested = ("cell", "struct", "object", "sparse", "function", "opaque", "unknown")
    shapes = {name: shape for name, shape, kind in scipy.io.whosmat(source) if kind not in nested}
    if sum(map(math.prod, shapes.values())) > most_cells:
        return TOO_MANY_CELLS
    arrays = scipy.io.loadmat(source, variable_names=list(shapes)) if shapes else {}
    packed = io.BytesIO()
    # savez would take a variable called "file" for its own argument.
    np.savez(packed, **{f"{name} ": arrays[name] for name in shapes})
    sys.stdout.buffer.write(packed.getvalue())
    return 0


def _exit_on_growth(most_memory: int) -> None:
    process = psutil.Process()
    ceiling = process.memory_info().rss + most_memory
    while process.memory_info().rss < ceiling:
        time.sleep(0.002)
    os._exit(TOO_MUCH_MEMORY)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
