"""The checks of a fit to snapshots.

Independent stretches are Markov chains, whose tests have known distributions. A ring, an open chain
or correlated rows are not, so their statistics are held against the scatter between the rows.
"""

from functools import partial

import numpy as np

from ...exact.walsh import Array
from ...progress import Progress
from .. import diagnostics, selection
from ..counting import FEW_COUNTS
from ..diagnostics import ChiSquare
from ..likelihood import propagate, widened
from ..snapshots.fitted import UniformFit
from ..snapshots.rows import Snapshots
from ..snapshots.sweeps import FEWEST_DRAWS, Scatter
from . import checks
from .checks import Check, Correlations
from .windows import p_value

_LARGEST_SITE_TABLE = 1 << 22
_LARGEST_NOISE_TABLE = 1 << 17
_LONGEST_OPEN = 5_000  # its predictions take a step for each site


class SnapshotChecks:
    def __init__(self, scatter: Scatter, window: int, fit: UniformFit | None) -> None:
        self.scatter, self.window, self.fit = scatter, window, fit
        self.rows, self.symbols = scatter.snapshots, scatter.snapshots.symbols
        self.is_markov = fit is None and not scatter.is_correlated
        self.is_ring = fit is not None and fit.system.is_ring
        self._open = None if self.is_ring else fit

    def run(self, progress: Progress) -> tuple[list[Check], Correlations | None, Array | None]:
        """The checks, with the evidence of the first two."""
        beyond, correlations = self._beyond_window()
        progress(0.4)
        stationarity, halves = self._halves()
        progress(0.6)
        sites = self._same_sites()
        progress(0.8)
        found = [beyond, stationarity, sites, self._reversibility(), self._independence()]
        return found, correlations, halves

    def _obstacle(self, name: str) -> Check | None:
        if name in ("correlations", "sites") and self._open:
            states = self.symbols ** (self._open.system.terms.window - 1)
            if self.rows.sites > min(_LONGEST_OPEN, _LARGEST_SITE_TABLE // states**2):
                return Check(name, "untested", "The open chain is too long for this test.")
        too_few = min(self.scatter.draws, self.scatter.independent) < FEWEST_DRAWS
        if too_few and (name == "correlations" or not self.is_markov):
            return Check(name, "untested", "There are too few independent snapshots for this test.")
        return None

    def _independence(self) -> Check:
        name, p = "independence", self.scatter.p
        if not self.scatter.is_ordered:
            return Check(name, "untested", "They have no order, and are taken as independent.")
        if np.isnan(p):
            return Check(name, "untested", "The snapshots are too few, or too alike, to tell.")
        if not self.scatter.is_correlated:
            sentence = f"No snapshot resembles the last more than chance allows ({p_value(p)})."
            return Check(name, "passed", sentence)
        time = f"{self.scatter.time:,.{int(self.scatter.time < 10)}f}"
        return Check(
            name,
            "failed",
            f"Successive snapshots are correlated, with an autocorrelation time of about "
            f"{time} rows. The errors and the other checks allow for it.",
        )

    def _halves(self) -> tuple[Check, Array | None]:
        if not self.scatter.is_ordered:
            return Check("stationarity", "untested", _UNORDERED), None
        blocks = self.scatter.blocks
        count = partial(Snapshots.counts, window=self.window, around=self.is_ring)
        tables = np.array(list(map(count, blocks)))
        in_half = (np.arange(len(blocks)) >= len(blocks) // 2) == np.arange(2)[:, None]
        halves = in_half @ tables
        shown = np.array([selection.transitions(half, self.symbols) for half in halves])
        if self.is_markov:
            return checks.stationarity(diagnostics.homogeneity(halves, self.symbols)), shown
        if (noise := self.scatter.widening(count)) is not None:
            # Each half has twice the variance of the whole.
            shifts = np.sqrt(2) * selection.log_shifts(halves.sum(axis=0), noise, self.symbols)
            shifts = shifts.reshape(len(noise), self.symbols, -1).mT
            shown[:, 1] = [widened(errors, odds * shifts) for odds, errors in shown]
        if obstacle := self._obstacle("stationarity"):
            return obstacle, shown
        centred = tables - np.outer([b.total / self.rows.total for b in blocks], tables.sum(axis=0))
        # The slowest cosine nearly changes sign with the halves, so centring has emptied it.
        noise = self.scatter.contrasts[1:, None] * in_half @ centred
        test = self._calibrated(halves, halves, noise, self.scatter.is_correlated)
        return checks.stationarity(test), shown

    def _same_sites(self) -> Check:
        if obstacle := self._obstacle("sites"):
            return obstacle
        rows, fit = self.rows, self._open
        largest = _LARGEST_SITE_TABLE if self.is_markov else _LARGEST_NOISE_TABLE
        # Bonds that differ can cancel in the pooled fit, so pairs are tested even at window 1.
        window = min(max(self.window, 2), rows.sites - (not self.is_ring))
        while window and (
            FEW_COUNTS * self.symbols**window > rows.total
            or rows.sites * self.symbols**window > largest
        ):
            window -= 1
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
                expected = table.sum(axis=-2, keepdims=True) * fit.system.transitions(couplings)[1]
                return tables - expected.reshape(tables.shape)

            excess = unexplained(counts, fit.couplings)
            noise = unexplained(noise, fit.couplings) + fit.noise_in(partial(unexplained, counts))
        return checks.same_sites(self._calibrated(counts, excess, noise))

    def _calibrated(
        self, counts: Array, excess: Array, noise: Array, cautious: bool = False
    ) -> ChiSquare:
        tables = np.concatenate([excess[None], noise])
        residuals, freedom = diagnostics.group_residuals(counts, tables, self.symbols)
        return ChiSquare.calibrated(residuals[0], residuals[1:], freedom, cautious)

    def _reversibility(self) -> Check:
        if obstacle := self._obstacle("reversibility"):
            return obstacle
        window = min(max(self.window, checks.shortest_irreversible(self.symbols)), self.rows.sites)
        count = partial(Snapshots.counts, window=window, around=self.is_ring)
        noise = None if self.is_markov else self.scatter.noise(count)
        return checks.reversibility(count(self.rows), self.symbols, self.rows.total, noise)

    def _beyond_window(self) -> tuple[Check, Correlations | None]:
        rows, symbols, fit = self.rows, self.symbols, self.fit
        distance = min(max(20, 2 * self.window), rows.sites - 1)
        if self.is_ring:  # further on, the distances only repeat
            distance = min(distance, rows.sites // 2)
        obstacle = self._obstacle("correlations")
        if distance < 1 or (obstacle and self._open) or self.scatter.draws < 2:
            return obstacle or checks.TOO_SHORT, None
        scale = symbols / (symbols - 1)

        def tally(part: Snapshots) -> Array:
            codes = part.closed(distance + 1).codes if self.is_ring else part.codes
            found = diagnostics.agreements(codes, part.sites, distance, part.weigh)
            return np.r_[found.ravel(), part.counts(1)]

        def observe(sums: Array) -> Array:
            pairs, agreeing = sums[:-symbols].reshape(2, -1)
            shares = sums[-symbols:] / sums[-symbols:].sum()
            return scale * (agreeing / np.where(pairs > 0, pairs, np.nan) - shares @ shares)

        sums = tally(rows)
        noise = propagate(observe, sums, self.scatter.noise(tally))
        if fit:

            def predict(couplings: Array) -> Array:
                pairs = fit.system.pairs(couplings, distance)
                return scale * (np.trace(pairs[1:], axis1=1, axis2=2) - np.sum(pairs[0] ** 2))

            predicted, followed = predict(fit.couplings), fit.noise_in(predict)
        else:
            chain = partial(diagnostics.predicted_correlation, symbols=symbols, distance=distance)
            counts = rows.counts(self.window)
            predicted = chain(counts)
            followed = propagate(chain, counts, self.scatter.noise(lambda r: r.counts(self.window)))
        # Rows that are all alike have no scatter, yet a pair or two could have differed.
        floor = 2 * scale / np.maximum(sums[:distance], 1)
        errors, misfit = (
            np.hypot(np.sqrt(np.mean(draws**2, axis=0)), floor)
            for draws in (noise, noise - followed)
        )
        errors, draws = errors * self.scatter.student, self.scatter.draws
        check, found = checks.judge_correlations(
            observe(sums), errors, predicted, self.window, misfit, draws
        )
        return obstacle or check, found


_UNORDERED = "The snapshots are counted or sorted, so the order in which they were taken is lost."
