"""The memory that each kind of upload takes on the Your data page, against what it reserves.

Run it as `python tests/benchmarks/upload_memory.py [PART OF A NAME ...]`, on Linux. Each file goes
through the page's own upload in a forked process. The growth is that of its resident memory: at
the peak, with any helper program, and as held once the result is on show. No ratio may pass 1.
A file that is not opened keeps no reservation, and so has no ratio for what is held.
"""

import base64
import bz2
import ctypes
import gc
import gzip
import io
import lzma
import multiprocessing
import struct
import sys
import tempfile
import time
import zipfile
import zlib
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import scipy.io

sys.path.insert(0, str(Path(__file__).parent))
from wide_files import WIDE_FILES, as_json, bits, delimited, measurements, saved, workbook

from isingchain import IsingError
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.pages.data import budget

CHUNK = 1 << 20


def bit_string(length):
    return (bits(1, length) + ord("0")).tobytes()


def repeated_bits():
    return bit_string(500) * 62_000


def zipped(content, method, declared_size=None):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        archive.writestr("data.txt", content)
        if declared_size:
            archive.infolist()[0].file_size = declared_size
    return stream.getvalue()


def many_members():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for number in range(100_000):
            archive.writestr(f"{number}.txt", "00101110" * 5)
    return stream.getvalue()


def understated_mat():
    """A MATLAB file whose array declares two numbers, and holds 400 MB."""
    plain = saved(scipy.io.savemat, {"a": np.zeros(2)})
    header, array = plain[:128], plain[128:]
    size = 400_000_000
    array = array[:4] + struct.pack("<I", len(array) - 24 + size) + array[8:-20]
    packed = zlib.compress(array + struct.pack("<I", size) + bytes(size), 1)
    return header + struct.pack("<II", 15, len(packed)) + packed


def lines(header, row, count):
    spins = bits(1, count)[0].tolist()
    return "\n".join([header, *map(row, range(count), spins)]).encode()


def slow_frames(count, side):
    """Pictures of which each differs from the last in a few sites."""
    flips = np.random.default_rng(0).random((count, side, side)) < 0.05
    return (np.cumsum(flips, axis=0) % 2 ^ bits(side, side)).astype(np.int8)


def lattice_site(number, spin):
    return f"{number // 10_000},{number % 100},{number // 100 % 100},{spin}"


def timed(count):
    times = np.datetime64("2000-01-01T00:00:00") + 60 * np.arange(count)
    texts = times.astype(str).tolist()
    return lines("time,spin", lambda n, spin: f"{texts[n]},{spin}", count)


LATTICE = {"data_lattice": "auto"}
MEDIAN = {"data_columns": "a", "data_coding": "median"}
# Each file's name, the function that makes it, and the settings under which it is opened.
KINDS = [
    ("bits.txt", partial(bit_string, 31_000_000), {}),
    ("window-16.txt", partial(bit_string, 1_000_000), {"data_window": 16}),
    ("arrows.txt", lambda: bit_string(10**7).decode().translate({48: "↓", 49: "↑"}).encode(), {}),
    ("utf-16.txt", lambda: bit_string(15_000_000).decode().encode("utf-16"), {}),
    ("one-emoji.csv", lambda: lines("🙂", lambda n, spin: "spin" + "+-"[spin], 4_900_000), {}),
    ("ligatures.txt", lambda: ("ﷺ" * 10_000_000).encode(), {}),
    ("column.csv", lambda: lines("spin", lambda n, spin: str(spin), 4_900_000), {}),
    ("floats.csv", lambda: delimited(measurements(4_000_000, 1), ["a"]), MEDIAN),
    ("five-floats.csv", lambda: delimited(measurements(800_000, 5), list("abcde")), MEDIAN),
    ("times.csv", partial(timed, 1_000_000), {}),
    ("panel.csv", lambda: lines("id,wave,s", lambda n, s: f"{n // 8},{n % 8},{s}", 1_600_000), {}),
    ("words.csv", lambda: lines("word", lambda n, spin: f"w{n}", 700_000), {}),
    ("identifiers.csv", lambda: lines("name,s", lambda n, s: f"w{n},{s}", 1_500_000), {}),
    ("events.csv", lambda: lines("t", lambda n, s: f"{290 * n + s}", 10**5), {"data_bin": 1}),
    ("snapshots.txt", lambda: delimited(bits(300_000, 100), separator=""), {}),
    ("short-snapshots.txt", lambda: delimited(bits(2_000_000, 8), separator=""), {}),
    ("by-site.txt", lambda: delimited(bits(200, 10_000), separator=""), {"data_by_site": True}),
    ("lattice.txt", lambda: delimited(bits(3000, 3000), separator=""), LATTICE),
    ("lattice-frames.csv", lambda: delimited(bits(64 * 1000, 64)), {"data_lattice": "64x64"}),
    ("lattice-slow.npy", lambda: saved(np.save, slow_frames(1200, 64)), {}),
    ("lattice.json", lambda: as_json(slow_frames(500, 64).tolist()), {}),
    ("lattice.pbm", lambda: b"P1 2200 2200\n" + bit_string(2200**2), {}),
    ("lattice-sites.csv", lambda: lines("t,x,y,s", lattice_site, 1_200_000), {}),
    ("shots.txt", lambda: lines("", lambda n, s: f"|{n:020b}>: {s + 1}", 300_000), {}),
    ("counts.json", lambda: as_json({f"{n:016b}": 1 + n % 7 for n in range(1 << 16)}), {}),
    ("lists.json", lambda: as_json(bits(4_900_000, 1).tolist()), {}),
    ("records.jsonl", lambda: lines("", lambda n, spin: f'{{"s":{spin}}}', 3_000_000), {}),
    (
        "keyed.json",
        lambda: as_json({"s": dict(enumerate(bits(1, 10**6)[0].tolist())), "t": {}}),
        {},
    ),
    ("printed-dict.txt", lambda: str({f"{n:012b}": 1 + n % 7 for n in range(4096)}).encode(), {}),
    ("records.fasta", lambda: lines(">", lambda n, s: f"ACGT{'AG'[s]}TGCA\n>", 1_500_000), {}),
    (
        "floats.npy",
        lambda: saved(np.save, np.random.default_rng(0).normal(size=3_900_000)),
        {"data_coding": "median"},
    ),
    ("words.npy", lambda: saved(np.save, np.array(["wet", "dry"])[bits(2_500_000, 1)]), {}),
    ("bits.npz", lambda: saved(np.savez_compressed, bits(4_900_000, 1)), {}),
    ("column.xlsx", lambda: workbook(bits(300_000, 1).tolist()), {}),
    ("bits.gz", lambda: gzip.compress(repeated_bits()), {}),
    ("periodic.gz", lambda: gzip.compress(b"0010111" * 4_428_000), {}),
    ("bits.bz2", lambda: bz2.compress(repeated_bits()[:8_000_000]), {}),
    ("bits.xz", lambda: lzma.compress(repeated_bits(), preset=1), {}),
    ("deflate.zip", lambda: zipped(repeated_bits(), zipfile.ZIP_DEFLATED), {}),
    ("bzip2.zip", lambda: zipped(repeated_bits()[:8_000_000], zipfile.ZIP_BZIP2), {}),
    ("lzma.zip", lambda: zipped(repeated_bits(), zipfile.ZIP_LZMA), {}),
    ("endless.gz", lambda: gzip.compress(bytes(300_000_000), 1), {}),
    ("understated.zip", lambda: zipped(bytes(300_000_000), zipfile.ZIP_BZIP2, 20_000_000), {}),
    ("understated.mat", understated_mat, {}),
    ("many-members.zip", many_members, {}),
    ("one-of-many-members.zip", many_members, {"data_sheet": "7.txt"}),
    *((name, make, {}) for name, make in WIDE_FILES.items()),
]


