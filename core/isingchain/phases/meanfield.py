"""A finite-range chain with the mean-field energy −j_MF m² per spin added.

A stationary point is the chain alone in the field x = h + 2 j_MF m, so one curve m(x) holds them
all. Along it the free energy per cell is

    f(m) = −ln λ(x) + ρ [(x − h) m − j_MF m²],

which h only tilts and j_MF only bends. Here m and g are per spin, and h is the mean of the
chain's one-site couplings.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import pairwise

import numpy as np

from ..errors import IsingError, finite_number
from ..exact.tabular import Records
from ..exact.walsh import Array
from ..forward import transfer
from ..forward.chain import MAX_COUPLING, Chain, check_chain
from ..forward.markov import DENSE_STATES
from .arcs import KINDS, METASTABLE, STABLE, UNSTABLE, Arc, Kind, Sweep
from .isotherm import Isotherm
from .resolution import strength, symmetry, tolerance
from .response import NEAREST_WINDOWS, Response, respond

_SATURATION = 20.0  # this much field beyond every other force leaves 1 − m below rounding
_CHEAP_WALL = 10.0  # domain walls that cost less keep ground states well mixed
_PLOT_POINTS = 201
_EVEN_FIELDS = 41  # added to the samples of m(x), which already follow its bends


@dataclass(frozen=True)
class Branch:
    """A stationary point of the free energy f(m), as listed by `isingchain.branches`.

    Attributes
    ----------
    m : float
        The magnetisation per spin.
    g : float
        The correlation of nearest neighbours.
    free_energy : float
        Per unit cell, in units of the temperature.
    field : float
        The mean field 2 j_MF m, which adds to the chain's own; in units of the temperature. On a
        tree it is the field of a site's neighbours.
    kind : {"stable", "metastable", "unstable"}
        A global minimum, any other minimum, or a maximum. Tied minima are all stable.
    """

    m: float
    g: float
    free_energy: float
    field: float
    kind: Kind

    @property
    def stable(self) -> bool:
        """Whether this is a minimum of f(m): true for a metastable state too."""
        return self.kind != "unstable"


def branches(chain: Chain, j_mf: float) -> list[Branch]:
    """Find every stationary state of a chain with the mean-field energy −j_MF m² per spin.

    Parameters
    ----------
    chain : Chain
        The finite-range couplings, in units of the temperature. Any period and range will do.
    j_mf : float
        The mean-field coupling, in units of the temperature.

    Returns
    -------
    list of Branch
        In order of m. The list prints as a table, and has ``to_frame()``. Each entry has

        - ``m`` and ``g``: the magnetisation per spin, and the correlation of nearest neighbours;
        - ``free_energy``: per unit cell, in units of the temperature;
        - ``field``: 2 j_MF m, which adds to the chain's own field;
        - ``kind``: "stable" (a global minimum), "metastable" (another minimum) or "unstable";
        - ``stable``: True for any minimum.

    Examples
    --------
    The Curie–Weiss magnet at half its critical temperature:

    >>> import isingchain as ic
    >>> [(round(b.m, 4), b.kind) for b in ic.branches(ic.Chain({}), j_mf=1)]
    [(-0.9575, 'stable'), (0.0, 'unstable'), (0.9575, 'stable')]
    """
    return Records(Landscape(chain, j_mf).branches())


class Landscape:
    """f(m) for a chain and a mean-field coupling. Another h or j_MF reuses the solved curve.

    `slack` is the error of f for couplings that were inferred: minima within it are tied.
    """

    def __init__(self, chain: Chain, j_mf: float, slack: float = 0.0) -> None:
        check_chain(chain)
        self.j_mf = finite_number(j_mf, "j_mf")
        if abs(self.j_mf) > MAX_COUPLING:
            raise IsingError(
                f"j_mf is {j_mf:g}, past the limit of ±{MAX_COUPLING:g}; raise the temperature."
            )
        sites = [(site,) for site in range(1, chain.period + 1)]
        mean_h = sum(chain.couplings.get(site, 0.0) for site in sites) / chain.period
        without_h = chain.plus(dict.fromkeys(sites, -mean_h))
        self.period = chain.period
        self.tie = slack + tolerance(strength(chain) + abs(self.j_mf))
        self._chain = chain
        self._symmetric = symmetry(chain) is not None and symmetry(without_h) is not None
        self.h = 0.0 if self._symmetric else mean_h
        half, self._whole = _isotherms(without_h)
        self._searched = half if self._symmetric else self._whole  # mirror images need no search
        self._may_tie = _may_have_tied_ground_states(chain)

    def branches(self) -> list[Branch]:
        """Every stationary point, in order of m."""
        h, j_mf = self.h, self.j_mf
        points, is_minimum = self._searched.extended(_field_reach(h, j_mf)).crossings(h, j_mf)
        if self._symmetric:
            centre = self._searched.samples.select(slice(1))
            points = Response(*np.concatenate([centre, points], axis=1))
            next_is_minimum = is_minimum[:1].any()
            is_minimum = np.array([not next_is_minimum, *is_minimum])  # the two alternate
        free_energy = self._free_energy(points, h, j_mf)
        is_lowest = free_energy <= free_energy[is_minimum].min() + self.tie
        kinds = np.where(is_minimum, np.where(is_lowest, STABLE, METASTABLE), UNSTABLE)

        found = []
        rows = zip(points.m.tolist(), points.g.tolist(), free_energy.tolist(), kinds, strict=True)
        for rough_m, rough_g, f, kind in rows:
            m, g = self._corrected_for_ties(rough_m, rough_g)
            found.append(self._branch(m, g, f, KINDS[kind]))
        if not self._symmetric:
            return found
        images = [self._branch(-b.m, b.g, b.free_energy, b.kind) for b in reversed(found[1:])]
        return images + found

    def _branch(self, m: float, g: float, free_energy: float, kind: Kind) -> Branch:
        field = 2 * self.j_mf * m + 0.0  # the sum turns −0.0 into 0.0
        return Branch(m, g, free_energy, field, kind)

    def _corrected_for_ties(self, m: float, g: float) -> tuple[float, float]:
        """m and g from the full solver, where ground states tie: only it finds their weights."""
        if not self._may_tie:
            return m, g
        sites = range(1, self.period + 1)
        chain = self._chain.plus({(site,): 2 * self.j_mf * m for site in sites})
        if not transfer.is_tied(chain.log_weights(), self.period):
            return m, g
        exact = chain.solve().correlations(self.period + 1)
        exact_m = float(np.mean([exact[(site,)] for site in sites]))
        if self.j_mf == 0 and not self._symmetric:
            m = exact_m
        if abs(exact_m - m) > 1e-6:
            return m, g  # within a step of m(x): a mixture that no field in double precision gives
        return m, float(np.mean([exact[site, site + 1] for site in sites]))

    def curve(self) -> tuple[Array, Array]:
        """m from −1 to 1, and f(m) per cell. The points include every corner of the curve."""
        sampled_m = np.maximum.accumulate(self._whole.samples.m)
        sample_places = np.arange(len(sampled_m))
        even_places = np.interp(np.linspace(-1, 1, _PLOT_POINTS), sampled_m, sample_places)
        points = self._whole.at(np.union1d(even_places, sample_places))
        return np.maximum.accumulate(points.m), self._free_energy(points, self.h, self.j_mf)

    def self_consistency(self) -> tuple[Array, Array]:
        """m from −1 to 1, and the chain's own magnetisation in the field h + 2 j_MF m.

        The two are equal at the stationary points. The points include every corner of the curve.
        """
        if self.j_mf == 0:
            return np.array([-1.0, 1.0]), np.full(2, self.branches()[0].m)
        m = np.linspace(-1, 1, _EVEN_FIELDS)
        curve = self._whole.extended(_field_reach(self.h, self.j_mf))
        samples = curve.with_fields(self.h + 2 * self.j_mf * m).samples
        mean_fields = samples.field - self.h
        within_reach = np.abs(mean_fields) < 2 * abs(self.j_mf)
        m = np.union1d(m, mean_fields[within_reach] / (2 * self.j_mf))
        return m, np.interp(2 * self.j_mf * m, mean_fields, samples.m)

    def steepest_slope(self) -> float:
        """The largest 2 j_MF χ among the chain's samples. Above 1, m jumps at some h."""
        samples = self._whole.samples
        across_steps = np.diff(samples.m) / np.diff(samples.field)
        return 2 * self.j_mf * float(max(samples.chi.max(), across_steps.max()))

    def field_at(self, m: float) -> float:
        """The uniform field in which the chain alone has this m, to the accuracy of a plot."""
        samples = self._whole.samples
        return float(np.interp(m, np.maximum.accumulate(samples.m), samples.field))

    def against_field(self, lowest: float, highest: float) -> list[Arc]:
        """The branches as h runs over a range, to the accuracy of a plot."""
        h = np.linspace(lowest, highest, _PLOT_POINTS)
        curve = self._whole.extended(_field_reach(h, self.j_mf))
        sweep = Sweep(curve, "h", h, self.h, self.j_mf, self._free_energy)
        return sweep.arcs(self._stationary_h(curve))

    def against_j_mf(self, lowest: float, highest: float) -> list[Arc]:
        """The branches as j_MF runs over a range, to the accuracy of a plot."""
        j_mf = np.linspace(lowest, highest, _PLOT_POINTS)
        curve = self._searched.extended(_field_reach(self.h, j_mf))
        samples = curve.samples
        with np.errstate(all="ignore"):  # m and χ may be zero
            stationary_j_mf = (samples.field - self.h) / (2 * samples.m)
            onset = float(0.5 / samples.chi[0])
        sweep = partial(Sweep, curve, "j_mf", j_mf, self.h, self.j_mf, self._free_energy)
        if not self._symmetric:
            return sweep().arcs(stationary_j_mf)

        stationary_j_mf[0] = onset  # the limit as m → 0
        f_at_zero = -self.period * samples.log_z[0]
        ordered = sweep(f_at_zero).arcs(stationary_j_mf)
        # m = 0 is stable until an ordered state wins, then metastable up to the onset.
        winning = [arc.parameter.min() for arc in ordered if arc.kind == "stable"]
        limits = np.clip([lowest, min([onset, *winning]), onset, highest], lowest, highest)
        disordered = [
            Arc(kind, np.array([start, end]), np.zeros(2), np.full(2, f_at_zero))
            for kind, (start, end) in zip(KINDS, pairwise(limits), strict=True)
            if end > start
        ]
        return [*(arc._replace(m=-arc.m) for arc in ordered), *disordered, *ordered]

    def spinodal_fields(self) -> Array:
        """The values of h at which a minimum of f(m) appears or vanishes, as a plot shows them."""
        h = self._stationary_h(self._whole)
        falls = np.diff(h) < -self.tie
        return h[1:-1][falls[1:] != falls[:-1]]

    def hysteresis(self, fields: Array) -> tuple[Array, Array]:
        """m at each h of `fields`, for a chain that stays in its minimum until that vanishes.

        The first array is for h rising from far below, and the second for h falling from above.
        """
        curve = self._whole.extended(_field_reach(fields, self.j_mf))
        h, m = self._stationary_h(curve), curve.samples.m
        return _first_reached(h, m, fields), _first_reached(-h[::-1], m[::-1], -fields)

    def _stationary_h(self, curve: Isotherm) -> Array:
        """The h at which each sample of a curve is a stationary point."""
        return curve.samples.field - 2 * self.j_mf * curve.samples.m

    def _free_energy(self, points: Response, h: Array | float, j_mf: Array | float) -> Array:
        return self.period * ((points.field - h - j_mf * points.m) * points.m - points.log_z)


