"""The thermodynamics of a chain with a mean field, as one parameter varies.

A stationary state is the chain alone in the field h + 2 j_MF m, but that chain's response is not
the whole system's, because m feeds back into the field. Let V be the covariance per site, in that
chain, of the total spin M and of the energy E over T, and let b = 2 j_MF / T. Then

    T χ = V_MM / (1 − b V_MM)        C = V_EE + b V_ME² / (1 − b V_MM)
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import IsingError
from ..exact import nearest
from ..exact.tabular import Columns, Tabular
from ..exact.walsh import Array
from ..forward.chain import MAX_COUPLING
from ..forward.state import State
from ..progress import give_way
from . import fluctuations
from .fluctuations import Fluctuations
from .model import Model, meaning
from .resolution import SMALLEST_JUMP, strength
from .response import NEAREST_WINDOWS, nearest_couplings
from .systems import Systems

MOST_VALUES = 100_000
CRITICAL_STIFFNESS = 1e-12  # a smaller 1 − b V_MM is zero

_ENTRIES_AT_ONCE = 2_000_000  # of all transfer matrices in a batch
_STEEP = 1e5  # where b V_MM is larger, χ no longer depends on V_MM


class Quantities(NamedTuple):
    """Stationary states, with the fields and units of `Scan`. What is not resolved is nan."""

    m: Array
    g: Array
    free_energy: Array
    energy: Array
    entropy: Array
    specific_heat: Array
    susceptibility: Array
    correlation_length: Array

    def select(self, index: np.ndarray | slice) -> Quantities:
        """The states that a mask, a slice or an array of indices picks."""
        return Quantities._make(values[index] for values in self)


@dataclass(frozen=True, repr=False, eq=False)
class Scan(Tabular):
    """The equilibrium at each value of a parameter, as `phases.scan` returns it.

    Every array has one entry for each value, and is per spin. Boltzmann's constant is 1.

    Attributes
    ----------
    parameter : str
        The name of what was varied.
    values : ndarray
        Its values, in the order given.
    m, g : ndarray
        The magnetisation, and the correlation of nearest neighbours.
    free_energy, energy : ndarray
        f = e − T s and e = −Σ j_μ g_μ − j_MF m², in the unit of the couplings.
    entropy : ndarray
        s, in nats.
    specific_heat : ndarray
        C = ∂e/∂T, a pure number. A latent heat is not in it.
    susceptibility : ndarray
        χ = ∂m/∂h, per unit of the couplings; inf at a critical point.
    correlation_length : ndarray
        ξ in sites, of the chain in the field h + 2 j_MF m. It stays finite at a transition.
    """

    parameter: str
    values: Array
    m: Array
    g: Array
    free_energy: Array
    energy: Array
    entropy: Array
    specific_heat: Array
    susceptibility: Array
    correlation_length: Array

    def _columns(self) -> Columns:
        found = {name: getattr(self, name) for name in Quantities._fields}
        return {self.parameter: self.values, **found}


def scan(model: Model, parameter: str, values: ArrayLike) -> Scan:
    """Compute the equilibrium of a model at each value of one parameter.

    Parameters
    ----------
    model : Model
        Gives every other parameter.
    parameter : str
        "temperature", "h", "j", "j_mf", "k", "k2", or sites such as "1,3": see `Model`.
    values : array_like, shape (n,)
        Up to 100,000 numbers in any order, in the unit of the couplings; "k" and "k2" are ratios.

    Returns
    -------
    Scan
        The arrays ``m``, ``g``, ``free_energy``, ``energy``, ``entropy``, ``specific_heat``
        (∂e/∂T), ``susceptibility`` (∂m/∂h) and ``correlation_length``, each of shape (n,) and per
        spin. It prints as a table, and has ``to_frame()``. A bond's energy is −j s s'.

    Notes
    -----
    Of two states that coexist, that with the larger m is taken. C and χ are the whole system's,
    with the feedback of the mean field. Exactly at a continuous transition χ is inf, and C is that
    of the disordered side. A negative j_MF can hold a cold chain between two orders, in domains too
    long to resolve; all but m, f and χ are then nan.

    Examples
    --------
    The Curie–Weiss magnet, below and above its critical temperature of 1:

    >>> import isingchain as ic
    >>> found = ic.phases.scan(ic.phases.Model(ic.Chain({}), j_mf=0.5), "temperature", [0.9, 1.2])
    >>> found.specific_heat.round(3).tolist(), found.susceptibility.round(3).tolist()
    ([1.261, 0.0], [4.111, 5.0])
    """
    numbers = check_values(model, parameter, values)
    table = np.empty((len(Quantities._fields), len(numbers)))
    at_once = max(1, _ENTRIES_AT_ONCE >> 2 * max(model.chain.range, _reach(parameter)))
    for start in range(0, len(numbers), at_once):
        piece = slice(start, start + at_once)
        table[:, piece] = _equilibria(model, parameter, numbers[piece])
    return Scan(parameter, numbers, *table)


def quantities(
    model: Model,
    parameter: str,
    values: Array,
    m: Array,
    with_length: bool = True,
    accuracy: float = 1e-4,
) -> Quantities:
    """Compute the stationary states that have these `m` at these `values` of a parameter."""
    temperature = values if parameter == "temperature" else model.temperature
    return of_systems(model.varied({parameter: values}), temperature, m, with_length, accuracy)


def of_systems(
    systems: Systems,
    temperature: Array | float,
    m: Array,
    with_length: bool = True,
    accuracy: float = 1e-4,
) -> Quantities:
    """Compute the stationary states that a batch of systems has at these `m`.

    A state whose chain misses its m by more than `accuracy` lies within a step of m(h).
    """
    if systems.log_weights.shape[1] == NEAREST_WINDOWS:
        chain = _nearest_chains(systems, m)
    else:
        field = 2 * systems.j_mf * m
        chain = fluctuations.of_tables(systems.log_weights, field, systems.symmetry, with_length)
    return _with_feedback(chain, m, systems.j_mf, temperature, accuracy)


def of_solved(state: State, m: float, j_mf: float, temperature: float) -> Quantities:
    """Compute one stationary state from its solved chain. `j_mf` is in units of the temperature."""
    chain = fluctuations.of_state(state)
    return _with_feedback(chain, np.array([m]), np.array([j_mf]), temperature, accuracy=1e-7)


def check_values(model: Model, parameter: str, values: ArrayLike) -> Array:
    """Check that a model can take these values of a parameter, and return them as an array."""
    if not isinstance(model, Model):
        raise IsingError("scan takes a model; build one as in phases.Model(chain, j_mf=0).")
    meaning(parameter)
    try:
        numbers = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise IsingError(f"The values of {parameter} must be a list of numbers.") from None
    if numbers.ndim > 1 or len(numbers) > MOST_VALUES or not np.isfinite(numbers).all():
        raise IsingError(f"Give {parameter} a flat list of at most {MOST_VALUES:,} finite values.")
    for extreme in (numbers.min(), numbers.max()) if numbers.size else ():
        moved = model.moved({parameter: extreme})  # which refuses a temperature of 0
        if strength(moved.chain) + abs(moved.j_mf) > MAX_COUPLING * moved.temperature:
            raise IsingError(
                f"At {parameter} = {extreme:g} the couplings are over {MAX_COUPLING:g} times the "
                "temperature; raise the temperature."
            )
    return numbers


def _reach(parameter: str) -> int:
    """The range of the coupling that a parameter varies, or 0 if it varies none."""
    varied = meaning(parameter)
    return 0 if isinstance(varied, str) else varied[-1]


def _equilibria(model: Model, parameter: str, values: Array) -> Array:
    """The table [quantity, value] of the equilibria. The full solver takes the coldest."""
    systems = model.varied({parameter: values}, give_way)
    m = _equilibrium_m(systems)
    table = np.array(quantities(model, parameter, values, m, accuracy=1e-7))
    if not systems.symmetry:
        for index, symmetric in _symmetric_models(model, parameter, values):
            alone = np.array([symmetric.temperature])
            table[:, [index]] = _equilibria(symmetric, "temperature", alone)
    for index in np.flatnonzero(np.isnan(table).any(axis=0)).tolist():
        moved = model.moved({parameter: values[index]})
        if moved.symmetric and not systems.symmetry:
            continue
        chain = moved.chain.plus({(1,): 2 * moved.j_mf * m[index]})
        state = chain.scaled(1 / moved.temperature).solve()
        table[:, [index]] = of_solved(state, m[index], systems.j_mf[index], moved.temperature)
    return table


def _equilibrium_m(systems: Systems) -> Array:
    """The m of each system's global minimum, to rounding. With no mean field it is left at 0."""
    m = np.zeros(len(systems.j_mf))
    has_mean_field = systems.j_mf != 0
    if not has_mean_field.any():
        return m
    systems = systems.select(has_mean_field)
    found = systems.relax(systems.equilibrium().m, 1e-14).m
    if systems.symmetry:
        # At a critical point f is so flat that the search stops anywhere near m = 0.
        is_disordered = systems.stiffness(0) > -CRITICAL_STIFFNESS
        is_level = systems.potential(0) <= systems.potential(found) + systems.tie
        found[is_disordered & is_level & (found < 10 * SMALLEST_JUMP)] = 0
    m[has_mean_field] = found
    return m


