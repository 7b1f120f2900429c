"""The largest likelihood by Newton's method, and what it leaves infinite or undetermined."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import IsingError
from ..exact.walsh import Array
from ..progress import Progress, no_progress

_MOST_STEPS = 200
_MOST_HALVINGS = 16
_LONGEST_STEP = 2.0
_GAIN = 1e-10  # in ln L: a step of 10⁻⁵ standard errors
_SETTLED = 0.01  # a search that stalls with no more than this to gain is done
_FLAT = 1e-6  # information so small that the error would pass 1,000
_MOST_REFITTED = 32  # parameters


class Point(NamedTuple):
    """The log-likelihood at some parameters, with its gradient and minus its Hessian."""

    log_likelihood: float
    gradient: Array
    information: Array
    rounding: float  # what rounding can do to any of the three


@dataclass(frozen=True)
class Estimate:
    """Parameters at the largest likelihood, or far along the way if that lies at infinity."""

    values: Array
    covariance: Array  # within the directions that the data determine
    flat: Array  # the projector on the others
    log_likelihood: float
    noise: Array | None = None  # [draw, parameter] of the gradient, if the data are correlated
    optional: np.ndarray | None = None  # marks runaway parameters for which others can stand in

    @property
    def parameters(self) -> int:
        """The number of parameters that the data determine."""
        return len(self.values) - round(np.trace(self.flat))

    def read(self, weights: Array | None = None) -> tuple[Array, Array]:
        """Return the parameters, or their combinations `weights[combination, ...]`, with errors.

        One that follows a single runaway direction is ±inf; with no such direction, or several to
        choose from, it is nan. Its error is then inf.
        """
        if weights is None:
            values, covariance, flat = self.values.copy(), self.covariance, self.flat
            variances = np.diag(covariance)
        else:
            values, covariance = weights @ self.values, weights @ self.covariance
            flat = weights @ self.flat
            variances = np.sum(covariance * weights, axis=1)
        errors = np.sqrt(np.maximum(variances, 0))
        if self.noise is not None:
            errors = widened(errors, self.noise @ covariance.T)

        involves = np.abs(flat) > 1e-3  # [combination, parameter], along the flat directions
        flat_directions = involves @ np.diag(self.flat)
        runaway = flat @ self.values
        diverges = (flat_directions < 1.5) & (np.abs(runaway) > 0.5)
        if self.optional is not None:
            diverges &= ~(involves @ self.optional)
        unbounded = involves.any(axis=1)
        values[unbounded] = np.where(diverges, np.copysign(np.inf, runaway), np.nan)[unbounded]
        errors[unbounded] = np.inf
        return values, errors


def widened(errors: Array, shifts: Array | None) -> Array:
    """Raise the errors to the size of the draws `shifts[draw, ...]` of their noise, if any."""
    if shifts is None:
        return errors
    return np.maximum(errors, np.sqrt(np.mean(shifts**2, axis=0)))


def propagate(function: Callable[[Array], Any], values: Array, noise: Array) -> Array:
    """Turn draws of the noise in the values into draws for `function(values)`, to first order."""
    middle = function(values)
    return np.array([(function(values + 1e-4 * draw) - middle) / 1e-4 for draw in noise])


def maximise(
    evaluate: Callable[[Array], Point],
    start: Array,
    progress: Progress = no_progress,
) -> Estimate:
    """Find the parameters of largest likelihood, where `evaluate` gives the `Point` at any."""
    found = _climb(evaluate, start, progress)
    flat_directions = len(start) - found.parameters
    if flat_directions < 2 or len(start) > _MOST_REFITTED:
        return found
    # If all spins are up, h must diverge; j runs along with it, but any value would do.
    optional = np.zeros(len(start), bool)
    for held in np.flatnonzero(np.isinf(found.read()[0])):
        progress(1)
        with suppress(IsingError):
            best = _best_without(evaluate, start, held)
            optional[held] = best > found.log_likelihood - _SETTLED
    return replace(found, optional=optional)


def _best_without(evaluate: Callable[[Array], Point], start: Array, held: np.integer) -> float:
    """Find the largest ln L with one parameter held at zero."""
    free = np.arange(len(start)) != held

    def restricted(values: Array) -> Point:
        point = evaluate(np.insert(values, held, 0))
        information = point.information[np.ix_(free, free)]
        return point._replace(gradient=point.gradient[free], information=information)

    return _climb(restricted, start[free], no_progress).log_likelihood


def _climb(evaluate: Callable[[Array], Point], start: Array, progress: Progress) -> Estimate:
    """Take Newton's steps from the start, until they gain nothing."""
    values, point = start, evaluate(start)
    if not _is_finite(point):
        raise IsingError("The known couplings are too large for these data to be weighed.")
    for done in range(_MOST_STEPS):
        progress(1 - 0.8**done)  # the number of steps is not known beforehand
        step = _newton_step(point)
        if (found := _advance(evaluate, values, point, step)) is None:
            break
        values, point = found
    still_to_gain = float(step @ point.gradient)
    if still_to_gain > max(_SETTLED, 100 * point.rounding):
        raise IsingError("The fit did not converge. Choose a shorter window, or add smoothing.")
    return Estimate(
        values, *_invert(point, max(still_to_gain, point.rounding)), point.log_likelihood
    )


def _newton_step(point: Point) -> Array:
    """Compute a step, damped by the gradient so that a flat direction cannot throw it far."""
    damping = np.abs(point.gradient).max() / _LONGEST_STEP + 10 * point.rounding
    return np.linalg.solve(
        point.information + damping * np.eye(len(point.gradient)), point.gradient
    )


def _invert(point: Point, still_to_gain: float) -> tuple[Array, Array]:
    """Split the information into the covariance, and the projector on its flat directions."""
    # Along a runaway direction, the information shrinks with what there is still to gain.
    least = max(_FLAT, min(1e4 * still_to_gain, 0.05), 10 * point.rounding)
    with suppress(np.linalg.LinAlgError):  # the usual case, and far quicker than eigenvectors
        np.linalg.cholesky(point.information - least * np.eye(len(point.gradient)))
        covariance: Array = np.linalg.inv(point.information).astype(float)
        return covariance, np.zeros_like(point.information)
    curvatures, axes = np.linalg.eigh(point.information)
    firm, flat = axes[:, curvatures > least], axes[:, curvatures <= least]
    return firm / curvatures[curvatures > least] @ firm.T, flat @ flat.T


def _advance(
    evaluate: Callable[[Array], Point], values: Array, point: Point, step: Array
) -> tuple[Array, Point] | None:
    """Find a better point along the step, or None if there is nothing left to gain."""
    for _ in range(_MOST_HALVINGS):
        if (promised := step @ point.gradient) <= max(_GAIN, point.rounding):
            break
        with np.errstate(all="ignore"):
            trial = evaluate(values + step)
        gain = trial.log_likelihood - point.log_likelihood
        # More than the slope promises is no gain: states have underflowed out of Z.
        is_as_promised = 0.25 * promised - point.rounding < gain < 2 * promised
        if is_as_promised and _is_finite(trial):
            return values + step, trial
        step = step / 2
    return None


def _is_finite(point: Point) -> bool:
    return bool(np.isfinite(point.log_likelihood) and np.isfinite(point.information).all())
