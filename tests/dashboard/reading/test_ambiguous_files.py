"""Files that invite a wrong reading give the right one, or a question that offers it.

The pair counts, 00 01 10 11 with down as 0, were computed with pandas and NumPy.
"""

import io
import json
import shlex
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from isingchain.errors import IsingError, Question
from isingchain.inference.counting import GAP
from isingchain_dashboard import fit_file
from isingchain_dashboard.command.cli import main
from reading_files import csv, pairs_in, pairs_read, sample_of, sticky

AMBIGUOUS = Path(__file__).parents[2] / "ambiguous"
ABOVE = {"coding": "above"}
SHOTS = [6, 36, 35, 3]


def content_of(name):
    return (AMBIGUOUS / name).read_bytes()


def question_of(content, **chosen):
    with pytest.raises(Question) as raised:
        sample_of(content, **chosen)
    return raised.value


def pair_counts(sample):
    """The counts of the pairs that occur, smallest first."""
    pairs = Counter(zip(sample.codes[:-1], sample.codes[1:], strict=True))
    return sorted(count for pair, count in pairs.items() if GAP not in pair)


@pytest.mark.parametrize(
    ("name", "chosen", "pairs"),
    [
        ("time_hhmm.csv", {}, [29, 5, 5, 8]),
        ("time_yyyymm.csv", {}, [29, 5, 5, 8]),
        ("shots_pre_post.json", {}, SHOTS),
        ("shots_list.txt", {}, SHOTS),
        ("sweeps_printed.txt", {}, SHOTS),
        ("constant_parameter.txt", {}, [268, 40, 40, 312]),
        ("size_line.txt", {}, [155, 70, 76, 149]),
        ("label_lines.txt", {}, [141, 43, 40, 106]),
        ("glued_signs.txt", {}, [146, 67, 65, 162]),
        ("blank_is_down.txt", {}, [317, 86, 81, 200]),
        ("list_in_cell.csv", {}, [122, 36, 37, 155]),
        ("list_in_cell.csv", {"columns": ("config",)}, [122, 36, 37, 155]),
        ("atoms_gre.json", {"missing": ("e",)}, [116, 738, 736, 118]),
        ("sampleset_printed.txt", {"weights": "num_oc."}, [571, 207, 205, 517]),
        ("job_nested.json", {}, [26, 172, 170, 32]),
    ],
)
def test_files_that_settle_their_own_reading(name, chosen, pairs):
    assert pairs_read(content_of(name), **chosen) == pairs
    assert not sample_of(content_of(name), **chosen).notes.warnings


@pytest.mark.parametrize(
    ("name", "chosen", "label", "pairs"),
    [
        ("rain_day_by_month.csv", ABOVE, "One sequence, column after column", [175, 45, 45, 99]),
        ("rain_stations.csv", ABOVE, "Only T0001", [52, 12, 13, 12]),
        ("bits_lost_zeros.csv", {}, "Restore the zeros, to 5 bits", SHOTS),
        ("reads.pat", {"columns": ("3",)}, '"column 4" counts the rows', [193, 49, 46, 201]),
        ("temperatures.csv", {}, "Only T=1.0", [25, 29, 231, 235]),
        ("shots_by_qubit.txt", {}, "Down the rows", [51, 60, 168, 221]),
        ("shots_integers.txt", {}, "Snapshots of 6 bits", [272, 283, 712, 733]),
    ],
)
def test_files_that_ask(name, chosen, label, pairs):
    question = question_of(content_of(name), **chosen)
    answer = dict(question.answers)[label]
    assert sorted(pairs_read(content_of(name), **chosen | answer)) == sorted(pairs)
    assert list(question.previews) == [label for label, _ in question.answers]


@pytest.mark.parametrize(
    ("name", "chosen", "symbols", "pairs"),
    [
        ("labels_ratings.csv", {}, 5, 59),
        ("labels_ratings.csv", {"columns": ("rating",), "coding": "symbols"}, 5, 59),
        ("labels_roman.csv", {}, 4, 59),
        ("labels_chords.txt", {}, 4, 59),
        ("panel_first_wave_dropped.csv", {}, 3, 150),
    ],
)
def test_labels_stay_whole(name, chosen, symbols, pairs):
    sample = sample_of(content_of(name), **chosen)
    assert (len(sample.symbols), sum(pair_counts(sample))) == (symbols, pairs)


