"""Inversion from partial information: some couplings are known, and only the others' correlations.

The free couplings minimise F(j) = −f(j) − Σ_free j_μ g_μ. F is convex: its gradient is the excess
of the chain's correlations over the wanted ones, and its Hessian is the susceptibility matrix.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from ..errors import IsingError, finite_number
from ..exact import subsets, walsh
from ..exact.inversion import ROUNDING, Inversion, check_range, invert_complete
from ..exact.mappings import SubsetMap, period_of
from ..exact.subsets import Subset
from ..exact.walsh import Array
from ..forward import markov, transfer
from ..progress import Progress, no_progress
from . import measured
from .measured import Measurement, parse_errors

MAX_WINDOW = 16
_LARGEST_TABLE = 1 << 22  # free couplings times patterns
_MOST_STEPS = 100
_LONGEST_STEP = 2.0
_ROUGH_ERROR = 0.25  # a coupling this uncertain is far from linear in the correlations
_WORST_ERROR = 0.05  # a coupling that rounding can move further may as well be infinite


class Match(NamedTuple):
    """The couplings that give some wanted correlations, and how they respond to those."""

    couplings: Array  # by mask
    free: np.ndarray  # the masks of the free couplings
    response: Array  # ∂j/∂g among them, the inverse of the susceptibility matrix
    bounds: Array  # what rounding can do to each of them

    def inversion(self, period: int, errors: Array) -> Inversion:
        """Make the result, carrying the correlations' independent `errors` to the couplings."""
        by_mask = np.zeros(len(self.couplings))
        by_mask[self.free] = np.hypot(self.bounds, np.linalg.norm(self.response * errors, axis=1))
        return Inversion(SubsetMap(self.couplings, period), SubsetMap(by_mask, period))


def invert(
    correlations: Mapping[Any, float],
    period: int | None = None,
    *,
    known: Mapping[Any, float] | None = None,
    others: float | None = None,
    errors: Any = None,
) -> Inversion:
    """Find the couplings that give these correlations, by the formula of Gori and Trombettoni.

    Every correlation of the window is needed, unless its coupling is given in `known` or `others`.
    If you have the spins themselves, `fit` is better: it knows how the errors are correlated.

    Parameters
    ----------
    correlations : mapping from subset to float
        The mean products of spins g_μ, such as ``{(1,): m, (1, 2): g}``, or what
        `State.correlations` gives. The longest subset here or in `known` sets the window.
    period : int, optional
        The number of spins in a unit cell. By default it is that of the state that the
        correlations came from, or else 1.
    known : mapping from subset to float, optional
        Couplings that are known, in units of the temperature. Their correlations are not used.
    others : float, optional
        The value, usually 0, of every coupling for which neither it nor its correlation is given.
    errors : float, sequence of float, or mapping from subset to float, optional
        The standard errors of measured correlations, taken as independent: one for all, or one for
        each. Correlations that are impossible only within their errors then give the nearest
        possible chain, with a warning. The window is at most 10.

    Returns
    -------
    Inversion
        ``couplings[subset]`` is in units of the temperature. ``errors[subset]`` is its standard
        error if `errors` were given, and otherwise bounds the effect of rounding. ``warnings`` name
        patterns that the correlations forbid, which make some couplings ±inf or nan.

    Raises
    ------
    IsingError
        If a correlation is missing, or no chain can have these.

    Examples
    --------
    >>> import isingchain as ic
    >>> g = ic.Chain({(1, 2): 0.5, (1, 2, 3): -0.2}).solve().correlations(3)
    >>> round(ic.invert(g).couplings[1, 2, 3], 9)
    -0.2
    >>> measured = ic.invert({(1,): 0.2, (1, 2): 0.4}, errors=0.01)
    >>> print(f"j = {measured.couplings[1, 2]:.3f} ± {measured.errors[1, 2]:.3f}")
    j = 0.402 ± 0.012
    >>> partial = ic.invert({(1,): 0.2, (1, 2): 0.4}, known={(1, 3): 0.1}, others=0.0)
    >>> partial.couplings[1, 3]
    0.1
    """
    if known is None and others is None and errors is None:
        return invert_complete(correlations, period)
    period = period_of(correlations, period)
    fixed = subsets.parse_values({} if known is None else known, period, "coupling")
    if isinstance(correlations, SubsetMap):
        check_size(correlations.window, 0)
    given = subsets.parse_values(correlations, period, "correlation")
    window = max([period, *(subset[-1] for subset in (*given, *fixed))])
    targets = {subset: value for subset, value in given.items() if subset not in fixed}
    check_size(window, 0)
    missing = [s for s in subsets.classes(window, period) if s not in given and s not in fixed]
    if others is not None:
        fixed |= dict.fromkeys(missing, finite_number(others, "The value of the other couplings"))
    elif missing:
        raise IsingError(
            f"Neither a correlation nor a coupling is given for {subsets.braced(*missing)}. "
            "Give one of the two, or pass others=0.0."
        )
    if errors is not None:
        uncertainties = parse_errors(errors, given, period)
        used = {subset: uncertainties[subset] for subset in targets}
        if fixed:
            return _match_measured(targets, used, fixed, window, period)
        return _invert_measured(targets, used, window, period)
    if not fixed:
        return invert_complete(given, period)
    found = match_correlations(targets, fixed, window, period)
    return found.inversion(period, np.zeros(len(targets)))


