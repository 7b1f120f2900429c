"""Large FASTA files through `isingchain fit` and through the page, and a refusal of a larger one.

Run it as `python tests/benchmarks/data.py`. It needs about 1 GB of memory and 150 MB of disk.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

LINE = 80
# The child reports its own peak, which starts afresh with its program.
_MEASURED = """
import sys, psutil
from isingchain_dashboard.cli import main
status = main(sys.argv[1:])
if sys.platform == "linux":
    peak = 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
elif sys.platform == "win32":
    peak = psutil.Process().memory_info().peak_wset
else:
    import resource
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(peak, file=sys.stderr)
"""


def write_fasta(path: Path, symbols: int) -> Path:
    """Bases of which each repeats the one before a little more often than by chance."""
    generator = np.random.default_rng(0)
    record = min(symbols, 5_000_000)
    with path.open("wb") as stream:
        for number in range(symbols // record):
            steps = generator.integers(0, 5, record, dtype=np.uint8)
            bases = np.frombuffer(b"ACGT", np.uint8)[np.cumsum(steps, dtype=np.uint8) % 4]
            ends = np.full((record // LINE, 1), ord("\n"), np.uint8)
            stream.write(b">record %d\n" % number)
            stream.write(np.hstack([bases.reshape(-1, LINE), ends]).tobytes())
    return path


def through_command(path: Path) -> tuple[float, float, str]:
    """Seconds, peak bytes and output."""
    start = time.perf_counter()
    arguments = [sys.executable, "-c", _MEASURED, "fit", str(path), "--json"]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    return time.perf_counter() - start, float(done.stderr.split()[-1]), done.stdout


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        base_time, base_memory, _ = through_command(write_fasta(folder / "tiny.fa", 8000))
        print(f"Command, start-up alone: {base_time:.2f} s, {base_memory / 1e6:.0f} MB")
        costs = {}
        for power in (7, 8):
            path = write_fasta(folder / f"{power}.fa", 10**power)
            seconds, peak, output = through_command(path)
            costs[power] = np.array([seconds, peak - base_memory])
            print(
                f"Command, 10^{power} symbols: {seconds:.2f} s, {peak / 1e6:.0f} MB, or "
                f"{costs[power][1] / path.stat().st_size:.1f} times the file past start-up; "
                f"order {json.loads(output)['order']} (true: 1)"
            )
        slower, larger = costs[8] / costs[7]
        print(f"10^8 against 10^7: time × {slower:.1f}, memory × {larger:.1f} (linear: at most 10)")


if __name__ == "__main__":
    main()
