"""Correlations that come with errors: the nearest possible ones, and the couplings' errors.

Each p(τ) is linear in the correlations, so the possible ones form a polytope, and the nearest point
of it, in units of the errors, is a least-distance problem.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy

from ..errors import IsingError, finite_number
from ..exact import subsets, walsh
from ..exact.inversion import ROUNDING, name_patterns
from ..exact.subsets import Subset
from ..exact.walsh import Array
from .selection import log_shifts

MAX_WINDOW = 10
_LEVEL = 0.001  # correlations further from possible than this allows are refused
_INSIDE = 0.1  # errors; the edge itself would need infinite couplings
_UNMEASURED = 30.0  # an error that lets a correlation take any value at no cost


def parse_errors(errors: Any, given: Mapping[Subset, float], period: int) -> dict[Subset, float]:
    """One error for each of the given correlations."""
    if isinstance(errors, Mapping):
        found = subsets.parse_values(errors, period, "error")
    elif isinstance(errors, list | tuple | np.ndarray) and np.shape(errors) == (len(given),):
        found = subsets.parse_values(dict(zip(given, errors, strict=True)), period, "error")
    elif isinstance(errors, list | tuple | np.ndarray):
        raise IsingError(f"Give one error for all {len(given):,} correlations, or one for each.")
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
        self._spread = np.linalg.norm(self.errors[:, None] * self._slopes, axis=0)  # of each p

    @property
    def probabilities(self) -> Array:
        return self.values @ self._slopes + 1 / self._slopes.shape[1]

    @property
    def correlations(self) -> dict[Subset, float]:
        pairs = zip(self.classes, self.values.tolist(), self.measured, strict=True)
        return {subset: value for subset, value, is_measured in pairs if is_measured}

    def move_inside(self) -> str:
        """Replaces the values by the nearest possible ones, and returns a warning."""
        floor = _INSIDE * np.minimum(self._spread, 1 / len(self._spread))
        shortfall = floor - self.probabilities
        scales = np.where(self.measured, self.errors, _UNMEASURED)
        # Lawson and Hanson: the shortest x with G x ≥ h is the residual of a non-negative fit.
        system = np.vstack([scales[:, None] * self._slopes, shortfall])
        system /= np.maximum(np.linalg.norm(system, axis=0), 1e-300)
        target = np.r_[np.zeros(len(scales)), 1]
        pressures = scipy.optimize.nnls(system, target, maxiter=30 * len(target))[0]
        residual = system @ pressures - target
        moves = residual[:-1] / max(-residual[-1], 1e-300)
        distance = np.linalg.norm(moves[self.measured]) if residual[-1] < -1e-12 else np.inf
        edge = pressures > 0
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
        """For a complete window: a warning if the errors are too large to carry linearly."""
        near_zero = self.probabilities < 2 * self._spread
        if not near_zero.any():
            return []
        return [
            f"Within their errors the correlations could forbid {name_patterns(near_zero)}. The "
            "couplings may then be much larger than their errors suggest."
        ]

    def coupling_errors(self) -> Array:
        """By mask, for a complete window."""
        shifts = log_shifts(
            self.probabilities, self.errors[:, None] * self._slopes, 1 << self.period
        )
        moved = subsets.fold(walsh.transform(shifts), self.period) / shifts.shape[1]
        return np.linalg.norm(moved, axis=0)

    @property
    def is_inside(self) -> bool:
        """For a complete window. A pattern that exact correlations forbid may stay at zero."""
        return bool(np.all(self.probabilities > np.where(self._spread > 0, ROUNDING, -ROUNDING)))