def _invert_measured(
    targets: dict[Subset, float], errors: dict[Subset, float], window: int, period: int
) -> Inversion:
    """Invert all the correlations of a window, which have errors."""
    measurement = Measurement(targets, errors, window, period)
    warnings = measurement.doubts() if measurement.is_inside else [measurement.move_inside()]
    exact = invert_complete(measurement.correlations, period)
    carried = SubsetMap(np.hypot(exact.errors.array, measurement.coupling_errors()), period)
    return Inversion(exact.couplings, carried, (*warnings, *exact.warnings))


def _match_measured(
    targets: dict[Subset, float],
    errors: dict[Subset, float],
    fixed: dict[Subset, float],
    window: int,
    period: int,
) -> Inversion:
    """Invert some correlations, which have errors, with the other couplings `fixed`."""
    warnings = []
    try:
        found = match_correlations(targets, fixed, window, period)
    except IsingError:
        if window > measured.MAX_WINDOW or not any(errors.values()):
            raise
        measurement = Measurement(targets, errors, window, period)
        warnings.append(measurement.move_inside())
        moved = {subset: measurement.correlations[subset] for subset in targets}
        found = match_correlations(moved, fixed, window, period)
    result = found.inversion(period, np.array(list(errors.values())))
    if not warnings and result.errors.array.max() > _ROUGH_ERROR:
        warnings = ["Errors this large are rough: the couplings may be larger than they suggest."]
    return replace(result, warnings=tuple(warnings))


def match_correlations(
    targets: Mapping[Subset, float],
    fixed: Mapping[Subset, float],
    window: int,
    period: int,
    progress: Progress = no_progress,
) -> Match:
    """Find the couplings of the subsets in `targets` that give them those correlations.

    All other couplings are as in `fixed`, or zero. The search is Newton's method, damped by the
    size of the gradient so that a flat direction cannot throw it far.
    """
    check_size(window, len(targets))
    check_range(targets)
    couplings = subsets.by_mask(fixed, window)
    free = np.array([subsets.mask(subset) for subset in targets], dtype=int)
    if not targets:
        return Match(couplings, free, np.zeros((0, 0)), np.zeros(0))
    problem = _Problem(couplings, free, np.array(list(targets.values())), period, progress)
    # At the minimum F = s + Σ_fixed j g, and the entropy is not negative.
    lowest_possible = -np.abs(couplings).sum()
    runaway = 20 - 4 * lowest_possible
    point = problem.at(np.zeros(len(free)))
    for _ in range(_MOST_STEPS):
        if point.objective < lowest_possible - 1e-9:
            raise IsingError(
                f"No chain has these correlations of {_largest(targets, point.values)} "
                "together. Check them, or leave some out."
            )
        if np.abs(point.values).max() > runaway:
            break
        if (better := problem.improve(point)) is None:
            break
        point = better
    curvatures, axes = problem.curvatures(point)
    response = axes / np.maximum(curvatures, 1e-30) @ axes.T
    bounds = np.abs(response) @ (ROUNDING + 2 * np.abs(point.gradient))
    if bounds.max() > _WORST_ERROR:
        if couplings.any():
            raise IsingError(
                f"The couplings of {_largest(targets, bounds)} diverge, or are lost in rounding: "
                "either these correlations lie on or beyond the edge of what is possible, or the "
                "known couplings, divided by the temperature, are too strong."
            )
        raise IsingError(
            "No chain with finite couplings has these correlations: they lie on or beyond the "
            f"edge of what is possible, and the couplings of {_largest(targets, bounds)} "
            "diverge. Check them, or leave some out."
        )
    couplings[free] = point.values
    return Match(couplings, free, response, bounds)


