"""From pictures to couplings with errors, a check of the model, and warnings."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import IsingError, wrong_type, yes_or_no
from ..exact.tabular import Columns, Tabular
from ..exact.walsh import Array
from ..wording import counted, listed
from . import checking, noise
from .checking import LatticeCheck, Neighbourhood
from .conditionals import Maximum, maximise
from .neighbourhoods import Neighbourhoods, Pictures
from .terms import Term, check_torus, name, parse

MOST_SITES = 50_000_000
_FEW_SURPRISES = 30
_FEW_DRAWS = 10
_ORDERED = 0.08  # the share of spins against their local field; it is 0.1 at the critical point
_LARGE_ERROR = 0.05
_ENTANGLED = 0.97  # the correlation of two estimates
_LEAST_NOISE = 0.15  # of what independent sites would have; the field at j_c has about 0.25


@dataclass(frozen=True, repr=False)
class LatticeFit(Tabular):
    """The couplings of a square lattice with their errors: what `lattice.fit` returns.

    It prints as a table, and `to_frame()` gives that table to pandas.

    Attributes
    ----------
    couplings : dict from term to float
        In units of the temperature. A coupling is ±inf if it diverges, and nan if the pictures do
        not determine it.
    errors : dict from term to float
        One standard error, or inf for a coupling that is not finite.
    warnings : tuple of str
        Sentences to read before trusting the result.
    check : record
        The test of further terms: `verdict` ("passed", "failed" or "untested"), `p` and `sentence`.
    neighbourhoods : list of records
        For each surrounding that occurs: its `sums` X_a by term, the local `field`, the number of
        `sites`, and the share of spins up as `seen` and as `predicted`. It has ``to_frame()``.
    sites : float
        The number of sites that were used: those that have all their neighbours.
    correlated : bool
        Whether successive pictures resemble each other, so that the errors were widened.
    """

    couplings: dict[Term, float]
    errors: dict[Term, float]
    warnings: tuple[str, ...]
    check: LatticeCheck
    neighbourhoods: Sequence[Neighbourhood]
    sites: float
    correlated: bool

    _index = ("term",)

    def _columns(self) -> Columns:
        return {
            "term": [name(term) for term in self.couplings],
            "coupling": self.couplings.values(),
            "error": self.errors.values(),
        }

    def _title(self) -> str:
        return f"Couplings of a square lattice, from {counted(self.sites, 'site')}"

    def _remarks(self) -> tuple[str, ...]:
        return (self.check.sentence, *self.warnings)


def fit(
    pictures: ArrayLike,
    terms: Iterable[Term] = ("h", "j"),
    *,
    periodic: bool = False,
    weights: ArrayLike | None = None,
) -> LatticeFit:
    """Fit the couplings of a square lattice to pictures of its spins.

    The couplings are those that best predict each spin from its neighbours (the maximum of the
    pseudolikelihood). The errors allow for the overlap of neighbourhoods, and for correlation
    between successive pictures. Time and memory are linear in the number of sites.

    Parameters
    ----------
    pictures : array [row, column] or [picture, row, column]
        Spins of ±1, with the frames of a simulation in their order. A missing site is nan or
        masked, and is left out together with its neighbours.
    terms : sequence of terms, default ("h", "j")
        Up to 12 of "h", "j" (both axes), "jx" (along a row), "jy" (down a column), "diagonal",
        "plaquette", or tuples of (row, column) offsets within 5 × 5 sites, such as
        ``((0, 0), (0, 2))``. All other couplings are taken to be zero.
    periodic : bool, default False
        Whether the pictures wrap round in both directions. If not, the sites at the edges serve
        only as neighbours, which is right for any boundary.
    weights : array [picture], optional
        How many times each picture was seen, in independent draws. Probabilities give the right
        couplings too, with the errors of a single picture.

    Returns
    -------
    LatticeFit
        With `couplings` and `errors` by term, in units of the temperature; `warnings`; and the
        `check` and `neighbourhoods`, which show whether the model explains the pictures.

    Examples
    --------
    >>> import isingchain as ic
    >>> picture = ic.lattice.sample({"jx": 0.4, "jy": 0.1}, (64, 64), seed=1)
    >>> fitted = ic.lattice.fit(picture, ("jx", "jy"), periodic=True)
    >>> [round(value, 1) for value in fitted.couplings.values()]
    [0.4, 0.1]
    >>> ic.lattice.fit(picture).check.verdict  # one j for both axes
    'failed'
    """
    chosen = parse(terms)
    given = _weighted(read_spins(pictures), yes_or_no(periodic, "periodic"), weights)
    check_torus(chosen, *given.spins.shape[1:])
    seen = Neighbourhoods(given, chosen)
    if not seen.counts.any():
        raise IsingError(
            "No site has all its neighbours: the pictures are too small for these terms, or too "
            "many sites are missing."
        )
    maximum = maximise(seen)
    scores = seen.scores(maximum.fields)
    time = noise.correlation_time(seen, scores)
    covariance = _sandwich(seen, maximum, noise.within_pictures(seen, scores))
    errors, warnings = np.sqrt(np.diag(covariance)), []
    if time is not None:
        measured = noise.across_frames(seen, scores, time)
        covariance = _sandwich(seen, maximum, measured)
        errors = np.maximum(errors, measured.student * np.sqrt(np.diag(covariance)))
        warnings.append(_correlated_frames(measured))
    errors[~np.isfinite(maximum.couplings)] = np.inf
    warnings += _little_information(seen, maximum, errors)
    warnings += _inseparable(chosen, maximum.couplings, covariance)
    return LatticeFit(
        dict(zip(chosen, maximum.couplings.tolist(), strict=True)),
        dict(zip(chosen, errors.tolist(), strict=True)),
        tuple(warnings),
        checking.check(seen, maximum, time),
        checking.by_neighbourhood(seen, maximum.fields),
        float(seen.counts.sum()),
        time is not None,
    )


def read_spins(pictures: Any) -> np.ndarray:
    """Check the user's pictures. Return spins [picture, row, column], with 0 for a missing one."""
    values = _numbers(pictures, "pictures", "an array of ±1, with pictures of one size")
    if values.ndim not in (2, 3) or not values.size:
        raise IsingError(
            f"The pictures have shape {values.shape}; give [row, column] or [picture, row, column]."
        )
    if values.size > MOST_SITES:
        raise IsingError(f"The pictures have {values.size:,} sites; the limit is {MOST_SITES:,}.")
    is_up, is_down = values == 1, values == -1
    is_missing = np.isnan(values) | np.ma.getmaskarray(np.ma.asanyarray(pictures))
    is_wrong = ~(is_up | is_down | is_missing)
    if is_wrong.any():
        raise IsingError(
            f"The pictures hold {values[is_wrong][0]:g}; a spin is +1 or −1, and a missing one "
            "nan. For pictures of 0 and 1, give 2 * pictures - 1."
        )
    spins = is_up.astype(np.int8) - is_down
    spins[is_missing] = 0
    return spins.reshape(-1, *values.shape[-2:])


