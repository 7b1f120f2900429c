"""How long work reports the fraction that is done, and lets its caller pause or stop it.

Work that knows its length takes a `Progress` callback. A loop deep inside a solver does not know
what it is a part of, and only calls `give_way`.
"""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import TypeVar

Progress = Callable[[float], None]
Item = TypeVar("Item")

_ON_GIVE_WAY: ContextVar[Callable[[], None] | None] = ContextVar("on_give_way", default=None)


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


def give_way() -> None:
    """Mark a place at which the work may be paused, or ended by an exception.

    It does nothing outside `giving_way`. Call it in any loop that can take long, but never while
    holding a lock or while a cached object is half changed.
    """
    if action := _ON_GIVE_WAY.get():
        action()


@contextmanager
def giving_way(action: Callable[[], None]) -> Iterator[None]:
    """Call `action` at each `give_way` of this thread, until the block ends."""
    outer = _ON_GIVE_WAY.set(action)
    try:
        yield
    finally:
        _ON_GIVE_WAY.reset(outer)
