"""What a fit of spins says of patterns that are rare or never occur."""

import numpy as np

from ..exact import subsets
from ..exact.inversion import name_patterns
from ..exact.walsh import Array
from .counting import FEW_COUNTS
from .restricted import Request


def pattern_warnings(counts: np.ndarray, couplings: Array, request: Request) -> tuple[str, ...]:
    smoothing, restriction = request.smoothing, request.restriction
    classes = subsets.class_count(request.window, request.period)
    every_coupling = not restriction or len(restriction.free) + len(restriction.fixed) == classes
    warnings = []
    unseen, rare = counts == 0, (counts > 0) & (counts < FEW_COUNTS)
    if smoothing:
        warnings.append(
            f"Smoothing added {smoothing:g} to the count of every pattern, which biases the "
            "couplings."
        )
    if unseen.any():
        diverging, unknown = int(np.isinf(couplings).sum()), int(np.isnan(couplings).sum())
        effect = ""
        if diverging or unknown:
            fates = {"infinite": diverging, "undetermined": unknown}
            listed = " and ".join(f"{count:,} {fate}" for fate, count in fates.items() if count)
            effect = (
                f" Of the couplings, that leaves {listed}. "
                "Try more data, a shorter window or smoothing."
            )
        elif smoothing and every_coupling:
            effect = " The couplings that depend on them reflect the smoothing, not the data."
        warnings.append(f"Patterns that never occur: {name_patterns(unseen)}.{effect}")
    if rare.any() and every_coupling and couplings[np.isfinite(couplings)].any():
        warnings.append(
            f"Patterns seen fewer than {FEW_COUNTS} times: {name_patterns(rare)}. "
            "The errors are rough."
        )
    return tuple(warnings)
