"""What the statistics need to know of several sequences: their waves, and whose they are."""

import re

import numpy as np

from isingchain.inference.analysis import design
from isingchain.inference.analysis.sample import Sample
from isingchain.inference.counting import GAP
from isingchain.wording import listed, shown

from ..cells.column_names import time_unit
from ..options import Limits
from ..table.columns import Column
from ..table.table import JUDGED_COLUMNS, Table
from .keys import Keys

_SNAPSHOT_NAME = re.compile(
    r"(sweep|(mc)?step|mcs|iter(ation)?|frame|shot|snapshot|config(uration)?|sample)\W?\w{0,6}",
    re.IGNORECASE,
)
_MEMORY_PER_ROW = 60  # to number the subjects and the waves


def note_names(sample: Sample, table: Table, sites: list[Column]) -> None:
    """Tell a sample with a sequence a row whether its columns' names are those of subjects."""
    if not (table.headers and sample.has_rows):
        return
    taken = set(sites)
    beside = [column.name for column in table.columns[:JUDGED_COLUMNS] if column not in taken]
    signs = design.signs_of_subjects([sites[0].name, sites[-1].name], beside)
    sample.why_subjects = signs or sample.why_subjects


def note_groups(
    sample: Sample, keys: Keys, rows: np.ndarray | slice, breaks: np.ndarray, limits: Limits
) -> None:
    """Give the sample of a table with a value a row its panel, if it holds several sequences.

    The `rows` are in the order of the codes, which have a gap before each of the `breaks`.
    """
    if not len(breaks):
        return
    series = keys.series[rows]
    times = keys.clock.times[rows] if keys.clock else np.arange(len(series))
    is_another = series[breaks] != series[breaks - 1]
    if not is_another.any():  # each may still begin where the time does
        is_another = times[breaks] <= times[breaks - 1]
    firsts = np.r_[0, breaks[is_another]]
    if len(firsts) < 2:
        return
    sample.why_subjects = _signs_of_subjects(keys)
    if not sample.sites:
        limits.reserve(_MEMORY_PER_ROW * len(series))
        assert sample.codes is not None
        # Coded as changes, the first row has no spin.
        missing = np.full(len(series) + len(breaks) - len(sample.codes), GAP, np.uint8)
        values = np.delete(np.r_[missing, sample.codes], breaks + np.arange(len(breaks)))
        lengths = np.diff(firsts, append=len(series))
        design.add_sequences(sample, lengths, _panel(values, times, lengths, breaks))


def _signs_of_subjects(keys: Keys) -> str:
    """Say why the groups are subjects; empty if they are named as snapshots and their sites are."""
    runs_over_sites = keys.clock and time_unit(keys.clock.columns[0].name) == "site"
    if runs_over_sites or any(_SNAPSHOT_NAME.fullmatch(column.name) for column in keys.groups):
        return ""
    if keys.groups:
        return f"each {listed(shown(column.name) for column in keys.groups)} has its own sequence"
    return "the file holds one series after another"


def _panel(
    values: np.ndarray, times: np.ndarray, lengths: np.ndarray, breaks: np.ndarray
) -> np.ndarray | None:
    """Lay out subjects of these lengths as [subject, wave]; None if that is mostly padding.

    Where subjects share their times, those are the waves. Otherwise each begins in the first wave.
    """
    firsts = np.cumsum(lengths) - lengths
    steps = np.ones(len(values), np.int8)  # the least number of waves since the row before
    steps[breaks] = 2
    waves = np.searchsorted(np.unique(times), times).astype(np.int32)
    is_shared_step = np.minimum(np.diff(waves), 2) == steps[1:]
    is_shared_step[firsts[1:] - 1] = True  # from one subject to the next
    if not is_shared_step.all() or waves.max() >= 2 * lengths.max():
        waves = np.cumsum(steps, dtype=np.int32)
        waves -= np.repeat(waves[firsts], lengths)
    if not design.is_compact(len(lengths), int(waves.max()) + 1, len(values)):
        return None
    panel = np.full((len(lengths), waves.max() + 1), GAP, np.uint8)
    panel[np.repeat(np.arange(len(lengths), dtype=np.int32), lengths), waves] = values
    seen = np.flatnonzero((panel != GAP).any(axis=0))
    return panel[:, seen[0] : seen[-1] + 1] if len(seen) else None
