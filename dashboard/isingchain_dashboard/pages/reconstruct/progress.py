"""How an experiment reports its progress, whether it is tried at once or runs as a job."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from isingchain.progress import give_way

from ...ui.calculator import TooSlowError


@dataclass(frozen=True)
class ProgressReporter:
    """A progress callback for the part from `start` to `end` of some work.

    In a job, it passes the fraction done and any early result to `job_progress`. Outside one, it
    only gives way, which ends the attempt if it has taken too long.
    """

    job_progress: Callable[..., None] | None = None
    start: float = 0.0
    end: float = 1.0

    def __call__(self, fraction: float, early: Any = None) -> None:
        if self.job_progress:
            self.job_progress(self.start + fraction * (self.end - self.start), early)
        else:
            give_way()

    def require_job(self) -> None:
        """Raise `TooSlowError` outside a job, before a step that is known to be slow."""
        if not self.job_progress:
            raise TooSlowError

    def part(self, index: int, count: int) -> "ProgressReporter":
        """Make the reporter for one of `count` equal parts of this work."""
        share = (self.end - self.start) / count
        return replace(self, start=self.start + index * share, end=self.start + (index + 1) * share)
