"""Where an isolated chain orders continuously.

The state m = 0 turns unstable at the same temperature in both ensembles, so these lines are parts
of a bath's `instabilities`, and their paths lie in the bath's plane. An isolated chain reaches
those parts on which b₄ at fixed energy is positive, and no other state has more entropy.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..exact.walsh import Array
from . import junctions
from .isolated_family import COUPLINGS, FIRST_LOG_T, Family, with_state
from .isolated_network import Network
from .lines import BathLines, true_runs
from .polylines import nearest_segments

_ON_PATH = 0.3  # cells


class OnsetPaths(NamedTuple):
    """The second-order lines of an isolated chain, and those parts of them that a bath lacks."""

    whole: list[Array]
    beyond_the_bath: list[Array]


def disordered_pairs(family: Family, bath: BathLines, points: Array) -> Array:
    """The states m = 0 at points of the bath's plane, as merged pairs."""
    values = dict(zip(bath.grid.names, points, strict=False))
    temperature = values.get("temperature", np.full(points.shape[1], family.model.temperature))
    couplings = np.array([values[name] for name in family.names])
    return family.merged_pairs(np.zeros(len(temperature)), np.log(temperature), couplings)


def note_ends_of_onsets(network: Network, bath: BathLines) -> None:
    """Solve for a junction wherever the isolated chain leaves a path of instabilities."""
    family = network.family
    for path, continuous in bath.instabilities:
        if continuous.all():
            continue
        pairs = disordered_pairs(family, bath, path)
        _, b4, _ = family.onset_terms(pairs)
        guesses = pairs[:, np.flatnonzero(np.diff(b4 > 0))]
        found = [junctions.tricritical_point(family, guess) for guess in guesses.T]

        reached = _is_reached(family, pairs, continuous)
        changes = np.flatnonzero(np.diff(reached))
        missed = pairs[:, np.where(reached[changes], changes + 1, changes)]
        if missed.size:
            is_beaten, best = family.rivals(missed)
            guesses = with_state(missed, 1, best.m, best.log_t)[:, is_beaten]
            found += [junctions.critical_end_point(family, guess) for guess in guesses.T]
        for junction in filter(None, found):
            network.note(junction)


def onset_paths(network: Network, bath: BathLines) -> OnsetPaths:
    """Cut the paths of instabilities at the junctions, and keep the parts that are reached."""
    family = network.family
    cuts = [line[:, end] for line in bath.lines.second_order for end in (0, -1)]
    cuts = [cut for cut in cuts if not bath.on_frame(cut)]
    ends = [junction.pair() for junction in network.junctions if junction.ends_second_order]
    cuts += [_in_plane_of_bath(family, bath, pair) for pair in ends if family.is_shown(pair)]
    found = OnsetPaths([], [])
    for path, _ in bath.instabilities:
        if path.shape[1] < 2:
            continue
        path = _with_cuts(path, cuts, bath.grid.cell)
        middles = bath.onset_tracer.refined((path[:, 1:] + path[:, :-1]) / 2, even_on_frame=True)
        continuous = bath.is_continuous(middles)
        reached = _is_reached(family, disordered_pairs(family, bath, middles), continuous)
        found.whole.extend(_of_segments(path, reached))
        found.beyond_the_bath.extend(_of_segments(path, reached & ~continuous))
    return found


def _is_reached(family: Family, pairs: Array, continuous_in_bath: np.ndarray) -> np.ndarray:
    """Which instabilities of m = 0 an isolated chain reaches. It reaches all that a bath does."""
    reached = continuous_in_bath.copy()
    _, b4, _ = family.onset_terms(pairs)
    doubtful = np.flatnonzero(~continuous_in_bath & (b4 > 0) & ~family.is_frozen(pairs))
    if doubtful.size:
        is_beaten, _ = family.rivals(pairs[:, doubtful])
        reached[doubtful] = ~is_beaten
    return reached


def _in_plane_of_bath(family: Family, bath: BathLines, pair: Array) -> Array:
    values = dict(zip(family.names, pair[COUPLINGS], strict=True))
    values["temperature"] = np.exp(pair[FIRST_LOG_T])
    return np.array([values[name] for name in bath.grid.names])


def _with_cuts(path: Array, cuts: list[Array], cell: Array) -> Array:
    """The path, with those of the `cuts` that lie on it among its points."""
    for cut in cuts:
        (gap,), (segment,) = nearest_segments(path, cut[:, None], cell)
        run = (path[:, segment + 1] - path[:, segment]) / cell
        before, after = ((path[:, segment : segment + 2].T - cut) / cell) @ run
        is_past_an_end = (segment == 0 and before > 0) or (
            segment == path.shape[1] - 2 and after < 0
        )
        if gap < _ON_PATH and not is_past_an_end:
            path = np.insert(path, segment + 1, cut, axis=1)
    return path


def _of_segments(path: Array, is_kept: np.ndarray) -> list[Array]:
    """The parts of a path that are made of the kept segments."""
    return [path[:, run[0] : run[-1] + 2] for run in true_runs(is_kept)]
