"""The curve m(x) of a chain in a uniform field x, sampled wherever it bends.

In the cold the curve is a staircase whose risers can be narrower than rounding, so an even grid
misses them. ln λ(x) is convex, and the tangents at the ends of a stretch meet at the riser inside
it. A riser too narrow to split is kept as a vertical segment: a mixture of the phases beside it.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..exact.walsh import Array
from .resolution import tolerance
from .response import Response

_MAX_ROUNDS = 80  # each at least halves a stretch, so rounding ends the search well before
_FLAT = 1e-3  # a rise in m this small is a plateau
_LARGEST_RISE = 0.03
_UPRIGHT = 1e-7  # a riser this narrow is drawn as vertical


class Isotherm:
    """Exact samples of a chain's response, in order of the field.

    `scale` bounds the chain's log-weights, and so sets the rounding in the field.
    """

    def __init__(self, respond: Callable[[Array], Response], samples: Response, scale: float):
        self.respond, self.samples, self.scale = respond, samples, scale
        self.resolution = tolerance(scale - 1)

    def with_fields(self, fields: Array) -> Isotherm:
        """A copy that is also sampled at `fields`, less those that rounding cannot tell apart."""
        if not fields.size:
            return self
        known = self.samples.field
        fields = np.sort(fields[(fields > known[0]) & (fields < known[-1])])
        slot = np.searchsorted(known, fields)
        room = np.minimum(fields - known[slot - 1], known[slot] - fields)
        room[1:] = np.minimum(room[1:], np.diff(fields) * 2)
        fields = fields[room > self.resolution / 2]
        if not fields.size:
            return self
        merged = np.concatenate([self.samples, self.respond(fields)], axis=1)
        return Isotherm(self.respond, Response(*merged[:, np.argsort(merged[0])]), self.scale)

    def mirrored(self) -> Isotherm:
        """The whole curve of a symmetric chain, from its half at x ≥ 0."""
        half = np.asarray(self.samples)
        parity = np.array([-1, 1, -1, 1, 1, 1])[:, None]
        whole = np.concatenate([parity * half[:, :0:-1], half], axis=1)
        return Isotherm(self.respond, Response(*whole), self.scale)

    def extended(self, reach: float) -> Isotherm:
        """A copy whose saturated ends run on to the fields ±`reach`."""
        table = np.array(self.samples)
        beyond = table[:, [0, -1]]
        further = np.maximum(reach - np.abs(beyond[0]), 1)
        beyond[0] += np.sign(beyond[0]) * further
        beyond[1] += further
        start = beyond[:, : int(table[0, 0] < 0)]  # half a curve starts at 0, and stays so
        longer = np.concatenate([start, table, beyond[:, 1:]], axis=1)
        return Isotherm(self.respond, Response(*longer), self.scale)

    def resolved(self) -> Isotherm:
        """A copy in which every stretch is flat, vertical or nearly straight."""
        curve = self
        for _ in range(_MAX_ROUNDS):
            x, _, m, chi, *_ = curve.samples
            run, rise = np.diff(x), np.diff(m)
            bend = np.maximum(np.abs(chi[:-1] * run - rise), np.abs(chi[1:] * run - rise))
            coarse = (rise > _LARGEST_RISE) | ((rise > _FLAT) & (bend > rise / 2))
            rough = np.flatnonzero(coarse & (run > _UPRIGHT))
            if not rough.size:
                break
            # A round costs more than a sample, so a smooth stretch is cut fine enough at once.
            smooth = bend[rough] < rise[rough]
            parts = np.ceil(1.5 * rise[rough[smooth]] / _LARGEST_RISE).astype(int) + 1
            a, count = np.repeat([rough[smooth], parts], parts - 1, axis=1)
            even = x[a] + run[a] * (np.arange(len(a)) - np.searchsorted(a, a) + 1) / count
            steps = curve._splits(rough[~smooth], max(_UPRIGHT / 4, self.resolution))
            curve = curve.with_fields(np.concatenate([even, steps]))
        return curve

    def _splits(self, stretches: NDArray[np.intp], flank: float) -> Array:
        """Where to sample next: mid-way, and where the tangents of ln λ meet.

        Keeping `flank` away from the ends closes in on a riser at once, where halving would take
        thirty rounds.
        """
        x, log_z, m, *_ = self.samples
        a, b = stretches, stretches + 1
        run, rise = x[b] - x[a], np.maximum(m[b] - m[a], 1e-300)
        corner = x[a] + np.clip(m[b] * run - (log_z[b] - log_z[a]), 0, rise * run) / rise
        beside = np.clip(corner, x[a] + flank, x[b] - flank)
        return np.concatenate([beside, x[a] + run / 2])

    def crossings(self, h: float, j_mf: float) -> tuple[Response, NDArray[np.bool_]]:
        """Every solution of x = h + 2 j_mf m(x), and whether each is a minimum of f.

        The residual on a stretch is close to the cubic with its end values and slopes. By
        Descartes' rule the sign changes of that cubic's Bézier points bound its roots, so a
        stretch is split until it has one sign change, and that root is pinned down.
        """
        finer = self
        for _ in range(_MAX_ROUNDS):
            curve = finer
            x, _, m, chi, *_ = curve.samples
            noise = 4 * np.finfo(float).eps * (np.abs(x) + abs(h) + 2 * abs(j_mf) + self.scale)
            raw, slope = x - h - 2 * j_mf * m, 1 - 2 * j_mf * chi
            residual = np.where(np.abs(raw) < noise, 0, raw)
            finer = curve.with_fields(curve._probes(residual, slope, noise, j_mf))
            if finer is curve:
                break
        return curve._roots(residual, raw)

    def _probes(self, residual: Array, slope: Array, noise: Array, j_mf: float) -> Array:
        """Fields to sample in the stretches whose roots are not yet settled."""
        x, _, m, chi, *_ = self.samples
        run, rise = x[1:] - x[:-1], m[1:] - m[:-1]
        # m only rises, which bounds how far the residual can stray within a stretch.
        reach = run + 2 * abs(j_mf) * np.abs(rise)
        a = np.flatnonzero((np.abs(residual[:-1]) <= reach) & (run > 2 * self.resolution))
        b, run, rise = a + 1, run[a], rise[a]
        left, right = residual[a], residual[b]
        hull = np.array([left, left + slope[a] * run / 3, right - slope[b] * run / 3, right])
        signs = np.sign(hull) * (np.abs(hull) >= noise[a])
        both_signs = (signs.max(axis=0) > 0) & (signs.min(axis=0) < 0)
        bracket = signs[0] * signs[3] < 0
        simple = bracket & ((signs[1] * signs[0] >= 0) | (signs[2] * signs[3] >= 0))

        drop = np.where(bracket, left - right, 1.0)
        part = left / drop
        # How far m may stray from its chord at the root, and what that does to x and m.
        stray = part * (1 - part) * np.abs(chi[[a, b]] * run - rise).max(axis=0)
        error = stray * (1 + 2 * abs(j_mf)) * run / np.abs(drop)
        if j_mf:  # on a riser the root's m follows from its x
            error = np.minimum(error, run * (1 + 0.5 / max(abs(j_mf), 1e-100)))
        unsettled = both_signs & ~(simple & (error < 1e-11))
        if not unsettled.any():
            return np.empty(0)

        closing = unsettled & bracket
        ends = np.concatenate([a[closing], b[closing]])
        newton = x[ends] - residual[ends] / np.where(slope[ends] == 0, np.inf, slope[ends])
        lowest = np.tile(x[a[closing]], 2)
        inside = (newton > lowest) & (newton < np.tile(x[b[closing]], 2))
        secant = (x[a] + part * run)[closing]
        # The cubic's root is usually good to 1e-5 of the stretch, and flanking it ends the search.
        root = _bezier_root(hull[:, closing], part[closing])
        flanks = x[a[closing]] + run[closing] * (root + np.array([[-2e-5], [2e-5]]))
        splits = self._splits(a[unsettled], self.resolution)
        return np.concatenate([newton[inside], secant, flanks.ravel(), splits])

    def _roots(self, residual: Array, raw: Array) -> tuple[Response, NDArray[np.bool_]]:
        """Interpolate each change of sign, passing over samples that are zero within rounding."""
        signed = np.flatnonzero(residual)
        change = np.flatnonzero(np.diff(residual[signed] > 0))
        a, b = signed[change], signed[change + 1]
        rising = residual[b] > 0
        for k in np.flatnonzero(b > a + 1):  # among those, the raw values are still the best guide
            a[k] += np.argmax(raw[a[k] + 1 : b[k] + 1] * raw[a[k]] <= 0)
        return self._mix(a, raw[a] / (raw[a] - raw[a + 1])), rising

    def at(self, places: Array) -> Response:
        """The response between samples, whose places are 0, 1, 2, ..."""
        a = np.minimum(places.astype(int), len(self.samples.m) - 2)
        return self._mix(a, places - a)

    def _mix(self, a: NDArray[np.intp], part: Array) -> Response:
        table = np.asarray(self.samples)
        step = table[:, a + 1] - table[:, a]
        mixed = Response(*(table[:, a] + part * step))
        # ln λ is the integral of m, so it sags below its chord.
        return mixed._replace(log_z=mixed.log_z - part * (1 - part) * step[0] * step[2] / 2)


def _bezier_root(points: Array, guess: Array) -> Array:
    """Two Newton steps on the cubics with Bézier `points[4, stretch]`, kept between 0 and 1."""
    p0, p1, p2, p3 = points
    c1, c2, c3 = 3 * (p1 - p0), 3 * (p2 - 2 * p1 + p0), p3 - p0 + 3 * (p1 - p2)
    t = guess
    for _ in range(2):
        slope = c1 + t * (2 * c2 + 3 * t * c3)
        t = np.clip(t - (p0 + t * (c1 + t * (c2 + t * c3))) / np.where(slope, slope, np.inf), 0, 1)
    return t
