"""MATLAB files, workbooks and archives give what they hold, or name what cannot be read."""

import datetime
import gzip
import io
import struct
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

from isingchain.errors import IsingError, Question
from isingchain_dashboard.reading.options import PAGE_LIMITS
from reading_files import csv, pairs_in, pairs_read, sample_of, saved, sticky, zipped

ROWS = sticky(30, 8)
SPINS, OTHER = sticky(1, 120, seed=2)[0], sticky(1, 90, seed=3)[0]


def mat(variables, **options):
    return saved(scipy.io.savemat, variables, **options)


def element(kind, content):
    """A data element of a version 5 file: its type, its length, and its padded content."""
    return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)


def with_a_string(variables, name):
    """A file with an object of class string, and the unnamed workspace that holds its text."""

    def matrix(array_class, data_type, values):
        head = element(6, struct.pack("<II", array_class, 0))
        head += element(5, struct.pack("<ii", len(values), 1)) + element(1, b"")
        return element(14, head + element(data_type, values.tobytes()))

    texts = b"".join(element(1, text) for text in (name.encode(), b"MCOS", b"string"))
    reference = matrix(13, 6, np.array([0xDD000000, 2, 1, 1, 1, 1], "<u4"))
    string = element(14, element(6, struct.pack("<II", 17, 0)) + texts + reference)
    plain = mat(variables)
    return plain[:128] + string + plain[128:] + matrix(9, 2, np.arange(200, dtype="u1") % 2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("matrix", "version"),
    [
        (scipy.sparse.csc_matrix(ROWS * 1.0), "5"),
        (scipy.sparse.csc_matrix(ROWS > 0), "5"),
        (scipy.sparse.csc_matrix(ROWS * 1.0), "4"),
        (ROWS * 1.0, "4"),
    ],
    ids=["sparse", "sparse logical", "sparse in version 4", "version 4"],
)
def test_matrices_of_every_kind_are_read(matrix, version):
    content = mat({"T": 2.2, "unused": np.zeros((0, 0)), "spins": matrix}, format=version)
    assert pairs_read(content) == pairs_in(ROWS)


@pytest.mark.slow
def test_objects_are_named_and_their_workspace_is_no_data():
    sample = sample_of(with_a_string({"spins": ROWS, "about": {"by": "me"}}, "title"))
    assert sample.sites == 8
    assert all(word in sample.notes.facts["Skipped"] for word in ("title", "string", "about"))
    with pytest.raises(IsingError, match=r"states.*string.*use char"):
        sample_of(with_a_string({"T": 2.2}, "states"))
    with pytest.raises(IsingError, match="damaged or cut short"):
        sample_of(mat({"spins": ROWS})[:-50])


@pytest.mark.slow
def test_sparse_couplings_and_huge_matrices_are_named_and_never_made_dense():
    bonds = scipy.sparse.csc_matrix(np.eye(8, k=1) + np.eye(8, k=-1))
    huge = scipy.sparse.csc_matrix(([1.0], ([5], [7])), shape=(10**8, 1000))
    content = mat({"J": bonds, "huge": huge, "spins": ROWS})
    sample = sample_of(content)
    assert sample.sites == 8
    assert all(word in sample.notes.facts["Skipped"] for word in ("J", "symmetric", "huge"))
    with pytest.raises(IsingError, match="5,000,000 cells"):
        sample_of(content, sheet="huge")


def test_the_zeros_of_a_sparse_matrix_are_reserved():
    def reserve(memory):
        if 32_000_000 <= memory < 33_000_000:
            raise IsingError("No room.")

    matrix = scipy.sparse.csc_matrix(([1.0], ([5], [7])), shape=(400_000, 10))
    with pytest.raises(IsingError, match="No room"):
        sample_of(mat({"spikes": matrix}), replace(PAGE_LIMITS, reserve=reserve))