def _field_reach(h: Array | float, j_mf: Array | float) -> float:
    """A bound on |h + 2 j_MF m|, with room to spare."""
    return np.abs(h).max() + 2 * np.abs(j_mf).max() + 1


def _first_reached(h: Array, m: Array, fields: Array) -> Array:
    """m where a path through the points (h, m) first reaches each of `fields`."""
    after = np.searchsorted(np.maximum.accumulate(h), fields)
    before = after - 1
    return m[after] + (m[before] - m[after]) * (h[after] - fields) / (h[after] - h[before])


def _may_have_tied_ground_states(chain: Chain) -> bool:
    """Whether the chain is cold enough for ties that the batch solver would weigh wrongly."""
    if chain.range <= 2 or 1 << (chain.range - chain.period) > DENSE_STATES:
        return False  # a closed form, or the full solver, is used anyway
    costliest_wall = 2 * sum((s[-1] - s[0]) * abs(j) for s, j in chain.couplings.items())
    return costliest_wall > _CHEAP_WALL


@lru_cache(maxsize=1024)
def _isotherms(chain: Chain) -> tuple[Isotherm, Isotherm]:
    """The half curve x ≥ 0 if the chain is symmetric (else the whole), and the whole curve."""
    log_weights = chain.log_weights(max(chain.range, chain.period + 1))
    force, flip = strength(chain), symmetry(chain)
    count = 12 if len(log_weights) > 16 else 24
    saturating = force + np.array([2, 3, 5, _SATURATION])
    fields = np.concatenate([np.linspace(0, force + 1, count), saturating])
    if len(log_weights) == NEAREST_WINDOWS:
        fields = _nearest_fields(chain.couplings.get((1, 2), 0.0), fields)
    if not flip:
        fields = np.concatenate([-fields[:0:-1], fields])
    solve = partial(respond, log_weights, period=chain.period, symmetry=flip)
    samples = solve(fields)
    samples.m[0] = 0 if flip else -1
    samples.m[-1] = 1
    curve = Isotherm(solve, samples, scale=1 + force).resolved()
    whole = curve.mirrored() if flip else curve
    return curve, whole


def _nearest_fields(j: float, coarse: Array) -> Array:
    """`coarse` and the fields that give evenly spaced m, from sinh x = e^−2j m / √(1 − m²)."""
    # These are values of ln[m / √(1 − m²)], which is ln tan θ for m = sin θ.
    tails, bulk = np.linspace(-8, 5, 40), np.log(np.tan(np.linspace(0.01, 1.5, 100)))
    log_sinh = np.concatenate([tails, bulk]) - 2 * j
    fields = np.logaddexp(log_sinh, np.logaddexp(0, 2 * log_sinh) / 2)  # arsinh, with no overflow
    # Rounding merges the fields that a steep step squeezes together.
    return np.union1d(np.round(np.append(fields, 1e-8), 8), np.round(coarse, 8))
