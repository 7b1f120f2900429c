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
from .arguments import check_numbers
from .envelope import CubicCurves
from .meanfield import Branch
from .model import Model
from .resolution import FLAT
from .roots import solve_system

if TYPE_CHECKING:
    from pandas import DataFrame


class States(NamedTuple):
    """Stationary states. Each field is an array of shape (n,), or a number for a single state.

    Attributes
    ----------
    temperature
        In the unit of the couplings.
    m, g
        The magnetisation per spin, and the correlation of nearest neighbours.
    energy
        Per spin, in the unit of the couplings, with a bond counted as −j (s s' − 1).
    entropy
        Per spin, in nats.
    stiffness
        1 − 2 j_MF χ / T, with the susceptibility χ of the chain alone. It is positive at a minimum
        of the free energy f(m), and negative at a maximum.
    """

    temperature: Array
    m: Array
    g: Array
    energy: Array
    entropy: Array
    stiffness: Array

    def select(self, index: np.ndarray | slice | int) -> States:
        """Pick some of the states.

        Parameters
        ----------
        index : int, slice, or array of bool or int
            As for a NumPy array: ``states.select(states.m > 0)``. An int gives a single state.

        Returns
        -------
        States
        """
        return States(*(values[index] for values in self))

    def to_frame(self) -> DataFrame:
        """Give the states to pandas.

        Returns
        -------
        pandas.DataFrame
            A row for each state, and a column for each field.
        """
        rows = np.array(self).reshape(len(self._fields), -1).T
        return Records(map(States._make, rows)).to_frame()

    def __repr__(self) -> str:
        if np.ndim(self.m):
            return f"<{len(self.m)} states: {', '.join(self._fields)}>"
        values = ", ".join(f"{name}={value:z.6g}" for name, value in self._asdict().items())
        return f"States({values})"


def joined(parts: Sequence[States]) -> States:
    """Concatenate single states and arrays of them."""
    return States(*np.column_stack([np.array(part) for part in parts]))


class Jump(NamedTuple):
    """A first-order transition, as the pair of single states on its two sides.

    Attributes
    ----------
    below, above : States
        In the canonical ensemble they share a temperature, and are the equilibria just below and
        above it. In the microcanonical ensemble the same holds for their energy.
    """

    below: States
    above: States

    def tangent(self, energy: Array) -> Array:
        """Evaluate the tangent of s(e) at the state `below`. At a canonical jump it touches both.

        Parameters
        ----------
        energy : float or ndarray
            Per spin, in the unit of the couplings.

        Returns
        -------
        float or ndarray
            The entropy per spin on the tangent, in the shape of `energy`.
        """
        check_numbers(energy, "energy")
        return self.below.entropy + (energy - self.below.energy) / self.below.temperature

    def spans(self, energy: Array) -> np.ndarray:
        """Tell which energies lie between those of the two states: within the latent heat.

        Parameters
        ----------
        energy : float or ndarray
            Per spin, in the unit of the couplings.

        Returns
        -------
        bool or ndarray of bool
            In the shape of `energy`.
        """
        check_numbers(energy, "energy")
        return (energy >= self.below.energy) & (energy <= self.above.energy)


@dataclass(frozen=True, repr=False)
class Equilibria(Tabular):
    """The equilibrium states of one ensemble, from `phases.thermal_branches`.

    It prints as a table of the states, and has ``to_frame()``.

    Attributes
    ----------
    states : States
        By rising temperature (canonical) or energy (microcanonical): the arrays ``temperature``,
        ``m``, ``g``, ``energy``, ``entropy`` and ``stiffness``, each of shape (n,).
    jumps : tuple of Jump
        The first-order transitions, each a pair of single states ``(below, above)``.
    onsets : tuple of States
        The single states at which order sets in continuously.
    """

    states: States
    jumps: tuple[Jump, ...]
    onsets: tuple[States, ...]

    def entropy_at(self, energy: Array) -> Array:
        """Interpolate the entropy s(e). In the canonical ensemble that is its concave envelope.

        Parameters
        ----------
        energy : float or ndarray
            Per spin, in the unit of the couplings, within the range of ``states.energy``.

        Returns
        -------
        float or ndarray
            The entropy per spin in nats, in the shape of `energy`.
        """
        check_numbers(energy, "energy")
        states = self.states
        rising = np.maximum.accumulate(states.energy)
        rising[0] = np.nextafter(rising[0], -np.inf)  # the coldest may share one energy
        linked = np.ones(len(rising), dtype=bool)
        return CubicCurves(rising, states.entropy, 1 / states.temperature, linked).at(energy)

    def heat_signs(self) -> np.ndarray:
        """Find the sign of the specific heat between each state and the next.

        Returns
        -------
        ndarray of int, shape (n − 1,)
            +1, −1, or 0 across a jump. It is negative exactly where a state of most entropy is no
            minimum of the free energy f(m).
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


def state_at(model: Model, temperature: float, m: float) -> States:
    """The single state at a point that is known to be stationary."""
    states, _ = states_at(model, np.array([temperature], dtype=float), np.array([m]))
    return states.select(0)


def bath_state(model: Model, branch: Branch) -> States:
    """A branch of the model's landscape, with its energy and entropy."""
    state = state_at(model, model.temperature, branch.m)
    return state._replace(energy=np.asarray(model.energy(branch)))


def with_energy(model: Model, energy: float, near: States) -> States:
    """The stationary state of this energy that lies beside `near`."""
    stays_at_zero = model.symmetric and near.m == 0

    def conditions(unknowns: Array) -> Array:
        temperature, m = unknowns
        states, miss = states_at(model, temperature, m)
        return np.array([states.energy - energy, m if stays_at_zero else miss])

    temperature, m = solve_system(conditions, [float(near.temperature), float(near.m)])
    return state_at(model, temperature, 0 if stays_at_zero else m)


def __getattr__(name: str) -> Any:
    """Find `ThermalBranches`, which pickles of the first release look for in this module."""
    if name == "ThermalBranches":
        return import_module(".thermal", __package__).ThermalBranches
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
