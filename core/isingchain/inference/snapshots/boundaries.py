"""Which of a stretch, a ring and an open chain made the snapshots: the BIC of whole snapshots.

A stretch is scored as a stationary chain, or with a free distribution of its first sites if that
is better, since a panel seldom starts in equilibrium. It assumes least, so it is kept unless
another is better by a margin that chance passes once in a hundred times at worst.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...errors import IsingError
from ...exact.walsh import Array
from ...optional import scipy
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
    """The boundary in use, and the sentence that says why."""

    boundary: str
    reason: str
    above_best: dict[str, float]  # the BIC of each boundary that was compared
    is_ranked: bool = True  # whether those BICs can tell which boundary is right

    @property
    def better(self) -> list[str]:
        """The boundaries that describe the snapshots noticeably better than the one in use."""
        if not self.is_ranked:
            return []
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
        """Fit every coupling of the window, for a ring or an open chain."""
        if (key := (boundary, window, smoothing)) not in self._fits:
            terms = Terms.of_symbols(self._on_site, window)
            self._fits[key] = UniformFit.of(self.scatter, terms, boundary, smoothing, (), progress)
        return self._fits[key]

    def terms(self, window: int) -> int:
        """Count the couplings of a window."""
        symbols = self.snapshots.symbols
        return int(symbols**window - symbols ** (window - 1)) if window else 0

    def longest(self, boundary: str) -> int:
        """Find the longest window that is tried unasked: it is quick, and fits the system."""
        symbols, sites = self.snapshots.symbols, self.snapshots.sites
        quick = 0
        while is_feasible(self.terms(quick + 1), symbols, quick + 1, _QUICK_WORK):
            quick += 1
        return min(quick, longest_on_ring(sites) if boundary == "ring" else sites)

    def scores(self, boundary: str, at_least: int, progress: Progress) -> list[Score]:
        """Score the windows up to `at_least`, and on to two past the best."""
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
        """Choose the boundary. Each is tried in the windows up to the one that suits a stretch."""
        if obstacle := self._obstacle():
            return Choice("stretch", obstacle, {})
        bics = self._best_bics(min(max(window, 2), self.snapshots.sites), progress)
        aside = ""
        if min(bics, key=bics.__getitem__) == "ring" and not self._closes():
            aside = (
                " A ring is ruled out: a long memory, or rows that differ, ties the ends instead."
            )
            del bics["ring"]
        above_best = {boundary: bic - min(bics.values()) for boundary, bic in bics.items()}
        best = min(above_best, key=above_best.__getitem__)
        chosen = best if above_best["stretch"] > MARGIN else "stretch"
        return Choice(chosen, _reason(chosen, above_best) + aside, above_best)

    def _best_bics(self, longest: int, progress: Progress) -> dict[str, float]:
        """Find each boundary's least BIC over the windows from 2 to `longest`."""
        bics = {"stretch": min(self._stretch_bic(window) for window in range(2, longest + 1))}
        for done, boundary in enumerate(("ring", "open")):
            waiting = stage(progress, done / 2, done / 2)
            with suppress(IsingError):  # a search that fails must not stop the fit of a stretch
                for window in range(2, min(longest, self.longest(boundary)) + 1):
                    fit = self.fit(boundary, window, 0.0, waiting)
                    bic = self._bic(fit.estimate.log_likelihood, self._charged(fit))
                    bics[boundary] = min(bic, bics.get(boundary, np.inf))
        return bics

    @property
    def _symbols_seen(self) -> float:
        return self.snapshots.total * self.snapshots.sites

    def _obstacle(self) -> str:
        """Say why the boundaries cannot be compared, or nothing if they can."""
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
        """Count the parameters for BIC: with terms that diverge, without those a ring merges."""
        terms = fit.system.terms
        if fit.system.is_ring and terms.window > longest_on_ring(self.snapshots.sites):
            return fit.estimate.parameters
        return len(terms.tables)

    def _bic(self, likelihood: float, parameters: int) -> float:
        inflation = 2 * self.scatter.site_time
        return float(parameters * np.log(self._symbols_seen) - 2 * likelihood / inflation)

    def _stretch_bic(self, window: int) -> float:
        """Score a stretch whose first sites are free, or stationary if that is better."""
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
        """Whether it is a ring that ties the last site to the first.

        Subjects that differ, or a long memory, also do. On a ring that tie is a neighbour's, or at
        least stronger than one further round. If every pair is tied alike, the ring must be cold
        enough to explain it with a short window.
        """
        sites, total = self.snapshots.sites, self.snapshots.total
        far_distance = min(sites // 2, _FAR)

        def agreements(rows: Snapshots) -> Array:
            """Weigh how often two sites agree: neighbours, far ones, and the two ends."""
            distances = (1, far_distance, sites - 1)
            same = (rows.codes[:, r:] == rows.codes[:, :-r] for r in distances)
            return np.array([rows.weigh(marks) / marks.shape[1] for marks in same])

        def limit(noise: Array) -> float:
            """Find the largest difference that these draws of its noise explain."""
            error = np.sqrt(np.mean(noise**2))
            return -scipy.special.stdtrit(len(noise), _SEAM_LEVEL / 2) * error + 1 / total

        chance = np.sum((self.snapshots.counts(1) / self._symbols_seen) ** 2)
        near, far, seam = agreements(self.snapshots) / total - chance
        near_noise, far_noise, seam_noise = self.scatter.noise(agreements).T / total
        if abs(seam - near) > limit(seam_noise - near_noise):
            return bool(abs(seam) > abs(far) + limit(seam_noise - far_noise))
        if sites < 6 or abs(seam - far) > limit(seam_noise - far_noise):
            return True
        fit = self.fit("ring", min(3, self.longest("ring")))
        predicted = np.trace(fit.system.pairs(fit.couplings, far_distance)[-1]) - chance
        return bool(abs(far - predicted) <= limit(far_noise))


def _reason(chosen: str, above_best: dict[str, float]) -> str:
    """Say why this boundary was chosen."""
    leads = {
        NAMES[boundary]: bic - above_best[chosen]
        for boundary, bic in above_best.items()
        if boundary != chosen
    }
    if not leads:
        return "Neither a ring nor an open chain could be fitted."
    if chosen == "stretch" and min(leads.values()) < MARGIN:
        close = " or ".join(name for name, lead in leads.items() if lead < MARGIN)
        return f"The snapshots cannot tell it from {close}, and it assumes least of the ends."
    beaten = " and ".join(f"{name} by {lead:,.1f}" for name, lead in leads.items())
    return f"In BIC it beats {beaten}."
