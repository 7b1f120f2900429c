"""Which of a stretch, a ring and an open chain made the snapshots: the BIC of whole snapshots.

A stretch is scored as a stationary chain, or with a free distribution of its first sites if that
is better, since a panel seldom starts in equilibrium. It assumes least, so it is kept unless
another is better by a margin that chance passes once in a hundred times at worst.
"""

from contextlib import suppress
from dataclasses import dataclass
from itertools import count

import numpy as np
import scipy

from ...errors import IsingError
from ...exact.walsh import Array
from ...progress import Progress, no_progress, stage
from .. import selection
from ..selection import Score, Step
from . import infinite
from .fitted import NAMES, UniformFit, is_feasible, longest_on_ring
from .rows import Snapshots
from .sweeps import FEWEST_ROWS, Scatter
from .uniform import Terms, zero_sum_functions

# If the stretch is true, a rival's lead is at worst N(−m, 4m), which passes m with P = Φ(−√m).
MARGIN = 6.6
LONGEST_COMPARED = 20_000  # sites
_QUICK_WORK = 1 << 22  # a window of 6 spins
_SEAM_LEVEL = 0.001
_FAR = 32  # sites


@dataclass(frozen=True)
class Choice:
    boundary: str
    reason: str
    above_best: dict[str, float]  # the BIC of each boundary that was compared

    @property
    def better(self) -> list[str]:
        """The boundaries that describe the snapshots noticeably better than the one in use."""
        own = self.above_best.get(self.boundary, np.inf)
        return [boundary for boundary, bic in self.above_best.items() if bic < own - 2]


