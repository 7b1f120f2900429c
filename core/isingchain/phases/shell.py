"""s(m) among the states of one energy: the energy shell.

The energy e and m together fix the short-range energy e + j_MF m². Where no arrangement of spins
with that m has it, there is no state at all, and a dynamics that conserves energy cannot cross.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ..errors import finite_number
from ..exact import nearest
from ..exact.walsh import Array
from .arcs import Kind
from .ensembles import States, state_at, states_at
from .meanfield import Landscape
from .model import Model
from .resolution import FLAT
from .response import log_z_with_derivatives

Stretches = list[tuple[Array, Array]]  # m and s(m), on each connected range of m
Shell = tuple[Stretches, tuple[Array, Array]]  # with m and s of the states of most entropy

NO_SHELL: Shell = [], (np.empty(0), np.empty(0))
_TOUCHING = 1e-6  # rounding splits a double root by less
_NO_ENTROPY = 1e-7  # below this, the ups and downs of s(m) are rounding
_FROZEN = 1e5  # an inverse temperature at which the free energy is that of the ground state
_NEAREST_POINTS = 161  # on a stretch, where s has a closed form
_GENERAL_POINTS = 41


def entropy_on_shell(
    model: Model, energy: float, progress: Callable[[float], None] | None = None
) -> Stretches:
    """m and s(m) on each connected stretch of m that has states of this energy.

    Bonds count as −j (s s' − 1) in the energy, as in `ensembles`.
    """
    energy = finite_number(energy, "The energy")
    if model.chain.range <= 2:
        stretches = _nearest_shell(model, energy)
        # With no entropy at any m the chain is frozen, and rounding would pick the summits.
        return stretches if any(s.max() > FLAT for _, s in stretches) else []
    ranges = _allowed_ranges(model, energy)
    if not ranges:
        return []
    points = np.array([_crowded_at_ends(low, high, _GENERAL_POINTS) for low, high in ranges])
    entropies = entropy_at(model, energy, points.ravel(), progress).reshape(points.shape)
    stretches = [_existing(m, entropy) for m, entropy in zip(points, entropies, strict=True)]
    return [(m, entropy) for m, entropy in stretches if m.size]


def shell_with_summits(
    model: Model, energy: float, progress: Callable[[float], None] | None = None
) -> Shell:
    """`entropy_on_shell` and its highest maxima, or NO_SHELL if the chain is frozen."""
    stretches = entropy_on_shell(model, energy, progress)
    if all(entropy.max() < _NO_ENTROPY for _, entropy in stretches):
        return NO_SHELL
    return stretches, summits(model, energy, stretches)


def kind_on_shell(model: Model, m: float, slack: float) -> Kind:
    """Classify the stationary state at `m` among the states of its own energy.

    `slack` is the error of an entropy.
    """
    state = state_at(model, model.temperature, m)
    # A maximum of f(m) is a maximum of s(m) only if its specific heat is negative.
    if state.stiffness < 0 and _has_positive_specific_heat(model, state):
        return "unstable"
    energy = float(state.energy)
    _, highest = summits(model, energy, entropy_on_shell(model, energy))
    return "stable" if highest.max(initial=0) <= state.entropy + slack + 1e-9 else "metastable"


def _has_positive_specific_heat(model: Model, state: States) -> bool:
    """Whether the energy rises with the temperature, along the branch through a state."""
    temperatures = state.temperature * np.array([1 - 1e-5, 1 + 1e-5])
    at_same_m, miss = states_at(model, temperatures, np.full(2, state.m))
    on_branch, _ = states_at(model, temperatures, state.m - miss / at_same_m.stiffness)
    colder, warmer = on_branch.energy
    return bool(warmer > colder)


def summits(model: Model, energy: float, stretches: Stretches) -> tuple[Array, Array]:
    """m and s of the states of most entropy: the highest maxima of s(m), all that tie."""
    maxima: list[tuple[float, float]] = []
    for m, entropy in stretches:
        maxima += zip(*_local_maxima(model, energy, m, entropy), strict=True)
    m, entropy = np.reshape(maxima, (-1, 2)).T
    highest = entropy >= entropy.max(initial=0) - 1e-9
    return m[highest], entropy[highest]


def _local_maxima(model: Model, energy: float, m: Array, entropy: Array) -> tuple[Array, Array]:
    """m and s at each local maximum of one stretch, from ever closer samples around it."""
    padded = np.pad(entropy, 1, constant_values=-1)
    peaks = np.flatnonzero((entropy >= padded[2:]) & (entropy >= padded[:-2]))
    if len(m) == 1:
        return m[peaks], entropy[peaks]
    low, high = m[np.maximum(peaks - 1, 0)], m[np.minimum(peaks + 1, len(m) - 1)]
    return extrema_between(model, energy, low, high, np.argmax)


def extrema_between(
    model: Model, energy: float, low: Array, high: Array, pick: Callable[..., np.ndarray]
) -> tuple[Array, Array]:
    """Find m and s at an extremum of s(m) in each bracket. `pick` is `np.argmax` or `np.argmin`."""
    # With a closed form, many points cost little.
    rounds, zoom = (2, 64) if model.chain.range <= 2 else (4, 8)
    for _ in range(rounds):
        trials = np.linspace(low, high, 2 * zoom + 1, axis=1)  # [peak, trial]
        heights = entropy_at(model, energy, trials.ravel()).reshape(trials.shape)
        picked = np.arange(len(low)), pick(heights, axis=1)
        best = trials[picked]
        spacing = (high - low) / (2 * zoom)
        low, high = best - spacing, best + spacing
    return best, heights[picked]


def entropy_at(
    model: Model, energy: float, m: Array, progress: Callable[[float], None] | None = None
) -> Array:
    """s at each m; negative where there is no state."""
    if model.chain.range <= 2:
        h, j = model.coupling(1), model.coupling(1, 2)
        g = m**2 if abs(j) < FLAT else 1 - (model.j_mf * m**2 + h * m + energy) / j
        return np.fmax(nearest.entropy(m, g), -1)  # replaces NaN
    table = model.chain.log_weights() / _total_coupling(model)
    return _greatest_entropy(table, np.column_stack([_needed_mean(model, energy, m), m]), progress)


def _existing(m: Array, entropy: Array) -> tuple[Array, Array]:
    """Leave out the points at which there is no state."""
    return m[entropy >= 0], entropy[entropy >= 0]


def _crowded_at_ends(low: Array | float, high: Array | float, count: int) -> Array:
    """Points that crowd at the ends of a stretch, where s has an infinite slope."""
    return (low + high) / 2 - (high - low) / 2 * np.cos(np.linspace(0, np.pi, count)) * (1 - 1e-9)


# Any range: a convex minimisation.


def _total_coupling(model: Model) -> float:
    return sum(map(abs, model.chain.couplings.values()))


def _needed_mean(model: Model, energy: float, m: Array) -> Array:
    """The mean of Σ j_μ O_μ, over the total coupling, that gives this energy at each m."""
    return (model.coupling(1, 2) - energy - model.j_mf * m**2) / _total_coupling(model)


def _allowed_ranges(model: Model, energy: float) -> list[tuple[float, float]]:
    """The ranges of m in which some arrangement of spins has this energy."""
    m = np.linspace(-1, 1, 200_001)
    needed = _needed_mean(model, energy, m)
    allowed = np.ones(len(m), dtype=bool)
    # The ground states of the chain and of its negative have the extreme energies at each m.
    for sign in (1, -1):
        frozen = Landscape(model.chain.scaled(sign * _FROZEN / _total_coupling(model)), 0)
        extreme = -np.interp(m, *frozen.curve()) / _FROZEN
        allowed &= sign * needed < extreme - 2e-5
    changes = np.flatnonzero(np.diff(allowed, prepend=False, append=False))
    return [(m[start], m[stop - 1]) for start, stop in changes.reshape(-1, 2)]


def _greatest_entropy(
    table: Array, targets: Array, progress: Callable[[float], None] | None
) -> Array:
    """s at each of `targets[point, mean of the table or m]`; negative where there is no state.

    It is the least of ln λ(a, x) − a·mean − x·m, a convex function: damped Newton steps find it.
    """
    strengths = np.zeros_like(targets)  # [point, a or x]
    damping = np.full(len(targets), 0.1)
    entropy, means, hessian = log_z_with_derivatives(table, strengths.T)
    active = np.arange(len(targets))
    for _ in range(200):
        gradient = means[active] - targets[active]
        damped = hessian[active] + damping[active, None, None] * np.eye(2)
        step = np.linalg.solve(damped, gradient[..., None])[..., 0]
        going = (np.abs(step * gradient).sum(axis=1) > 1e-12) & (entropy[active] >= 0)
        active, step = active[going], step[going]
        if not active.size:
            break
        trial = strengths[active] - step
        log_z, trial_means, trial_hessian = log_z_with_derivatives(table, trial.T)
        trial_entropy = log_z - (trial * targets[active]).sum(axis=1)
        better = trial_entropy < entropy[active]
        damping[active] = np.maximum(damping[active] * np.where(better, 0.25, 8), 1e-12)
        improved = active[better]
        strengths[improved] = trial[better]
        entropy[improved] = trial_entropy[better]
        means[improved] = trial_means[better]
        hessian[improved] = trial_hessian[better]
        if progress:
            progress(1 - len(active) / len(targets))
    return entropy


# Nearest neighbours: closed forms.


def _nearest_shell(model: Model, energy: float) -> Stretches:
    """The energy fixes g for each m, and (m, g) must lie in the triangle of possible states."""
    h, j = model.coupling(1), model.coupling(1, 2)
    bond_energy = np.array([model.j_mf, h, energy])  # j (1 − g), as a polynomial in m
    if abs(j) < FLAT:  # the spins are independent
        if np.abs(bond_energy).max() < FLAT:  # every m has this energy
            allowed = [_crowded_at_ends(-1, 1, _NEAREST_POINTS)]
        else:
            allowed = [np.array([m]) for m in _roots_in_range(bond_energy)]
        return [(m, entropy_at(model, energy, m)) for m in allowed]

    # On the sides of the triangle, 1 − g is 0, 2 − 2m and 2 + 2m.
    sides = np.array([[0, 0, 0], [0, -2, 2], [0, 2, 2]])
    crossings = [_roots_in_range(bond_energy - j * side) for side in sides]
    limits = np.unique(np.concatenate([[-1, 1], *crossings]))
    points = _crowded_at_ends(limits[:-1, None], limits[1:, None], _NEAREST_POINTS)
    entropies = entropy_at(model, energy, points)
    stretches: Stretches = []
    for (low, high), m, entropy in zip(pairwise(limits), points, entropies, strict=True):
        is_inside = entropy[_NEAREST_POINTS // 2] >= 0
        if high - low < _TOUCHING or not is_inside:
            continue
        if stretches:
            earlier_m, _ = stretches[-1]
            if low - earlier_m[-1] < _TOUCHING:  # the curve only touched a side
                m, entropy = np.hstack([stretches.pop(), (m, entropy)])
        stretches.append(_existing(m, entropy))
    return stretches


def _roots_in_range(polynomial: Array) -> Array:
    """The distinct real roots from −1 to 1, in order."""
    roots = np.roots(polynomial)
    real = np.sort(roots.real[(np.abs(roots.imag) < _TOUCHING) & (np.abs(roots) <= 1 + FLAT)])
    return np.clip(real[np.diff(real, prepend=-2) > _TOUCHING], -1, 1)
