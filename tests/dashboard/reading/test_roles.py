"""Panels, snapshots and events, laid out in many ways, give the sequences that were put in."""

import datetime
import json
from collections import Counter

import numpy as np
import pytest

from isingchain.errors import IsingError, Question
from reading_files import csv, pairs_in, pairs_read, sample_of, saved, sticky

PANEL = sticky(12, 10)
NAMES = ["Ann", "Bob", "Cy", "Di", "Ed", "Flo", "Gus", "Hal", "Ivy", "Jo", "Kit", "Lu"]
BY_SUBJECT = [(i, t, PANEL[i, t]) for i in range(12) for t in range(10)]
BY_TIME = sorted(BY_SUBJECT, key=lambda row: row[1])
SHUFFLED = np.random.default_rng(0).permutation(BY_SUBJECT).tolist()
GAME_DAYS = [0, 2, 3, 7, 9, 14, 15, 18, 24, 26]


def day(number, start=datetime.date(2020, 1, 1)):
    return start + datetime.timedelta(number)


def long(header, cells, order=BY_SUBJECT, between=","):
    return csv(header, ((*cells(i, t), spin) for i, t, spin in order), between)


def wide(header, cells):
    return csv(header, ((*cells(i), *row) for i, row in enumerate(PANEL)))


def paths(between, words):
    return [between.join(words[spin] for spin in row) for row in PANEL]