def _symmetric_models(model: Model, parameter: str, values: Array) -> list[tuple[int, Model]]:
    """The index of each value, such as h = 0, that makes the model symmetric; and that model."""
    cancelling = [0.0, *(-coupling for coupling in model.chain.couplings.values())]
    candidates = np.flatnonzero(np.isin(values, cancelling))
    moved = [(int(index), model.moved({parameter: values[index]})) for index in candidates]
    return [(index, candidate) for index, candidate in moved if candidate.symmetric]


def _nearest_chains(systems: Systems, m: Array) -> Fluctuations:
    """Solve nearest-neighbour chains in the mean field of `m`."""
    h, j = nearest_couplings(systems.log_weights, bool(systems.symmetry))
    field = h + 2 * systems.j_mf * m
    # Within the step of a cold ferromagnet the two terms cancel, and the field is read from m.
    is_cold = 2 * j > np.log(100 / np.maximum(np.abs(2 * systems.j_mf), 1e-300))
    misses = np.abs(nearest.magnetisation(field, j) - m) > 1e-9
    in_step = is_cold & misses & (np.abs(m) < 1 - 1e-6)
    m, bond = m[in_step], j[in_step]
    field[in_step] = np.arcsinh(np.exp(-2 * bond) * m / np.sqrt(1 - m**2))
    return fluctuations.of_nearest(field, j)


