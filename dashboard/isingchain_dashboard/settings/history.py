"""Undo and redo."""

import time
from collections import deque

from .combined import Values

_DEPTH = 200  # steps that can be undone
_ONE_GESTURE = 0.5  # seconds within which changes of the same settings count as one


class History:
    """The states of the settings before the present one (`past`), and those undone (`future`)."""

    def __init__(self, present: Values) -> None:
        self._present = present
        self.past: deque[Values] = deque(maxlen=_DEPTH)
        self.future: deque[Values] = deque()
        self._last_changed: set[str] = set()
        self._last_time = 0.0

    def record(self, values: Values, same_gesture: bool = False) -> bool:
        """Make `values` the present state, and tell whether it differs from the last.

        A gesture is undone as a whole. The caller says by `same_gesture` that a drag goes on. A
        held key is known by its changing the same numbers in quick succession.
        """
        changed = {name for name, value in values.items() if value != self._present[name]}
        if not changed:
            return False
        now = time.monotonic()
        repeated = changed == self._last_changed and now - self._last_time < _ONE_GESTURE
        numeric = all(isinstance(values[name], float | dict) for name in changed)  # or couplings
        is_held_key = repeated and numeric
        if not (same_gesture or is_held_key):
            self.past.append(self._present)
        self._present, self._last_changed, self._last_time = values, changed, now
        self.future.clear()
        return True

    def undo(self) -> Values:
        """Step back, if there is a past, and return the state that is then the present."""
        return self._move(self.past, self.future)

    def redo(self) -> Values:
        """Step forward, if a step was undone, and return the state that is then the present."""
        return self._move(self.future, self.past)

    def _move(self, source: deque[Values], target: deque[Values]) -> Values:
        if source:
            target.append(self._present)
            self._present = source.pop()
            self._last_changed = set()
        return self._present
