"""The memory that the uploads of all tabs may take in one process."""

import ctypes
import gc
import sys
import threading
import weakref

from isingchain import IsingError
from isingchain.wording import shown

from ...reading.table.grid import Grid
from ...ui.session import Session

BUDGET = 600_000_000
KEPT_FOR_SMALL = 40_000_000  # so that a few large files do not lock a class out
_SMALL = 4_000_000
_WHILE_READ, _ONCE_READ = 8, 3  # a typical file's memory, for each of its bytes
_PER_LISTED_VALUE = 100  # a Python object, and the references to it

_lock = threading.Lock()
_claims: weakref.WeakSet["Claim"] = weakref.WeakSet()


class Claim:
    """One file's share of the budget. It lasts until nothing refers to it, or its tab closes."""

    def __init__(self, session: Session, name: str, size: int) -> None:
        self.session, self._name, self._size = session, name, max(size, 0)
        self.memory = 0
        self._take(_WHILE_READ * self._size)

    def cover(self, grid: Grid) -> None:
        """Corrects the guess once the file is read: a packed one takes far more than its size."""
        arrays = grid.cells.nbytes + grid.lines.nbytes + grid.values.packed.nbytes
        # Choosing and coding the columns copies the arrays.
        table = 2 * arrays + _PER_LISTED_VALUE * len(grid.values.listed)
        memory = max(self._size + table, _ONCE_READ * self._size)
        if memory > _SMALL:
            weakref.finalize(self, _collect_soon).atexit = False  # type: ignore[misc]
        self._take(memory)

    def _take(self, memory: int) -> None:
        limit = BUDGET if memory <= _SMALL else BUDGET - KEPT_FOR_SMALL
        with _lock:
            free = max(limit - _taken_by_others(self.session), 0)
            if memory > free:
                raise IsingError(
                    f"The server has no room for {shown(self._name)}: it needs about "
                    f"{_megabytes(memory)} of memory, and {_megabytes(free)} of the "
                    f"{_megabytes(BUDGET)} for uploads is free for it. Try again when a tab with a "
                    "large file has been closed, keep a part of the file, or use the command "
                    "isingchain fit."
                )
            self.memory = memory
            _claims.add(self)


def free_when_closed(session: Session) -> None:
    def closed(_: object) -> None:
        with _lock:
            if any(claim.session is session and claim.memory > _SMALL for claim in _claims):
                _collect_soon()

    session.param.watch(closed, "closed")


def return_freed_memory() -> None:
    """glibc would keep what a large file no longer needs."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _taken_by_others(asking: Session) -> int:
    """A tab counts with its largest file, since a new one is about to replace the old."""
    largest: dict[Session, int] = {}
    for claim in _claims:
        if claim.session is not asking and not claim.session.closed:
            largest[claim.session] = max(claim.memory, largest.get(claim.session, 0))
    return sum(largest.values())


def _collect_soon() -> None:
    def collect() -> None:
        gc.collect()  # a page is full of cycles, and an idle server would never get to them
        return_freed_memory()

    timer = threading.Timer(2, collect)  # by then the page or the job has let go of the file
    timer.daemon = True
    timer.start()


def _megabytes(size: int) -> str:
    return f"{size / 1e6:.3g} MB" if size < 999e6 else f"{size / 1e6:,.0f} MB"
