"""A ring or an open chain fitted to snapshots, and what follows from its couplings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...caching import cached_property
from ...errors import IsingError
from ...exact.walsh import Array
from ...progress import Progress, no_progress
from ..likelihood import Estimate, Point, maximise, propagate
from . import infinite
from .sweeps import Scatter
from .uniform import LARGEST_WORK, System, Terms

NAMES = {"stretch": "a stretch of an infinite chain", "ring": "a ring", "open": "an open chain"}


@dataclass(frozen=True, eq=False)
class UniformFit:
    """A ring or an open chain, with the couplings that best describe some snapshots."""

    system: System
    scatter: Scatter  # of complete snapshots
    estimate: Estimate
    known: Sequence[float] = ()

    @classmethod
    def of(
        cls,
        scatter: Scatter,
        terms: Terms,
        boundary: str,
        smoothing: float = 0.0,
        known: Sequence[float] = (),
        progress: Progress = no_progress,
    ) -> "UniformFit":
        """Fit the couplings of the terms, except the last few, which have the `known` ones."""
        rows, free = scatter.snapshots, len(terms.tables) - len(known)
        system = System(terms, rows.sites, boundary == "ring")
        # Adding to every count alike is adding snapshots of random symbols.
        extra = smoothing * terms.tables.shape[1] / system.places
        totals, snapshots = system.totals(rows), rows.total + extra
        totals += extra * ((system.places - 1) * terms.tables + system.last).mean(axis=1)

        def evaluate(values: Array) -> Point:
            couplings = np.concatenate([values, known])
            strength = np.abs(couplings).sum()
            log_z, mean, covariance = system.moments(couplings)
            return Point(
                log_likelihood=float(couplings @ totals - snapshots * log_z),
                gradient=(totals - snapshots * mean)[:free],
                information=snapshots * covariance[:free, :free],
                rounding=1e-15 * snapshots * system.cells * (system.cells + strength),
            )

        estimate = maximise(evaluate, np.zeros(free), progress)
        if (noise := scatter.widening(system.totals)) is not None:
            estimate = replace(estimate, noise=noise[:, :free])
        return cls(system, scatter, estimate, known)

    @property
    def couplings(self) -> Array:
        """The coupling of each term. One that diverges is merely large."""
        return np.r_[self.estimate.values, self.known]

    def read(self, weights: Array) -> tuple[Array, Array]:
        """Estimate Σ_τ c(τ) ln(weight of window τ) for each row c of `weights`, with its error."""
        return self.estimate.read(weights @ self.system.terms.tables[:, : weights.shape[1]].T)

    def noise_in(self, prediction: Callable[[Array], Any]) -> Array:
        """Draw the noise that a function of the couplings inherits, as `Scatter.noise` does."""
        # Few couplings span fewer directions than there are draws.
        mixing, sizes, axes = np.linalg.svd(self._shifts, full_matrices=False)
        along = propagate(prediction, self.couplings, sizes[:, None] * axes)
        return np.tensordot(mixing, along, 1)

    def chain(self, window: int) -> tuple[Array, Array, Array]:
        """Solve the infinite chain that has these couplings.

        Returns p(pattern), P(last symbol | prefix) and the error of that, each by pattern.
        """
        terms = self.system.terms
        probabilities, transitions = infinite.solve(self.couplings @ terms.tables, terms.symbols)
        slopes = infinite.slopes(terms.tables, probabilities, transitions, terms.symbols)
        _, errors = self.estimate.read((slopes * transitions).T)
        unknown = np.isinf(errors)
        transitions[unknown] = errors[unknown] = np.nan
        # A diverging coupling stops short of forbidding its patterns outright.
        probabilities[probabilities < 1e-7 / self.scatter.snapshots.total] = 0
        if window == 1:  # the tables are of two cells, which are independent
            by_first = probabilities.reshape(terms.symbols, -1).sum(axis=0)
            row = slice(int(by_first.argmax()), None, terms.symbols)
            return by_first, transitions[row], errors[row]
        return probabilities, transitions, errors

    def design_effect(self, added: int) -> float:
        """Find how far correlated rows inflate the likelihood ratio of the last `added` terms."""
        if not self.scatter.is_correlated:
            return 1.0
        shifts = self._shifts[:, -added:]
        inverse = np.linalg.pinv(self.estimate.covariance[-added:, -added:], hermitian=True)
        return self.scatter.credited(float(np.mean(shifts @ inverse * shifts)), added)

    @cached_property
    def _shifts(self) -> Array:
        """Draws of the noise in the couplings, as [draw, term]."""
        return self.scatter.noise(self.system.totals) @ self.estimate.covariance


def is_feasible(terms: int, symbols: int, window: int, most: int = LARGEST_WORK) -> bool:
    """Whether the work of an exact fit, which is terms × prefixes³, is at most `most`."""
    return bool(terms * symbols ** (3 * (max(window, 2) - 1)) <= most)


def complete(scatter: Scatter, boundary: str) -> tuple[Scatter, list[str]]:
    """Keep the snapshots without a gap, with a warning if that leaves some out."""
    every, kept = scatter.snapshots, scatter.snapshots.complete()
    if kept is every:
        return scatter, []
    if not kept.total:
        raise IsingError(
            f"Every snapshot has a missing value, and {NAMES[boundary]} is fitted to whole ones. "
            "Fit a stretch, which takes gaps."
        )
    return scatter.of(kept), [
        f"Snapshots with a missing value were left out: {every.total - kept.total:,.0f} of "
        f"{every.total:,.0f}. {NAMES[boundary].capitalize()} is fitted to whole ones."
    ]


def short_ring(cells: int, window: int) -> list[str]:
    """Warn if the window reaches so far round a ring that different terms are the same."""
    if window <= longest_on_ring(cells):
        return []
    return [
        "This window reaches more than halfway round the ring, where different terms are the same "
        "product of sites. Their couplings cannot be told apart; choose a shorter window."
    ]


def longest_on_ring(cells: int) -> int:
    """Return the longest window whose terms all differ on a ring of so many cells."""
    return cells // 2 + 1