def test_a_header_may_have_a_separator_of_its_own():
    sample = sample_of(content_of("bars_in_header.txt"), columns=("state",))
    assert pair_counts(sample) == [5, 6, 7, 8, 9, 10, 10, 11, 14]


def test_minus_one_among_states_may_be_missing():
    content = content_of("unassigned_state.txt")
    assert "-1 was read as a symbol" in sample_of(content).notes.warnings[0]
    found = pair_counts(sample_of(content, missing=("-1",)))
    assert found == [9, 10, 11, 11, 13, 15, 67, 146, 181]
    assert not sample_of(csv("", zip([1, 0, -1, -1, 0, 1] * 5))).notes.warnings


def test_bouts_are_steps_or_epochs():
    content, chosen = content_of("bouts.tsv"), {"columns": ("stage",)}
    answers = question_of(content, **chosen).answers
    found = [sum(pair_counts(sample_of(content, **chosen | answer))) for _, answer in answers]
    assert found == [119, 19]


def test_a_pause_between_bouts_is_a_gap():
    content = "start,end,s\n0,2,1\n2,3,0\n5,8,1\n8,9,0"
    found = pairs_read(content, columns=("s",), durations="start:end")
    assert found == pairs_in([[1, 1, 0], [1, 1, 1, 0]])


def test_a_stage_in_blocks_may_be_the_sequence():
    question = question_of(content_of("stage_taken_as_group.csv"))
    assert question.answers[0] == ("stage", {"columns": ("stage",)})


@pytest.mark.parametrize("chosen", [{}, {"layout": "counts"}])
def test_a_state_that_is_never_left_needs_no_row(chosen):
    sample = sample_of(content_of("counts_absorbing.csv"), **chosen)
    assert sample.symbols == ("dead", "ill", "well")
    assert sample.counts.reshape(3, 3).T.tolist() == [[0, 0, 0], [63, 122, 40], [18, 140, 630]]


BITS = sticky(40, 10)
SPINS = 2 * BITS - 1
LONG = sticky(6, 70)


def lines(write, rows=SPINS):
    return "".join(f"{write(n, row)}\n" for n, row in enumerate(rows))


def spaced(row, between=" "):
    return between.join(map(str, row))


PRINTED = {
    "a number between the rows": lines(lambda n, row: f"{100 * n}\n{spaced(row)}"),
    "two kinds of label": lines(lambda n, row: f"10\nframe {n}\n{spaced(row)}"),
    "rules between strings": lines(lambda n, row: f"--- {n} ---\n{spaced(row, '')}", BITS),
    "the size above strings": "40 10\n" + lines(lambda n, row: spaced(row, ""), BITS),
    "glued to the step": lines(lambda n, row: f"{n:6}" + "".join(f"{s:2}" for s in row)),
    "a framed picture": lines(lambda n, row: "|" + "".join(" X"[s] for s in row) + "|", BITS),
    "tuples": lines(lambda n, row: f"{n}: {tuple(row.tolist())}"),
    "a label after the list": lines(lambda n, row: f"{row.tolist()} E={row.sum()}"),
    "lists without quotes": "step,config\n" + lines(lambda n, row: f"{n},{row.tolist()}"),
    "semicolons in a cell": "step,config\n" + lines(lambda n, row: f"{n},{spaced(row, ';')}"),
    "an array of strings": str(np.array([spaced(row, "") for row in BITS])),
}


@pytest.mark.parametrize("name", PRINTED)
def test_what_programs_print(name):
    assert pairs_read(PRINTED[name]) == pairs_in(BITS)


def test_arrays_that_numpy_has_wrapped():
    assert pairs_read(lines(lambda n, row: f"Step {n}: {row}", LONG)) == pairs_in(LONG)


def temperature(n):
    return 1.0 + n // 20


@pytest.mark.parametrize(
    "content",
    [
        lines(lambda n, row: f"T={temperature(n)} step {n}: {row.tolist()}"),
        lines(lambda n, row: f"# T = {temperature(n)}\n{spaced(row)}"),
        lines(lambda n, row: f"T = {temperature(n)}\n{spaced(row)}"),
        "T,spins\n" + lines(lambda n, row: f"{temperature(n)},{row}"),
    ],
    ids=["before a list", "in comments", "in labels", "in a column"],
)
def test_temperatures_are_not_pooled_unasked(content):
    answers = dict(question_of(content).answers)
    assert pairs_read(content, **answers["Only T=2.0"]) == pairs_in(BITS[20:])
    assert pairs_read(content, **answers["Pool all rows"]) == pairs_in(BITS)