class _Point(NamedTuple):
    """F and its gradient, at these values of the free couplings."""

    values: Array
    objective: float
    gradient: Array
    solution: markov.Solution


@dataclass
class _Problem:
    """The function F to minimise, for `fixed` couplings by mask and the `free` masks."""

    fixed: Array
    free: np.ndarray
    wanted: Array
    period: int
    progress: Progress
    solved: int = 0

    def __post_init__(self) -> None:
        self.operators = walsh.operator(self.free[:, None], np.arange(len(self.fixed)))

    def at(self, values: Array) -> _Point:
        """Solve the chain with these values of the free couplings."""
        self.solved += 1
        self.progress(1 - 0.8**self.solved)  # the number of steps is not known beforehand
        couplings = self.fixed.copy()
        couplings[self.free] = values
        solution = transfer.solve(couplings, self.period)
        probabilities = np.exp(solution.log_probabilities)
        gradient = self.operators @ (probabilities / probabilities.sum()) - self.wanted
        objective = solution.log_eigenvalue - float(values @ self.wanted)
        return _Point(values, objective, gradient, solution)

    def curvatures(self, point: _Point) -> tuple[Array, Array]:
        """Find the Hessian's eigenvalues and eigenvectors. For a frozen chain it is flat."""
        solution = point.solution
        probabilities, transitions = np.exp([solution.log_probabilities, solution.log_transitions])
        try:
            hessian = markov.covariance(self.operators, probabilities, transitions, self.period)
            curvatures, axes = np.linalg.eigh(hessian)
        except (IsingError, np.linalg.LinAlgError):
            return np.zeros(len(self.free)), np.eye(len(self.free))
        return np.maximum(curvatures, 0), axes

    def improve(self, point: _Point) -> _Point | None:
        """Find a better point, or None once rounding hides any further gain."""
        slope = float(np.linalg.norm(point.gradient))
        if np.abs(point.gradient).max() <= ROUNDING / 4:
            return None
        curvatures, axes = self.curvatures(point)
        step = axes @ (point.gradient @ axes / (curvatures + slope / _LONGEST_STEP))
        noise = 1e-14 * (1 + abs(point.solution.log_eigenvalue))
        for _ in range(30):
            promised = step @ point.gradient
            try:
                trial = self.at(point.values - step)
            except IsingError:  # too cold for the solver of long ranges
                return None
            if promised < noise:  # F can no longer tell, but its gradient still can
                return trial if np.linalg.norm(trial.gradient) < 0.9 * slope else None
            if trial.objective < point.objective - 0.1 * promised:
                return trial
            step = step / 2
        return None


def check_size(window: int, free: int) -> None:
    """Refuse a window, or a number of free couplings, that would take too much memory."""
    if window > MAX_WINDOW or free << window > _LARGEST_TABLE:
        raise IsingError(
            f"Partial inversion is limited to a window of {MAX_WINDOW}, and to "
            f"{_LARGEST_TABLE:,} / 2^window free couplings. Shorten the window, or free fewer."
        )


def _largest(chosen: Mapping[Subset, float], sizes: Array) -> str:
    """Name the subsets whose size is comparable to the largest."""
    sizes = np.abs(sizes)
    return subsets.braced(*compress(chosen, sizes > sizes.max() / 10))
