"""Files with a second, plausible reading give the one that was meant, a warning or a question."""

import numpy as np
import pytest

from isingchain.errors import Question
from reading_files import csv, pairs_in, pairs_read, sample_of, sticky

PANEL = sticky(15, 8)
BY_TIME = [(i, t, PANEL[i, t]) for t in range(8) for i in range(15)]
(WET,) = sticky(1, 150)
RAIN = np.where(WET, np.random.default_rng(0).exponential(4, 150).round(1) + 0.5, 0).round(1)


def warnings_of(content, **chosen):
    return " ".join(sample_of(content, **chosen).notes.warnings)


@pytest.mark.parametrize("subject", ["mouse", "subject", "rat_id"])
@pytest.mark.parametrize("occasion", ["session", "run"])
@pytest.mark.parametrize("rows", [BY_TIME, sorted(BY_TIME)], ids=["by time", "by subject"])
def test_sessions_are_the_times_of_subjects_seen_once_in_each(subject, occasion, rows):
    assert pairs_read(csv(f"{subject},{occasion},state", rows)) == pairs_in(PANEL)
    swapped = [(t, i, state) for i, t, state in rows]
    assert pairs_read(csv(f"{occasion},{subject},state", swapped)) == pairs_in(PANEL)


def test_sessions_crossed_with_an_unknown_column_are_asked_about():
    content = csv("bird,session,state", BY_TIME)
    with pytest.raises(Question, match="15 values") as asked:
        sample_of(content)
    _, answer = asked.value.answers[0]
    assert pairs_read(content, **answer) == pairs_in(PANEL)


def test_numbered_firms_tell_repeated_quarters_apart():
    rows = [(i, f"{2019 + t // 4}Q{t % 4 + 1}", state) for i, t, state in BY_TIME]
    assert pairs_read(csv("firm,quarter,state", rows)) == pairs_in(PANEL)


def test_persons_numbered_afresh_in_each_household_are_not_joined():
    rows = [(i // 3, i % 3, state) for i, _, state in sorted(BY_TIME)]
    assert pairs_read(csv("hh,person,state", rows)) == pairs_in(PANEL)


def test_a_shuffled_index_is_not_offered_as_the_data():
    rows = np.random.default_rng(0).permutation([(n, *row) for n, row in enumerate(BY_TIME)])
    assert pairs_read(csv(",id,wave,state", rows)) == pairs_in(PANEL)


def test_sites_sorted_as_text_are_put_in_order():
    order = sorted(range(8), key=lambda site: str(site + 5))
    content = csv(",".join(f"s{site + 5}" for site in order), PANEL[:, order])
    assert pairs_read(content) == pairs_in(PANEL)


def test_a_baseline_is_not_left_out_silently():
    content = csv(",".join(["baseline", *(f"week{n}" for n in range(1, 8))]), PANEL)
    assert '"baseline" was left out' in warnings_of(content)
    assert pairs_read(content, sites="baseline:week7") == pairs_in(PANEL)
    assert not warnings_of(content, sites="baseline:week7")


def test_every_row_below_the_header_may_begin_with_a_hash():
    content = csv("colour,s", ((f"#{999 * n:06x}", spin) for n, spin in enumerate(WET)))
    assert pairs_read(content, columns=("s",)) == pairs_in([WET])


@pytest.mark.parametrize("first", ["12.7", "T"])
def test_frequent_traces_do_not_turn_the_first_value_into_the_header(first):
    content = "\n".join(["mm", first, *(str(mm or "T") for mm in RAIN)])
    found = pairs_read(content, coding="above", recode=("T=0",))
    assert found == pairs_in([[int(first != "T"), *WET]])


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ([*RAIN, -1, 0], "-1"),
        ([0, 1, 0, 2, 3, 0, 5, 8, 0, 0, 14, 40, 130, 410, 0, 999, 0], "999"),
        ([0, 9, -9, -9, 0, 9, 9, 0], "-9"),
    ],
)
def test_a_code_that_may_be_real_is_kept_with_a_warning(values, code):
    content = csv("v", zip(values))
    assert pairs_read(content, coding="above") == pairs_in([np.array(values) > 0])
    assert f"holds {code}, which was read as a real value" in warnings_of(content, coding="above")


@pytest.mark.parametrize(("trains", "numbered"), [(1, False), (4, False), (4, True)])
def test_events_along_the_rows_are_binned(trains, numbered):
    spins = sticky(trains, 60)
    spins[:, [0, -1]] = 1
    times = [[n] * numbered + list(10.5 + np.flatnonzero(row)) for n, row in enumerate(spins)]
    content = csv("", times, " ")
    if trains == 1:
        with pytest.raises(Question, match="times of events"):
            sample_of(content)
    assert pairs_read(content, bin=1.0) == pairs_in(spins)


@pytest.mark.parametrize("header", ["state,count", "s1,s2,s3,s4,count"])
def test_a_row_that_was_never_seen_adds_no_symbol(header):
    between = "," * (header.count(",") > 1)
    counts = {"0101": 100, "0011": 200, "0111": 50, "2222": 0}
    content = csv(header, ((between.join(bits), n) for bits, n in counts.items()))
    assert sample_of(content).symbols == ("+", "-")


def test_the_ends_of_snapshots_are_no_gaps():
    content = csv("", PANEL)
    assert sample_of(content).notes.facts["Gaps"] == "none"
    assert "split" in sample_of(content + "\n0,1,1,NA,1,0,0,1").notes.facts["Gaps"]
