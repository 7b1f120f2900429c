"""Long work in a thread, done once for all the users who want it.

A class that opens one link asks for the same things at the same moment. Work that has a key is
therefore joined while it runs, and its result is kept for those who come later.
"""

import threading
import time
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, Protocol

from isingchain.progress import giving_way

from .scheduler import SCHEDULER, CancelledError, Ticket

Work = Callable[[Callable[..., None]], Any]

_REPORT_EVERY = 0.15  # seconds between moves of a progress bar
_MOST_REPORTS = 20  # moves a second, of all the bars of one computation together
_FEW_LISTENERS = 5  # more than these are shown only the first early result
_MOST_RESULTS = 64  # the largest, a phase diagram, takes about 1 MB

# Guards the two tables and the listeners of every computation.
_LOCK = threading.Lock()
_RUNNING: dict[Hashable, "Computation"] = {}
_RESULTS: dict[Hashable, Any] = {}  # the one used longest ago comes first


class Listener(Protocol):
    """One user's interest in a computation. It may be called from any thread."""

    def advanced(self, fraction: float) -> None: ...
    def previewed(self, early_result: Any) -> None: ...
    def finished(self, result: Any) -> None: ...
    def failed(self, error: Exception) -> None: ...


def known_result(key: Hashable) -> Any:
    """Return the kept result of the work with this key, or None."""
    with _LOCK:
        return _recall(key)


def is_running(key: Hashable) -> bool:
    """Tell whether the work with this key is under way for any user."""
    return key in _RUNNING


def forget_results() -> None:
    """Drop every kept result."""
    with _LOCK:
        _RESULTS.clear()


def join(key: Hashable | None, work: Work, listener: Listener) -> "Computation | None":
    """Tell `listener` the result of `work`, which is started only if nobody else has started it.

    Equal keys must mean equal results, which nobody may change. Work whose key is None is never
    shared. Returns the computation, or None if its result was known and has been told already.
    """
    with _LOCK:
        result = _recall(key)
        if result is None:
            computation = _RUNNING.get(key) or Computation(key, work)
            computation.listeners.append(listener)
            early_result = computation.early_result
    if result is not None:
        listener.finished(result)
        return None
    if early_result is not None:
        listener.previewed(early_result)
    return computation


def _recall(key: Hashable) -> Any:
    if key in _RESULTS:
        _RESULTS[key] = _RESULTS.pop(key)
    return _RESULTS.get(key)


class Computation:
    """One piece of work and its thread. It stops when its last listener leaves."""

    def __init__(self, key: Hashable | None, work: Work) -> None:
        self.listeners: list[Listener] = []
        self.early_result: Any = None
        self._key, self._ticket = key, Ticket()
        self._last_report = time.monotonic()
        if key is not None:
            _RUNNING[key] = self
        self.thread = SCHEDULER.threads.start(partial(self._run, work))

    def leave(self, listener: Listener) -> None:
        """Tell this listener nothing more."""
        with _LOCK:
            if listener in self.listeners:
                self.listeners.remove(listener)
            if not self.listeners:
                self._unlist()
                SCHEDULER.cancel(self._ticket)

    def _run(self, work: Work) -> None:
        try:
            with SCHEDULER.queued(self._ticket), giving_way(self._give_way):
                result = work(self._report)
        except CancelledError:
            return
        except Exception as error:
            for listener in self._end(None):
                listener.failed(error)
        else:
            for listener in self._end(result):
                listener.finished(result)

    def _give_way(self) -> None:
        if self._ticket.cancelled or SCHEDULER.is_turn_over():
            SCHEDULER.pass_turn(self._ticket)

    def _report(self, fraction: float, early_result: Any = None) -> None:
        with _LOCK:
            listeners = list(self.listeners)
            is_refinement = self.early_result is not None
            if early_result is not None:
                self.early_result = early_result
        # Each listener draws an early result for itself, which for a class outweighs the work.
        is_too_costly = is_refinement and len(listeners) > _FEW_LISTENERS
        if early_result is not None and not is_too_costly:
            for listener in listeners:
                listener.previewed(early_result)
        interval = max(_REPORT_EVERY, len(listeners) / _MOST_REPORTS)
        if time.monotonic() - self._last_report > interval:
            self._last_report = time.monotonic()
            for listener in listeners:
                listener.advanced(float(fraction))
        SCHEDULER.pass_turn(self._ticket)

    def _end(self, result: Any) -> list[Listener]:
        """Keep the result, if there is one, and return those who still wait for it."""
        with _LOCK:
            self._unlist()
            if self._key is not None and result is not None:
                _RESULTS[self._key] = result
                if len(_RESULTS) > _MOST_RESULTS:
                    del _RESULTS[next(iter(_RESULTS))]
            listeners, self.listeners, self.early_result = self.listeners, [], None
        return listeners

    def _unlist(self) -> None:
        if _RUNNING.get(self._key) is self:
            del _RUNNING[self._key]
