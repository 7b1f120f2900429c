"""The memory that the uploads of all tabs may take in one process.

Whatever takes memory for a file first has a `Claim` to it: the transfer, the file's bytes, each
stage of the work while it runs, and the table and the result for as long as they exist.
"""

import copy
import ctypes
import gc
import sys
import threading
import weakref
from typing import Self

from isingchain import IsingError
from isingchain.wording import shown

from ...ui.session import Session

BUDGET = 600_000_000
KEPT_FOR_SMALL = 40_000_000  # so that a few large files do not lock a class out
_SMALL = 10_000_000
_WORTH_RETURNING = 4_000_000
_STEP = 1 << 16  # `add` takes at least this much, so that it seldom has to count all claims

_lock = threading.Lock()
_claims: weakref.WeakSet["Claim"] = weakref.WeakSet()


class NoRoomError(IsingError):
    """The budget cannot spare the memory now."""


class Claim:
    """A share of the budget, in bytes, for the file called `name`.

    It lasts until it is released, nothing refers to it, or its tab closes. As a context manager
    it is released at the end of the block.
    """

    def __init__(self, session: Session, name: str, memory: int = 0) -> None:
        # Weak, or a claim that waits for the end of a page's table would keep that page alive.
        self._session, self._name = weakref.ref(session), name
        self.memory = 0
        self._asked = 0
        self.add(memory)

    def add(self, memory: int) -> None:
        """Claim this much more, or raise IsingError if the budget has no room for it."""
        self._asked += max(memory, 0)
        if self._asked <= self.memory:
            return
        limit = BUDGET if self._asked <= _SMALL else BUDGET - KEPT_FOR_SMALL
        with _lock:
            free = max(limit - (_taken() - self.memory), 0)
            if self._asked > free:
                raise self._no_room(free)
            ahead = self.memory + _STEP if self.memory else 0
            self.memory = min(max(self._asked, ahead), free)
            _claims.add(self)

    def another(self) -> "Claim":
        """Make an empty claim for the same file in the same tab."""
        other = copy.copy(self)
        other.memory = other._asked = 0
        return other

    def part(self, memory: int) -> "Claim":
        """Make a claim, never refused, to `memory` that was taken under this one and stays."""
        lasting = self.another()
        lasting.memory = memory
        with _lock:
            _claims.add(lasting)
        return lasting

    def leave_with(self, holder: object, memory: int) -> None:
        """Count `memory`, which has been taken under this claim, for as long as `holder` exists."""
        lasting = self.part(memory)
        weakref.finalize(holder, lasting.release).atexit = False  # type: ignore[misc]

    def release(self) -> None:
        """Give the share back. The garbage collector may call this anywhere, so it has no lock."""
        if self.memory > _WORTH_RETURNING:
            return_freed_memory()
        self.memory = self._asked = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.release()

    def _no_room(self, free: int) -> IsingError:
        needs = (
            f"The server has no room for {shown(self._name)}: it needs at least "
            f"{_megabytes(self._asked)} of memory, and {_megabytes(free)} of the "
            f"{_megabytes(BUDGET)} for uploads is free for it."
        )
        if self._asked > BUDGET - KEPT_FOR_SMALL:  # waiting would not help
            return IsingError(
                f"{needs} Keep a part of the file, or use the command isingchain fit."
            )
        return NoRoomError(
            f"{needs} Try again when a tab with a large file has been closed, keep a part of the "
            "file, or use the command isingchain fit."
        )


def taken() -> int:
    """Add up the claims of all open tabs, in bytes."""
    with _lock:
        return _taken()


def free_when_closed(session: Session) -> None:
    """See to it that a tab's large files leave the process's memory soon after it closes."""

    def collect() -> None:
        gc.collect()  # a page is full of cycles, and an idle server would never get to them
        return_freed_memory()

    def closed(_: object) -> None:
        with _lock:
            held = sum(claim.memory for claim in _claims if claim._session() is session)
        if held > _SMALL:
            timer = threading.Timer(2, collect)  # by then the server has let go of the page
            timer.daemon = True
            timer.start()

    session.param.watch(closed, "closed")


def _taken() -> int:
    return sum(claim.memory for claim in _claims if (tab := claim._session()) and not tab.closed)


def return_freed_memory() -> None:
    """Hand free memory to the system. glibc would keep what a large file no longer needs."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _megabytes(size: int) -> str:
    return f"{size / 1e6:.2g} MB" if size < 10e6 else f"{size / 1e6:,.0f} MB"
