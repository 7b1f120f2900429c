"""Work is first tried at once, between two moves of a slider, and else becomes a job."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

_QUICK_SECONDS = 0.06


class TooSlowError(Exception):
    """The work does not fit between two moves of a slider."""


@dataclass(frozen=True)
class ProgressReporter:
    """A progress callback for the part from `start` to `end` of some work.

    In a job, it passes the fraction done and any early result to `job_progress`. Outside one, it
    raises `TooSlowError` once the work has taken too long to be done at once.
    """

    job_progress: Callable[..., None] | None = None
    start: float = 0.0
    end: float = 1.0
    began_at: float = field(default_factory=time.monotonic)

    def __call__(self, fraction: float, early: Any = None) -> None:
        if self.job_progress:
            self.job_progress(self.start + fraction * (self.end - self.start), early)
        elif time.monotonic() - self.began_at > _QUICK_SECONDS:
            raise TooSlowError

    def require_job(self) -> None:
        """Raise `TooSlowError` outside a job, before a step that is known to be slow."""
        if not self.job_progress:
            raise TooSlowError

    def part(self, index: int, count: int) -> "ProgressReporter":
        """Make the reporter for one of `count` equal parts of this work."""
        share = (self.end - self.start) / count
        return replace(self, start=self.start + index * share, end=self.start + (index + 1) * share)
