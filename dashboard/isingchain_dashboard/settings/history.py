"""Undo and redo."""

import time
from collections import deque

from .combined import Values

_DEPTH = 200
_ONE_GESTURE = 0.5  # seconds within which changes of the same settings count as one


class History:
    def __init__(self, present: Values) -> None:
        self._present = present
        self.past: deque[Values] = deque(maxlen=_DEPTH)
        self.future: deque[Values] = deque()
        self._last_changed: set[str] = set()
        self._last_time = 0.0

    def record(self, values: Values, same_gesture: bool = False) -> bool:
        """Notes the state, and tells if it is new. A drag or a held key is undone as a whole."""
        changed = {name for name, value in values.items() if value != self._present[name]}
        if not changed:
            return False
        now = time.monotonic()
        repeated = changed == self._last_changed and now - self._last_time < _ONE_GESTURE
        numeric = all(isinstance(values[name], float | dict) for name in changed)
        if not (same_gesture or (repeated and numeric)):
            self.past.append(self._present)
        self._present, self._last_changed, self._last_time = values, changed, now
        self.future.clear()
        return True

    def undo(self) -> Values:
        return self._move(self.past, self.future)

    def redo(self) -> Values:
        return self._move(self.future, self.past)

    def _move(self, source: deque[Values], target: deque[Values]) -> Values:
        if source:
            target.append(self._present)
            self._present, self._last_changed = source.pop(), set()
        return self._present
