"""Containers, comments, headers, years, recoded values, and numbers in bulk."""

import bz2
import datetime
import gzip
import json
import lzma
import tracemalloc

import numpy as np
import pytest
import scipy.io

from isingchain.errors import IsingError, Question
from isingchain_dashboard.pages.data.source import Source
from isingchain_dashboard.reading.options import Limits, Options
from isingchain_dashboard.reading.table import grid
from reading_files import csv, pairs_in, pairs_read, sample_of, saved, sticky, zipped

(SPINS,) = sticky(1, 120)
PAIRS = pairs_in([SPINS])
TEXT = csv("s", zip(SPINS)).encode()


def beside(header, cells):
    return csv(header, ((cells(n), spin) for n, spin in enumerate(SPINS)))


def dates(start, layout):
    return beside("date,s", lambda n: (start + datetime.timedelta(n)).strftime(layout))


def version_3(array):
    return saved(np.lib.format.write_array, array, version=(3, 0))


FILES = {
    "bz2": bz2.compress(TEXT),
    "xz": lzma.compress(TEXT),
    "zip": zipped({"README.txt": "Hello", "run/s.csv": TEXT, "__MACOSX/run/._s.csv": "x"}),
    "gzip in a zip": zipped({"s.csv.gz": gzip.compress(TEXT)}),
    "npz": saved(np.savez_compressed, spins=SPINS, beta=0.5),
    "npz of columns": saved(np.savez, t=np.arange(120) / 2, s=SPINS),
    "mat": saved(scipy.io.savemat, {"file": SPINS * 1.0, "T": 2.2, "about": {"by": "me"}}),
    "tags": beside("tag,s", lambda n: ["#a", "b", "%c"][n % 3] + str(n)),
    "a comment within quotes": beside("note,s", lambda n: f'"{n}, so\n# no\n// nor, this"'),
    "sharps": "\n".join(["#iv", "I"][spin] for spin in SPINS),
    "x above letters": "\n".join(["x", *("ab"[spin] for spin in SPINS)]),
    "x beside row names": csv('"","x"', ((f'"{n + 1}"', "ab"[s]) for n, s in enumerate(SPINS))),
    "0 above letters": "\n".join(["0", *("ab"[spin] for spin in SPINS)]),
    "0 above 1 and 2": csv("0", zip(SPINS + 1)),
    "settings above": "Station,Foo\nLat,47.5\nRoom,b\n\n" + beside("note,s", "n{}".format),
    "1950": dates(datetime.date(1950, 11, 1), "%d.%m.%y"),
    "1999": dates(datetime.date(1999, 11, 1), "%m/%d/%y"),
    "1968, with names": dates(datetime.date(1968, 11, 1), "%d-%b-%y"),
    "1975, with names": dates(datetime.date(1975, 11, 1), "%d %b %y"),
    "120 years": beside("date,s", lambda n: f"15/06/{(1890 + n) % 100:02}"),
    "a column of short years": beside(
        "year,month,s", lambda n: f"{(95 + n // 12) % 100},{n % 12 + 1}"
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_one_sequence(name):
    assert pairs_read(FILES[name]) == PAIRS


def test_names_in_a_version_3_header_are_utf_8():
    array = np.array(list(zip(SPINS, SPINS[::-1], strict=True)), [("σ", "i1"), ("日", "i1")])
    assert pairs_read(version_3(array), columns=("σ",)) == PAIRS


@pytest.mark.parametrize(
    "content",
    [zipped({"a.csv": "1\n0\n0\n1", "b": TEXT}), saved(np.savez, a=np.eye(3), b=SPINS)],
    ids=["zip", "npz"],
)
def test_one_of_several_parts_is_asked_for(content):
    with pytest.raises(Question, match="Several") as raised:
        sample_of(content)
    assert pairs_read(content, **dict(raised.value.answers)["b"]) == PAIRS


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("LOCUS       NC_001416  48502 bp    DNA\nDEFINITION  phage", "GenBank.*FASTA"),
        ("CLUSTAL W (1.83)\n\na  ACGT\nb  ACGA\n", "Clustal.*FASTA"),
        (" 2 12\nHuman     ACGTACGTACGT\nChimp     ACGTACGAACGT\n", "Phylip.*FASTA"),
        (lzma.compress(b"RDX3\nX\n\0\0\0\3"), r"\.rda.*write\.csv"),
        (gzip.compress(b"X\n\0\0\0\3\0\4"), r"\.rds.*write\.csv"),
        (b"$FL2@(#) SPSS DATA FILE", "SPSS.*CSV"),
        (b"MATLAB 7.3 MAT-file", "save -v7"),
        (FILES["mat"][:150], "damaged"),
        (FILES["xz"][:-9], "damaged"),
        (FILES["bz2"][:-9], "damaged"),
        (saved(np.savez, a=np.array([{}, {}])), "never loaded"),
        (bz2.compress(b"01" * 60_000), "Unpacked"),
        (lzma.compress(b"01" * 60_000), "Unpacked"),
        (zipped({"a": b"01" * 60_000}), "Unpacked"),
        (saved(scipy.io.savemat, {"a": np.zeros(9000)}, do_compression=True), "5,000 cells"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_refusals_name_the_format_or_the_limit(content, cause):
    with pytest.raises(IsingError, match=cause):
        sample_of(content, Limits(size=100_000, cells=5000))


def test_a_row_turned_into_a_comment_is_pointed_out():
    content = beside("t,s", lambda n: f"#{n}" if n == 9 else n)
    assert "line 11" in sample_of(content).notes.warnings[0]
    assert pairs_read(content) == pairs_in([SPINS[:9], SPINS[10:]])
    colours = "\n".join(["#00f", "#f00"][spin] for spin in SPINS)
    with pytest.raises(Question, match="Every line") as raised:
        sample_of(colours)
    assert pairs_read(colours, **raised.value.answers[0][1]) == PAIRS


def test_recoding_is_done_at_once_and_matches_numbers_by_value():
    assert pairs_read(TEXT, recode=("0.0=1", "1=0")) == PAIRS[::-1]
    assert pairs_read("ABCABBC", recode=("c=A",)) == pairs_in([[0, 1, 0, 0, 1, 1, 0]])
    assert pairs_read("a\nb\nc\nb\nb", recode=("c=",)) == pairs_in([[0, 1], [1, 1]])


@pytest.mark.parametrize("code", ["99.99", "999.9", "-9999", "-99", "32767", "1e20"])
def test_codes_for_missing_values(code):
    content, above = f"0\n1.5\n{code}\n0\n2.5\n0", {"coding": "above"}
    assert pairs_read(content, **above) == pairs_in([[0, 1], [0, 1, 0]])
    assert "read as missing" in sample_of(content, **above).notes.warnings[0]
    assert sum(pairs_read(content, recode=(f"{code}={code}",), **above)) == 5


def test_a_number_among_its_like_is_no_code():
    assert sum(pairs_read("80\n99\n91\n60", coding="median")) == 3


def test_letter_case():
    content = "\n".join("AaB"[n * n % 7 % 3] for n in range(60))
    with pytest.raises(Question, match="only in case"):
        sample_of(content)
    assert set(sample_of(content, case="keep").symbols) == set("AaB")
    assert len(sample_of(content, case="merge").symbols) == 2
    assert set(sample_of(">a\nACGTacgtTGCAtgca", case="keep").symbols) == set("ACGTacgt")


def test_errors_of_correlations():
    sample = sample_of('subset,error,g\n1,0.01,0.2\n"1,2",0.02,0.4')
    assert (sample.correlations, sample.errors) == (
        {(1,): 0.2, (1, 2): 0.4},
        {(1,): 0.01, (1, 2): 0.02},
    )


@pytest.mark.parametrize(
    "spell",
    [
        "{:.6f}".format,
        "{:.3f}".format,
        "{:.4e}".format,
        lambda x: f"{x:.3f}".replace(".", ","),
        lambda x: f"{x:,.1f}",
        lambda x: f"{x:,.0f}".replace(",", "."),
    ],
)
def test_packed_numbers_read_as_listed_ones_do(spell, monkeypatch):
    numbers = np.round(np.random.default_rng(0).uniform(-3000, 3000, 3000))
    content = csv("id;x", ((1000 + n // 3, spell(x)) for n, x in enumerate(numbers)), ";")
    chosen = {"coding": "above", "threshold": 700.0, "recode": (f"{numbers[-1]:g}=NA",)}
    comma = "," in spell(0.5) or spell(1000) == "1.000"
    chosen["decimal"] = "comma" if comma else "point"
    expected = pairs_read(content, **chosen)
    monkeypatch.setattr(grid, "LISTED", 50)
    assert pairs_read(content, **chosen) == expected
    assert pairs_read(content, **chosen | {"recode": ()}) == pairs_in(numbers.reshape(-1, 3) > 700)


def test_a_table_of_floats_is_held_in_a_few_times_its_size(monkeypatch):
    monkeypatch.setattr(grid, "LISTED", 200)  # the same share of the cells as in 30 MB
    data = csv("a,b,c", np.random.default_rng(0).normal(size=(10_000, 3)).round(6)).encode()
    source = Source("floats", data)
    tracemalloc.start()
    kept = source.read(Options(), lambda _: None)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept[0].cells.shape == (10_000, 3)
    assert held < 2.5 * len(data)


@pytest.mark.parametrize(
    "text",
    ["[" * 500 + "]" * 500, '{"a":' * 99 + "1" + "}" * 99, "[" + "[[[[[[[[1]]]]]]]]," * 900 + "1]"],
    ids=["lists", "objects", "many"],
)
def test_nested_json_is_refused_before_it_is_built(text, monkeypatch):
    monkeypatch.setattr(json, "loads", pytest.fail)
    with pytest.raises(IsingError, match="nested too deeply"):
        sample_of(text)


def test_brackets_in_strings_are_no_nesting():
    assert pairs_read(json.dumps([{"s": ["[[a", '[[b\\"'][s]} for s in SPINS])) == PAIRS
