"""Couplings of a chain of more than two symbols: the Potts and Blume–Emery–Griffiths forms.

As for spins, ln P(last symbol | prefix) is expanded in products of functions of single sites, and
the coefficients of translates are summed. The choice of those functions is the gauge:

- Potts, zero-sum gauge: the weight is exp Σ J_μ(symbols on the sites of μ), and each J_μ sums to
  zero over any one of its symbols. For two symbols J_μ(up, ..., up) is the Ising coupling.
- Blume–Emery–Griffiths: three symbols are S = +1, 0, −1, in that order, and the weight is
  exp Σ J Π S_i^(1 or 2). Every term vanishes where one of its sites has S = 0.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ..exact import subsets
from ..exact.inversion import mark_unbounded
from ..exact.subsets import Subset
from ..exact.walsh import Array
from ..progress import Progress, no_progress
from .likelihood import widened
from .selection import log_shifts

# Terms × patterns. Past it, the terms with the most sites are left out.
_LARGEST_TABLE = 1 << 25

# From weights [combination, pattern] on the fitted log-weights, to values and their errors.
Reader = Callable[[Array], tuple[Array, Array]]


@dataclass(frozen=True)
class Gauge:
    """Weights over the symbols that read coefficients off a function of one site."""

    constant: Array  # [symbol]
    terms: Array  # [term, symbol]


def zero_sum(symbols: int) -> Gauge:
    """Make the Potts gauge, in which term a is 1 on symbol a and 0 on the others."""
    return Gauge(np.full(symbols, 1 / symbols), np.eye(symbols) - 1 / symbols)


# Term 0 is S and term 1 is S².
BLUME_EMERY_GRIFFITHS = Gauge(np.array([0.0, 1, 0]), np.array([[0.5, 0, -0.5], [0.5, -1, 0.5]]))


def couplings(
    window: int, gauge: Gauge, read: Reader, progress: Progress = no_progress
) -> dict[Subset, tuple[Array, Array]]:
    """Read each subset's couplings and standard errors, as arrays with an axis of terms a site.

    A coupling is ±inf if patterns that never occur all push it one way, and nan if they push it
    both ways or only unseen prefixes enter; its error is then inf. In a large table, subsets of
    many sites are left out, which changes none of the others.
    """
    terms, symbols = gauge.terms.shape
    found: dict[Subset, tuple[Array, Array]] = {}
    spent = 0
    for size, group in groupby(subsets.classes(window), len):
        members = list(group)
        spent += len(members) * terms**size * symbols**window
        if spent > _LARGEST_TABLE and size > 1:
            break
        for subset in members:
            progress(len(found) / 2 ** (window - 1))
            shifts = range(window - subset[-1] + 1)
            weights = np.sum([_weights(subset, shift, window, gauge) for shift in shifts], axis=0)
            values, errors = read(weights)
            # The first site varies fastest, as in a pattern's index.
            shape = (terms,) * size
            found[subset] = values.reshape(shape).T, errors.reshape(shape).T
    return found


def linear_estimate(
    weights: Array, counts: np.ndarray, symbols: int, noise: Array | None = None
) -> tuple[Array, Array]:
    """Estimate Σ_τ c(τ) ln P(last symbol | prefix) for each row c of `weights`, with its error.

    The counts after each prefix are multinomial, so the variance is
    Σ_τ c(τ)²/n(τ) − Σ_prefix (Σ_last c)²/n(prefix), unless draws of their `noise` show more.
    """
    table = counts.reshape(symbols, -1).astype(float)
    totals = table.sum(axis=0)
    seen = (table > 0).ravel()
    logs = np.log(np.divide(table, totals, out=np.ones_like(table), where=table > 0)).ravel()
    values = weights @ logs
    by_prefix = weights.reshape(len(weights), symbols, -1).sum(axis=1)[:, totals > 0]
    variances = weights[:, seen] ** 2 @ (1 / counts[seen]) - by_prefix**2 @ (1 / totals[totals > 0])
    errors = np.sqrt(np.maximum(variances, 0))
    if noise is not None:
        errors = widened(errors, log_shifts(counts, noise, symbols) @ weights.T)

    unseen = np.round(weights[:, ~seen], 12).T
    prefix_is_seen = np.tile(totals > 0, symbols)
    mark_unbounded(values, unseen, forbidden=prefix_is_seen[~seen])
    errors[~np.isfinite(values)] = np.inf
    return values, errors


def _weights(subset: Subset, shift: int, window: int, gauge: Gauge) -> Array:
    """Make the weights [term, pattern] that read a subset's terms, `shift` sites along."""
    sites = range(window, 0, -1)
    factors = [gauge.terms if site - shift in subset else gauge.constant[None] for site in sites]
    weights: np.ndarray = np.ones((1, 1))
    for factor in factors:
        weights = np.kron(weights, factor)
    return weights
