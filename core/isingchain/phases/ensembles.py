"""Stationary states, and the curve of those that an ensemble picks.

Both ensembles have the same stationary states. The canonical one takes the least free energy at
each temperature and the microcanonical one the greatest entropy at each energy, which may be a
state that the canonical one finds metastable or even unstable.

Energies are per spin, with bonds counted as −j (s s' − 1), as Kardar does.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..exact.tabular import Columns, Records, Tabular
from ..exact.walsh import Array
from .envelope import Curves
from .meanfield import Branch
from .model import Model
from .resolution import FLAT
from .roots import solve_system

if TYPE_CHECKING:
    from pandas import DataFrame


class States(NamedTuple):
    """Stationary states, as arrays or as single numbers."""

    temperature: Array
    m: Array
    g: Array
    energy: Array
    entropy: Array
    stiffness: Array  # 1 − 2 j_MF χ: positive at a minimum of f(m)

    def select(self, index: np.ndarray | slice | int) -> States:
        return States(*(values[index] for values in self))

    def to_frame(self) -> DataFrame:
        return Records(map(States._make, np.array(self).reshape(len(self), -1).T)).to_frame()

    def __repr__(self) -> str:
        if np.ndim(self.m):
            return f"<{len(self.m)} states: {', '.join(self._fields)}>"
        return f"States({', '.join(f'{n}={x:z.6g}' for n, x in self._asdict().items())})"


def joined(parts: Sequence[States]) -> States:
    """Single states and arrays of them, in a row."""
    return States(*np.column_stack([np.array(part) for part in parts]))


class Jump(NamedTuple):
    """A first-order transition, between the state of less energy or temperature and the other."""

    below: States
    above: States

    def tangent(self, energy: Array) -> Array:
        """The tangent of s(e) at the lower state. At a canonical jump it touches both."""
        return self.below.entropy + (energy - self.below.energy) / self.below.temperature

    def spans(self, energy: Array) -> np.ndarray:
        return (energy >= self.below.energy) & (energy <= self.above.energy)


@dataclass(frozen=True, repr=False)
class Equilibria(Tabular):
    """What an ensemble picks: `states` in order of its control parameter, with its jumps.

    `onsets` are the states at which order sets in continuously.
    """

    states: States
    jumps: tuple[Jump, ...]
    onsets: tuple[States, ...]

    def entropy_at(self, energy: Array) -> Array:
        """s(e) between the states. In the canonical ensemble that is the concave envelope."""
        states = self.states
        rising = np.maximum.accumulate(states.energy)
        rising[0] = np.nextafter(rising[0], -np.inf)  # the coldest may share one energy
        linked = np.ones(len(rising), dtype=bool)
        return Curves(rising, states.entropy, 1 / states.temperature, linked).at(energy)

    def heat_signs(self) -> np.ndarray:
        """The sign of the specific heat between each state and the next, or 0 across a jump.

        It is negative exactly where a state of most entropy is no minimum of f(m).
        """
        m, temperature, stiffness = self.states.m, self.states.temperature, self.states.stiffness
        signs = np.where(stiffness[1:] + stiffness[:-1] < -FLAT, -1, 1)
        for below, _ in self.jumps:
            signs[(m[:-1] == below.m) & (temperature[:-1] == below.temperature)] = 0
        return signs

    def _columns(self) -> Columns:
        return self.states._asdict()

    def _title(self) -> str:
        return f"{len(self.states.m)} states; jumps: {len(self.jumps)}"

    def __setstate__(self, stored: dict[str, Any]) -> None:
        """Open a pickle. Those of the first release lack the `onsets`."""
        vars(self).update(stored)
        if "onsets" not in stored:
            states = self.states
            critical = states.select((states.m == 0) & (np.abs(states.stiffness) < 1e-6))
            _, distinct = np.unique(critical.temperature, return_index=True)
            vars(self)["onsets"] = tuple(critical.select(index) for index in distinct)


def states_at(
    model: Model, temperature: Array, m: Array, tick: Callable[[], None] | None = None
) -> tuple[States, Array]:
    """The states at these points if they are stationary, and by how much m misses that."""
    systems = model.varied({"temperature": temperature}, tick)
    state = systems.at(m)
    entropy = np.maximum(state.entropy, 0)
    energy = temperature * (systems.j_mf * m**2 - state.log_z + entropy) + model.coupling(1, 2)
    stiffness = 1 - 2 * systems.j_mf * state.chi
    return States(temperature, m, state.g, energy, entropy, stiffness), m - state.m


def bath_state(model: Model, branch: Branch) -> States:
    """A branch of the model's landscape, with its energy and entropy."""
    temperature, m = np.array([[model.temperature], [branch.m]])
    state = states_at(model, temperature, m)[0].select(0)
    return state._replace(energy=np.asarray(model.energy(branch)))


def with_energy(model: Model, energy: float, near: States) -> States:
    """The stationary state of this energy that lies beside `near`."""
    centred = model.symmetric and near.m == 0

    def conditions(unknowns: Array) -> Array:
        states, miss = states_at(model, *unknowns)
        return np.array([states.energy - energy, unknowns[1] if centred else miss])

    temperature, m = solve_system(conditions, [float(near.temperature), float(near.m)])
    return states_at(model, np.array([temperature]), np.array([0 if centred else m]))[0].select(0)


def __getattr__(name: str) -> Any:
    """Find `ThermalBranches`, which pickles of the first release look for in this module."""
    if name == "ThermalBranches":
        return import_module(".thermal", __package__).ThermalBranches
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
