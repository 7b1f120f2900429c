"""Pseudolikelihood: predict each spin from its neighbours on both sides.

    P(s_0 | rest) = e^(s_0 H) / (2 cosh H)        H = h + Σ_d J_d (s_d + s_−d)

The field and the pair couplings maximise the mean logarithm of this. For a chain that has only
such couplings, that gives them exactly.
"""

from functools import lru_cache

import numpy as np

from ..exact import subsets
from ..exact.walsh import Array
from .expansions import Breakdown


def pseudolikelihood(probabilities: Array) -> Array:
    """Fit h, J_1, …, J_reach to the probabilities of the patterns of 2 reach + 1 spins."""
    groups, features = _design(subsets.window_of(probabilities) // 2)
    weights = np.bincount(groups, probabilities)
    features, weights = features[weights > 0], weights[weights > 0]
    estimate = np.zeros(features.shape[1])
    for _ in range(60):
        wrong = np.exp(-np.logaddexp(0, 2 * features @ estimate))
        gradient = 2 * (weights * wrong) @ features
        hessian = 4 * (features.T * (weights * wrong * (1 - wrong))) @ features
        if np.linalg.cond(hessian) > 1e12:
            break
        step = np.linalg.solve(hessian, gradient)
        estimate += step / max(1, np.abs(step).max())
        if np.abs(step).max() < 1e-7:  # Newton's method has squared that error already
            return estimate
    raise Breakdown("The pseudolikelihood has no single finite maximum.")


@lru_cache(maxsize=2)
def _design(reach: int) -> tuple[np.ndarray, Array]:
    """Group the patterns by their features s_0 (1, s_1 + s_−1, …).

    Return the group of each pattern, and the features of each group.
    """
    patterns = np.arange(2 << 2 * reach)
    is_down = (patterns >> np.arange(2 * reach + 1)[:, None]) & 1  # [site, pattern]
    spins = (1 - 2 * is_down).astype(np.int8)
    sums = [spins[reach + d] + spins[reach - d] for d in range(1, reach + 1)]
    features = spins[reach] * np.array([np.ones_like(spins[0]), *sums])
    keys = 5 ** np.arange(reach + 1) @ features  # each lies from −2 to 2: a digit in base 5
    _, first, groups = np.unique(keys, return_index=True, return_inverse=True)
    return groups, features[:, first].T.astype(float)
