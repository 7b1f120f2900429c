"""Large FASTA and CSV files through `isingchain fit` and the page, and a refusal of a larger one.

Run it as `python tests/benchmarks/data.py`. It needs about 1 GB of memory and 150 MB of disk.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))
from driving import Server, Visitor, find_chromium, launch

LINE = 80
# The child reports its own peak, which starts afresh with its program.
_MEASURED = """
import sys, psutil
from isingchain_dashboard.command.cli import main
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


def through_page(path: Path, too_large: Path, by_command: float) -> None:
    if not find_chromium():
        print("Page: not measured, as there is no Chromium.")
        return
    with sync_playwright() as playwright, Server() as server:
        visitor = Visitor(launch(playwright), server.url).open("?page=data")
        process, picker = psutil.Process(server.process.pid), visitor.page.get_by_label("Data file")
        peak = idle = process.memory_info().rss
        result = visitor.page.get_by_text("Potts chain")
        start = time.perf_counter()
        picker.set_input_files(path)
        while not result.is_visible() and time.perf_counter() - start < 120:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
        result.wait_for()
        seconds, grown = time.perf_counter() - start, peak - idle
        print(
            f"Page, 10^7 symbols, from choosing the file to the result: {seconds:.2f} s, or "
            f"{seconds / by_command:.1f} times the command; the server grew by "
            f"{grown / 1e6:.0f} MB, or {grown / path.stat().st_size:.1f} times the file"
        )
        start = time.perf_counter()
        picker.set_input_files(too_large)
        visitor.page.get_by_text("larger than the limit").wait_for()
        print(
            f"Page, 10^8 symbols: refused in {time.perf_counter() - start:.2f} s; "
            f"the previous result is {'kept' if result.is_visible() else 'LOST'}"
        )


def held_by_page(path: Path, columns: int) -> None:
    """The server's growth once a 30 MB table of floats is fitted, the file's own bytes included."""
    if not find_chromium():
        return
    numbers = np.random.default_rng(0).normal(size=(3_150_000 // columns, columns))
    np.savetxt(path, numbers, "%.6f", ",", header=",".join("abcde"[:columns]), comments="")
    with sync_playwright() as playwright, Server() as server:
        query = "?page=data&example=own&data_columns=a&data_coding=median"
        visitor = Visitor(launch(playwright), server.url).open(query)
        process = psutil.Process(server.process.pid)
        idle, start = process.memory_info().rss, time.perf_counter()
        visitor.page.get_by_label("Data file").set_input_files(path)
        visitor.page.get_by_text("Markov order 0").wait_for(timeout=120_000)
        print(
            f"Page, {path.stat().st_size / 1e6:.0f} MB of floats in {columns} columns: "
            f"{time.perf_counter() - start:.1f} s; the server holds "
            f"{(process.memory_info().rss - idle) / 1e6:.0f} MB more (at most 150)"
        )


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
        through_page(folder / "7.fa", folder / "8.fa", costs[7][0])
        for columns in (5, 1):
            held_by_page(folder / "floats.csv", columns)


if __name__ == "__main__":
    main()