def test_counts_deep_inside_the_results_of_several_circuits():
    def counts(rows):
        return {"data": {"counts": Counter(spaced(row, "") for row in rows)}, "shots": len(rows)}

    content = json.dumps({"results": [counts(BITS[:20]), counts(BITS[20:])], "backend": "x"})
    _, (_, second) = question_of(content).answers
    assert pairs_read(content, **second) == pairs_in(BITS[20:])


STATIONS = csv("day,station,wet", ((d, "AB"[s], BITS[d, s]) for d in range(40) for s in (0, 1)))


def test_where_picks_rows_in_python_and_names_the_values_there_are():
    result = fit_file(io.StringIO(STATIONS), where={"station": "B"}, window=2)
    assert result.understood["picked"] == "the 40 of 80 rows with station=B"
    assert pairs_read(STATIONS, where=("station=b",)) == pairs_in([BITS[:, 1]])
    assert pairs_read(STATIONS, where=("station=A", "station=B")) == pairs_in(BITS[:, :2].T)
    answers = question_of(STATIONS, where=("station=C",)).answers
    assert [label for label, _ in answers] == ["Only station=A", "Only station=B"]


@pytest.mark.parametrize(
    ("chosen", "cause"),
    [
        ({"where": ("station",)}, "COLUMN=VALUE"),
        ({"where": ("town=A",)}, 'no column "town"'),
        ({"lines": "3"}, "FIRST:LAST"),
        ({"header_line": 500}, "holds no names"),
        ({"columns": ("station",), "split": "bits"}, "no whole number"),
        ({"columns": ("day",), "split": "bits", "width": 2}, "more than the width"),
        ({"columns": ("wet",), "durations": "station"}, "not a finite number"),
    ],
)
def test_wrong_choices_are_named(chosen, cause):
    with pytest.raises(IsingError, match=cause):
        sample_of(STATIONS, **chosen)


def test_a_dead_end_is_not_offered():
    content = csv("a,b,c", ((n * n % 3, n * n % 2, "x" if n else "") for n in range(30)))
    assert [label for label, _ in question_of(content, columns=("z",)).answers] == ["a", "b"]


def test_the_order_of_bit_strings_is_stated():
    for content in (lines(lambda n, row: spaced(row, ""), BITS), '{"011": 90, "001": 4, "100": 7}'):
        assert "Qiskit puts qubit 0 last" in sample_of(content, layout="rows").notes.facts["Bits"]
        reversed_order = sample_of(content, layout="rows", order="reversed").notes.facts["Bits"]
        assert "site 1 is the last bit" in reversed_order


def test_the_command_shows_each_choice_and_its_flags_repeat_the_fit(capsys):
    file = str(AMBIGUOUS / "temperatures.csv")
    assert main(["fit", file]) == 1
    choice = capsys.readouterr().err.splitlines()[1]
    assert choice == "  Only T=1.0 (1 1 1 1 1 1 1 1…, 40 snapshots of 14): --where T=1.0"
    assert main(["fit", file, "--where", "T=1", "--json"]) == 0
    first = json.loads(capsys.readouterr().out)
    assert main(["fit", file, *shlex.split(first["understood"]["flags"]), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == first


SERIES = BITS.ravel()[:64].tolist()
# Each resembles a doubtful file, but shows what it is.
PLAIN = {
    "states with years": csv(
        "state,year,won", ((f"S{n // 64}", 1900 + n % 64, s) for n, s in enumerate(SERIES * 2))
    ),
    "classes of one size": csv("class,y", (("AB"[n // 64], s) for n, s in enumerate(SERIES * 2))),
    "a series in JSON": json.dumps({str(3 * n): s for n, s in enumerate(SERIES)}),
    "records with details": json.dumps(
        [{"t": n, "s": s, "tags": [{"a": 1}, {"a": 1}]} for n, s in enumerate(SERIES[:15])]
    ),
}


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("states with years", [SERIES] * 2),
        ("classes of one size", [SERIES] * 2),
        ("a series in JSON", [SERIES]),
        ("records with details", [SERIES[:15]]),
    ],
)
def test_plain_files_are_not_asked_about(name, rows):
    assert pairs_read(PLAIN[name]) == pairs_in(rows)
