"""The answers to a question, each tried: what it gives is shown, and a dead end is dropped."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.sample import Sample, spelled
from isingchain.inference.counting import GAP
from isingchain.wording import counted

from ..options import Limits, Options

_FURTHER_QUESTIONS = 3  # that are followed to see whether an answer leads anywhere
_MOST_MEMORY = 20_000_000
_FIRST_SYMBOLS = 8

Read = Callable[[Options, Limits], Sample]


class NotTriedError(Exception):
    """A trial would be too slow or too large, so nothing is known of its answer."""


def try_answers(
    question: Question, options: Options, read: Read, limits: Limits, is_whole: bool
) -> None:
    """Give a question its `previews`, by reading the file with each answer.

    Unless what `read` reads `is_whole`, the sizes are left out and no answer is dropped.
    """
    trials = _Trials(read, limits)
    depth = _FURTHER_QUESTIONS if is_whole else 0
    kept, refusals = [], []
    for label, changes in question.answers:
        try:
            sample = trials.follow(replace(options, **changes), depth)
        except IsingError as error:
            refusals.append(error)
            # Another decimal mark may only need another threshold.
            if is_whole and "decimal" not in changes:
                continue
        else:
            if sample:
                question.previews[label] = _preview(sample, is_whole)
        kept.append((label, changes))
    if refusals and not kept:
        question.args = (f"{question} None of the usual choices helps: {refusals[0]}",)
    question.answers = kept


class _Trials:
    """Readings that follow one another, and so share one reservation of memory."""

    def __init__(self, read: Read, limits: Limits) -> None:
        self._read, self._limits = read, limits
        self._reserved = self._used = 0

    def follow(self, options: Options, depth: int) -> Sample | None:
        """Read with these options; None if that asks again. Raises IsingError at a dead end."""
        self._used = 0
        try:
            return self._read(options, replace(self._limits, reserve=self._reserve))
        except NotTriedError:
            return None
        except Question as question:
            further = [replace(options, **changes) for _, changes in question.answers]
            if not further or (depth and not any(self._leads_on(o, depth - 1) for o in further)):
                raise
            return None

    def _leads_on(self, options: Options, depth: int) -> bool:
        try:
            self.follow(options, depth)
        except IsingError:
            return False
        return True

    def _reserve(self, memory: int) -> None:
        self._used += memory
        if self._used > _MOST_MEMORY:
            raise NotTriedError
        if self._used > self._reserved:
            try:
                self._limits.reserve(self._used - self._reserved)
            except IsingError:
                raise NotTriedError from None
            self._reserved = self._used


def _preview(sample: Sample, with_size: bool) -> str:
    """Describe a sample by its first symbols and its size."""
    length = sample.notes.facts.get("Length", "")
    if sample.codes is None:
        return length
    names = sample.notes.spin_labels or sample.symbols
    head = sample.codes[:1000]
    head = head[np.argmax(head != GAP) :][: min(sample.sites or _FIRST_SYMBOLS, _FIRST_SYMBOLS) + 1]
    steps = ["|" if code == GAP else names[code][:12] for code in head[:_FIRST_SYMBOLS]]
    first = spelled(steps, names).rstrip("| ") + "…"
    if not with_size:
        return first
    if sample.sites:
        rows = len(sample.codes) // (sample.sites + 1)
        count = rows if sample.weights is None else sample.weights.sum()
        length = f"{counted(count, 'snapshot')} of {sample.sites:,}"
    return f"{first}, {length}"