def _weighted(spins: np.ndarray, periodic: bool, weights: Any) -> Pictures:
    """Check the user's weights, and drop the pictures of weight zero."""
    if weights is None:
        return Pictures(spins, periodic)
    counts = _numbers(weights, "weights", "a number for each picture").astype(float)
    if counts.shape != (len(spins),):
        raise IsingError(f"Give one weight for each of the {counted(len(spins), 'picture')}.")
    if not (np.isfinite(counts).all() and counts.min() >= 0 and counts.any()):
        raise IsingError("The weights must be finite, not negative, and not all zero.")
    return Pictures(spins[counts > 0], periodic, counts[counts > 0])


def _numbers(given: Any, argument: str, expected: str) -> np.ndarray:
    try:
        values = np.asarray(given)
    except ValueError:  # rows of unequal lengths
        raise wrong_type(given, argument, expected) from None
    if values.dtype.kind not in "biuf":
        raise wrong_type(given, argument, expected)
    return values


def _sandwich(seen: Neighbourhoods, maximum: Maximum, measured: noise.Noise) -> Array:
    """Compute the covariance of the couplings, H⁻¹ V H⁻¹, from the information H and noise V."""
    directions = maximum.directions
    if not directions.size:
        return np.zeros_like(measured.covariance)
    information = directions.T @ seen.information(maximum.fields) @ directions
    along = noise.Noise(directions.T @ measured.covariance @ directions)
    response = directions @ np.linalg.inv(information)
    return response @ along.at_least(information, _LEAST_NOISE).covariance @ response.T


def _correlated_frames(measured: noise.Noise) -> str:
    text = (
        "Successive pictures are correlated, as the frames of a simulation are. The errors and "
        "the check allow for it."
    )
    if measured.draws < _FEW_DRAWS:
        text += " The run is too short to measure that well; a longer one would be safer."
    return text


def _little_information(seen: Neighbourhoods, maximum: Maximum, errors: Array) -> list[str]:
    """Warn of pictures that are too ordered or too small to say much."""
    weights = seen.pictures.weights
    if weights is not None and (weights % 1).any():
        return ["The weights are not whole numbers. The errors take them for counts all the same."]
    surprises = checking.surprises(seen, maximum.fields)
    are_few = surprises < _FEW_SURPRISES
    is_ordered = surprises < _ORDERED * seen.counts.sum()
    vague = [term for term, error in zip(seen.terms, errors, strict=True) if error > _LARGE_ERROR]
    if is_ordered and (are_few or vague):
        about = listed(map(name, seen.terms if are_few else vague))
        text = (
            f"The spins are so ordered that they say little about {about}: few of them point "
            "against their neighbours, and the errors are rough."
        )
        if "h" in vague and len(seen.terms) > 1:
            text += " If there is no field, leave h out of the terms."
        return [text]
    if are_few:
        return [f"With only {counted(seen.counts.sum(), 'site')} to fit, the errors are rough."]
    return []


def _inseparable(terms: list[Term], couplings: Array, covariance: Array) -> list[str]:
    """Warn of couplings that have no finite value, and of pairs that can stand for each other."""
    names = np.array([name(term) for term in terms])
    warnings = [
        f"The coupling {diverging} diverges: no spin goes against it."
        for diverging in names[np.isinf(couplings)]
    ]
    lost = names[np.isnan(couplings)]
    if len(lost) == 1:
        warnings.append(f"These pictures do not determine {lost[0]}.")
    elif len(lost):
        warnings.append(
            f"These pictures cannot separate {listed(lost)}, so those have no value. "
            "Fit fewer terms."
        )
    for a, b in combinations(np.flatnonzero(np.isfinite(couplings)), 2):
        if covariance[a, b] ** 2 > _ENTANGLED**2 * covariance[a, a] * covariance[b, b]:
            warnings.append(
                f"These pictures hardly separate {names[a]} from {names[b]}: either would be far "
                "more precise without the other."
            )
    return warnings
