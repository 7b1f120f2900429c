"""Reports of progress from deep inside the reading of a file, so that other users get their turn.

A file can be large in many directions, and almost any loop is long for some file. Rather than
hand a callback to each, reading runs inside `reporting_to`, and the small functions that all of
its loops share call the core's `give_way`. That repeats the last report whenever one is due.
"""

import math
import re
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from types import FrameType
from typing import TypeVar

from isingchain.progress import Progress, give_way, giving_way

INTERVAL = 0.01  # seconds between reports
BATCH = 2048  # cells that take a few milliseconds
PIECE = 1 << 15  # characters that do
_LIBRARIES = ("openpyxl", "zipfile")

Item = TypeVar("Item")


class _Reporter:
    """A progress callback that remembers its last fraction, and when the next report is due."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self.fraction = 0.0
        self.due = time.monotonic() + INTERVAL
        self.interruption: Exception | None = None

    def __call__(self, fraction: float) -> None:
        self.fraction, self.due = fraction, math.inf  # so that the callback is never re-entered
        try:
            self._progress(fraction)
        except Exception as error:
            self.interruption = error
            raise
        self.due = time.monotonic() + INTERVAL

    def repeat_if_due(self) -> None:
        if time.monotonic() > self.due:
            self(self.fraction)


@contextmanager
def reporting_to(progress: Progress) -> Iterator[Progress]:
    """Direct `give_way` in this thread to `progress`, and yield the callback to use in its place.

    What `progress` raises, as on Cancel, leaves the block as it is, even if a reader has taken it
    for a fault in the file.
    """
    reporter = _Reporter(progress)
    try:
        with giving_way(reporter.repeat_if_due):
            yield reporter
    finally:
        give_way_in_libraries(False)
        if reporter.interruption:
            raise reporter.interruption from None


def give_way_in_libraries(wanted: bool) -> None:
    """Switch on or off, for this thread, giving way at each call within openpyxl and zipfile.

    They take no callback. This halves their speed, so it is for a stretch known to be long. It
    uses Python's hook for profilers, and does nothing while a real profiler has that.
    """
    if wanted and sys.getprofile() is None:
        sys.setprofile(_at_library_call)
    elif not wanted and sys.getprofile() is _at_library_call:
        sys.setprofile(None)


def _at_library_call(frame: FrameType, event: str, _: object) -> None:
    if event == "call" and frame.f_globals.get("__name__", "").startswith(_LIBRARIES):
        give_way()


def batches(items: Iterable[Item]) -> Iterator[list[Item]]:
    """Yield the items in lists of `BATCH`, giving way before each list."""
    remaining = iter(items)
    while batch := list(islice(remaining, BATCH)):
        give_way()
        yield batch


def with_pauses(items: Iterable[Item]) -> Iterator[Item]:
    """Yield the items one by one, giving way now and then."""
    for batch in batches(items):
        yield from batch


def pieces(text: str, boundary: str) -> Iterator[str]:
    """Yield a text in parts, giving way before each. Parts end with a match of `boundary`.

    A regular expression or a split of a whole large text would stop every other thread.
    """
    pattern, start = re.compile(boundary), 0
    while start < len(text):
        end = start + PIECE
        while end < len(text) and not (match := pattern.search(text, end, end + PIECE)):
            give_way()
            end += PIECE
        if end < len(text):
            assert match
            end = match.end()
        give_way()
        yield text[start:end]
        start = end
