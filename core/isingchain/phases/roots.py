"""Root searches. Most evaluate whole batches, as the chain solver prefers."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..errors import IsingError
from ..exact.walsh import Array
from .contours import Indices

_STEP = 1e-6
_MOST_TRIALS = 60  # of Newton's method, each with its Jacobian


def root_between(
    function: Callable[[float], float], a: float, b: float, tolerance: float = 1e-15
) -> float:
    """Find where a function of one number changes sign between a and b, by Ridders' method."""
    f_a, f_b = function(a), function(b)
    if f_a and f_b and (f_a > 0) == (f_b > 0):
        raise ValueError("The function has one sign at both ends.")
    previous = math.inf
    while f_a and f_b:
        middle = (a + b) / 2
        f_middle = function(middle)
        # An exponential factor puts the three values on a line, whose zero is the next guess.
        spread = math.hypot(f_middle, math.sqrt(abs(f_a)) * math.sqrt(abs(f_b)))
        guess = middle + (middle - a) * math.copysign(1, f_a) * f_middle / spread
        if not abs(guess - previous) > tolerance + 4 * math.ulp(guess):
            return float(guess)
        previous, f_guess = guess, function(guess)
        if (f_guess > 0) != (f_middle > 0):
            a, f_a = middle, f_middle
        elif (f_guess > 0) == (f_a > 0):
            a, f_a = b, f_b
        b, f_b = guess, f_guess
    return float(b if f_a else a)


def crossing(
    function: Callable[[Array, Indices], Array], first: Array, last: Array, tolerance: float = 1e-10
) -> Array:
    """For many brackets at once, the fraction of the way at which a function changes sign.

    `function(fraction, which)` evaluates the brackets `which`; `first` and `last` are its values
    at 0 and 1. This is regula falsi with the Illinois rule.
    """
    # Each bracket lies between its `latest` guess and an earlier one, which is `kept`.
    kept, f_kept = np.zeros(first.size), first.astype(float)
    latest, f_latest = np.ones(first.size), last.astype(float)
    latest[first == 0] = 0
    active = np.flatnonzero((first != 0) & (last != 0))
    for attempt in range(100):
        if not active.size:
            break
        a, f_a = kept[active], f_kept[active]
        b, f_b = latest[active], f_latest[active]
        # Halving now and then bounds the work on a function that jumps.
        halve = attempt > 5 and attempt % 2 == 1
        guess = (a + b) / 2 if halve else b - f_b * (b - a) / (f_b - f_a)
        value = function(guess, active)
        changed_sign = (value > 0) != (f_b > 0)
        kept[active] = np.where(changed_sign, b, a)
        f_kept[active] = np.where(changed_sign, f_b, f_a / 2)
        latest[active], f_latest[active] = guess, value
        active = active[(np.abs(guess - kept[active]) > tolerance) & (np.abs(value) > 1e-14)]
    return latest