def workbook(number_format=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
            if number_format:
                sheet.cell(sheet.max_row, 1).number_format = number_format
    return saved(book.save)


def column(spins):
    return [[int(spin)] for spin in spins]


def every_reading(content, **chosen):
    """Follow every answer to every question, and give the pairs under the part that it ends at."""
    try:
        return {chosen.get("sheet"): pairs_read(content, **chosen)}
    except Question as question:
        answers = question.answers
    assert all(len(changes["sheet"]) > len(chosen.get("sheet", "")) for _, changes in answers)
    return {
        part: pairs
        for _, changes in answers
        for part, pairs in every_reading(content, **changes).items()
    }


@pytest.mark.slow
def test_every_answer_about_an_archive_leads_to_its_part():
    text, other_text = "".join(map(str, SPINS)), "".join(map(str, OTHER))
    members = {
        "one.xlsx": workbook(only=column(SPINS)),
        "~$one.xlsx": b"the lock file of an open workbook",
        "runs/two.xlsx": workbook(a=column(SPINS), b=column(OTHER)),
        "two.mat.gz": gzip.compress(mat({"a": SPINS, "b": OTHER})),
        "two.npz": saved(np.savez, a=SPINS, b=OTHER),
        "two.zip": zipped({"a": text, "b": other_text}),
    }
    expected = {"one.xlsx": pairs_in([SPINS])}
    for name in list(members)[2:]:
        expected |= {f"{name}/a": pairs_in([SPINS]), f"{name}/b": pairs_in([OTHER])}
    assert every_reading(zipped(members)) == expected


@pytest.mark.parametrize("sheet", ["b", "two.xlsx/b", "TWO.xlsx/B"])
def test_the_only_file_of_an_archive_need_not_be_named(sheet):
    content = zipped({"two.xlsx": workbook(a=column(SPINS), b=column(OTHER))})
    assert pairs_read(content, sheet=sheet) == pairs_in([OTHER])


@pytest.mark.parametrize("step", [0.25, 1, 24])
@pytest.mark.parametrize(
    "form", ["[h]:mm:ss", "h:mm", "backwards", "Python's text", "Excel's text"]
)
def test_durations_past_a_day_are_times(form, step):
    hours = [step * n for n in range(55) if not 30 <= n < 35]
    rows = [(datetime.timedelta(hours=h), int(s)) for h, s in zip(hours, SPINS[:50], strict=True)]
    if form == "Python's text":
        content = csv("elapsed;state", rows, ";")
    elif form == "Excel's text":
        texts = [f"{int(h)}:{int(h % 1 * 60):02}:00" for h in hours]
        content = csv("elapsed,state", zip(texts, SPINS[:50], strict=True))
    elif form == "backwards":
        content = workbook(data=[["elapsed", "state"], *rows[::-1]])
    else:
        content = workbook(form, data=[["elapsed", "state"], *rows])
    assert pairs_read(content) == pairs_in([SPINS[:30], SPINS[30:50]])


def rewritten(book, old, new):
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        parts = {name: archive.read(name).replace(b"<v />", b"<v/>") for name in archive.namelist()}
    parts = {name: xml.replace(b"<v></v>", b"<v/>") for name, xml in parts.items()}
    assert any(old in xml for xml in parts.values())
    return zipped({name: xml.replace(old, new) for name, xml in parts.items()})


FORMULAS = [["t", "up"], *([n, f"=MOD(A{n + 2},2)"] for n in range(40))]


@pytest.mark.parametrize(
    ("rows", "chosen"),
    [
        (FORMULAS, {}),
        (FORMULAS, {"columns": ("up",)}),
        ([row[1:] for row in FORMULAS], {}),
        ([row[1:] for row in FORMULAS[1:]], {}),
    ],
)
def test_a_refusal_names_formulas_without_values(rows, chosen):
    with pytest.raises(IsingError, match=r"40 formulas with no saved value, from cell [AB][12] on"):
        sample_of(workbook(data=rows), **chosen)


def test_formulas_without_values_beside_the_data_only_warn():
    book = workbook(data=[["s", "twice"], *([int(spin), "=2*A2"] for spin in SPINS)])
    chosen = {"columns": ("s",)}
    assert pairs_read(book, **chosen) == pairs_in([SPINS])
    assert "120 formulas" in sample_of(book, **chosen).notes.warnings[0]
    zeros = rewritten(book, b"<v/>", b"<v>0</v>")
    assert "never calculated" in sample_of(zeros, **chosen).notes.warnings[0]
    assert not sample_of(rewritten(book, b"<v/>", b"<v>2</v>"), **chosen).notes.warnings
    assert not sample_of(rewritten(book, b'"><f>', b'" t="str"><f>'), **chosen).notes.warnings