PANELS = {
    "firms, shuffled": long("firm,year,y", lambda i, t: (100 + i, 1990 + t), SHUFFLED),
    "names and dates, shuffled": long("date,name,y", lambda i, t: (day(t), NAMES[i]), SHUFFLED),
    "newest first": long("date,sym,y", lambda i, t: (day(t), NAMES[i]), BY_TIME[::-1]),
    "labelled waves": long("pid,wave,y", lambda i, t: (i, f"W{t + 1}"), SHUFFLED),
    "unknown name for the time": long("Person;Runde;Wert", lambda i, t: (i, t), BY_TIME, ";"),
    "blocks without a time": long("name,y", lambda i, t: [NAMES[i]]),
    "named on the first row": long("subject,y", lambda i, t: ["" if t else NAMES[i]]),
    "time restarts": long("t,y", lambda i, t: [t / 2]),
    "dates restart": long("date,y", lambda i, t: [day(t)]),
    "a covariate": long("mouse,sex,trial,y", lambda i, t: (f"m{i}", "fm"[i % 2], t)),
    "sessions": long("subject,session,trial,y", lambda i, t: (i // 3, i % 3, t)),
    "blocks of trials": long("subject,block,trial,y", lambda i, t: (i // 3, i % 3, t)),
    "sweeps and sites": long("sweep,site,spin", lambda i, t: (10 * i, t)),
    "Julys": long("Year,Month,Day,wet", lambda i, t: (2000 + i, 7, t + 1)),
    "months by name": long("year,month,wet", lambda i, t: (2000 + i, f"{day(31 * t):%b}")),
    "uneven seasons": long("date,win", lambda i, t: [day(365 * i + GAME_DAYS[t])]),
    "files end to end": "\n".join(csv("spin", zip(row)) for row in PANEL),
    "years across": wide(
        "country,region," + ",".join(map(str, range(2001, 2011))), lambda i: (NAMES[i], "EW"[i % 2])
    ),
    "a covariate of 0 and 1": wide(
        "id,female,age," + ",".join(f"job_w{t}" for t in range(10)),
        lambda i: (i, i % 2, 20 + i % 7),
    ),
    "dates across": wide("town," + ",".join(map(str, map(day, range(10)))), lambda i: [NAMES[i]]),
    "months and years across": wide(
        "id," + ",".join(f"{day(280 + 31 * t):%b.%y}" for t in range(10)), lambda i: [i]
    ),
    "two names": long(
        "land,town,date,y", lambda i, t: ("AB"[i % 2], NAMES[i // 2], day(t)), BY_TIME
    ),
    "times that do not repeat": long("country,year,y", lambda i, t: (NAMES[i], 1900 + 10 * i + t)),
    "any names across": wide("id,sex," + ",".join("abcdefghij"), lambda i: (i, "fm"[i % 2])),
    "dashes": "\n".join(paths("-", "EU")),
    "dashes between digits": "\n".join(paths("-", "01")),
    "spaced dashes": "\n".join(paths(" - ", ["home", "work"])),
    "a column of paths": "\n".join(["path", *paths(">", "ab")]),
    "arrows": csv("user,path", zip(NAMES, paths(" -> ", ["e-mail", "paid ad"]), strict=True)),
}


@pytest.mark.parametrize("name", PANELS)
def test_panels(name):
    assert pairs_read(PANELS[name]) == pairs_in(PANEL)
    sample = sample_of(PANELS[name])
    assert ("none" if sample.sites else "12 stretches") in sample.notes.facts["Gaps"]


@pytest.mark.parametrize(
    ("content", "answer"),
    [
        (long("name,y", lambda i, t: [NAMES[i]], BY_TIME), 'A sequence for each "name"'),
        (long("", lambda i, t: (i + 1, t + 1)), 'A sequence for each "column 1"'),
        (long("", lambda i, t: (i + 1, t + 1), BY_TIME), 'A sequence for each "column 1"'),
        (long("", lambda i, t: [t + 1]), '"column 1" is a time that restarts'),
        (long("year,game,win", lambda i, t: (2000 + i, t + 1)), 'A sequence for each "year"'),
        (wide(",".join("abcdefghij"), lambda i: ()), 'A sequence a row, "a" to "j"'),
        (wide("", lambda i: [[1, 1, -1][i % 3]]), 'A sequence a row, "column 2" to "column 11"'),
    ],
    ids=lambda value: value[:12],
)
def test_what_a_file_cannot_settle_is_asked(content, answer):
    with pytest.raises(Question) as raised:
        sample_of(content)
    assert pairs_read(content, **dict(raised.value.answers)[answer]) == pairs_in(PANEL)


def test_waves_without_subjects_are_not_joined():
    with pytest.raises(Question, match="no column says whose"):
        sample_of(long("wave,y", lambda i, t: [t], BY_TIME))


def test_skipped_waves_are_gaps_however_many():
    kept = [row for row in BY_TIME if row[1] in (0, 1, 3, 5, 6, 9)]
    content = long("id,wave,y", lambda i, t: (i, t), kept)
    assert pairs_read(content) == pairs_in([*PANEL[:, :2], *PANEL[:, 5:7]])


def test_a_wave_missing_from_the_names_is_a_gap():
    content = wide("id," + ",".join(f"w{t + (t > 3)}" for t in range(10)), lambda i: [i])
    assert pairs_read(content) == pairs_in([*PANEL[:, :4], *PANEL[:, 4:]])
    backwards = PANEL[:, ::-1]
    assert pairs_read(content, order="reversed") == pairs_in([*backwards[:, :6], *backwards[:, 6:]])


def test_a_row_without_a_time_or_alone_in_its_group_is_pointed_out():
    untimed = long("id,wave,y", lambda i, t: (i, "NA" if (i, t) == (0, 4) else t), BY_TIME)
    assert pairs_read(untimed) == pairs_in([PANEL[0, :4], PANEL[0, 5:], *PANEL[1:]])
    assert "row 50" in sample_of(untimed).notes.warnings[0]
    misspelt = PANELS["newest first"].replace("Bob", "bob", 1)
    assert "misspelt" in sample_of(misspelt).notes.warnings[0]


def test_months_and_weekdays_run_on_along_one_sequence():
    spins = PANEL.ravel()
    months = csv("month,y", ((n % 12 + 1, spin) for n, spin in enumerate(spins)))
    weekdays = csv("weekday,y", ((f"{day(n):%a}", spin) for n, spin in enumerate(spins)))
    assert pairs_read(months) == pairs_read(weekdays, columns=("y",)) == pairs_in([spins])


@pytest.mark.parametrize(
    ("header", "layout", "hours"),
    [
        ("YEAR,DOY", "%Y,%j", 24),
        ("doy", "%j", 24),
        ("year,week", "%G,%V", 168),
        ("month,day", "%m,%d", 24),
        ("month,day", "%B,%d", 24),
        ("day,hour", "%d,%H", 1),
    ],
)
def test_parts_of_a_time_run_on_over_the_new_year(header, layout, hours):
    start, step = datetime.datetime(2019, 11, 15), datetime.timedelta(hours=hours)
    rows = (((start + n * step).strftime(layout), spin) for n, spin in enumerate(PANEL.ravel()))
    assert pairs_read(csv(f"{header},y", rows)) == pairs_in([PANEL.ravel()])


def test_the_ids_of_items_are_no_subjects_but_are_pointed_out():
    content = csv("time,item_id,y", ((n, n * n % 11, s) for n, s in enumerate(PANEL.ravel())))
    assert pairs_read(content, columns=("y",)) == pairs_in([PANEL.ravel()])
    assert '"item_id" names separate' in sample_of(content, columns=("y",)).notes.warnings[0]


def test_grouping_can_be_switched_off_and_equal_groups_can_be_snapshots():
    assert pairs_read(PANELS["blocks without a time"], by=("none",), columns=("y",)) == pairs_in(
        [PANEL.ravel()]
    )
    assert sample_of(PANELS["sweeps and sites"]).sites == 0
    snapshots = sample_of(PANELS["sweeps and sites"], boundary="ring").snapshots
    np.testing.assert_array_equal(snapshots.codes, 1 - PANEL)


SHOTS = sticky(400, 6)
TALLY = Counter(map(tuple, SHOTS.tolist()))
BITS = {"".join(map(str, row)): count for row, count in TALLY.items()}
SPINS = 2 * SHOTS - 1
SNAPSHOTS = {
    "step, energy and sum": csv(
        "", ((100 * n, *row, n % 17 / 3, sum(row)) for n, row in enumerate(SPINS)), " "
    ),
    "a constant first": csv("", ((0.5, *row) for row in SPINS), " "),
    "uneven steps": csv("", ((n * n, *row) for n, row in enumerate(SHOTS)), " "),
    "named": csv("step,T,s0,s1,s2,s3,s4,s5", ((n, 2.5, *row) for n, row in enumerate(SPINS))),
    "counts last": csv("", ((*row, count) for row, count in TALLY.items())),
    "counts first": csv(
        "n,q0,q1,q2,q3,q4,q5,energy", ((n, *row, sum(row) / 2) for row, n in TALLY.items())
    ),
    "numbers for names, under a title": "My run\n\n"
    + csv(
        ",0,1,2,3,4,5,energy,n", ((9 + n, *s, sum(s) / 2, TALLY[s]) for n, s in enumerate(TALLY))
    ),
    "each row once": csv("a,b,c,d,e,f,num_occurrences", ((*row, 1) for row in SPINS)),
    "with shares": csv("bitstring,shots,share", ((b, n, n / 400) for b, n in BITS.items())),
    "uniq -c": "\n".join(f"{count:7} {bits}" for bits, count in BITS.items()),
    "kets": json.dumps({f"|{bits}>": count for bits, count in BITS.items()}),
    "registers": json.dumps({f"{b[:1]} {b[1:4]} {b[4:]}": count for b, count in BITS.items()}),
    "within a result": json.dumps({"backend": "x", "shots": 400, "counts": BITS}),
    "two lists": json.dumps({"samples": list(TALLY), "counts": list(TALLY.values())}),
    "records": json.dumps([{"s": s, "e": sum(s) / 2, "count": n} for s, n in TALLY.items()]),
    "paths": csv("path,total", ((" > ".join(b), n) for b, n in BITS.items())),
    "npz": saved(np.savez, spins=list(TALLY), counts=list(TALLY.values()), beta=0.5),
}


@pytest.mark.parametrize("name", SNAPSHOTS)
def test_snapshots_beside_other_columns(name):
    assert pairs_read(SNAPSHOTS[name]) == pairs_in(SHOTS)
    assert sample_of(SNAPSHOTS[name]).sites == 6


def test_weights_can_be_switched_off_and_bits_reversed():
    assert pairs_read(SNAPSHOTS["counts first"], weights="none") == pairs_in(TALLY)
    assert pairs_read(json.dumps(BITS), order="reversed") == pairs_in(SHOTS[:, ::-1])


def test_long_shots_and_counted_paths_of_any_length():
    shots = sticky(100, 40).repeat(2, axis=0)
    assert pairs_read(json.dumps(Counter("".join(map(str, s)) for s in shots))) == pairs_in(shots)
    assert pairs_read("path,count\na > b > b,10\nb > a,4\nb,2\na > a > b > a,1") == [1, 11, 5, 10]


@pytest.mark.parametrize("length", [3, 4, 6, 9])
@pytest.mark.parametrize("seed", range(5))
def test_windows_and_snapshots_are_never_taken_for_each_other(length, seed):
    def read(rows):
        return sample_of(json.dumps(Counter("".join(map(str, row)) for row in rows)))

    (spins,) = sticky(1, 3000, seed)
    assert (
        read(np.lib.stride_tricks.sliding_window_view(spins, length)).counts.sum() == 3001 - length
    )
    if length > 4:
        assert read(sticky(3000, length, seed)).sites == length


def test_counts_that_could_be_either_are_asked_about():
    content = '{"00000": 510, "11111": 490}'
    with pytest.raises(Question, match="whole snapshots") as raised:
        sample_of(content)
    answers = dict(raised.value.answers)
    assert pairs_read(content, **answers["Whole snapshots"]) == [2040, 0, 0, 1960]
    assert sample_of(content, **answers["Overlapping windows"]).counts.sum() == 1000
    assert sample_of(content, boundary="ring").sites == 5


def test_events_fall_in_bins_within_each_series():
    assert pairs_read("0.3\n0.31\n0.7\n0.6", bin=0.1) == pairs_in([[1, 0, 0, 1, 1]])
    trials = "trial,spike_time\n1,0.5\n1,2.5\n1,3.5\n2,1.2\n2,1.3\n2,4.1"
    assert pairs_read(trials, bin=1.0) == pairs_in([[1, 0, 1, 1], [1, 0, 0, 1]])
    stamps = "when\n2020-01-01 23:10:00\n2020-01-02 00:50:00\n2020-01-02 03:00:00"
    assert pairs_read(stamps, bin=3600.0) == pairs_in([[1, 1, 0, 0, 1]])


@pytest.mark.parametrize(
    ("content", "chosen", "cause"),
    [
        (PANELS["sessions"], {"by": ("who",)}, 'no column "who". The columns are "subject"'),
        (PANELS["sessions"], {"by": ("y",), "columns": ("y",)}, "two roles"),
        (PANELS["sessions"], {"weights": "trial", "columns": ("y",)}, "Weights count whole rows"),
        (PANELS["years across"], {"sites": "2003"}, "FIRST:LAST"),
        (PANELS["years across"], {"sites": "2005:2003"}, "to the right of"),
        (PANELS["years across"], {"sites": "3:5", "by": ("region",)}, "cannot be grouped"),
        (SNAPSHOTS["with shares"], {"weights": "share"}, "rather than probabilities"),
        (csv("bits,probability", ((b, n / 400) for b, n in BITS.items())), {}, "probabilities"),
        (csv("bits,count", ((int(b), n) for b, n in BITS.items())), {}, "leading zeros"),
        (json.dumps({hex(int(b, 2)): n for b, n in BITS.items()}), {}, "hexadecimal"),
        ("1\n2\n3\n900", {"bin": 1e-300}, "Widen them"),
        ("1\n2\n3\n4", {"bin": 2.0}, "narrower"),
        ("a\nb\na\nb", {"bin": 2.0}, "is a time"),
        ("a\nb\na\nb", {"recode": ("a",)}, "OLD=NEW"),
    ],
    ids=lambda value: value[:16] if isinstance(value, str) else "",
)
def test_wrong_choices_are_named(content, chosen, cause):
    with pytest.raises(IsingError, match=cause):
        sample_of(content, **chosen)


@pytest.mark.parametrize(
    "line", ["|{}>: {}", "|{}> {}", "|{}>,{}", "|{}⟩ = {}", "|{}>\t{}", "{}: {}", "'{}': {},"]
)
@pytest.mark.parametrize("shots", [{"00": 40, "11": 47}, {"0101": 42, "0011": 7, "1111": 19}])
def test_printed_counts_of_bit_strings_are_counts(line, shots):
    text = "\n".join(line.format(*pair) for pair in shots.items())
    rows = [list(map(int, bits)) for bits, count in shots.items() for _ in range(count)]
    assert pairs_read(text, layout="rows") == pairs_in(rows)


def test_times_of_day_are_no_bit_strings_with_counts():
    with pytest.raises(Question, match="times"):
        sample_of("10:00\n10:01\n10:11\n11:10")