def _with_feedback(
    chain: Fluctuations, m: Array, j_mf: Array, temperature: Array | float, accuracy: float
) -> Quantities:
    """Turn the fluctuations of the chain alone into the quantities of the whole system."""
    feedback = 2 * j_mf
    has_mean_field = feedback != 0
    m = np.where(has_mean_field, m, chain.m)
    is_mixture = has_mean_field & ~(np.abs(chain.m - m) <= accuracy)
    with np.errstate(all="ignore"):  # a variance may be 0 or inf
        of_spin = np.where(is_mixture, np.inf, chain.of_spin)
        gain = np.where(has_mean_field, feedback * of_spin, 0)
        is_critical = np.abs(1 - gain) < CRITICAL_STIFFNESS
        susceptibility = np.where(is_critical, np.inf, 1 / (1 / of_spin - feedback) / temperature)
        from_ordering = feedback * chain.mixed**2 / (1 - gain)
    susceptibility[chain.is_slow & (np.abs(gain) < _STEEP)] = np.nan
    from_ordering[is_critical] = np.inf
    from_ordering[~has_mean_field | (m == 0) & (np.abs(chain.mixed) < 1e-9)] = 0
    free_energy = temperature * (np.where(has_mean_field, j_mf * m**2, 0) - chain.log_z)

    def unless_mixture(values: Array) -> Array:
        return np.where(is_mixture, np.nan, values)

    return Quantities(
        m=m,
        g=unless_mixture(chain.g),
        free_energy=free_energy,
        energy=unless_mixture(free_energy + temperature * chain.entropy),
        entropy=unless_mixture(chain.entropy),
        specific_heat=unless_mixture(chain.of_energy + from_ordering),
        susceptibility=susceptibility,
        correlation_length=unless_mixture(chain.length),
    )
