"""Which couplings stand out from the noise, allowing for how many were tested."""

import numpy as np
from scipy.special import ndtri

from ..errors import IsingError


def significant(values: np.ndarray, errors: np.ndarray, level: float = 0.05) -> np.ndarray:
    """Holm's step-down test of each value against zero: a boolean array.

    The chance of marking any true zero at all is at most `level`, however the estimates are
    correlated. A value that is not finite, or has no finite error, counts as tested and is
    never marked.
    """
    if not 0 < level < 1:
        raise IsingError(f"The significance level must lie between 0 and 1; got {level!r}.")
    values, errors = np.asarray(values, dtype=float), np.asarray(errors, dtype=float)
    testable = np.isfinite(values) & np.isfinite(errors) & (errors > 0)
    scores = np.divide(np.abs(values), errors, out=np.zeros(len(values)), where=testable)
    order = np.argsort(-scores)
    still_in_question = np.arange(len(values), 0, -1)
    passes = scores[order] > -ndtri(level / 2 / still_in_question)
    marked = np.zeros(len(values), dtype=bool)
    marked[order] = np.logical_and.accumulate(passes)
    return marked
