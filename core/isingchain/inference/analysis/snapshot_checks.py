"""The checks of a fit to snapshots.

Independent stretches are Markov chains, whose tests have known distributions. A ring, an open chain
or correlated rows are not, so their statistics are held against the scatter between the rows.
"""

from functools import partial

import numpy as np

from ...exact.walsh import Array
from ...progress import Progress, no_progress, stage
from .. import diagnostics, selection
from ..counting import FEW_COUNTS
from ..diagnostics import ChiSquare
from ..likelihood import propagate, widened
from ..snapshots.fitted import UniformFit
from ..snapshots.rows import Snapshots
from ..snapshots.sweeps import FEWEST_DRAWS, LEVEL, Scatter
from . import checks
from .checks import Check, Correlations
from .windows import p_value

LARGEST_SITE_TABLE = 1 << 22
_LARGEST_NOISE_TABLE = 1 << 17
_LONGEST_OPEN = 5_000  # its predictions take a step for each site
_ROWS = "first and second halves of the rows"
_UNORDERED = "The snapshots are counted or sorted, so the order in which they were taken is lost."


class SnapshotChecks:
    """The checks of snapshots in one window. `fit` is their ring or open chain, if any."""

    def __init__(self, scatter: Scatter, window: int, fit: UniformFit | None) -> None:
        self.scatter, self.window, self.fit = scatter, window, fit
        self.rows, self.symbols = scatter.snapshots, scatter.snapshots.symbols
        self.is_markov = fit is None and not scatter.is_correlated
        self.is_ring = fit is not None and fit.system.is_ring
        self._open_fit = None if self.is_ring else fit

    def run(self, progress: Progress) -> tuple[list[Check], Correlations | None, Array | None]:
        """Run the checks. Also return the correlations and the halves on which two rest."""
        beyond, correlations = self._beyond_window()
        progress(0.4)
        changes, halves = self.compare_parts(stage(progress, 0.4, 0.8))
        return [beyond, *changes, self._reversibility(), self._independence()], correlations, halves

    def compare_parts(self, progress: Progress = no_progress) -> tuple[list[Check], Array | None]:
        """Check the halves against each other, and the sites. Also return the halves."""
        stationarity, halves = self._halves()
        progress(0.5)
        sites = self._same_sites()
        progress(1)
        return [stationarity, sites], halves

    def _obstacle(self, name: str) -> Check | None:
        """Return the check of this name as untested, if something prevents it."""
        if name in ("correlations", "sites") and self._open_fit:
            states = self.symbols ** (self._open_fit.system.terms.window - 1)
            if self.rows.sites > min(_LONGEST_OPEN, LARGEST_SITE_TABLE // states**2):
                return Check(name, "untested", "The open chain is too long for this test.")
        too_few = min(self.scatter.draws, self.scatter.independent) < FEWEST_DRAWS
        if too_few and (name == "correlations" or not self.is_markov):
            return Check(name, "untested", "There are too few independent snapshots for this test.")
        return None

    def _independence(self) -> Check:
        """Judge the test that successive rows are independent."""
        name, p = "independence", self.scatter.p
        if not self.scatter.is_ordered:
            return Check(name, "untested", "They have no order, and are taken as independent.")
        if np.isnan(p):
            return Check(name, "untested", "The snapshots are too few, or too alike, to tell.")
        figure = f"({p_value(p)}, adjusted for the number of signs that were tried)"
        if p < LEVEL and self.scatter.is_overruled:
            sentence = (
                f"Successive snapshots resemble each other {figure}. They were taken as "
                "independent all the same, so the errors may be too small."
            )
            return Check(name, "failed", sentence)
        if not self.scatter.is_correlated:
            sentence = f"No snapshot resembles the last more than chance allows {figure}."
            return Check(name, "passed", sentence)
        time = f"{self.scatter.time:.1f}" if self.scatter.time < 10 else f"{self.scatter.time:,.0f}"
        return Check(
            name,
            "failed",
            f"Successive snapshots are correlated, with an autocorrelation time of about "
            f"{time} rows. The errors and the other checks allow for it.",
        )

    def _halves(self) -> tuple[Check, Array | None]:
        """Compare the earlier rows with the later ones, and give the transitions of each."""
        if not self.scatter.is_ordered:
            return Check("stationarity", "untested", _UNORDERED), None
        blocks = self.scatter.blocks
        count = partial(Snapshots.counts, window=self.window, around=self.is_ring)
        tables = np.array(list(map(count, blocks)))
        is_late = np.arange(len(blocks)) >= len(blocks) // 2
        in_half = np.array([~is_late, is_late])  # [half, block]
        halves = in_half @ tables
        transitions = np.array([selection.transitions(half, self.symbols) for half in halves])
        if self.is_markov:
            test = diagnostics.homogeneity(halves, self.symbols)
            return checks.stationarity(test, _ROWS), transitions
        if (noise := self.scatter.widening(count)) is not None:
            # Each half has twice the variance of the whole.
            shifts = np.sqrt(2) * selection.log_shifts(halves.sum(axis=0), noise, self.symbols)
            shifts = shifts.reshape(len(noise), self.symbols, -1).mT
            for probabilities, errors in transitions:
                errors[...] = widened(errors, probabilities * shifts)
        if obstacle := self._obstacle("stationarity"):
            return obstacle, transitions
        centred = tables - np.outer([b.total / self.rows.total for b in blocks], tables.sum(axis=0))
        # The slowest cosine nearly changes sign with the halves, so centring has emptied it.
        noise = self.scatter.contrasts[1:, None] * in_half @ centred
        test = self._calibrated(halves, halves, noise, self.scatter.is_correlated)
        return checks.stationarity(test, _ROWS), transitions

    def _same_sites(self) -> Check:
        """Check that the transitions are the same at every site."""
        if obstacle := self._obstacle("sites"):
            return obstacle
        rows, fit, window = self.rows, self._open_fit, self._window_for_sites()
        if not window or (fit and window != fit.system.terms.window):
            return checks.same_sites(ChiSquare.of(0, 0))
        count = partial(Snapshots.counts_by_site, window=window, around=self.is_ring)
        counts = excess = count(rows)
        if self.is_markov:
            return checks.same_sites(diagnostics.homogeneity(counts, self.symbols))
        noise = self.scatter.noise(count)
        if fit:  # near its end, an open chain has transitions of its own

            def unexplained(tables: Array, couplings: Array) -> Array:
                table = tables.reshape(*tables.shape[:-1], self.symbols, -1)
                _, transitions = fit.system.transitions(couplings)
                expected = table.sum(axis=-2, keepdims=True) * transitions
                return tables - expected.reshape(tables.shape)

            excess = unexplained(counts, fit.couplings)
            noise = unexplained(noise, fit.couplings) + fit.noise_in(partial(unexplained, counts))
        return checks.same_sites(self._calibrated(counts, excess, noise))

    def _window_for_sites(self) -> int:
        """Find the longest window in which the sites can be compared; 0 if there is none."""
        rows = self.rows
        largest_table = LARGEST_SITE_TABLE if self.is_markov else _LARGEST_NOISE_TABLE
        most_patterns = min(rows.total / FEW_COUNTS, largest_table / rows.sites)
        at_two_places = rows.sites if self.is_ring else rows.sites - 1
        # Bonds that differ can cancel in the pooled fit, so pairs are tested even at window 1.
        window = min(max(self.window, 2), at_two_places)
        while window and self.symbols**window > most_patterns:
            window -= 1
        return window

    def _calibrated(
        self, counts: Array, excess: Array, noise: Array, cautious: bool = False
    ) -> ChiSquare:
        """Test the differences between groups in `excess`, against draws of their noise."""
        tables = np.concatenate([excess[None], noise])
        residuals, freedom = diagnostics.group_residuals(counts, tables, self.symbols)
        return ChiSquare.calibrated(residuals[0], residuals[1:], freedom, cautious)

    def _reversibility(self) -> Check:
        """Check that the rows follow the same rules when read backwards."""
        if obstacle := self._obstacle("reversibility"):
            return obstacle
        window = min(max(self.window, checks.shortest_irreversible(self.symbols)), self.rows.sites)
        count = partial(Snapshots.counts, window=window, around=self.is_ring)
        noise = None if self.is_markov else self.scatter.noise(count)
        return checks.reversibility(count(self.rows), self.symbols, self.rows.total, noise)

    def _furthest(self) -> int:
        """Find the longest distance at which the correlations are checked."""
        distance = min(max(20, 2 * self.window), self.rows.sites - 1)
        if self.is_ring:  # further on, the distances only repeat
            return min(distance, self.rows.sites // 2)
        return distance

    def _beyond_window(self) -> tuple[Check, Correlations | None]:
        """Check the fit's correlations at distances that it was not fitted to."""
        distance = self._furthest()
        obstacle = self._obstacle("correlations")
        if obstacle and self._open_fit:  # its predictions would take too long, or be of no use
            return obstacle, None
        if distance < 1 or self.scatter.draws < 2:
            return obstacle or checks.TOO_SHORT, None
        observed, noise, least_error = self._observed_correlation(distance)
        predicted, predicted_noise = self._predicted_correlation(distance)

        def error_from(draws: Array) -> Array:
            return np.hypot(np.sqrt(np.mean(draws**2, axis=0)), least_error)

        errors = error_from(noise) * self.scatter.student
        misfit = error_from(noise - predicted_noise)
        check, found = checks.judge_correlations(
            observed, errors, predicted, self.window, misfit, self.scatter.draws
        )
        return obstacle or check, found

    def _observed_correlation(self, distance: int) -> tuple[Array, Array, Array]:
        """Measure C(r) up to the distance, with draws of its noise and its least error."""
        symbols = self.symbols
        scale = symbols / (symbols - 1)

        def tally(part: Snapshots) -> Array:
            """Count, in one array, the pairs by distance, those that agree, and the symbols."""
            codes = part.closed(distance + 1).codes if self.is_ring else part.codes
            found = diagnostics.agreements(codes, part.sites, distance, part.weigh)
            return np.r_[found.ravel(), part.counts(1)]

        def observe(sums: Array) -> Array:
            pairs, agreeing = sums[:-symbols].reshape(2, -1)
            shares = sums[-symbols:] / sums[-symbols:].sum()
            return scale * (agreeing / np.where(pairs > 0, pairs, np.nan) - shares @ shares)

        sums = tally(self.rows)
        noise = propagate(observe, sums, self.scatter.noise(tally))
        # Rows that are all alike have no scatter, yet a pair or two could have differed.
        least_error = 2 * scale / np.maximum(sums[:distance], 1)
        return observe(sums), noise, least_error

    def _predicted_correlation(self, distance: int) -> tuple[Array, Array]:
        """Predict C(r) up to the distance from the fit, with draws of the noise in that."""
        symbols, fit = self.symbols, self.fit
        if fit is None:
            chain = partial(diagnostics.predicted_correlation, symbols=symbols, distance=distance)
            counts = self.rows.counts(self.window)
            noise = self.scatter.noise(lambda rows: rows.counts(self.window))
            return chain(counts), propagate(chain, counts, noise)

        def predict(couplings: Array) -> Array:
            pairs = fit.system.pairs(couplings, distance)
            agreement, chance = np.trace(pairs[1:], axis1=1, axis2=2), np.sum(pairs[0] ** 2)
            return symbols / (symbols - 1) * (agreement - chance)

        return predict(fit.couplings), fit.noise_in(predict)
