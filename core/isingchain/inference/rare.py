"""What a fit of spins says of patterns that are rare or never occur."""

import numpy as np

from ..exact import subsets
from ..exact.inversion import name_patterns
from ..exact.walsh import Array
from .counting import FEW_COUNTS
from .restricted import Request


def pattern_warnings(counts: np.ndarray, couplings: Array, request: Request) -> tuple[str, ...]:
    """Warn of smoothing, of patterns that never occur, and of rare ones that make errors rough."""
    warnings = []
    if request.smoothing:
        warnings.append(
            f"Smoothing added {request.smoothing:g} to the count of every pattern, which biases "
            "the couplings."
        )
    unseen, rare = counts == 0, (counts > 0) & (counts < FEW_COUNTS)
    if unseen.any():
        effect = _effect_of_unseen(couplings, request)
        warnings.append(f"Patterns that never occur: {name_patterns(unseen)}.{effect}")
    has_result = couplings[np.isfinite(couplings)].any()
    if rare.any() and has_result and _has_every_coupling(request):
        warnings.append(
            f"Patterns seen fewer than {FEW_COUNTS} times: {name_patterns(rare)}. "
            "The errors are rough."
        )
    return tuple(warnings)


def _effect_of_unseen(couplings: Array, request: Request) -> str:
    """Say what the patterns that never occur do to the couplings, if anything."""
    fates = {"infinite": np.isinf(couplings).sum(), "undetermined": np.isnan(couplings).sum()}
    if any(fates.values()):
        listed = " and ".join(f"{count:,} {fate}" for fate, count in fates.items() if count)
        return (
            f" Of the couplings, that leaves {listed}. "
            "Try more data, a shorter window or smoothing."
        )
    if request.smoothing and _has_every_coupling(request):
        return " The couplings that depend on them reflect the smoothing, not the data."
    return ""


def _has_every_coupling(request: Request) -> bool:
    """Whether every subset of the window is fitted or known, so that each pattern matters."""
    restriction = request.restriction
    if restriction is None:
        return True
    classes = subsets.class_count(request.window, request.period)
    return len(restriction.free) + len(restriction.fixed) == classes
