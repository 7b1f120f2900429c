"""How long work reports the fraction that is done, and lets its caller pause or stop it.

Work that knows its length takes a `Progress` callback. A loop deep inside a solver does not know
what it is a part of, and only calls `give_way`.
"""

import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

Progress = Callable[[float], None]
Item = TypeVar("Item")


class _ThisThread(threading.local):
    # Not a context variable, which would follow a job's callbacks onto the event loop.
    on_give_way: Callable[[], None] | None = None


_THIS_THREAD = _ThisThread()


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
    if action := _THIS_THREAD.on_give_way:
        action()


@contextmanager
def giving_way(action: Callable[[], None]) -> Iterator[None]:
    """Call `action` at each `give_way` of this thread, until the block ends."""
    outer, _THIS_THREAD.on_give_way = _THIS_THREAD.on_give_way, action
    try:
        yield
    finally:
        _THIS_THREAD.on_give_way = outer
