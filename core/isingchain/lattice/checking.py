"""Whether the fitted model explains the pictures: a table to look at, and a test."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..exact.tabular import Records
from ..exact.walsh import Array
from ..optional import scipy
from . import noise
from .conditionals import Maximum
from .neighbourhoods import LEFT_OUT, Neighbourhoods
from .terms import Term, partners

LEVEL = 0.01
FURTHER_TERMS = ("h", "j", "jx", "jy", "diagonal", "plaquette")
_FEWEST_SURPRISES = 50  # with fewer, the test's statistic is far from χ²
_LEAST_NOISE = 0.3  # of what independent sites would have: it errs towards passing
_IN_WORDS = {
    "h": "a field",
    "j": "bonds between neighbours",
    "jx": "unequal bonds along rows and columns",
    "jy": "unequal bonds along rows and columns",
    "diagonal": "diagonal bonds",
    "plaquette": "a plaquette term",
}


@dataclass(frozen=True)
class Neighbourhood:
    """One surrounding of a site, and how often the spin in it is up.

    Attributes
    ----------
    sums : tuple of int
        X_a for each term of the fit: for "j" it is the sum of the four neighbours.
    field : float
        The local field Σ j_a X_a, in units of the temperature.
    sites : float
        The number of sites with this surrounding.
    seen, predicted : float
        The share of them that is up, and the model's P(s₀ = +1) = 1/(1 + exp(−2 field)).
    """

    sums: tuple[int, ...]
    field: float
    sites: float
    seen: float
    predicted: float


@dataclass(frozen=True)
class LatticeCheck:
    """The test of whether any further term within a square of four sites is needed.

    Attributes
    ----------
    verdict : {"passed", "failed", "untested"}
        It fails if p is below 0.01.
    p : float
        The chance of so large a departure if the model is right; nan if untested.
    sentence : str
        The verdict in words.
    """

    verdict: Literal["passed", "failed", "untested"]
    p: float
    sentence: str


def by_neighbourhood(seen: Neighbourhoods, fields: Array) -> Records[Neighbourhood]:
    """Tabulate the seen and the predicted share of spins up, in order of the local field."""
    used = slice(LEFT_OUT + 1, None)
    sums, first, group = np.unique(seen.sums[used], axis=0, return_index=True, return_inverse=True)
    sites = np.bincount(group.ravel(), seen.counts[used])
    up = np.bincount(group.ravel(), np.where(seen.spins > 0, seen.counts, 0)[used])
    local = fields[used][first]
    predicted = scipy.special.expit(2 * local)
    return Records(
        Neighbourhood(
            tuple(sums[row].astype(int).tolist()),
            float(local[row]),
            float(sites[row]),
            float(up[row] / sites[row]),
            float(predicted[row]),
        )
        for row in np.argsort(local, kind="stable")
    )


def surprises(seen: Neighbourhoods, fields: Array) -> float:
    """Count the spins that the model expects to point against their local field."""
    return float(seen.counts @ scipy.special.expit(-2 * np.abs(fields)))


def check(fitted: Neighbourhoods, maximum: Maximum, time: float | None) -> LatticeCheck:
    """Test whether the scores of the further terms are zero, as they are if the model is right.

    `time` is the correlation time of the frames, or None if they are independent.
    """
    if not np.isfinite(maximum.couplings).all():
        return _untested("some couplings have no finite value")
    if min(fitted.kinds.shape[1:]) < 3:
        return _untested("the pictures are too narrow")
    own = len(fitted.terms)
    further = _not_implied(fitted.terms)
    if not further:
        return _untested("it already has every term that the test would add")
    seen = Neighbourhoods(fitted.pictures, [*fitted.terms, *further])
    fields = seen.sums[:, :own] @ maximum.couplings
    if surprises(seen, fields) < _FEWEST_SURPRISES:
        return _untested("too few spins point against their neighbours")

    # Keep of each further score the part that no change of the fitted couplings could remove.
    information, scores = seen.information(fields), seen.scores(fields)
    overlap = np.linalg.lstsq(information[:own, :own], information[:own, own:])[0]
    scores = scores[:, own:] - scores[:, :own] @ overlap
    left = information[own:, own:] - information[own:, :own] @ overlap
    if np.linalg.eigvalsh(left)[0] < 1:
        return _untested("the pictures vary too little")
    if time is None:
        measured = noise.within_pictures(seen, scores)
    else:
        measured = noise.across_frames(seen, scores, time)
    if measured.draws < 2 * len(further):
        return _untested("the run is too short")
    return _verdict(seen.counts @ scores, measured.at_least(left, _LEAST_NOISE), further)


def _not_implied(terms: Sequence[Term]) -> list[str]:
    """Choose the further terms that are no combination of the model's, or of each other."""

    def rank(chosen: Sequence[Term]) -> int:
        products = [{frozenset(others) for others in partners(term)} for term in chosen]
        every = list(set().union(*products))
        table = np.array([[product in own for product in every] for own in products], float)
        return int(np.linalg.matrix_rank(table))

    further: list[str] = []
    for term in FURTHER_TERMS:
        if rank([*terms, *further, term]) > rank([*terms, *further]):
            further.append(term)
    return further


def _verdict(totals: Array, measured: noise.Noise, further: list[str]) -> LatticeCheck:
    statistic, freedom = totals @ np.linalg.solve(measured.covariance, totals), len(further)
    if np.isinf(measured.draws):
        p = float(scipy.special.chdtrc(freedom, statistic))
    else:  # Hotelling's T²
        spare = measured.draws - freedom + 1
        p = float(scipy.special.fdtrc(freedom, spare, statistic * spare / measured.draws / freedom))
    if p >= LEVEL:
        tried = ", ".join(_IN_WORDS[term] for term in further)
        return LatticeCheck(
            "passed", p, f"No further term is needed (p = {p:.2g}). Tried: {tried}."
        )
    clearest = further[np.argmax(totals**2 / np.diag(measured.covariance))]
    chance = "p < 0.001" if p < 0.001 else f"p = {p:.2g}"
    return LatticeCheck(
        "failed",
        p,
        f"The model does not explain the spins ({chance}). The clearest sign is of "
        f"{_IN_WORDS[clearest]}. Mixed temperatures, or a run that is not in equilibrium, can "
        "look the same.",
    )


def _untested(reason: str) -> LatticeCheck:
    return LatticeCheck("untested", np.nan, f"The model was not tested: {reason}.")
