"""What the rows of a sample are: subjects, independent snapshots, or successive sweeps.

Subjects are followed through time, from whatever state they begin in, and have no order. Snapshots
and sweeps are whole systems in equilibrium, which may be rings or open chains; sweeps also resemble
those before them.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import Question
from ...wording import shown
from ..counting import GAP, join, padded, stretches
from ..snapshots import sweeps
from ..snapshots.fitted import NAMES
from ..snapshots.rows import Snapshots
from ..snapshots.sweeps import Scatter
from .sample import FitOptions, Notes, Sample

ASKED = "That was asked for."
_DETECT = ("Detect what the rows are", {"design": "auto"})
_FEWEST_ONE_WAY = 10  # moves, all one way: a symmetric system does that once in 500 times
_MOSTLY = 0.8  # of rows of snapshots, a few may be cut short
_SMALL_PANEL = 1 << 20  # cells; a larger panel must not be mostly padding
_MOST_CELLS_PER_VALUE = 4

_TIME = re.compile(
    r"(.*[ _.])?(wave|welle|visit|age|year|yr|month|week|wk|day|time(point)?|period|round|quarter"
    r"|session|trial|t|w)[ _.]?\d+([ _.].*)?"
    r"|(.*\D)?(19|20)\d\d(\D.*)?"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mon|tue|wed|thu|fri|sat|sun)[a-z]*[-. \d]*"
)
_PERSON = re.compile(
    r"(subj(ect)?|participant|patient|individual|person|respondent|user|customer|student|child"
    r"|animal|mouse|rat|household|firm|company|country)([ _.]?(id|no|nr|number|name|code))?"
    r"|pid|sex|gender|age|cohort|treatment|arm"
)
_SNAPSHOTS_OF = re.compile(r"snapshots of ([\d,]+) site")
_ANY_SITE = re.compile(r"([a-z]|site|spin|sigma|σ|qubit|bit|atom|pos|col(umn)?|var)?\W?_?\d+\W?")


class Design(NamedTuple):
    """What the rows were taken for, and why. `sample` holds them as they are to be fitted.

    The `name` is None if there is only one sequence, or a table that sums one up. `scatter` is None
    if the rows are fitted as sequences with gaps between them.
    """

    name: str | None
    reason: str
    sample: Sample
    scatter: Scatter | None = None


def is_named_like_time(name: str) -> bool:
    """Say whether a column's name is like wave 3, 2015 or Jan."""
    return _TIME.fullmatch(name.casefold()) is not None


def signs_of_subjects(sites: Sequence[str], beside: Iterable[str]) -> str:
    """Say what in the names of a table's columns shows its rows to be subjects; empty if nothing.

    `sites` name the columns along which each row runs, and `beside` the others.
    """
    ends = [name.casefold() for name in (sites[0], sites[-1])]
    if all(map(is_named_like_time, ends)):
        return f"the columns {shown(sites[0])} to {shown(sites[-1])} are named like times"
    may_be_spins = all(map(_ANY_SITE.fullmatch, ends))
    for name in beside:
        # Snapshots may have an id too.
        if _PERSON.fullmatch(name.casefold()) or (name.casefold() == "id" and not may_be_spins):
            return f"each has its own {shown(name)}"
    return ""


def is_compact(rows: int, waves: int, values: int) -> bool:
    """Say whether so many values are worth laying out as a panel of this size."""
    if rows * waves <= _SMALL_PANEL:
        return True
    return rows >= sweeps.FEWEST_ROWS and rows * waves <= _MOST_CELLS_PER_VALUE * values


def are_mostly_full(lengths: np.ndarray) -> bool:
    """Say whether most sequences are as long as the longest."""
    return bool(np.mean(lengths == lengths.max()) >= _MOSTLY)


def add_sequences(sample: Sample, lengths: np.ndarray, panel: np.ndarray | None) -> None:
    """Tell a sample that its codes are several sequences of these lengths, and give it their panel.

    Unless most have one length, they cannot be snapshots of one system.
    """
    sample.panel = panel
    if not sample.why_subjects and not are_mostly_full(lengths):
        sample.why_subjects = "they differ in length"


def panel_of(codes: np.ndarray, lengths: np.ndarray) -> np.ndarray | None:
    """Lay out sequences, each followed by a gap, as the rows of a panel; None if that is large."""
    width = int(lengths.max())
    if not is_compact(len(lengths), width, len(codes)):
        return None
    with_last_gap = np.append(codes, np.uint8(GAP))[: lengths.sum() + len(lengths)]
    return padded(with_last_gap, lengths + 1, width + 1)[:, :-1]


def choose(sample: Sample, options: FitOptions) -> Design:
    """Take the rows for what the user says they are, or else for what they seem to be."""
    asked, is_finite = options.design, options.boundary in ("ring", "open")
    if asked == "subjects" and is_finite:
        raise Question(
            f"Subjects are followed through time, so they cannot be {NAMES[options.boundary]}.",
            [("Fit subjects", {"boundary": "auto"}), _DETECT],
        )
    if asked == "subjects":
        return _subjects(_with_stretches_as_rows(sample), ASKED, options)
    may_be_subjects = asked == "auto" and not is_finite
    if may_be_subjects and sample.why_subjects:
        return _subjects(sample, _sentence(sample.why_subjects), options)
    in_rows = _in_rows(sample)
    rows = in_rows.snapshots
    if rows is None and asked != "auto":
        raise Question(
            f"{asked.capitalize()} are several rows of one length, and these data are not.",
            [_DETECT],
        )
    if rows is None:
        return Design(None, "", sample)
    if is_finite and not sample.sites and 2 * rows.complete().total < rows.total:
        return Design(None, "", sample)  # which is refused, as they have no one length
    if may_be_subjects and (move := _one_way_move(rows, sample)):
        return _subjects(sample, _sentence(move), options)
    return _snapshots(in_rows, rows, asked, is_finite)


