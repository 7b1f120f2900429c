"""The Walsh–Hadamard transform, which links patterns of spins to subsets of sites."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

# Five sites a pass: a small matrix product beats five butterflies through memory.
_BLOCK = 32


def operator(masks: ArrayLike, patterns: ArrayLike) -> Array:
    """Return O_μ(τ), the product of the spins of pattern τ on the sites of μ. It broadcasts."""
    spins_down = np.bitwise_count(np.bitwise_and(masks, patterns))
    return 1.0 - 2.0 * (spins_down & 1)


_SIGNS = operator(np.arange(_BLOCK)[:, None], np.arange(_BLOCK))


def transform(values: ArrayLike) -> Array:
    """Compute Σ_τ values[..., τ] O_μ(τ) for every subset μ, in O(R 2^R) steps.

    It takes probabilities to correlations, and couplings to log-weights. Applied twice, it
    multiplies the values by their number.
    """
    result = np.asarray(values, dtype=float)
    shape, size = result.shape, result.shape[-1]
    done = min(_BLOCK, size)
    result = result.reshape(-1, done) @ _SIGNS[:done, :done]
    while done < size:
        block = min(_BLOCK, size // done)
        result = _SIGNS[:block, :block] @ result.reshape(-1, block, done)
        done *= block
    return result.reshape(shape)