class Candidates:
    """Fits of every coupling of a window to complete snapshots, each made once."""

    def __init__(self, scatter: Scatter, on_site: Array | None = None) -> None:
        self.scatter, self.snapshots = scatter, scatter.snapshots
        self._on_site = zero_sum_functions(self.snapshots.symbols) if on_site is None else on_site
        self._fits: dict[tuple[str, int, float], UniformFit] = {}

    def fit(
        self, boundary: str, window: int, smoothing: float = 0.0, progress: Progress = no_progress
    ) -> UniformFit:
        if (key := (boundary, window, smoothing)) not in self._fits:
            terms = Terms.of_symbols(self._on_site, window)
            self._fits[key] = UniformFit.of(self.scatter, terms, boundary, smoothing, (), progress)
        return self._fits[key]

    def terms(self, window: int) -> int:
        symbols = self.snapshots.symbols
        return int(symbols**window - symbols ** (window - 1)) if window else 0

    def longest(self, boundary: str) -> int:
        """The longest window that is tried unasked."""
        symbols, sites = self.snapshots.symbols, self.snapshots.sites
        slow = next(w for w in count(1) if not is_feasible(self.terms(w), symbols, w, _QUICK_WORK))
        return min(slow - 1, longest_on_ring(sites) if boundary == "ring" else sites)

    def scores(self, boundary: str, at_least: int, progress: Progress) -> list[Score]:
        """Of the windows up to `at_least`, and on to two past the best."""
        steps: list[Step] = []
        scores: list[Score] = []
        likelihood, parameters = 0.0, 0
        for window in range(1, max(at_least, self.longest(boundary)) + 1):
            if scores and window > max(at_least, selection.best_window(scores) + 2):
                break
            working = stage(progress, 1 - 0.7 ** (window - 1), 1 - 0.7**window)
            try:
                fit = self.fit(boundary, window, 0.0, working)
            except IsingError:  # a window that nobody asked for need not converge
                if window <= at_least:
                    raise
                break
            design = fit.design_effect(self.terms(window) - self.terms(window - 1))
            gain, added = fit.estimate.log_likelihood - likelihood, self._charged(fit) - parameters
            steps.append(Step(gain, added, self._symbols_seen, design, self.scatter.design_draws))
            likelihood, parameters = likelihood + gain, parameters + added
            scores = selection.accumulate(steps)
        return scores

    def compare(self, window: int, progress: Progress = no_progress) -> Choice:
        """Each boundary at its best window up to `window`, the one that suits a stretch."""
        if obstacle := self._obstacle():
            return Choice("stretch", obstacle, {})
        window = min(max(window, 2), self.snapshots.sites)
        bics = {"stretch": min(self._stretch_bic(w) for w in range(2, window + 1))}
        for done, boundary in enumerate(("ring", "open")):
            windows = range(2, min(window, self.longest(boundary)) + 1)
            waiting = stage(progress, done / 2, done / 2)
            with suppress(IsingError):  # a search that fails must not stop the fit of a stretch
                for fit in (self.fit(boundary, w, 0.0, waiting) for w in windows):
                    bic = self._bic(fit.estimate.log_likelihood, self._charged(fit))
                    bics[boundary] = min(bic, bics.get(boundary, np.inf))
        aside = ""
        if min(bics, key=bics.__getitem__) == "ring" and not self._closes():
            aside = (
                " A ring is ruled out: a long memory, or rows that differ, ties the ends instead."
            )
            del bics["ring"]
        above = {boundary: bic - min(bics.values()) for boundary, bic in bics.items()}
        best = min(above, key=above.__getitem__)
        chosen = best if above["stretch"] > MARGIN else "stretch"
        others = {NAMES[b]: bic - above[chosen] for b, bic in above.items() if b != chosen}
        if not others:
            reason = "Neither a ring nor an open chain could be fitted."
        elif chosen == "stretch" and min(others.values()) < MARGIN:
            close = " or ".join(name for name, lead in others.items() if lead < MARGIN)
            reason = f"The snapshots cannot tell it from {close}, and it assumes least of the ends."
        else:
            leads = " and ".join(f"{name} by {lead:,.1f}" for name, lead in others.items())
            reason = f"In BIC it beats {leads}."
        return Choice(chosen, reason + aside, above)

    @property
    def _symbols_seen(self) -> float:
        return self.snapshots.total * self.snapshots.sites

    def _obstacle(self) -> str:
        if self.snapshots.total < FEWEST_ROWS:
            return "There are too few whole snapshots to tell it from a ring or an open chain."
        if self.snapshots.sites < 3:
            return "The snapshots are too short to tell it from a ring or an open chain."
        if self.snapshots.sites > LONGEST_COMPARED:
            return "The snapshots are so long that their ends hardly matter."
        if self.longest("open") < 2:
            return "There are too many symbols to compare it with a ring or an open chain."
        return ""

    def _charged(self, fit: UniformFit) -> int:
        """Terms that diverge are paid for, as in `selection`; those that a ring merges are not."""
        terms = fit.system.terms
        if fit.system.is_ring and terms.window > longest_on_ring(self.snapshots.sites):
            return fit.estimate.parameters
        return len(terms.tables)

    def _bic(self, likelihood: float, parameters: int) -> float:
        inflation = 2 * self.scatter.site_time
        return float(parameters * np.log(self._symbols_seen) - 2 * likelihood / inflation)

    def _stretch_bic(self, window: int) -> float:
        rows = self.snapshots
        counts, first = rows.counts(window), rows.first(window - 1).counts(window - 1)
        free = selection.log_likelihood(counts, rows.symbols)
        free += scipy.special.xlogy(first, first / rows.total).sum()
        bic = self._bic(free, self.terms(window) + len(first) - 1)
        if window > self.longest("open"):
            return bic
        stationary = infinite.largest_likelihood(counts, first, rows.symbols)
        return min(bic, self._bic(stationary, self.terms(window)))

    def _closes(self) -> bool:
        """Subjects that differ, or a long memory, also tie the last site to the first.

        On a ring that tie is a neighbour's, or at least stronger than one further round. If every
        pair is tied alike, the ring must be cold enough to explain it with a short window.
        """
        sites, total = self.snapshots.sites, self.snapshots.total
        distances = (1, min(sites // 2, _FAR), sites - 1)

        def agreements(rows: Snapshots) -> Array:
            same = (rows.codes[:, r:] == rows.codes[:, :-r] for r in distances)
            return np.array([rows.weigh(marks) / marks.shape[1] for marks in same])

        chance = np.sum((self.snapshots.counts(1) / self._symbols_seen) ** 2)
        near, far, seam = agreements(self.snapshots) / total - chance
        noise = self.scatter.noise(agreements) / total
        errors = np.sqrt(np.mean((noise @ [[1, 0, 0], [0, 1, 1], [-1, -1, 0]]) ** 2, axis=0))
        limits = -scipy.special.stdtrit(len(noise), _SEAM_LEVEL / 2) * errors + 1 / total
        if abs(seam - near) > limits[0]:
            return bool(abs(seam) > abs(far) + limits[1])
        if sites < 6 or abs(seam - far) > limits[1]:
            return True
        fit = self.fit("ring", min(3, self.longest("ring")))
        predicted = np.trace(fit.system.pairs(fit.couplings, distances[1])[-1]) - chance
        return bool(abs(far - predicted) <= limits[2])
