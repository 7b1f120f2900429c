"""Large files are read in pieces, give way, and take no more memory than their output."""

import bz2
import csv
import gzip
import io
import json
import lzma
import subprocess
import sys
import tracemalloc
import zipfile
from contextlib import suppress
from dataclasses import replace

import numpy as np
import psutil
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import wide_files
from isingchain import IsingError
from isingchain_dashboard.command.fit_file import analyse_file
from isingchain_dashboard.reading import pacing
from isingchain_dashboard.reading.cells import decoding
from isingchain_dashboard.reading.formats import delimited, json_parsing
from isingchain_dashboard.reading.options import PAGE_LIMITS, Limits, Options
from reading_files import pairs_in, pairs_read, sample_of, saved, sticky

SEEDED = settings(derandomize=True, deadline=None, max_examples=60, database=None)
(SPINS,) = sticky(1, 300)
TEXT = "".join(map(str, SPINS)).encode()
METHODS = {"deflate": zipfile.ZIP_DEFLATED, "bzip2": zipfile.ZIP_BZIP2, "lzma": zipfile.ZIP_LZMA}


def zip_of(members, method, declared_size=None):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
        if declared_size:
            archive.infolist()[-1].file_size = declared_size
    return stream.getvalue()


def peak_of_refusal(data, cause):
    tracemalloc.start()
    try:
        with pytest.raises(IsingError, match=cause):
            sample_of(data, Limits(size=100_000, cells=5000))
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_every_method_of_zip_is_read_also_in_a_workbook(method):
    assert pairs_read(zip_of({"a.txt": TEXT}, method)) == pairs_in([SPINS])
    book = zipfile.ZipFile(io.BytesIO(wide_files.workbook(SPINS[:, None].tolist())))
    members = {name: book.read(name) for name in book.namelist()}
    assert pairs_read(zip_of(members, method)) == pairs_in([SPINS])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["a.txt", "a.npy", "xl/workbook.xml"])
@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_a_zip_that_understates_its_size_is_not_unpacked(method, name):
    data = zip_of({name: bytes(20_000_000)}, method, declared_size=10_000)
    assert peak_of_refusal(data, "damaged") < 15_000_000  # LZMA's dictionary alone takes 8 MB


@pytest.mark.slow
@pytest.mark.parametrize("codec", [gzip, bz2, lzma])
def test_a_stream_is_unpacked_only_as_far_as_the_limit(codec):
    assert peak_of_refusal(codec.compress(bytes(20_000_000)), "Unpacked") < 15_000_000


@pytest.mark.slow
def test_a_python_without_bz2_and_lzma_fits_text_and_says_why_not_those(tmp_path):
    files = {
        "plain.txt": TEXT,
        "a.gz": gzip.compress(TEXT),
        "a.bz2": bz2.compress(TEXT),
        "a.xz": lzma.compress(TEXT),
        "a.zip": zip_of({"a.txt": TEXT}, zipfile.ZIP_BZIP2),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    program = """import sys
for name in ("bz2", "lzma"):
    sys.modules.pop(name, None)
    sys.modules["_" + name] = None
from isingchain_dashboard.command.cli import main
import isingchain_dashboard.pages.data.page
print([main(["fit", name]) for name in sys.argv[1:]])"""
    command = [sys.executable, "-c", program, *files]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.endswith("[0, 0, 1, 1, 1]\n"), done.stderr
    for line, module in zip(done.stderr.splitlines(), ["bz2", "lzma", "bz2"], strict=True):
        assert f"built without its {module} module" in line


def in_pieces_of(size, *modules):
    patch = pytest.MonkeyPatch()
    for module in (pacing, *modules):
        patch.setattr(module, "PIECE", size)
    return patch


def plain(content):
    if isinstance(content, dict):
        return {key: plain(value) for key, value in content.items()}
    is_list = isinstance(content, list | json_parsing.LongList)
    return [plain(item) for item in content] if is_list else content


AWKWARD_TEXT = st.text('a1 ,:"\\[]{}\n', max_size=6)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-999, 999) | AWKWARD_TEXT,
    lambda inner: st.lists(inner, max_size=6) | st.dictionaries(AWKWARD_TEXT, inner, max_size=4),
    max_leaves=40,
)


@SEEDED
@given(st.lists(JSON, min_size=2, max_size=4), st.sampled_from([None, 1]), st.integers(3, 40))
def test_json_in_pieces_is_what_the_standard_library_reads(content, indent, piece):
    patch = in_pieces_of(piece, json_parsing)
    try:
        for text in (json.dumps(content, indent=indent), "\n".join(map(json.dumps, content))):
            assert plain(json_parsing.parse_json(text, PAGE_LIMITS)) == content
    finally:
        patch.undo()