def resident(field):
    return 1024 * int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0])


def upload(page, name, data):
    page.upload.receive({"begin": {"name": name, "size": len(data)}})
    for start in range(0, len(data), CHUNK):
        page.upload.receive({"chunk": base64.b64encode(data[start : start + CHUNK])})
    page.upload.receive({"end": True})


def finish(page):
    page.reading.wait()
    page.job.wait()


def memory_of_matlab_reader(page):
    """Follow the page's jobs, and return the largest memory of the program that reads .mat."""
    largest = 0
    while page.reading.running or page.job.running:
        for child in psutil.Process().children():
            with suppress(psutil.Error):
                if "matlab_program.py" in " ".join(
                    child.cmdline()
                ):  # before that it is a copy of us
                    largest = max(largest, child.memory_info().rss)
        time.sleep(0.02)
    return largest


def watch_reservations():
    """Return a list whose one entry follows the most that has been reserved."""
    most, add = [0], budget.Claim.add

    def watched(claim, memory):
        before = claim.memory
        add(claim, memory)
        if claim.memory > before:
            most[0] = max(most[0], budget.taken())

    budget.Claim.add = watched
    return most


def measure(dashboard, name, file, settings):
    page, said, data = dashboard.page, [], file.read_bytes()
    dashboard.session.send = said.append
    dashboard.session.apply({"example": "own"} | settings)
    most = watch_reservations()
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = resident("RssAnon")
    try:
        upload(page, name, data)
    except IsingError as error:
        said.append({"say": str(error)})
    helper = memory_of_matlab_reader(page) if name.endswith(".mat") else 0
    finish(page)
    # A forked process maps the libraries' code again as it runs, which takes no memory.
    peak = resident("VmHWM") - resident("RssFile") - before + helper
    held, kept = resident("RssAnon") - before, budget.taken()
    ending = said[-1]["say"].partition("opened. ")[2] if said else page.outcome.problem or "fitted"
    held_ratio = f"{held / kept:.2f}" if kept else "–"
    print(
        f"| {name} | {len(data) / 1e6:.2f} | {peak / 1e6:.0f} / {most[0] / 1e6:.0f} "
        f"| {peak / most[0]:.2f} | {held / 1e6:.0f} / {kept / 1e6:.0f} | {held_ratio} "
        f"| {ending[:44]} |",
        flush=True,
    )


def in_child(action, *arguments):
    process = multiprocessing.get_context("fork").Process(target=action, args=arguments)
    process.start()
    process.join()


def warmed_up():
    """A dashboard that has loaded every library and drawn every card, and has no file."""
    dashboard = Dashboard({"page": "data"})
    for content in (timed(200), workbook(bits(200, 1).tolist()), delimited(bits(200, 12))):
        upload(dashboard.page, "small", content)
        finish(dashboard.page)
    dashboard.close()
    dashboard = Dashboard({"page": "data"})
    finish(dashboard.page)
    gc.collect()
    gc.freeze()
    return dashboard


def main(wanted):
    if sys.platform != "linux":
        sys.exit("Not measured: this reads the peak of a process from /proc.")
    dashboard = warmed_up()
    print("| File | MB | Peak / reserved | Ratio | Held / reserved | Ratio | Ends with |")
    print("|---|---|---|---|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        for name, make, settings in KINDS:
            if not wanted or any(part in name for part in wanted):
                file = Path(folder) / name
                # Made elsewhere, so that the upload cannot reuse the memory that this frees.
                in_child(lambda file=file, make=make: file.write_bytes(make()))
                in_child(measure, dashboard, name, file, settings)
                file.unlink()


if __name__ == "__main__":
    main(sys.argv[1:])
