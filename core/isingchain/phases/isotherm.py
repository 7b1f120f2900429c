"""The curve m(x) of a chain in a uniform field x, sampled wherever it bends.

In the cold the curve is a staircase whose steps can be narrower than rounding, so an even grid
misses them. ln λ(x) is convex, and its tangents at two neighbouring samples meet at the step
between them. A step too narrow to split is kept as a vertical segment: a mixture of the phases
beside it. Interval i lies between samples i and i + 1; its run is in x and its rise in m.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..exact.walsh import Array
from .contours import Indices
from .resolution import tolerance
from .response import Response

_MAX_ROUNDS = 80  # each at least halves an interval, so rounding ends the search well before
_PLATEAU_RISE = 1e-3
_LARGEST_RISE = 0.03
_VERTICAL_RUN = 1e-7  # a step this narrow is drawn as vertical
_ROOT_ERROR = 1e-11


class Isotherm:
    """Exact samples of a chain's response, in order of the field.

    `respond` solves the chain in further fields. `scale` bounds the chain's log-weights, and so
    sets the rounding in the field.
    """

    def __init__(self, respond: Callable[[Array], Response], samples: Response, scale: float):
        self.respond = respond
        self.samples = samples
        self.scale = scale
        self.resolution = tolerance(scale - 1)

    def with_fields(self, fields: Array) -> Isotherm:
        """A copy that is also sampled at `fields`; or itself, if rounding leaves none new."""
        if not fields.size:
            return self
        known = self.samples.field
        fields = np.sort(fields[(fields > known[0]) & (fields < known[-1])])
        after = np.searchsorted(known, fields)
        room = np.minimum(fields - known[after - 1], known[after] - fields)
        room[1:] = np.minimum(room[1:], np.diff(fields) * 2)
        fields = fields[room > self.resolution / 2]
        if not fields.size:
            return self
        merged = np.concatenate([self.samples, self.respond(fields)], axis=1)
        return self._with_table(merged[:, np.argsort(np.append(known, fields))])

    def mirrored(self) -> Isotherm:
        """The whole curve of a symmetric chain, from its half at x ≥ 0."""
        image = self.samples.select(slice(None, 0, -1))
        image = image._replace(field=-image.field, m=-image.m)
        return self._with_table(np.concatenate([image, self.samples], axis=1))

    def extended(self, reach: float) -> Isotherm:
        """A copy whose saturated ends run on to the fields ±`reach`."""
        table = np.array(self.samples)
        ends = Response(*table[:, [0, -1]])
        further = np.maximum(reach - np.abs(ends.field), 1)
        beyond = np.array(
            ends._replace(
                field=ends.field + np.sign(ends.field) * further, log_z=ends.log_z + further
            )
        )
        parts = [table, beyond[:, 1:]]
        if ends.field[0] < 0:  # half a curve starts at 0, and stays so
            parts.insert(0, beyond[:, :1])
        return self._with_table(np.concatenate(parts, axis=1))

    def resolved(self) -> Isotherm:
        """A copy in which every interval is flat, vertical or nearly straight."""
        curve = self
        for _ in range(_MAX_ROUNDS):
            x, chi = curve.samples.field, curve.samples.chi
            run, rise = np.diff(x), np.diff(curve.samples.m)
            bend = np.maximum(np.abs(chi[:-1] * run - rise), np.abs(chi[1:] * run - rise))
            curved = (rise > _PLATEAU_RISE) & (bend > rise / 2)
            coarse = np.flatnonzero((curved | (rise > _LARGEST_RISE)) & (run > _VERTICAL_RUN))
            if not coarse.size:
                break
            is_smooth = bend[coarse] < rise[coarse]
            smooth, stepped = coarse[is_smooth], coarse[~is_smooth]
            # A round costs more than a sample, so a smooth interval is cut fine enough at once.
            pieces = np.ceil(1.5 * rise[smooth] / _LARGEST_RISE).astype(int) + 1
            even = _even_cuts(x[smooth], run[smooth], pieces)
            at_steps = curve._splits(stepped, max(_VERTICAL_RUN / 4, self.resolution))
            curve = curve.with_fields(np.concatenate([even, at_steps]))
        return curve

    def crossings(self, h: float, j_mf: float) -> tuple[Response, NDArray[np.bool_]]:
        """Every solution of x = h + 2 j_mf m(x), and whether each is a minimum of f.

        The residual on an interval is close to the cubic with its end values and slopes. By
        Descartes' rule the sign changes of that cubic's Bézier points bound its roots, so an
        interval is split until it has one sign change, and that root is pinned down.
        """
        finer = self
        for _ in range(_MAX_ROUNDS):
            curve = finer
            x = curve.samples.field
            noise = 4 * np.finfo(float).eps * (np.abs(x) + abs(h) + 2 * abs(j_mf) + self.scale)
            raw = x - h - 2 * j_mf * curve.samples.m
            residual = np.where(np.abs(raw) < noise, 0, raw)
            finer = curve.with_fields(curve._probes(residual, noise, j_mf))
            if finer is curve:
                break
        return curve._roots(residual, raw)

    def at(self, places: Array) -> Response:
        """The response between the samples, whose places are 0, 1, 2, ..."""
        intervals = np.minimum(places.astype(int), len(self.samples.m) - 2)
        return self._interpolated(intervals, places - intervals)

    def _with_table(self, table: Array) -> Isotherm:
        """The same chain with other samples, given as [field of Response, sample]."""
        return Isotherm(self.respond, Response(*table), self.scale)

    def _splits(self, intervals: Indices, margin: float) -> Array:
        """Where to sample next: where the tangents of ln λ meet, and mid-way.

        Keeping `margin` away from the ends closes in on a step at once, where halving would take
        thirty rounds.
        """
        x, log_z, m = self.samples.field, self.samples.log_z, self.samples.m
        left, right = intervals, intervals + 1
        run, rise = x[right] - x[left], np.maximum(m[right] - m[left], 1e-300)
        above_tangent = m[right] * run - (log_z[right] - log_z[left])
        corner = x[left] + np.clip(above_tangent, 0, rise * run) / rise
        corner = np.clip(corner, x[left] + margin, x[right] - margin)
        return np.concatenate([corner, x[left] + run / 2])

    def _probes(self, residual: Array, noise: Array, j_mf: float) -> Array:
        """Fields to sample in the intervals whose roots are not yet settled."""
        x, m = self.samples.field, self.samples.m
        slope = 1 - 2 * j_mf * self.samples.chi
        run, rise = x[1:] - x[:-1], m[1:] - m[:-1]
        # m only rises, which bounds how far the residual can stray within an interval.
        may_vanish = np.abs(residual[:-1]) <= run + 2 * abs(j_mf) * np.abs(rise)
        left = np.flatnonzero(may_vanish & (run > 2 * self.resolution))
        right, run = left + 1, run[left]
        first, last = residual[left], residual[right]
        bezier = np.array(
            [first, first + slope[left] * run / 3, last - slope[right] * run / 3, last]
        )
        signs = np.where(np.abs(bezier) >= noise[left], np.sign(bezier), 0)
        may_have_root = (signs.max(axis=0) > 0) & (signs.min(axis=0) < 0)
        bracketed = signs[0] * signs[3] < 0
        one_root = bracketed & ((signs[1] * signs[0] >= 0) | (signs[2] * signs[3] >= 0))

        drop = np.where(bracketed, first - last, 1.0)
        secant_part = first / drop
        accurate = self._secant_error(left, secant_part, drop, j_mf) < _ROOT_ERROR
        unsettled = may_have_root & ~(one_root & accurate)
        if not unsettled.any():
            return np.empty(0)

        closing = unsettled & bracketed
        start, run, secant_part = x[left[closing]], run[closing], secant_part[closing]
        newton = self._newton_steps(left[closing], residual, slope)
        # The cubic's root is usually good to 1e-5 of the interval, so flanking it ends the search.
        cubic_part = _bezier_root(bezier[:, closing], secant_part)
        flanks = [start + run * (cubic_part + offset) for offset in (-2e-5, 2e-5)]
        splits = self._splits(left[unsettled], self.resolution)
        return np.concatenate([newton, start + secant_part * run, *flanks, splits])

    def _secant_error(self, left: Indices, part: Array, drop: Array, j_mf: float) -> Array:
        """The error in x and m of a root put `part` of the way along each interval.

        It comes from m straying from its chord. `drop` is the fall of the residual on the interval.
        """
        x, m, chi = self.samples.field, self.samples.m, self.samples.chi
        right = left + 1
        run, rise = x[right] - x[left], m[right] - m[left]
        stray = part * (1 - part) * np.abs(chi[[left, right]] * run - rise).max(axis=0)
        error = stray * (1 + 2 * abs(j_mf)) * run / np.abs(drop)
        if j_mf == 0:
            return error
        # Within a step of m(x), the root's m follows from its x.
        return np.minimum(error, run * (1 + 0.5 / max(abs(j_mf), 1e-100)))

    def _newton_steps(self, left: Indices, residual: Array, slope: Array) -> Array:
        """The fields that Newton's method reaches from both ends of intervals, if still inside."""
        x = self.samples.field
        ends = np.array([left, left + 1])
        reached = x[ends] - residual[ends] / np.where(slope[ends] == 0, np.inf, slope[ends])
        return reached[(reached > x[left]) & (reached < x[left + 1])]

    def _roots(self, residual: Array, raw: Array) -> tuple[Response, NDArray[np.bool_]]:
        """Interpolate each change of sign, and say whether the residual rises there.

        `residual` is `raw`, but zero where that is within rounding. Those samples are passed over.
        """
        signed = np.flatnonzero(residual)
        changes = np.flatnonzero(np.diff(residual[signed] > 0))
        left, right = signed[changes], signed[changes + 1]
        for root in np.flatnonzero(right > left + 1):
            # Among the samples passed over, the raw values are still the best guide.
            has_crossed = raw[left[root] + 1 : right[root] + 1] * raw[left[root]] <= 0
            left[root] += np.argmax(has_crossed)
        part = raw[left] / (raw[left] - raw[left + 1])
        return self._interpolated(left, part), residual[right] > 0

    def _interpolated(self, intervals: Indices, part: Array) -> Response:
        """The response `part` of the way along each interval."""
        table = np.asarray(self.samples)
        difference = table[:, intervals + 1] - table[:, intervals]
        linear = Response(*(table[:, intervals] + part * difference))
        # ln λ is the integral of m, so it sags below its chord.
        change = Response(*difference)
        sag = part * (1 - part) * change.field * change.m / 2
        return linear._replace(log_z=linear.log_z - sag)


def _even_cuts(starts: Array, lengths: Array, pieces: Indices) -> Array:
    """The inner points that cut each interval into its number of equal pieces."""
    interval = np.repeat(np.arange(len(starts)), pieces - 1)
    number = np.arange(len(interval)) - np.searchsorted(interval, interval) + 1
    return starts[interval] + lengths[interval] * number / pieces[interval]


def _bezier_root(points: Array, guess: Array) -> Array:
    """Two Newton steps on the cubics with Bézier `points[4, interval]`, kept between 0 and 1."""
    p0, p1, p2, p3 = points
    linear = 3 * (p1 - p0)
    quadratic = 3 * (p2 - 2 * p1 + p0)
    cubic = p3 - p0 + 3 * (p1 - p2)
    t = guess
    for _ in range(2):
        value = p0 + t * (linear + t * (quadratic + t * cubic))
        slope = linear + t * (2 * quadratic + 3 * t * cubic)
        t = np.clip(t - value / np.where(slope == 0, np.inf, slope), 0, 1)
    return t