@pytest.mark.parametrize("fault", ["1 2", ",", "[1,,2]", "tru", '{"a" 1}', "{1: 2}", '"\\q"'])
def test_a_fault_far_into_json_is_placed_as_the_standard_library_places_it(fault):
    rows = ["[0, 1]"] * 9000
    text = '{"rows": [\n' + ",\n".join([*rows, fault, *rows]) + "]}"
    with pytest.raises(json.JSONDecodeError) as expected:
        json.loads(text)
    with pytest.raises(json.JSONDecodeError) as found:
        json_parsing.parse_json(text, PAGE_LIMITS)
    places = [(expected.value.lineno, expected.value.colno)]
    if fault == "," and sys.version_info >= (3, 13):  # which may blame the first of two commas
        places.append((9001, 7))
    assert (found.value.lineno, found.value.colno) in places


@SEEDED
@given(st.lists(st.lists(AWKWARD_TEXT, min_size=1, max_size=9), max_size=3))
def test_long_rows_in_pieces_are_what_the_standard_library_reads(rows):
    csv.writer(stream := io.StringIO(), lineterminator="\n").writerows(rows)
    lines = stream.getvalue().split("\n")[:-1]
    expected = list(csv.reader((line + "\n" for line in lines), skipinitialspace=True))
    patch = in_pieces_of(2, delimited)
    patch.setattr(delimited, "BATCH", 2)
    try:
        assert list(map(list, delimited._csv_rows(iter(lines), ",", print))) == expected
    finally:
        patch.undo()


def test_a_long_text_is_cleaned_as_its_parts_are():
    assert decoding.clean("e\u0301 \u00a0−↑１\x1b[0m" * 9000) == "é -↑1" * 9000


@pytest.mark.parametrize(
    "write",
    [
        lambda spins: ",".join(map(str, spins)),
        lambda spins: '"' + '";"'.join(map(str, spins)) + '"',
        lambda spins: "  ".join(map(str, spins)),
        lambda spins: " > ".join(map(str, spins)),
        lambda spins: "".join(str(2 * spin - 1) for spin in spins),
        lambda spins: str([np.int64(spin) for spin in spins]),
        lambda spins: json.dumps({"name": "run", "spins": spins}),
        lambda spins: json.dumps([{"spins": spins}]),
        lambda spins: wide_files.workbook([spins]),
    ],
)
def test_one_long_row_loses_no_cell_between_its_pieces(write):
    (spins,) = sticky(1, 25_000).tolist()
    assert pairs_read(write(spins)) == pairs_in([spins])


class CancelledError(Exception):
    pass


WIDE = wide_files.measurements(4, 500)
NAMES = wide_files.names(500)


@pytest.mark.slow
@pytest.mark.parametrize(
    "make",
    [
        lambda: wide_files.delimited(WIDE, NAMES),
        lambda: gzip.compress(wide_files.delimited(WIDE > 0)),
        lambda: wide_files.as_json(wide_files.records(WIDE, NAMES)),
        lambda: wide_files.workbook([NAMES, *WIDE.tolist()]),
        lambda: saved(np.savez, **dict(zip(NAMES, WIDE.T, strict=True))),
    ],
    ids=["csv", "gzip", "json", "xlsx", "npz"],
)
def test_a_wide_file_reports_throughout_and_stops_at_any_report(make, monkeypatch):
    data, fractions = make(), []
    monkeypatch.setattr(pacing, "INTERVAL", -1)  # every chance to report is taken

    def run(stop_at):
        def progress(fraction):
            fractions.append(fraction)
            if len(fractions) == stop_at:
                raise CancelledError

        fractions.clear()
        with suppress(IsingError):
            analyse_file(data, Options(), PAGE_LIMITS, progress)

    run(None)
    assert len(fractions) > 2 * len(NAMES)
    for stop_at in np.geomspace(1, len(fractions), 8).astype(int):
        with pytest.raises(CancelledError):
            run(stop_at)
        assert len(fractions) == stop_at
        assert sys.getprofile() is None


@pytest.mark.slow
def test_a_matlab_file_can_be_cancelled_while_it_is_converted():
    def cancel(fraction):
        raise CancelledError

    data = saved(scipy.io.savemat, {"spins": SPINS})
    with pytest.raises(CancelledError):
        analyse_file(data, Options(), PAGE_LIMITS, cancel)
    assert all(
        "matlab_program.py" not in " ".join(child.cmdline())
        for child in psutil.Process().children()
    )
    assert pairs_read(data) == pairs_in([SPINS])


@pytest.mark.parametrize(
    "data",
    [gzip.compress(TEXT), zip_of({"a": TEXT}, zipfile.ZIP_BZIP2), wide_files.workbook([[0, 1]])],
    ids=["gzip", "zip", "xlsx"],
)
def test_a_lack_of_memory_is_never_taken_for_damage(data):
    def refuse_from(count):
        def reserve(memory):
            asked.append(memory)
            if len(asked) == count:
                raise IsingError("No room.")

        asked.clear()
        return replace(PAGE_LIMITS, reserve=reserve)

    asked = []
    with suppress(IsingError):
        sample_of(data, refuse_from(None))
    for count in range(1, len(asked) + 1):
        with pytest.raises(IsingError, match="No room"):
            sample_of(data, refuse_from(count))
