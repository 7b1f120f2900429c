"""Which couplings stand out from the noise, allowing for how many were tested."""

from collections.abc import Mapping
from statistics import NormalDist
from typing import Any

import numpy as np

from ..errors import IsingError, finite_number
from ..exact import subsets
from ..exact.mappings import SubsetMap


def significant(values: Any, errors: Any, level: float = 0.05) -> Any:
    """Test which values stand out from the noise, allowing for how many are tested.

    This is Holm's step-down test of each value against zero. The chance of marking any true zero
    at all is at most `level`, however the estimates are correlated.

    Parameters
    ----------
    values : mapping to float, or sequence of float
        The estimates, such as the `couplings` of a fit. One that is not finite, or has no finite
        error, counts as tested and is never marked.
    errors : mapping to float, sequence of float, or float
        Their standard errors, in the same units: by the same keys, in the same order, or for a
        sequence one for all.
    level : float, default 0.05
        The chance of a false mark that is tolerated.

    Returns
    -------
    mapping to bool, or ndarray of bool
        True for each value that differs from zero; by key, if the values are a mapping.

    Examples
    --------
    >>> import isingchain as ic
    >>> ic.significant({"h": 0.01, "j": 0.5}, {"h": 0.02, "j": 0.02})
    {'h': False, 'j': True}
    """
    if not 0 < finite_number(level, "The significance level") < 1:
        raise IsingError(f"The significance level must lie between 0 and 1; got {level!r}.")
    if not isinstance(values, Mapping):
        return _holm(values, errors, level)
    if not isinstance(errors, Mapping) or any(key not in errors for key in values):
        raise IsingError("The values are a mapping, so give an error for each of their keys.")
    marks = _holm(list(values.values()), [errors[key] for key in values], level)
    if not isinstance(values, SubsetMap):
        return dict(zip(values, marks.tolist(), strict=True))
    by_mask = np.zeros_like(values.array, dtype=bool)
    by_mask[list(map(subsets.mask, values))] = marks
    return SubsetMap(by_mask, values.period)


def _holm(values: Any, errors: Any, level: float) -> np.ndarray:
    """Mark the values from the clearest down, until one fails the level for those left."""
    try:
        values = np.asarray(values, dtype=float)
        errors = np.broadcast_to(np.asarray(errors, dtype=float), (len(values),))
        values = values.reshape(len(values))
    except (TypeError, ValueError):
        raise IsingError(
            "Give the values and errors as two lists of numbers of one length."
        ) from None
    testable = np.isfinite(values) & np.isfinite(errors) & (errors > 0)
    scores = np.divide(np.abs(values), errors, out=np.zeros(len(values)), where=testable)
    order = np.argsort(-scores)
    still_in_question = range(len(values), 0, -1)
    passes = scores[order] > [-NormalDist().inv_cdf(level / 2 / n) for n in still_in_question]
    marked = np.zeros(len(values), dtype=bool)
    marked[order] = np.logical_and.accumulate(passes)
    return marked
