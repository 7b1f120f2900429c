"""What a simulation of a ring looks up, and what its measurements should find.

The flips themselves are made in the browser, by flips.js. Energies here are not divided by a
temperature, and bonds count as −j (s s' − 1), as in `phases.ensembles`. Chains have period 1.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import IsingError
from ..exact.walsh import Array
from ..forward.chain import Chain
from ..phases.meanfield import Branch

FEWEST_SITES = 8  # no term of range 6 then meets itself round the ring
FEWEST_ESCAPES = 5  # for a mean to have an error
_MOST_SITES = 4000
_EXPONENTS = np.linspace(2.5, 6.5, 5)  # N Δf: high enough to be a barrier, low enough to wait for
_DOWNHILL = 0.8  # of the way from the top to the next minimum: few rings return from there

Times = Mapping[int, Sequence[float]]  # of escapes, in sweeps, by the number of sites


class Tables(NamedTuple):
    """The energies that a simulated ring looks up.

    In a pattern's index, a bit is set where the spin is down, and the first site is bit 0.
    """

    window: Array  # [pattern of R spins]: one site's share of the finite-range energy
    local: Array  # [pattern of 2R − 1 spins]: what flipping the middle one adds to that energy
    collective: Array  # [spins up]: the mean-field energy
    mean_field: Array  # [spins up, 0 if the spin is up or else 1]: what its flip adds to that


def tables(chain: Chain, j_mf: float, sites: int) -> Tables:
    """Tabulate the energies of a ring of so many sites, and what each flip costs."""
    if chain.period != 1 or sites < chain.range:
        raise IsingError("Spins are flipped on rings of period 1 that are as long as the range.")
    reach = chain.range - 1
    window = chain.couplings.get((1, 2), 0.0) - chain.log_weights()
    around = np.arange(1 << (2 * reach + 1))
    touching = sum(window[(around >> shift) % len(window)] for shift in range(reach + 1))
    total, spin = 2 * np.arange(sites + 1) - sites, np.array([1, -1])
    others = total[:, None] - spin  # a spin does not feel itself
    return Tables(
        window,
        np.take(touching, around ^ (1 << reach)) - touching,
        -j_mf * total**2 / sites,
        4 * j_mf * spin * others / sites,
    )


def typical_ring(chain: Chain, j_mf: float, m: float, sites: int, seed: int) -> np.ndarray:
    """Draw spins of the stationary state at m, with as nearly that m as the ring allows.

    A free sample would not do: in the cold it can be one long domain of either neighbouring phase.
    """
    random = np.random.default_rng(seed)
    state = chain.plus({(1,): 2 * j_mf * m}).solve()
    drawn = state.sample(16 * sites, random).reshape(16, sites)
    spins = drawn[np.abs(drawn.mean(axis=1) - m).argmin()].copy()
    excess = round((int(spins.sum()) - m * sites) / 2)
    # Turning a run of them makes the fewest new walls.
    spins[np.flatnonzero(spins == np.sign(excess))[: abs(excess)]] *= -1
    return spins


class Growth(NamedTuple):
    """Mean escape times in sweeps, and the slope of the law fitted to them (nan if unknown).

    Over a barrier that is the slope of ln(time) against N; from an unstable state, of time against
    ln N. Sizes with too few times are left out.
    """

    sites: Array
    times: Array
    errors: Array
    slope: float
    slope_error: float
    predicted: Array  # the law at each N, with the constants that it leaves open fitted


@dataclass(frozen=True)
class Escape:
    """The way out of the minimum `start`, over the lower `top` of f(m) beside it.

    A ring has escaped once m is at `below` or less, or at `above` or more.
    """

    start: Branch
    top: Branch
    below: float
    above: float

    @property
    def barrier(self) -> float:
        """The height Δf of the top above the minimum, per spin and in units of T."""
        return self.top.free_energy - self.start.free_energy

    def sizes(self) -> list[int]:
        """Choose the sizes of ring to time."""
        return barrier_sizes(
            self.barrier,
            if_low="Lower the temperature, or raise the mean field.",
            if_high="Raise the temperature.",
        )

    def growth(self, times: Times) -> Growth:
        """Fit how the escape times grow with N."""
        return exponential_growth(times, self.barrier)


def barrier_sizes(barrier: float, if_low: str, if_high: str) -> list[int]:
    """Choose the sizes of ring that cross a barrier in a reasonable time, or raise with advice.

    They are even, so that the alternating state fits.
    """
    most = _EXPONENTS[-1] / _MOST_SITES
    if barrier < most / 2:
        raise IsingError(
            f"The barrier, {barrier:.1e} per spin, is too low to hold a ring of "
            f"{_MOST_SITES:,} spins. {if_low}"
        )
    sizes = np.unique(2 * np.round(_EXPONENTS / max(barrier, most) / 2).astype(int))
    if sizes[0] < FEWEST_SITES:
        raise IsingError(
            f"The barrier, {barrier:.3g} per spin, is so high that only a handful of "
            f"spins would cross it in time. {if_high}"
        )
    return sizes.tolist()


def exponential_growth(times: Times, barrier: float) -> Growth:
    """Fit the logarithm of the mean escape time against N, and predict it from the barrier."""
    sites, means, errors = _mean_times(times)
    if not sites.size:
        return Growth(sites, means, errors, np.nan, np.nan, means)
    line = _fit_line(sites, np.log(means), errors / means)
    predicted = np.exp(line.height + barrier * line.offsets)
    return Growth(sites, means, errors, line.slope, line.slope_error, predicted)


def logarithmic_growth(times: Times) -> Growth:
    """Fit the mean escape time against ln N."""
    sites, means, errors = _mean_times(times)
    if sites.size < 2:
        return Growth(sites, means, errors, np.nan, np.nan, means)
    line = _fit_line(np.log(sites), means, errors)
    fitted = line.height + line.slope * line.offsets
    return Growth(sites, means, errors, line.slope, line.slope_error, fitted)


def _mean_times(times: Times) -> tuple[Array, Array, Array]:
    """Return the sizes that have enough escapes, their mean times, and the errors of those."""
    kept = {n: np.asarray(t, float) for n, t in times.items() if len(t) >= FEWEST_ESCAPES}
    means = np.array([t.mean() for t in kept.values()])
    # Times are whole sweeps, and so never known better than that.
    errors = np.array([np.sqrt((t.var(ddof=1) + 1 / 12) / len(t)) for t in kept.values()])
    return np.array(list(kept), float), means, errors


class _Line(NamedTuple):
    """A straight line, by its height at the centre of the points and their offsets from there."""

    height: float
    offsets: Array
    slope: float
    slope_error: float


def _fit_line(x: Array, y: Array, errors: Array) -> _Line:
    """Fit a line by weighted least squares. Through one point its slope is nan."""
    weights = errors**-2.0
    offsets = x - np.average(x, weights=weights)
    spread = weights @ offsets**2 if len(x) > 1 else np.nan
    slope = float(weights @ (offsets * y) / spread)
    return _Line(float(np.average(y, weights=weights)), offsets, slope, float(spread**-0.5))


def escaped_at(top: float, beyond: float) -> float:
    """Give the m at which an escape ends, between the `top` of a barrier and the state `beyond`."""
    return top + _DOWNHILL * (beyond - top)


def wells(branches: Sequence[Branch]) -> list[Branch]:
    """List the minima to escape from: the metastable ones, or else stable ones that coexist."""
    minima = [branch for branch in branches if branch.stable]
    if len(minima) < 2:
        raise IsingError(
            "f(m) has one minimum, so there is no barrier to cross. Raise the mean field or "
            "lower the temperature, or in the dashboard choose the preset “Escape times”."
        )
    return [branch for branch in minima if branch.kind == "metastable"] or minima


def escape(branches: Sequence[Branch], near: float) -> Escape:
    """Plan the escape from the one of `wells` nearest to m = `near`. Branches are in order of m."""
    start = min(wells(branches), key=lambda branch: abs(branch.m - near))
    place, tops = branches.index(start), []

    def end(direction: int) -> float:
        """Find the m past the top on one side, or one out of reach if no minimum lies there."""
        if not 0 <= place + 2 * direction < len(branches):
            return 2.0 * direction
        top, beyond = branches[place + direction], branches[place + 2 * direction]
        tops.append(top)
        return escaped_at(top.m, beyond.m)

    below, above = end(-1), end(+1)
    return Escape(start, min(tops, key=lambda top: top.free_energy), below, above)
