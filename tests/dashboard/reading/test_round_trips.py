"""Known sequences, written with every kind of label, time and layout, are read back unchanged."""

import argparse
import datetime
import json
import shlex
from collections import Counter
from itertools import pairwise, product

import numpy as np
import pytest

from isingchain.errors import Question
from isingchain.inference.counting import GAP
from isingchain_dashboard.command import fit
from isingchain_dashboard.command.keywords import KEYWORDS, options_from
from reading_files import csv, sample_of

LABELS = {
    "bits": ["0", "1"],
    "spins": ["-1", "1"],
    "signs": ["-", "+"],
    "letters": ["A", "B", "C"],
    "states": ["1", "2", "3"],
    "words": ["dry", "wet"],
    "ratings": ["B", "BB", "A", "AA"],
    "roman": ["I", "II", "III", "IV"],
    "stages": ["N1", "N2", "REM"],
}
START = datetime.datetime(2019, 12, 27, 9)
# The name of each kind of time, and how it writes step n. All pass the end of a year or an hour.
TIMES = {
    "none": None,
    "step": ("step", lambda n: 10 * n),
    "year": ("year", lambda n: 1990 + n),
    "date": ("date", lambda n: f"{START + datetime.timedelta(n):%Y-%m-%d}"),
    "day first": ("date", lambda n: f"{START + datetime.timedelta(n):%d.%m.%Y}"),
    "yyyymmdd": ("date", lambda n: f"{START + datetime.timedelta(n):%Y%m%d}"),
    "yyyymm": ("month", lambda n: f"{2000 + (n + 7) // 12}{(n + 7) % 12 + 1:02}"),
    "hhmm": ("time", lambda n: 900 + 100 * (n // 6) + 10 * (n % 6)),
    "clock": ("time", lambda n: f"{START + datetime.timedelta(minutes=10 * n):%H:%M}"),
}


def with_time(time, header, rows, steps):
    """A table with a first column of times, if there is a kind of time."""
    if time is None:
        return csv(header, rows)
    name, write = time
    return csv(f"{name},{header}", ((write(n), *row) for n, row in zip(steps, rows, strict=True)))


def one_column(rows, time):
    return with_time(time, "value", list(zip(rows[0])), range(len(rows[0])))


def newest_first(rows, time):
    header, *lines = one_column(rows, time).split("\n")
    return "\n".join([header, *(lines[::-1] if time else lines)])


def long_form(rows, time, order=sorted):
    places = order(product(range(len(rows)), range(len(rows[0]))))
    cells = [(f"p{i}", rows[i][n]) for i, n in places]
    return with_time(time, "subject,value", cells, [n for _, n in places])


def long_form_by_time(rows, time):
    return long_form(rows, time, lambda places: sorted(places, key=lambda place: place[1]))


def wide_form(rows, time):
    steps = range(len(rows[0]))
    names = [str(time[1](n)) if time else f"w{n + 1}" for n in steps]
    return csv(",".join(["id", *names]), ((f"p{i}", *row) for i, row in enumerate(rows)))


def snapshots(rows, time):
    header = ",".join(f"s{site}" for site in range(len(rows[0])))
    return with_time(time, header, rows, range(len(rows)))


def lists_in_cells(rows, time):
    cells = [[f'"[{", ".join(row)}]"'] for row in rows]
    return with_time(time, "config", cells, range(len(rows)))


def paths_in_cells(rows, time):
    return with_time(time, "path", [[" > ".join(row)] for row in rows], range(len(rows)))


def label_of(n, time):
    return f"{time[0]} {time[1](n)}" if time else "Sample"


def printed_arrays(rows, time):
    return "\n".join(f"{label_of(n, time)}: [{' '.join(row)}]" for n, row in enumerate(rows))


def under_label_lines(rows, time):
    return "\n".join(f"{label_of(n, time)}\n{' '.join(row)}" for n, row in enumerate(rows))


def json_records(rows, time):
    stamps = [{time[0]: time[1](n)} if time else {} for n in range(len(rows))]
    results = [stamp | {"result": {"spins": row}} for stamp, row in zip(stamps, rows, strict=True)]
    return json.dumps({"job": {"shots": results}})


SERIES = [one_column, newest_first]
SEVERAL = [long_form, long_form_by_time, wide_form, snapshots, lists_in_cells, paths_in_cells]
SEVERAL += [printed_arrays, under_label_lines, json_records]
CASES = list(product(LABELS, TIMES, SERIES + SEVERAL))
PARSER = argparse.ArgumentParser()
fit.add_arguments(PARSER)


def draw(labels, shape, seed):
    """Rows of labels, each of which stays as it is at about half of the steps."""
    random = np.random.default_rng(seed)
    moves = random.integers(1, len(labels), shape) * (random.random(shape) < 0.45)
    states = random.integers(len(labels), size=(shape[0], 1)) + np.cumsum(moves, axis=1)
    return np.array(labels)[states % len(labels)].tolist()


def pairs_of(sample):
    """How often each pair of the file's labels follows one another."""
    if sample.codes is None:
        return None
    names = sample.notes.spin_labels or sample.symbols
    steps = pairwise(sample.codes.tolist())
    return Counter((names[a], names[b]) for a, b in steps if GAP not in (a, b))


def readings(content, chosen):
    """Every reading to which the questions lead."""
    try:
        return [sample_of(content, **chosen)]
    except Question as question:
        return [s for _, answer in question.answers for s in readings(content, chosen | answer)]


def needs_a_question(seed):
    """Check the case with this number, and say whether it asks."""
    label, time, layout = CASES[seed]
    rows = draw(LABELS[label], (1, 60) if layout in SERIES else (14, 9), seed)
    content = layout(rows, TIMES[time])
    expected = Counter(pair for row in rows for pair in pairwise(row))
    found = readings(content, {})
    right = [sample for sample in found if pairs_of(sample) == expected]
    assert right, (label, time, layout.__name__)

    flags = right[0].notes.facts["Flags"]
    arguments = PARSER.parse_args(["file", *shlex.split(flags)])
    options = options_from({name: getattr(arguments, name) for name in KEYWORDS})
    assert options.guess == "no"
    again = sample_of(content, **vars(options))
    assert (again.symbols, again.sites) == (right[0].symbols, right[0].sites), flags
    np.testing.assert_array_equal(again.codes, right[0].codes, flags)
    try:
        sample_of(content)
    except Question:
        return True
    return False


@pytest.mark.parametrize("step", [29, pytest.param(1, marks=pytest.mark.slow)])
def test_none_is_misread_and_few_ask(step):
    asked = [needs_a_question(seed) for seed in range(0, len(CASES), step)]
    assert np.mean(asked) <= 0.2
