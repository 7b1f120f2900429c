"""What programs print, and names that give an order, against the sequences that were written."""

import io
import json

import numpy as np
import openpyxl
import pytest

from isingchain.errors import IsingError, Question
from isingchain_dashboard import fit_file
from reading_files import csv, pairs_in, pairs_read, sample_of, sticky

BITS = sticky(20, 14)
SPINS = 2 * BITS - 1
# Waves that mostly rise, so that reading them in another order changes the pairs.
WAVES = np.sort(sticky(30, 5), axis=1)


def lines(rows, form="{:3d}"):
    return "".join("".join(map(form.format, row)) + "\n" for row in rows)


def answered(content, label, **chosen):
    with pytest.raises(Question) as raised:
        sample_of(content, **chosen)
    return chosen | dict(raised.value.answers)[label]


def panel(names, waves=WAVES):
    return csv(",".join(["id", *names]), [[n, *row] for n, row in enumerate(waves)])


PRINTED = {
    "NumPy's scalars in a cell": "config\n"
    + "\n".join(f'"[{", ".join(f"np.int64({s})" for s in row)}]"' for row in SPINS),
    "arrays in a cell": "T,config\n"
    + "\n".join(f'2,"array({r}, dtype=int8)"' for r in SPINS.tolist()),
    "a tensor": f"tensor({np.array2string(SPINS * 1.0, separator=', ')})",
    "rulers": "".join(lines([row]) + "-" * 40 + "\n" for row in SPINS),
    "rulers of a symbol": "".join(
        csv("", [np.array(["-", "+"])[row], "-" * 30], "") + "\n" for row in BITS
    ),
    "energies before the spins": json.dumps({"E": list(range(20)), "spins": SPINS.tolist()}),
    "a footer": lines(SPINS) + "Acceptance rate: 0.43\nDone.\n",
    "a field of zero": "".join("0.0" + lines([row]) for row in BITS),
    "R's blocks": "".join(
        "     "
        + " ".join(f"[,{n + 1}]" for n in block)
        + "\n"
        + "".join(f"[{n + 1},]".rjust(5) + lines([row[block]]) for n, row in enumerate(SPINS))
        for block in (np.r_[:8], np.r_[8:14])
    ),
    "mat2str": "[" + ";".join(" ".join(map(str, row)) for row in SPINS) + "]",
    "MATLAB's blocks": f"s =\n\n  Columns 1 through 13\n\n{lines(SPINS[:, :13])}\n"
    f"  Column 14\n\n{lines(SPINS[:, 13:])}",
}


@pytest.mark.parametrize("kind", PRINTED)
def test_printouts_that_need_no_question(kind):
    assert pairs_read(PRINTED[kind]) == pairs_in(BITS)


ASKED = {
    "3 lines, with 14 sites": "".join(lines([r[:6], r[6:12], r[12:]]) for r in SPINS),
    "2 lines, with 14 sites": "".join(
        f"step {n}\n" + lines([row[:7], row[7:]]) for n, row in enumerate(SPINS)
    ),
    "Split before each sign": lines(SPINS, "{:4.1f}"),
    "Snapshots of 14 bits": json.dumps([hex(int("".join(map(str, row)), 2)) for row in BITS]),
    "Read the list on each line": "config\n" + "\n".join(map(str, SPINS)),
    "T=1.5": json.dumps({"T=2.5": BITS[:, :9].tolist(), "T=1.5": BITS.tolist()}),
    "Only T=1.5": json.dumps(
        [{"T": 2.5, "samples": BITS[:7].tolist()}, {"T": 1.5, "samples": BITS.tolist()}]
    ),
    "A sequence a column": csv("wave," + ",".join(f"P{n}" for n in range(20)), np.c_[1:15, BITS.T]),
    "Only parameter=1.5": f"1.5\n{lines(SPINS)}2.5\n{lines(SPINS[:8])}",
    "Only column 1=1.0": "".join(
        f"{temperature:.1f}{lines([row])}"
        for temperature, rows in ((1, SPINS), (2, 2 * sticky(20, 14, seed=2) - 1))
        for row in rows
    ),
}


@pytest.mark.parametrize("label", ASKED)
def test_printouts_that_ask(label):
    assert pairs_read(ASKED[label], **answered(ASKED[label], label)) == pairs_in(BITS)


def test_joined_rows_are_cut_to_a_width_that_fits():
    column = lines(SPINS.reshape(-1, 1))
    assert pairs_read(column, layout="joined", width=14) == pairs_in(BITS)
    with pytest.raises(IsingError, match="280 values, which do not make whole snapshots of 13"):
        sample_of(column, layout="joined", width=13)


