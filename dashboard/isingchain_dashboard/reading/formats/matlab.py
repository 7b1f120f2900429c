"""A program that turns a .mat file on standard input into an .npz file on standard output.

SciPy's reader can crash the interpreter on a damaged file, so it is kept out of the server.
"""

import io
import math
import sys

import numpy as np
import scipy.io

TOO_LARGE = 3  # the exit status


def main(most_cells: int) -> int:
    source = io.BytesIO(sys.stdin.buffer.read())
    nested = ("cell", "struct", "object", "sparse", "function", "opaque", "unknown")
    shapes = {name: shape for name, shape, kind in scipy.io.whosmat(source) if kind not in nested}
    if sum(map(math.prod, shapes.values())) > most_cells:
        return TOO_LARGE
    arrays = scipy.io.loadmat(source, variable_names=list(shapes)) if shapes else {}
    packed = io.BytesIO()
    # savez would take a variable called "file" for its own argument.
    np.savez(packed, **{f"{name} ": arrays[name] for name in shapes})
    sys.stdout.buffer.write(packed.getvalue())
    return 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1])))