def _sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


def _in_rows(sample: Sample) -> Sample:
    """Make the rows of a sample's panel its snapshots, if it has one."""
    if sample.panel is None:
        return sample
    return replace(sample, codes=join(sample.panel), sites=sample.panel.shape[1], panel=None)


def _snapshots(sample: Sample, rows: Snapshots, asked: str, is_finite: bool) -> Design:
    """Decide between independent snapshots and sweeps."""
    if asked == "sweeps" and rows.weights is not None:
        raise Question(
            "Rows with weights have no order, so they cannot be successive sweeps.", [_DETECT]
        )
    # A few rows without weights are just sequences with gaps between them.
    if rows.weights is None and rows.total < sweeps.FEWEST_ROWS and not is_finite:
        few = "They are too few to test for correlation, so they count as independent."
        if asked == "auto":
            return Design("snapshots", f"They have one length. {few}", sample)
        return Design(asked, ASKED if asked == "snapshots" else f"{ASKED} {few}", sample)
    scatter = sweeps.measure(rows, may_be_sorted=asked != "sweeps")
    if asked == "snapshots":
        return Design(asked, ASKED, sample, scatter.as_independent())
    if asked == "sweeps":
        unseen = "" if scatter.is_correlated else " No correlation is seen, so none is allowed for."
        return Design(asked, ASKED + unseen, sample, scatter)
    if scatter.is_correlated:
        reason = "Each resembles those before it. If they are sorted subjects, choose that design."
        return Design("sweeps", reason, sample, scatter)
    if not scatter.is_ordered:
        reason = "They have one length, and are counted or sorted."
    elif np.isnan(scatter.p):
        reason = "They have one length, and are too few or too alike to test for correlation."
    else:
        reason = "They have one length, and none resembles those before it."
    return Design("snapshots", reason, sample, scatter)


def _one_way_move(rows: Snapshots, sample: Sample) -> str:
    """Describe a common move after which no row finds its way back; empty if there is none.

    Along a system in equilibrium, every symbol leads to every other.
    """
    if rows.sites < 2:
        return ""
    moves = rows.counts(2).reshape(rows.symbols, -1).T  # [from, to]
    leads_to = (moves > 0) | np.eye(rows.symbols, dtype=bool)
    for _ in range(rows.symbols.bit_length()):
        leads_to = leads_to @ leads_to
    one_way = np.where(leads_to.T, 0, moves)
    if one_way.max() < _FEWEST_ONE_WAY:
        return ""
    start, end = np.unravel_index(one_way.argmax(), one_way.shape)
    labels = sample.labels
    return f"they move from {shown(labels[start])} to {shown(labels[end])}, and never back"


def _with_stretches_as_rows(sample: Sample) -> Sample:
    """Take each stretch between gaps for a subject, unless the sample already has rows."""
    if sample.sites or sample.panel is not None or sample.why_subjects:
        return sample
    if sample.codes is None or len(lengths := stretches(sample.codes)[1]) < 2:
        raise Question(
            "Subjects are several sequences, and these data are one, or a table that sums one up. "
            "If a column names the subjects, group by it.",
            [_DETECT],
        )
    width = int(lengths.max())
    if not is_compact(len(lengths), width, len(sample.codes)):
        return sample
    return replace(sample, panel=padded(sample.codes[sample.codes != GAP], lengths, width))


def _of_subjects(notes: Notes) -> Notes:
    """Copy the notes, with rows that were read as snapshots called subjects."""
    facts = dict(notes.facts)
    if "Layout" in facts:
        facts["Layout"] = _SNAPSHOTS_OF.sub(r"subjects in \1 wave", facts["Layout"])
    return replace(notes, facts=facts)


def _subjects(sample: Sample, reason: str, options: FitOptions) -> Design:
    """Put subjects in an order that depends only on their values, so that the file's cannot matter.

    They are sorted and then shuffled in a fixed way, since errors are measured between blocks of
    them, which must not hold those that are alike.
    """
    random = np.random.default_rng(0)
    sample = replace(sample, notes=_of_subjects(sample.notes))
    if (rows := sample.waves) is None:
        assert sample.codes is not None
        gap = bytes([GAP])
        pieces = sorted(filter(None, sample.codes.tobytes().split(gap)))
        shuffled = gap.join(map(pieces.__getitem__, random.permutation(len(pieces))))
        return Design("subjects", reason, replace(sample, codes=np.frombuffer(shuffled, np.uint8)))
    as_bytes = np.ascontiguousarray(rows.codes).view(f"V{rows.sites}").ravel()
    order = np.arange(len(as_bytes)) if rows.weights is None else np.argsort(rows.weights)
    order = order[np.argsort(as_bytes[order], kind="stable")]
    rows = rows.select(random.permutation(order))
    sample = replace(sample, codes=join(rows.codes), weights=rows.weights)
    if sample.panel is not None:
        sample.panel = rows.codes
    are_few = rows.weights is None and rows.total < sweeps.FEWEST_ROWS
    if options.needs_snapshots or not are_few:
        sample = _in_rows(sample)
    return Design("subjects", reason, sample, None if are_few else Scatter(rows))
