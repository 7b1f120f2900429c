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
from typing import Literal, NamedTuple

import numpy as np

from ..errors import IsingError, finite_number
from ..exact.tabular import Records
from ..exact.walsh import Array
from ..forward import transfer
from ..forward.chain import MAX_COUPLING, Chain, check_chain
from ..forward.markov import DENSE_STATES
from .isotherm import Isotherm
from .resolution import strength, symmetry, tolerance
from .response import Response, respond

Kind = Literal["stable", "metastable", "unstable"]
KINDS: tuple[Kind, ...] = ("stable", "metastable", "unstable")

_SATURATION = 20.0  # this much field beyond every other force leaves 1 − m below rounding
_CHEAP_WALL = 10.0  # walls that cost less keep ground states well mixed
_PLOT_POINTS = 201


@dataclass(frozen=True)
class Branch:
    """A stationary point of f(m). `field` is 2 j_MF m, which adds to the chain's own.

    `kind` is "stable" for a global minimum, "metastable" for any other, else "unstable".
    """

    m: float
    g: float
    free_energy: float
    field: float
    kind: Kind

    @property
    def stable(self) -> bool:
        """Whether it is a minimum, be it only a local one."""
        return self.kind != "unstable"


class Arc(NamedTuple):
    """Stationary points of one kind, in a row along some parameter. Arcs share their ends."""

    kind: Kind
    parameter: Array
    m: Array
    free_energy: Array


