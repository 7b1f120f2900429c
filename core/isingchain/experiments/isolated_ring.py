"""What a simulated ring at fixed energy should find: its escapes, and its temperatures.

The ring shares the energy N e with a demon, and visits each m with a probability near exp(N s(m)).
So a local maximum of s(m) holds it for a time that grows as exp(N Δs), where Δs is the depth of the
minimum beside it. From a minimum, a fluctuation of 1/√N grows exponentially, in a time that grows
as ln N. Mukamel, Ruffo and Schreiber (2005) found both laws in Kardar's model.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import IsingError
from ..exact.walsh import Array
from ..phases.arcs import Kind
from ..phases.ensembles import States, joined
from ..phases.model import Model
from ..phases.resolution import strength
from ..phases.shell import entropy_at, extrema_between, shell_with_summits
from ..phases.thermal import ThermalBranches, thermal_branches
from ..progress import give_way
from . import dynamics
from .dynamics import Growth, Times

_TIED = 1e-8  # maxima of s(m) that differ by less are equally stable
_OUT_OF_REACH = 2.0  # a value of |m|

# The sizes that are timed from an unstable state.
_LEAST_GAIN = 5  # N Δs of the way out; with less, fluctuations alone carry the ring there
_FEWEST_SITES, _MOST_SITES = 100, 8000
_LEAST_RATIO = 8  # of the largest size to the smallest, for ln N to vary
_SIZES = 5

# Where T is measured, in units of the stretch of negative specific heat, counted from its start.
# Its far end is a transition, which a finite ring rounds off.
_AROUND_NEGATIVE_HEAT = np.arange(-3, 5) / 5
_MARGIN = 0.1  # of the measured energies, by which the exact curve goes beyond them
_CURVE_POINTS = 49
_NARROWEST = 1e-6  # range of energies, relative to the couplings


def hottest_energy(model: Model) -> float:
    """Give the energy per spin at infinite temperature. A demon keeps any energy beyond that."""
    return model.coupling(1, 2)


def is_barred(model: Model, energy: float, m: float) -> bool:
    """Tell whether a ring with a demon is kept from an m that has no state of this energy.

    It is if the states there have more energy. If they have less, the demon can hold the rest.
    Independent spins tell which, since their mean energy lies among those of the states.
    """
    terms = sum(j * m ** len(subset) for subset, j in model.chain.couplings.items())
    return hottest_energy(model) - terms - model.j_mf * m**2 > energy


class Extremum(NamedTuple):
    """A maximum of s(m) at one energy, which is stable or metastable, or an unstable minimum."""

    m: float
    entropy: float
    temperature: float
    kind: Kind


@dataclass(frozen=True)
class IsolatedEscape:
    """The way out of the state `start`. A ring has escaped once m reaches `below` or `above`.

    `barrier` is the entropy per spin Δs that it must give up on the way, and `gain` the least that
    it then gains. From an unstable state there is no barrier.
    """

    start: Extremum
    below: float
    above: float
    barrier: float
    gain: float

    @property
    def is_unstable(self) -> bool:
        """Whether the ring starts at a minimum of s(m), so that the time grows as ln N."""
        return self.start.kind == "unstable"

    def sizes(self) -> list[int]:
        """Choose the sizes of ring to time."""
        if not self.is_unstable:
            advice = "Choose another energy."
            return dynamics.barrier_sizes(self.barrier, if_low=advice, if_high=advice)
        if self.gain * _MOST_SITES < _LEAST_GAIN * _LEAST_RATIO:
            raise IsingError(
                f"s(m) rises by only {self.gain:.1e} per spin beside this state, too little to "
                f"drive a ring of {_MOST_SITES:,} spins. Choose another energy."
            )
        smallest = max(_LEAST_GAIN / self.gain, _FEWEST_SITES)
        return [10 * round(size / 10) for size in np.geomspace(smallest, _MOST_SITES, _SIZES)]

    def growth(self, times: Times) -> Growth:
        """Fit how the escape times grow with N."""
        if self.is_unstable:
            return dynamics.logarithmic_growth(times)
        return dynamics.exponential_growth(times, self.barrier)


def escapes(model: Model, energy: float) -> list[IsolatedEscape]:
    """List the escapes that can be timed at an energy per spin, in order of their starting m.

    They start from each unstable state, and from the metastable ones, or else from stable ones
    that coexist. None crosses a gap of s(m).
    """
    if energy >= hottest_energy(model):
        raise IsingError(
            "This is the energy of infinite temperature, or more, so there is nothing to escape "
            "from. Lower the energy, or in the dashboard choose one of the presets “Escape”."
        )
    stretches, (_, highest) = shell_with_summits(model, energy)
    if not stretches:
        raise IsingError("At this energy the chain is frozen, or has no state. Raise the energy.")
    found = []
    for m, entropy in stretches:
        extrema = _extrema(model, energy, m, entropy, highest.max())
        if len(extrema) >= 3 and all(state.temperature > 0 for state in extrema):
            found += [_escape(extrema, place) for place in range(len(extrema))]
    if not found and len(stretches) > 1:
        raise IsingError(
            "At this energy gaps with no states lie between the maxima of s(m), so a ring never "
            "escapes. Raise the energy until a gap closes."
        )
    if not found:
        raise IsingError(
            "s(m) has one maximum at this energy, so there is nothing to escape from. Change the "
            "energy, or in the dashboard choose one of the presets “Escape”."
        )
    if any(escape.start.kind == "metastable" for escape in found):
        return [escape for escape in found if escape.start.kind != "stable"]
    return found


def nearest_escape(found: list[IsolatedEscape], m: float) -> IsolatedEscape:
    """Pick the one of `escapes` that starts nearest to m."""
    return min(found, key=lambda escape: abs(escape.start.m - m))


def _extrema(
    model: Model, energy: float, m: Array, entropy: Array, highest: float
) -> list[Extremum]:
    """Find the extrema of one stretch of s(m), from its first maximum to its last."""
    rises = np.diff(entropy) > 0
    turns = np.flatnonzero(rises[:-1] != rises[1:]) + 1
    peaks = turns[rises[turns - 1]]
    if not peaks.size:
        return []
    found = []
    for turn in turns[(turns >= peaks[0]) & (turns <= peaks[-1])]:
        pick = np.argmax if turn in peaks else np.argmin
        (at,), (height,) = extrema_between(model, energy, m[[turn - 1]], m[[turn + 1]], pick)
        kind: Kind = "unstable"
        if turn in peaks:
            kind = "stable" if height > highest - _TIED else "metastable"
        found.append(Extremum(float(at), float(height), _temperature(model, energy, at), kind))
    return found


def _temperature(model: Model, energy: float, m: float) -> float:
    """Compute T from 1/T = ∂s/∂e at fixed m."""
    step = 1e-6 * _energy_scale(model)
    before, after = (entropy_at(model, e, np.array([m]))[0] for e in (energy, energy + step))
    return float(step / (after - before))


def _escape(extrema: list[Extremum], place: int) -> IsolatedEscape:
    """Plan the escape from one of the `extrema`, in which maxima and minima alternate."""
    start = extrema[place]
    steps = 1 if start.kind == "unstable" else 2  # to the next maximum
    ends, ways = [], []
    for direction in (-1, 1):
        goal = place + steps * direction
        if not 0 <= goal < len(extrema):
            ends.append(direction * _OUT_OF_REACH)
            continue
        beyond, bottom = extrema[goal], extrema[goal - direction]
        ends.append(dynamics.escaped_at(bottom.m, beyond.m))
        ways.append((bottom, beyond))
    barrier = min(start.entropy - bottom.entropy for bottom, _ in ways)
    gain = min(beyond.entropy - bottom.entropy for bottom, beyond in ways)
    below, above = ends
    return IsolatedEscape(start, below, above, barrier, gain)


class CaloricPlan(NamedTuple):
    """The infinite chain's `states` at the energies where rings measure T, in rising order.

    `falling` has the places of the first and last of them with a negative specific heat, if any.
    `curve` has many more states, to draw.
    """

    states: list[States]
    falling: tuple[int, int] | None
    curve: States


def caloric_plan(model: Model, coldest: float, hottest: float) -> CaloricPlan:
    """Choose the energies at which to measure T(e).

    They lie round the widest stretch of negative specific heat, or else span the temperatures from
    `coldest` to `hottest`.
    """
    thermal = thermal_branches(model, coldest, hottest)
    equilibria = thermal.microcanonical
    energy, narrowest = equilibria.states.energy, _NARROWEST * _energy_scale(model)
    lowest, highest = energy.min(), energy[equilibria.states.temperature <= hottest].max()
    if highest - lowest <= narrowest:
        raise IsingError(
            "This chain has the same energy at every temperature, so there is no curve to "
            "measure. Add a coupling, or choose the preset “Negative specific heat”."
        )
    is_negative = equilibria.heat_signs() < 0
    bounds = np.flatnonzero(np.diff(is_negative, prepend=False, append=False)).reshape(-1, 2)
    start, end = max(energy[bounds], key=np.ptp, default=(0, 0))
    if end - start <= narrowest:
        energies = np.linspace(lowest, highest, len(_AROUND_NEGATIVE_HEAT) + 2)[1:-1]
        states, falling = _equilibria_at(thermal, energies), None
    else:
        states = _equilibria_at(thermal, start + (end - start) * _AROUND_NEGATIVE_HEAT)
        on_stretch = int((_AROUND_NEGATIVE_HEAT >= 0).sum())
        falling = len(states) - on_stretch, len(states) - 1
    curve = caloric_curve_around(thermal, [float(state.energy) for state in states])
    return CaloricPlan(states, falling, curve)


def caloric_curve_around(thermal: ThermalBranches, energies: Sequence[float]) -> States:
    """Find the isolated chain's states closely across some energies, and a little beyond them."""
    traced = thermal.microcanonical.states.energy
    margin = _MARGIN * (np.ptp(energies) or np.ptp(traced))
    along = np.linspace(min(energies) - margin, max(energies) + margin, _CURVE_POINTS)
    states = _equilibria_at(thermal, along)
    if not states:
        raise IsingError("The chain has no equilibrium at these energies.")
    return joined(states)


def _equilibria_at(thermal: ThermalBranches, energies: Array) -> list[States]:
    """Find the isolated chain's state at each energy that has one."""
    states = []
    for energy in energies:
        give_way()
        if (state := thermal.isolated(float(energy))) is not None:
            states.append(state)
    return states


def _energy_scale(model: Model) -> float:
    return strength(model.chain) + abs(model.j_mf)
