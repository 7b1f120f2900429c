"""s(m) among the states of one energy.

The energy e and m together fix the short-range energy e + j_MF m². Where no arrangement of spins
with that m has it, there is no state at all, and a dynamics that conserves energy cannot cross.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..errors import finite_number
from ..exact import nearest
from ..exact.walsh import Array
from .ensembles import states_at
from .meanfield import Kind, Landscape
from .model import Model
from .resolution import FLAT
from .response import log_z_with_derivatives

Stretches = list[tuple[Array, Array]]
Shell = tuple[Stretches, tuple[Array, Array]]

NO_SHELL: Shell = [], (np.empty(0), np.empty(0))
_TOUCHING = 1e-6  # rounding splits a double root by less
_NO_ENTROPY = 1e-7  # below this, the ups and downs of s(m) are rounding
_FROZEN = 1e5  # an inverse temperature at which the free energy is that of the ground state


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
    strength = sum(map(abs, model.chain.couplings.values()))
    m = np.linspace(-1, 1, 200_001)
    needed = _short_range(model, energy, m)[1]
    possible = np.ones(len(m), dtype=bool)
    for sign in (1, -1):  # the least and the greatest energy that each m allows
        frozen = Landscape(model.chain.scaled(sign * _FROZEN / strength), 0)
        possible &= sign * needed < -np.interp(m, *frozen.curve()) / _FROZEN - 2e-5
    ends = np.flatnonzero(np.diff(possible, prepend=False, append=False)).reshape(-1, 2)
    if not ends.size:
        return []
    points = np.array([_crowded(m[first], m[after - 1], 41) for first, after in ends])
    entropy = _entropy(model, energy, points.ravel(), progress).reshape(points.shape)
    return [(m[s >= 0], s[s >= 0]) for m, s in zip(points, entropy, strict=True) if (s >= 0).any()]


def shell_with_summits(
    model: Model, energy: float, progress: Callable[[float], None] | None = None
) -> Shell:
    stretches = entropy_on_shell(model, energy, progress)
    frozen = all(entropy.max() < _NO_ENTROPY for _, entropy in stretches)
    return NO_SHELL if frozen else (stretches, summits(model, energy, stretches))


def kind_on_shell(model: Model, m: float, slack: float) -> Kind:
    """What the stationary state at `m` is among the states of its own energy.

    `slack` is the error of an entropy.
    """
    temperature = np.array([model.temperature])
    state = states_at(model, temperature, np.array([m]))[0].select(0)
    stretches = entropy_on_shell(model, float(state.energy))
    if state.stiffness < 0:
        # It is a maximum of s(m) only if its specific heat is negative: warming takes energy out.
        beside = temperature * np.array([1 - 1e-5, 1 + 1e-5])
        near, miss = states_at(model, beside, np.full(2, m))
        moved = states_at(model, beside, m - miss / near.stiffness)[0]
        if moved.energy[1] > moved.energy[0]:
            return "unstable"
    best = summits(model, float(state.energy), stretches)[1].max(initial=0)
    return "stable" if best <= state.entropy + slack + 1e-9 else "metastable"


def summits(model: Model, energy: float, stretches: Stretches) -> tuple[Array, Array]:
    """m and s of the states of most entropy. Each local top is sampled again, ever closer."""
    tops: list[tuple[float, float]] = []
    rounds, closer = (2, 64) if model.chain.range <= 2 else (4, 8)  # points cost little, or much
    for m, entropy in stretches:
        padded = np.pad(entropy, 1, constant_values=-1)
        (top,) = np.nonzero((entropy >= padded[2:]) & (entropy >= padded[:-2]))
        low, high = m[np.maximum(top - 1, 0)], m[np.minimum(top + 1, len(m) - 1)]
        centre, height = m[top], entropy[top]
        for _ in range(rounds if len(m) > 1 else 0):
            trials = np.linspace(low, high, 2 * closer + 1, axis=1)
            found = _entropy(model, energy, trials.ravel()).reshape(trials.shape)
            centre, height = trials[np.arange(len(top)), found.argmax(axis=1)], found.max(axis=1)
            low, high = centre + np.array([[-0.5], [0.5]]) * (high - low) / closer
        tops += zip(centre, height, strict=True)
    m, entropy = np.reshape(tops, (-1, 2)).T
    best = entropy >= entropy.max(initial=0) - 1e-9
    return m[best], entropy[best]


def _entropy(
    model: Model, energy: float, m: Array, progress: Callable[[float], None] | None = None
) -> Array:
    """s at each m; negative where there is no state."""
    if model.chain.range <= 2:
        h, j = model.coupling(1), model.coupling(1, 2)
        g = m**2 if abs(j) < FLAT else 1 - (model.j_mf * m**2 + h * m + energy) / j
        return np.fmax(nearest.entropy(m, g), -1)
    table, needed = _short_range(model, energy, m)
    return _greatest_entropy(table, np.column_stack([needed, m]), progress)


def _short_range(model: Model, energy: float, m: Array) -> tuple[Array, Array]:
    """The log-weights at unit strength, and their mean that leaves the total energy right."""
    size = sum(map(abs, model.chain.couplings.values()))
    table = model.chain.log_weights()
    return table / size, (model.coupling(1, 2) - energy - model.j_mf * m**2) / size


def _greatest_entropy(
    table: Array, targets: Array, progress: Callable[[float], None] | None
) -> Array:
    """s at each of `targets[point, mean of the table or m]`; negative where there is no state.

    It is the least of ln λ(a, x) − a·mean − x·m, a convex function: damped Newton steps find it.
    """
    strengths, damping = np.zeros_like(targets), np.full(len(targets), 0.1)
    entropy, means, hessian = log_z_with_derivatives(table, strengths.T)
    live = np.arange(len(targets))
    for _ in range(200):
        gradient = means[live] - targets[live]
        damped = hessian[live] + damping[live, None, None] * np.eye(2)
        step = np.linalg.solve(damped, gradient[..., None])[..., 0]
        going = (np.abs(step * gradient).sum(axis=1) > 1e-12) & (entropy[live] >= 0)
        live, trial = live[going], (strengths[live] - step)[going]
        if not live.size:
            break
        log_z, new_means, new_hessian = log_z_with_derivatives(table, trial.T)
        value = log_z - (trial * targets[live]).sum(axis=1)
        better = value < entropy[live]
        damping[live] = np.maximum(damping[live] * np.where(better, 0.25, 8), 1e-12)
        for old, new in zip(
            (strengths, entropy, means, hessian),
            (trial, value, new_means, new_hessian),
            strict=True,
        ):
            old[live[better]] = new[better]
        if progress:
            progress(1 - len(live) / len(targets))
    return entropy


def _crowded(low: Array | float, high: Array | float, count: int) -> Array:
    """Points that crowd at the ends of a stretch, where s has an infinite slope."""
    return (low + high) / 2 - (high - low) / 2 * np.cos(np.linspace(0, np.pi, count)) * (1 - 1e-9)


def _nearest_shell(model: Model, energy: float) -> Stretches:
    """The energy fixes g for each m, and (m, g) must lie in the triangle of possible states."""
    h, j = model.coupling(1), model.coupling(1, 2)
    walls = np.array([model.j_mf, h, energy])  # j (1 − g), as a polynomial in m
    if abs(j) < FLAT:  # the spins are independent, and the energy fixes m, or nothing
        free = np.abs(walls).max() < FLAT
        allowed = [_crowded(-1, 1, 161)] if free else _real_roots(walls)[:, None]
        return [(m, _entropy(model, energy, m)) for m in allowed]

    edges = [walls - j * np.array(side) for side in ([0, 0, 0], [0, -2, 2], [0, 2, 2])]
    limits = np.unique(np.concatenate([[-1, 1], *map(_real_roots, edges)]))
    stretches: Stretches = []
    points = _crowded(limits[:-1, None], limits[1:, None], 161)
    for low, high, m, entropy in zip(
        limits, limits[1:], points, _entropy(model, energy, points), strict=False
    ):
        if high - low < _TOUCHING or entropy[80] < 0:
            continue
        if stretches and low - stretches[-1][0][-1] < _TOUCHING:
            m, entropy = np.hstack([stretches.pop(), (m, entropy)])
        stretches.append((m[entropy >= 0], entropy[entropy >= 0]))
    return stretches


def _real_roots(polynomial: Array) -> Array:
    roots = np.roots(polynomial)
    real = np.sort(roots.real[(np.abs(roots.imag) < _TOUCHING) & (np.abs(roots) <= 1 + FLAT)])
    return np.clip(real[np.diff(real, prepend=-2) > _TOUCHING], -1, 1)
