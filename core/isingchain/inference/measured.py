"""Correlations that come with errors: the nearest possible ones, and the couplings' errors.

Each p(τ) is linear in the correlations, so the possible ones form a polytope, and the nearest point
of it, in units of the errors, is a least-distance problem.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import IsingError, finite_number, is_iterable
from ..exact import subsets, walsh
from ..exact.inversion import ROUNDING, name_patterns
from ..exact.subsets import Subset
from ..exact.walsh import Array
from ..optional import scipy
from .selection import log_shifts

MAX_WINDOW = 10
_LEVEL = 0.001  # correlations further from possible than this allows are refused
_INSIDE = 0.1  # errors; the edge itself would need infinite couplings
_UNMEASURED = 30.0  # an error that lets a correlation take any value at no cost


def parse_errors(errors: Any, given: Mapping[Subset, float], period: int) -> dict[Subset, float]:
    """Check the argument `errors` of `invert`, and return one for each given correlation."""
    if isinstance(errors, Mapping):
        found = subsets.parse_values(errors, period, "error")
    elif isinstance(errors, list | tuple | np.ndarray):
        if not is_iterable(errors) or len(errors) != len(given):
            raise IsingError(
                f"Give one error for all {len(given):,} correlations, or one for each."
            )
        found = subsets.parse_values(dict(zip(given, errors, strict=True)), period, "error")
    else:
        found = dict.fromkeys(given, finite_number(errors, "The error of the correlations"))
    for subset in given:
        if subset not in found:
            raise IsingError(f"The correlation of {subsets.braced(subset)} has no error. Give one.")
        if not 0 <= found[subset] <= 2:
            raise IsingError(
                f"The error of {subsets.braced(subset)} is {found[subset]:g}; a correlation lies "
                "between −1 and 1, so give a standard error from 0 to 2."
            )
    return {subset: found[subset] for subset in given}


class Measurement:
    """Independent measurements of some or all of the correlations of a window."""

    def __init__(
        self, given: dict[Subset, float], errors: dict[Subset, float], window: int, period: int
    ) -> None:
        if window > MAX_WINDOW:
            raise IsingError(
                f"Correlations with errors are inverted up to a window of {MAX_WINDOW}, not "
                f"{window}. Leave out the longer ones, or fit the sequence that they came from."
            )
        self.period, self.classes = period, list(subsets.classes(window, period))
        self.measured = np.array([subset in given for subset in self.classes])
        self.values = np.array([given.get(subset, 0.0) for subset in self.classes])
        self.errors = np.array([errors.get(subset, 0.0) for subset in self.classes])
        units = np.zeros((len(self.classes), 1 << window))
        units[np.arange(len(units)), list(map(subsets.mask, self.classes))] = 1
        self._slopes = walsh.transform(subsets.spread(units, period)) / (1 << window)  # ∂p/∂g
        self._probability_errors = np.linalg.norm(self.errors[:, None] * self._slopes, axis=0)

    @property
    def probabilities(self) -> Array:
        """The p(τ) that the values give. Where no chain has those, some are negative."""
        return self.values @ self._slopes + 1 / self._slopes.shape[1]

    @property
    def correlations(self) -> dict[Subset, float]:
        """The values of the correlations that were measured."""
        pairs = zip(self.classes, self.values.tolist(), self.measured, strict=True)
        return {subset: value for subset, value, is_measured in pairs if is_measured}

    def move_inside(self) -> str:
        """Replace the values by the nearest possible ones, and return a warning that says so."""
        floor = _INSIDE * np.minimum(self._probability_errors, 1 / len(self._probability_errors))
        shortfall = floor - self.probabilities
        scales = np.where(self.measured, self.errors, _UNMEASURED)
        # Lawson and Hanson: the shortest x with G x ≥ h is the residual of a non-negative fit.
        system = np.vstack([scales[:, None] * self._slopes, shortfall])
        system /= np.maximum(np.linalg.norm(system, axis=0), 1e-300)
        target = np.r_[np.zeros(len(scales)), 1]
        multipliers, _ = scipy.optimize.nnls(system, target, maxiter=30 * len(target))
        residual = system @ multipliers - target
        moves = residual[:-1] / max(-residual[-1], 1e-300)
        distance = np.linalg.norm(moves[self.measured]) if residual[-1] < -1e-12 else np.inf
        edge = multipliers > 0  # the patterns whose probability ends on its floor
        freedom = max(1, np.linalg.matrix_rank(self._slopes[:, edge]) if edge.any() else 0)
        if scipy.special.chdtrc(freedom, distance**2) < _LEVEL:
            far = f"{distance:,.1f} errors away" if np.isfinite(distance) else "out of reach"
            raise IsingError(
                "No chain has these correlations, even within their errors: they leave no room for "
                f"{name_patterns(edge)}, and the nearest chain is {far}. Check them and their "
                "errors."
            )
        self.values = self.values + scales * moves
        return (
            "No chain with finite couplings has exactly these correlations, but one does within "
            f"their errors. This is the nearest possible chain, {distance:.1f} errors away, with "
            f"{name_patterns(edge)} all but forbidden. The couplings that suppress that may be "
            "larger without limit."
        )

    def doubts(self) -> list[str]:
        """Warn if the errors are too large to carry linearly. The window must be complete."""
        near_zero = self.probabilities < 2 * self._probability_errors
        if not near_zero.any():
            return []
        return [
            f"Within their errors the correlations could forbid {name_patterns(near_zero)}. The "
            "couplings may then be much larger than their errors suggest."
        ]

    def coupling_errors(self) -> Array:
        """Carry the errors to the couplings, by mask. The window must be complete."""
        shifts = log_shifts(
            self.probabilities, self.errors[:, None] * self._slopes, 1 << self.period
        )
        moved = subsets.fold(walsh.transform(shifts), self.period) / shifts.shape[1]
        return np.linalg.norm(moved, axis=0)

    @property
    def is_inside(self) -> bool:
        """Whether a chain can have these values, which must be those of a complete window."""
        # A pattern that exact correlations forbid may stay at zero.
        least = np.where(self._probability_errors > 0, ROUNDING, -ROUNDING)
        return bool(np.all(self.probabilities > least))