def crossing_or_step(
    function: Callable[[Array, Indices], Array],
    first: Array,
    last: Array,
    steepest: float,
    last_step: Array | float = 1e-7,
) -> Array:
    """As `crossing`, for a function with plateaus and steps, on which regula falsi crawls.

    This is Chandrupatla's method: a parabola through three points where they look smooth, and
    else bisection. A root at which the slope exceeds `steepest` is only placed to about 1/slope.
    A parabola's step that is shorter than its bracket's `last_step` is taken without a check; its
    error is far smaller than that.
    """
    found = np.where(np.abs(first) <= np.abs(last), 0.0, 1.0)
    active = np.flatnonzero((first != 0) & (last != 0))
    # The root lies between the latest guess a and an earlier one, b. The last one dropped is c.
    a, f_a = np.zeros(len(active)), first[active]
    b, f_b = np.ones(len(active)), last[active]
    part = np.clip(f_a / (f_a - f_b), 0.02, 0.98)
    last_steps = np.broadcast_to(last_step, first.shape)
    while active.size:
        guess = a + part * (b - a)
        value = function(guess, active)
        changed_sign = (value > 0) != (f_a > 0)
        c, f_c = np.where(changed_sign, b, a), np.where(changed_sign, f_b, f_a)
        b, f_b = np.where(changed_sign, a, b), np.where(changed_sign, f_a, f_b)
        a, f_a = guess, value
        found[active] = np.where(np.abs(f_a) < np.abs(f_b), a, b)

        width, miss = np.abs(b - a), np.minimum(np.abs(f_a), np.abs(f_b))
        with np.errstate(all="ignore"):
            along, up = (a - b) / (c - b), (f_a - f_b) / (f_c - f_b)
            is_smooth = (up**2 < along) & ((1 - up) ** 2 < 1 - along)
            weight_of_b = f_a / (f_b - f_a) * f_c / (f_b - f_c)
            weight_of_c = f_a / (f_c - f_a) * f_b / (f_c - f_b)
            part = np.where(is_smooth, weight_of_b + weight_of_c * (c - a) / (b - a), 0.5)
        lands = is_smooth & (np.maximum(np.abs(part) * width, miss) < last_steps[active])
        found[active[lands]] = (a + part * (b - a))[lands]
        go_on = ~lands & (miss > 1e-14) & (width > 1e-11) & (miss < steepest * width)
        part = np.clip(part, 1e-9, 1 - 1e-9)
        active, part = active[go_on], part[go_on]
        a, f_a, b, f_b = a[go_on], f_a[go_on], b[go_on], f_b[go_on]
    return found


def difference_stencil(size: int) -> Array:
    """Offsets [unknown, 1 + 2·size]: none, a unit step up in each unknown, then a step down."""
    return np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])


def value_and_slopes(values: Array, step: float) -> tuple[Array, Array]:
    """The central value and differences, from `values[..., offset]` on a `difference_stencil`."""
    size = values.shape[-1] // 2
    return values[..., 0], (values[..., 1 : size + 1] - values[..., size + 1 :]) / (2 * step)


def solve_system(conditions: Callable[[Array], Array], guess: Sequence[float]) -> list[float]:
    """Find a zero near `guess` of n conditions, which map [n unknowns, batch] to [n, batch]."""
    offsets = _STEP * difference_stencil(len(guess))

    def with_jacobian(point: Array) -> tuple[Array, Array]:
        trials = point[:, None] + offsets
        values = conditions(trials) if np.isfinite(trials).all() else trials
        return value_and_slopes(values, _STEP)

    with np.errstate(all="ignore"):  # a wild step may leave the physical range
        point, miss = _newton(with_jacobian, np.array(guess, dtype=float))
    if not np.abs(miss).max() < 1e-8:  # so that NaN fails too
        raise IsingError("No such point was found near the guess; start closer to it.")
    return point.tolist()


def _newton(
    with_jacobian: Callable[[Array], tuple[Array, Array]], point: Array
) -> tuple[Array, Array]:
    """Take Newton's steps, shortened where they overshoot. Returns the last point, and its miss.

    A step is good if the same Jacobian asks for a shorter one from there. Unlike the size of the
    miss, that does not depend on the units of the conditions.
    """
    miss, jacobian = with_jacobian(point)
    reach = max(float(np.linalg.norm(point)), 0.1) / 2
    for _ in range(_MOST_TRIALS):
        if not np.isfinite(jacobian).all():
            break
        inverse = np.linalg.pinv(jacobian)
        step = -inverse @ miss
        length = float(np.linalg.norm(step))
        if not min(length, reach) > 1e-13 * (1 + np.abs(point).max()):
            break
        trial = point + step * min(1, reach / length)
        trial_miss, trial_jacobian = with_jacobian(trial)
        if np.linalg.norm(inverse @ trial_miss) < length:
            point, miss, jacobian = trial, trial_miss, trial_jacobian
            reach = max(reach, 2 * min(length, reach))
        elif np.abs(miss).max() < 1e-10:
            break  # only rounding is left
        else:
            reach = min(length, reach) / 3
    return point, miss
