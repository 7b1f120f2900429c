"""How long work reports the fraction that is done."""

from collections.abc import Callable, Collection, Iterator
from itertools import islice
from typing import TypeVar

Progress = Callable[[float], None]
Item = TypeVar("Item")


def no_progress(fraction: float) -> None:
    """The progress callback of a caller that shows none."""


def stage(progress: Progress, start: float, end: float) -> Progress:
    """The callback for a step that takes the part from `start` to `end` of the whole work."""
    return lambda fraction: progress(start + (end - start) * fraction)


def paced(items: Collection[Item], progress: Progress, batch: int = 4096) -> Iterator[Item]:
    """The items, with a report of progress after each batch."""
    remaining = iter(items)
    for done in range(0, len(items), batch):
        progress(done / len(items))
        yield from islice(remaining, batch)