def branches(chain: Chain, j_mf: float) -> list[Branch]:
    """Every stationary point of the free energy, in order of m."""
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
        self.period = chain.period
        self.h = sum(chain.couplings.get(site, 0.0) for site in sites) / chain.period
        bare = chain.plus(dict.fromkeys(sites, -self.h))
        self._symmetric = symmetry(chain) is not None and symmetry(bare) is not None
        self.h *= not self._symmetric
        self._half, self._whole = _isotherms(bare)
        self.tie = slack + tolerance(strength(chain) + abs(self.j_mf))
        self._chain = chain
        wall = 2 * sum((subset[-1] - subset[0]) * abs(j) for subset, j in bare.couplings.items())
        dense = 1 << (chain.range - chain.period) <= DENSE_STATES
        self._may_tie = chain.range > 2 and dense and wall > _CHEAP_WALL

    def branches(self) -> list[Branch]:
        """Every stationary point, in order of m."""
        h, j_mf = self.h, self.j_mf
        curve = self._half if self._symmetric else self._whole
        points, minimum = curve.extended(abs(h) + 2 * abs(j_mf) + 1).crossings(h, j_mf)
        if self._symmetric:
            centre = curve.samples.select(slice(1))
            points = Response(*np.concatenate([centre, points], axis=1))
            minimum = np.array([not minimum[:1].any(), *minimum])  # minima and maxima alternate
        f = self._free_energy(points, h, j_mf)
        lowest = f <= f[minimum].min() + self.tie
        kinds = np.where(minimum, np.where(lowest, 0, 1), 2)
        m, g = zip(*map(self._weighed, points.m.tolist(), points.g.tolist()), strict=True)
        rows = list(zip(m, g, f.tolist(), kinds, strict=True))
        if self._symmetric:
            rows = [(-m, g, f, kind) for m, g, f, kind in rows[:0:-1]] + rows
        return [Branch(m, g, f, 2 * j_mf * m + 0.0, KINDS[kind]) for m, g, f, kind in rows]

    def _weighed(self, m: float, g: float) -> tuple[float, float]:
        """m and g. Tied ground states can differ in both, and only the full solver weighs them."""
        if not self._may_tie:
            return m, g
        sites = range(1, self.period + 1)
        chain = self._chain.plus({(site,): 2 * self.j_mf * m for site in sites})
        if not transfer.is_tied(chain.log_weights(), self.period):
            return m, g
        exact = chain.solve().correlations(self.period + 1)
        exact_m = float(np.mean([exact[(site,)] for site in sites]))
        if not self.j_mf and not self._symmetric:
            m = exact_m
        if abs(exact_m - m) > 1e-6:
            return m, g  # on a riser: a mixture that no field in double precision gives
        return m, float(np.mean([exact[site, site + 1] for site in sites]))

    def curve(self) -> tuple[Array, Array]:
        """m from −1 to 1, and f(m) per cell. The points include every corner of the curve."""
        sampled = np.maximum.accumulate(self._whole.samples.m)
        even = np.linspace(-1, 1, _PLOT_POINTS)
        places = np.interp(even, sampled, np.arange(len(sampled)))
        points = self._whole.at(np.union1d(places, np.arange(len(sampled))))
        return np.maximum.accumulate(points.m), self._free_energy(points, self.h, self.j_mf)

    def against_field(self, lowest: float, highest: float) -> list[Arc]:
        """The branches as h runs over a range, to the accuracy of a plot."""
        h = np.linspace(lowest, highest, _PLOT_POINTS)
        curve = self._whole.extended(np.abs(h).max() + 2 * abs(self.j_mf) + 1)
        at_samples = curve.samples.field - 2 * self.j_mf * curve.samples.m
        return self._sweep(curve, h, at_samples, sweeps_field=True)

    def against_j_mf(self, lowest: float, highest: float) -> list[Arc]:
        """The branches as j_MF runs over a range, to the accuracy of a plot."""
        j_mf = np.linspace(lowest, highest, _PLOT_POINTS)
        curve = self._half if self._symmetric else self._whole
        curve = curve.extended(abs(self.h) + 2 * np.abs(j_mf).max() + 1)
        x, log_z, m, chi, *_ = curve.samples
        with np.errstate(all="ignore"):
            at_samples = (x - self.h) / (2 * m)
            onset = float(0.5 / chi[0])
        if not self._symmetric:
            return self._sweep(curve, j_mf, at_samples, sweeps_field=False)

        at_samples[0] = onset
        arcs = self._sweep(curve, j_mf, at_samples, sweeps_field=False)
        first_ordered = min([onset, *(arc.parameter.min() for arc in arcs if arc.kind == "stable")])
        limits = np.clip([lowest, first_ordered, onset, highest], lowest, highest)
        centre = [
            Arc(kind, np.array(span), np.zeros(2), np.full(2, -self.period * log_z[0]))
            for kind, span in zip(KINDS, pairwise(limits), strict=True)
            if span[1] > span[0]
        ]
        return [*(arc._replace(m=-arc.m) for arc in arcs), *centre, *arcs]

    def spinodal_fields(self) -> Array:
        """The values of h at which a minimum of f(m) appears or vanishes, as a plot shows them."""
        h = self._whole.samples.field - 2 * self.j_mf * self._whole.samples.m
        return h[1:-1][np.diff(np.diff(h) < -self.tie)]

    def hysteresis(self, fields: Array) -> tuple[Array, Array]:
        """m at each h of `fields`, for a chain that stays in its minimum until that vanishes.

        The first array is for h rising from far below, and the second for h falling from above.
        """
        curve = self._whole.extended(np.abs(fields).max() + 2 * abs(self.j_mf) + 1)
        m = curve.samples.m
        h = curve.samples.field - 2 * self.j_mf * m

        def follow(h: Array, m: Array, fields: Array) -> Array:
            b = np.searchsorted(np.maximum.accumulate(h), fields)
            return m[b] + (m[b - 1] - m[b]) * (h[b] - fields) / (h[b] - h[b - 1])

        return follow(h, m, fields), follow(-h[::-1], m[::-1], -fields)

    def _free_energy(self, points: Response, h: Array | float, j_mf: Array | float) -> Array:
        return self.period * ((points.field - h - j_mf * points.m) * points.m - points.log_z)

    def _sweep(
        self, curve: Isotherm, values: Array, at_samples: Array, sweeps_field: bool
    ) -> list[Arc]:
        """Walk along the curve, where each point is stationary for one value of the parameter.

        The samples give the turns. Between them come the solutions for each of `values`, and
        comparing those tells stable from metastable.
        """

        def couplings(value: Array) -> tuple[Array | float, Array | float]:
            return (value, self.j_mf) if sweeps_field else (self.h, value)

        x, m = curve.samples.field, curve.samples.m
        h, j_mf = couplings(values)
        residual = x[:, None] - h - 2 * j_mf * m[:, None]
        centre_competes = self._symmetric and not sweeps_field
        if centre_competes:
            residual[0] = residual[1]  # m = 0 solves every case, and is drawn apart
        stretch, which = np.nonzero((residual[:-1] > 0) != (residual[1:] > 0))
        before, after = residual[stretch, which], residual[stretch + 1, which]
        places = stretch + before / (before - after)
        f = self._free_energy(curve.at(places), *couplings(values[which]))
        least = np.full(len(values), -self.period * curve.samples.log_z[0])
        if not centre_competes:
            least[:] = np.inf
        minima = after > before
        np.minimum.at(least, which[minima], f[minima])
        beaten = f > least[which] + tolerance(curve.scale + np.abs(values).max())

        path = np.append(places, np.arange(len(x), dtype=float))
        parameter = np.concatenate([values[which], at_samples])
        # On a plateau at m = 0 every j_MF has the same place, and the sense of travel must decide.
        sense = np.append(np.diff(x) * m[:-1] - (x[:-1] - self.h) * np.diff(m) > 0, True)
        order = np.lexsort(
            (np.where(sense[path.astype(int)], parameter, -parameter), path.round(9))
        )
        path, parameter = path[order], parameter[order]
        inside = (parameter >= values[0]) & (parameter <= values[-1])
        parameter = np.where(inside, parameter, values[0])
        points = curve.at(path)

        middle = (path[1:] + path[:-1]) / 2
        slope = (np.diff(m) / np.diff(x))[np.minimum(middle.astype(int), len(x) - 2)]
        unstable = 2 * couplings((parameter[1:] + parameter[:-1]) / 2)[1] * slope > 1
        kinds = np.where(unstable, 2, 1)
        if minima.any():
            judged = np.flatnonzero(np.append(minima, np.zeros(len(x), dtype=bool))[order])
            loses = np.interp(np.arange(len(kinds)) + 0.5, judged, beaten[order[judged]]) > 0.5
            kinds[~unstable & ~loses] = 0
        # Against j_MF the path also leaves by one side and returns by the other, where m = 0.
        leaps = np.abs(np.diff(parameter)) > 1.5 * (values[1] - values[0])
        kinds[~(inside[1:] & inside[:-1]) | leaps] = -1
        f = self._free_energy(points, *couplings(parameter))
        return [Arc(kind, parameter[run], points.m[run], f[run]) for kind, run in runs(kinds)]


