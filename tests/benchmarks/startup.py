"""`import isingchain` against `import numpy`, each in a fresh interpreter."""

import os
import subprocess
import sys
import tempfile

PROGRAMS = {
    "import numpy": "import numpy",
    "import isingchain (target 2)": "import isingchain",
    "The same, then solving and inverting a chain": (
        "import isingchain as ic; ic.invert(ic.Chain({(1, 2): 0.5}).solve().correlations(3))"
    ),
    "The same with every part loaded": "from isingchain import *",
}


def seconds(program, environment):
    timed = f"import time; t = time.perf_counter()\n{program}\nprint(time.perf_counter() - t)"
    return float(subprocess.check_output([sys.executable, "-c", timed], env=environment))


def main():
    with tempfile.TemporaryDirectory() as cache:
        # Both get compiled bytecode, as an installed package has.
        environment = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        rounds = [[seconds(code, environment) for code in PROGRAMS.values()] for _ in range(15)]
    best = [min(times) for times in zip(*rounds, strict=True)]
    for name, time in zip(PROGRAMS, best, strict=True):
        print(f"{name}: {1000 * time:.0f} ms, ratio {time / best[0]:.2f}")


if __name__ == "__main__":
    main()
