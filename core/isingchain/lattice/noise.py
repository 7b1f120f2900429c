"""The covariance of the total score, which is the filling of the sandwich that gives the errors.

A site's score has mean zero whatever the other spins are. So within a picture only the scores of
sites that share a term are correlated, and the covariance is a sum over such pairs.

Successive frames of a simulation are correlated too. The total then scatters as the slowest cosine
components of the scores do, in time and across the picture, so each of those is a draw of its
noise. A long run supplies them in time, and a few large frames in space.
"""

from dataclasses import dataclass

import numpy as np

from ..exact.walsh import Array
from ..optional import scipy
from ..progress import give_way
from .neighbourhoods import Neighbourhoods
from .terms import neighbours, reach

_CORRELATED = 3.0  # standard errors, by which successive frames must be alike
_SLOW = 0.5  # a component's frequency times the correlation time or length
_FEWEST_DRAWS, _MOST_DRAWS = 5, 60
_LONGEST_SIDE, _MOST_SITES = 256, 1 << 18  # enough of large data to compare phases
_MOST_BLOCKS = (256, 16, 16)  # of frames, rows and columns


@dataclass(frozen=True)
class Noise:
    """The covariance [term, term] of the total score, and the number of draws that measured it.

    For independent pictures the draws are infinite.
    """

    covariance: Array
    draws: float = np.inf

    @property
    def student(self) -> float:
        """The factor by which Student's 95% interval for the draws exceeds the normal one."""
        if np.isinf(self.draws):
            return 1.0
        return float(scipy.special.stdtrit(self.draws, 0.975) / scipy.special.ndtri(0.975))

    def at_least(self, information: Array, share: float) -> "Noise":
        """Raise the covariance, in each direction, to a share of what independent sites have.

        In a small picture the sum over pairs can come out near zero, or below, by chance.
        """
        ratios, axes = scipy.linalg.eigh(self.covariance, information)
        axes = information @ axes
        return Noise((axes * np.maximum(ratios, share)) @ axes.T, self.draws)


def within_pictures(seen: Neighbourhoods, scores: Array) -> Noise:
    """Sum the products of the scores [kind, term] of each site with its own and its neighbours'."""
    _, rows, columns = seen.kinds.shape
    covariance = (scores.T * seen.counts) @ scores
    # On a small torus, two offsets can lead to the same site.
    for offset in {(down % rows, across % columns) for down, across in neighbours(seen.terms)}:
        opposite = (-offset[0] % rows, -offset[1] % columns)
        if offset > opposite:  # its sum is the transpose of the opposite's
            continue
        give_way()
        products = scores.T @ (seen.pairs(offset) @ scores)
        covariance += products if offset == opposite else products + products.T
    return Noise(covariance)


def correlation_time(seen: Neighbourhoods, scores: Array) -> float | None:
    """Estimate for how many frames the scores persist. It is None if frames seem independent."""
    if len(seen.kinds) < 2 or seen.pictures.weights is not None:
        return None
    resemblances = []
    for column in scores.T:
        give_way()
        by_site = column.astype(np.float32)[seen.kinds].reshape(len(seen.kinds), -1)
        resemblances += [_resemblance(by_site), _resemblance(by_site.sum(axis=1, keepdims=True))]
    alike = max(resemblances)
    if alike == 0 and not _have_like_phases(seen.pictures.spins):
        return None
    return (1 + alike) / (2 * max(1 - alike, 1e-6))


def _resemblance(series: np.ndarray) -> float:
    """Find the correlation of successive rows of [frame, site], or 0 if chance explains it."""
    products = (series[1:] * series[:-1]).ravel()
    total = products.sum(dtype=float)
    # Neighbours' products are correlated, which up to doubles the variance of their sum.
    variance = np.square(products).sum(dtype=float) * min(series.shape[1], 2)
    if total <= _CORRELATED * np.sqrt(variance):
        return 0.0
    return float(total / products.size / np.square(series).mean(dtype=float))


def _have_like_phases(spins: np.ndarray) -> bool:
    """Tell whether the Fourier components of successive frames agree in phase.

    Between independent frames the phases are random, however large the domains are.
    """
    part = spins[:, :_LONGEST_SIDE, :_LONGEST_SIDE]
    part = part[: max(_MOST_SITES // part[0].size, 2)]
    is_present = part != 0
    means = part.sum(axis=(1, 2)) / np.maximum(is_present.sum(axis=(1, 2)), 1)
    waves = scipy.fft.rfft2(np.where(is_present, part - means[:, None, None], 0))
    waves = waves[:, :, 1:-1]  # the first and last columns hold each wave twice
    products = waves[1:] * waves[:-1].conj()
    cosines = np.cos(np.angle(products[np.abs(products) > 1e-6]))
    return bool(cosines.sum() > _CORRELATED * np.sqrt(np.sum(cosines**2)))


def across_frames(seen: Neighbourhoods, scores: Array, time: float) -> Noise:
    """Measure the covariance from the slowest components of the scores [kind, term].

    `time` is their correlation time, in frames.
    """
    kinds = seen.kinds
    down, across = reach(seen.terms)
    if not seen.pictures.periodic:  # the empty border would upset the cosines' mean square
        kinds = kinds[:, down : -2 * down or None, across : -2 * across or None]
    components = np.array([_cosine_components(column[kinds]) for column in scores.T])
    scales = (time, max(down, 1), max(across, 1))
    frequencies = [
        np.pi * np.arange(count) / size * scale
        for count, size, scale in zip(components.shape[1:], kinds.shape, scales, strict=True)
    ]
    speeds = np.linalg.norm(np.meshgrid(*frequencies, indexing="ij"), axis=0).ravel()
    count = np.clip(np.sum(speeds < _SLOW) - 1, _FEWEST_DRAWS, _MOST_DRAWS)
    slowest = np.argsort(speeds, kind="stable")[1 : count + 1]  # the first is the total itself
    draws = components.reshape(len(components), -1)[:, slowest]
    fall = np.mean(1 / (1 + np.minimum(speeds[slowest], 1) ** 2))  # of the spectrum, from zero
    return Noise(draws @ draws.T / len(slowest) / fall, len(slowest))


def _cosine_components(values: Array) -> Array:
    """Sum [frame, row, column] with slow cosines of mean square 1 along each axis."""
    give_way()
    for axis, most in enumerate(_MOST_BLOCKS):
        size = values.shape[axis]
        starts = np.linspace(0, size, min(size, most), endpoint=False).astype(int)
        values = np.add.reduceat(values, starts, axis)
    return scipy.fft.dctn(values, norm="ortho") * np.sqrt(values.size)