def runs(kinds: np.ndarray) -> list[tuple[Kind, slice]]:
    """Group the segments of a path by their index in KINDS (−1: a gap), as slices of its points."""
    bounds = [0, *(np.flatnonzero(np.diff(kinds)) + 1), len(kinds)] if len(kinds) else []
    return [(KINDS[kinds[a]], slice(a, b + 1)) for a, b in pairwise(bounds) if kinds[a] >= 0]


@lru_cache(maxsize=1024)
def _isotherms(chain: Chain) -> tuple[Isotherm, Isotherm]:
    """The half curve x ≥ 0 if the chain is symmetric (else the whole), and the whole curve."""
    log_weights = chain.log_weights(max(chain.range, chain.period + 1))
    force, symmetric = strength(chain), symmetry(chain)
    fields = np.concatenate(
        [
            np.linspace(0, force + 1, 12 if len(log_weights) > 16 else 24),
            force + np.array([2, 3, 5, _SATURATION]),
        ]
    )
    if len(log_weights) == 4:
        fields = _nearest_fields(chain.couplings.get((1, 2), 0.0), fields)
    if not symmetric:
        fields = np.concatenate([-fields[:0:-1], fields])
    solve = partial(respond, log_weights, period=chain.period, symmetry=symmetric)
    samples = solve(fields)
    samples.m[[0, -1]] = 0 if symmetric else -1, 1
    curve = Isotherm(solve, samples, scale=1 + force).resolved()
    return curve, curve.mirrored() if symmetric else curve


def _nearest_fields(j: float, coarse: Array) -> Array:
    """`coarse` and the fields that give evenly spaced m, from sinh x = e^−2j m / √(1 − m²)."""
    log_sinh = np.linspace(-8, 5, 40)
    log_sinh = np.concatenate([log_sinh, np.log(np.tan(np.linspace(0.01, 1.5, 100)))]) - 2 * j
    fields = np.logaddexp(log_sinh, np.logaddexp(0, 2 * log_sinh) / 2)
    # Rounding merges fields that a riser squeezes together.
    return np.union1d(np.round(np.append(fields, 1e-8), 8), np.round(coarse, 8))
