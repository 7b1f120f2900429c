"""A stretch of an infinite chain with only some of its couplings free.

Like the full fit, it maximises Σ n(window) ln P(last cell | prefix). That asks nothing of how the
sequences start, so its errors hold for many short ones as for a single long one. The couplings that
match the measured correlations are the first guess, and differ only through the ends.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import IsingError, is_iterable
from ..exact import subsets, walsh
from ..exact.subsets import Subset
from ..exact.walsh import Array
from ..forward import markov, transfer
from ..progress import Progress
from .likelihood import Estimate, Point, maximise
from .partial import check_size, match_correlations


class Restriction(NamedTuple):
    """The subsets whose couplings are fitted, and the couplings that are held at given values."""

    free: list[Subset]
    fixed: dict[Subset, float]

    @classmethod
    def of(
        cls, only: Iterable[Any] | None, known: Mapping[Any, float] | None, window: int, period: int
    ) -> "Restriction":
        """Check the arguments `only` and `known` of `fit`, and combine them."""
        fixed = subsets.parse_values({} if known is None else known, period, "coupling")
        if only is None:
            chosen = subsets.classes(window, period)
        elif is_iterable(only) and not isinstance(only, str):
            chosen = (subsets.parse(key, period) for key in only)
        else:
            raise IsingError('Give `only` as a list of subsets, such as [(1,), (1, 2)] or ["1,2"].')
        free = [subset for subset in dict.fromkeys(chosen) if subset not in fixed]
        for subset in (*free, *fixed):
            if subset[-1] > window:
                raise IsingError(
                    f"{subsets.braced(subset)} does not fit in a window of {window}; "
                    f"choose a window of {subset[-1]} or more."
                )
        return cls(free, fixed)

    @property
    def acting(self) -> dict[Subset, float]:
        """The known couplings that are not zero."""
        return {subset: value for subset, value in self.fixed.items() if value}

    @property
    def reach(self) -> int:
        """The shortest window that holds every coupling that is not zero."""
        return max((subset[-1] for subset in (*self.free, *self.acting)), default=1)

    def by_mask(self, window: int, estimate: Estimate | None) -> tuple[Array, Array]:
        """Make arrays of all the couplings of a window and their errors, given the free ones."""
        couplings, errors = subsets.by_mask(self.acting, window), np.zeros(1 << window)
        if estimate:
            masks = list(map(subsets.mask, self.free))
            couplings[masks], errors[masks] = estimate.read()
        return couplings, errors


class Request(NamedTuple):
    """What a fit of spins was asked for. Without a restriction, every coupling is free."""

    window: int
    period: int
    smoothing: float
    restriction: Restriction | None
    progress: Progress


def fit_restricted(
    counts: Array, noise: Array | None, measured: Array, request: Request
) -> Estimate | None:
    """Estimate the free couplings from counts of windows; None if no coupling is free.

    `measured` are the correlations by mask, and `noise` holds draws of the noise in the counts.
    """
    _, period, _, restriction, progress = request
    assert restriction
    window, free = subsets.window_of(counts), list(map(subsets.mask, restriction.free))
    check_size(window, len(free))
    if not free:
        return None
    start = np.zeros(len(free))
    with suppress(IsingError):  # short sequences can give correlations that no chain has
        targets = dict(zip(restriction.free, measured[free], strict=True))
        found = match_correlations(targets, restriction.acting, window, period, progress)
        start = found.couplings[free]
    couplings = subsets.by_mask(restriction.acting, window)
    operators = walsh.operator(np.array(free)[:, None], np.arange(len(counts)))
    prefix_counts = np.tile(counts.reshape(1 << period, -1).sum(axis=0), 1 << period)

    def solve(values: Array) -> tuple[Array, Array]:
        """Return ln P(last cell | prefix), and its derivatives in the free couplings."""
        couplings[free] = values
        solution = transfer.solve(couplings, period)
        probabilities, transitions = np.exp([solution.log_probabilities, solution.log_transitions])
        slopes = markov.slopes(operators, probabilities, transitions, period)
        return solution.log_transitions, slopes

    def evaluate(values: Array) -> Point:
        try:
            logs, slopes = solve(values)
        except IsingError:  # too cold for the solver
            return Point(-np.inf, values, values, 0.0)
        information = slopes * (prefix_counts * np.exp(logs)) @ slopes.T
        return Point(float(counts @ logs), slopes @ counts, information, 1e-13 * counts.sum())

    estimate = maximise(evaluate, start, lambda _: progress(1.0))
    if noise is None:
        return estimate
    _, slopes = solve(estimate.values)
    return replace(estimate, noise=noise @ slopes.T)