def test_fortran_repeat_counts_are_pointed_out():
    assert "a value that repeats" in sample_of("3*1, 2*-1, 1, -1, " * 9 + "1").notes.warnings[-1]


def test_counts_after_a_label():
    assert pairs_read("Total counts are: {'000': 5, '011': 2}", layout="rows") == [10, 2, 0, 2]


def test_a_shortened_array_in_a_cell_is_no_sequence_with_a_third_symbol():
    content = csv("T,config", [(2, np.array2string(row, threshold=5)) for row in SPINS])
    ends = [*BITS[:, :3], *BITS[:, -3:]]
    assert pairs_read(content) == pairs_in(ends)
    assert "shortened" in sample_of(content).notes.warnings[0]


def test_short_lists_of_words_are_not_symbols():
    rows = [row[: 1 + n % 3] for n, row in enumerate(sticky(60, 3))]
    content = csv("", [np.array(["ill", "well"])[row] for row in rows], " ")
    assert pairs_read(content, **answered(content, "Split the cells into words")) == pairs_in(rows)


@pytest.mark.parametrize(
    "names",
    [
        ["w1", "w2", "w3", "w4", "w5"],
        ["2015", "2016", "2017", "2018", "2019"],
        ["Nov", "Dec", "Jan", "Feb", "Mar"],
        [f"2020-0{month}-01" for month in range(1, 6)],
    ],
)
def test_waves_that_run_backwards(names):
    assert pairs_read(panel(names)) == pairs_in(WAVES)
    content = panel(names[::-1], WAVES[:, ::-1])
    assert pairs_read(content, **answered(content, "Earliest first")) == pairs_in(WAVES)
    assert pairs_read(content, order="file") == pairs_in(WAVES[:, ::-1])


@pytest.mark.parametrize(
    "names", [["Jan", "Feb", "Mar", "Apr", "May"], ["Mon", "Tue", "Wed", "Thu", "Fri"]]
)
def test_months_and_weekdays_sorted_as_text(names):
    order = np.argsort(names)
    content = panel(sorted(names), WAVES[:, order])
    assert pairs_read(content) == pairs_in(WAVES)
    assert pairs_read(content, order="file") == pairs_in(WAVES[:, order])


def test_visits_sorted_as_text_do_not_restart():
    rows = [(n, f"V{k + 1}", bit) for n, row in enumerate(BITS) for k, bit in enumerate(row)]
    assert pairs_read(csv("id,visit,state", sorted(rows))) == pairs_in(BITS)


def test_months_down_a_column_sorted_as_text():
    for months in (["Jan", "Feb", "Mar", "Apr", "May"], ["Nov", "Dec", "Jan", "Feb", "Mar"]):
        rows = [(n, *pair) for n, row in enumerate(WAVES) for pair in zip(months, row, strict=True)]
        rows = sorted(rows) if months[0] == "Jan" else rows
        assert pairs_read(csv("id,month,state", rows)) == pairs_in(WAVES)


def test_counts_of_several_circuits():
    content = str([{"000": 5, "011": 2}, {"010": 3, "111": 1}])
    chosen = answered(content, "counts 2", layout="rows")
    assert pairs_read(content, **chosen) == [0, 3, 3, 2]


def test_two_waves_without_numbers():
    content = panel(["before", "after"], BITS[:, :2])
    chosen = answered(content, 'A sequence a row, "before" to "after"')
    assert pairs_read(content, **chosen) == pairs_in(BITS[:, :2])


def test_hours_run_along_their_day():
    content = csv("day," + ",".join(f"h{n}" for n in range(14)), np.c_[1:21, BITS])
    assert pairs_read(content) == pairs_in(BITS)
    assert "join all rows" in sample_of(content).notes.warnings[0]


def test_the_layout_names_the_rows_as_the_design_does():
    content = panel(["w1", "w2", "w3", "w4", "w5"]).encode()
    assert fit_file(io.BytesIO(content)).understood["layout"].startswith("30 subjects in 5 waves")
    as_snapshots = fit_file(io.BytesIO(content), design="snapshots")
    assert as_snapshots.understood["layout"].startswith("30 snapshots of 5 sites")


def test_a_name_above_unsaved_formulas_is_no_sequence():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for cell in ["state", *["=1+1"] * 5]:
        book.active.append([cell])
    book.save(stream)
    with pytest.raises(IsingError, match="5 formulas with no saved value"):
        sample_of(stream.getvalue())
