"""The exact finite ring for a page: at once where that is quick, and else by a job."""

from collections.abc import Callable

from isingchain import Chain
from isingchain.forward.ring import Ring, retuned, ring, work

from .job import Job
from .session import Session

_QUICK = 2_000_000  # additions, which take about as long as a step of a drag


class RingSolver:
    """`on_end` follows every job, and may then `ask` again for its answer, or read `trouble`."""

    def __init__(self, session: Session, on_end: Callable[[], None]) -> None:
        self.job = Job(session)
        self.trouble = ""
        self._on_end = on_end
        self._known: Ring | None = None
        self._asked: tuple[Chain, int] | None = None

    def ask(self, chain: Chain, sites: int, j_mf: float) -> Ring | None:
        """None while a job runs, or after it was cancelled."""
        found = self._known and retuned(self._known, chain, sites, j_mf)
        if not found and work(chain, sites) <= _QUICK:
            found = self._known = ring(chain, sites, j_mf)
        # The field and j_MF are applied afterwards, so their sliders do not restart a job.
        question = chain.plus({(1,): -chain.couplings.get((1,), 0.0)}), sites
        if found:
            self.forget()
        elif question != self._asked:
            self._asked, self.trouble = question, ""
            self.job.start(
                f"Summing a ring of {sites:,} sites…",
                lambda progress: ring(*question, progress=progress),
                self._end,
                lambda trouble: self._end(self._known, trouble),
            )
        return found

    def forget(self) -> None:
        """Stops unfinished work."""
        if self._asked:
            self.job.stop()
        self._asked, self.trouble = None, ""

    def _end(self, found: Ring | None, trouble: str = "") -> None:
        self._known, self.trouble = found, trouble
        self._on_end()
