"""Root searches that evaluate whole batches, as the chain solver prefers."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import root

from ..errors import IsingError
from ..exact.walsh import Array
from .contours import Indices

_STEP = 1e-6


def crossing(
    function: Callable[[Array, Indices], Array], first: Array, last: Array, tolerance: float = 1e-10
) -> Array:
    """For many brackets at once, the fraction of the way at which a function changes sign.

    `function(fraction, which)` evaluates the brackets `which`; `first` and `last` are its values
    at 0 and 1. This is regula falsi with the Illinois rule. SciPy's elementwise solver spends
    more on each round than a whole nearest-neighbour evaluation takes, and this runs on drags.
    """
    old, new = np.zeros(first.size), np.ones(first.size)
    f_old, f_new = first.astype(float), last.astype(float)
    new[first == 0] = 0
    live = np.flatnonzero((first != 0) & (last != 0))
    for attempt in range(100):
        if not live.size:
            break
        a, b, f_a, f_b = old[live], new[live], f_old[live], f_new[live]
        # Halving now and then bounds the work on a function that jumps.
        halve = attempt > 5 and attempt % 2
        guess = (a + b) / 2 if halve else b - f_b * (b - a) / (f_b - f_a)
        value = function(guess, live)
        flipped = (value > 0) != (f_b > 0)
        old[live], f_old[live] = np.where(flipped, b, a), np.where(flipped, f_b, f_a / 2)
        new[live], f_new[live] = guess, value
        live = live[(np.abs(guess - old[live]) > tolerance) & (np.abs(value) > 1e-14)]
    return new


def solve_system(conditions: Callable[[Array], Array], guess: Sequence[float]) -> list[float]:
    """A zero near `guess` of n conditions, which map [n unknowns, batch] to [n, batch]."""
    size = len(guess)
    offsets = _STEP * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])

    def with_jacobian(point: Array) -> tuple[Array, Array]:
        trials = point[:, None] + offsets
        values = conditions(trials) if np.isfinite(trials).all() else trials
        return values[:, 0], (values[:, 1 : size + 1] - values[:, size + 1 :]) / (2 * _STEP)

    with np.errstate(all="ignore"):  # a wild step may leave the physical range
        found = root(with_jacobian, guess, jac=True, tol=1e-11, options={"maxfev": 50, "factor": 1})
    if not np.abs(found.fun).max() < 1e-8:
        raise IsingError("No such point was found near the guess; start closer to it.")
    return found.x.tolist()
