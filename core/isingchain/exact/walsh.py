"""The Walsh–Hadamard transform, which links patterns of spins to subsets of sites."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

# Five sites a pass: a small matrix product beats five butterflies through memory.
_BLOCK = 32
_SIGNS = 1.0 - 2.0 * (np.bitwise_count(np.arange(_BLOCK)[:, None] & np.arange(_BLOCK)) & 1)


def transform(values: ArrayLike) -> Array:
    """Σ_τ values[..., τ] O_μ(τ) for every μ. Applied twice it multiplies by the length.

    It takes probabilities to correlations and couplings to log-weights, in O(R 2^R).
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


def operator(masks: ArrayLike, patterns: ArrayLike) -> Array:
    """O_μ(τ), the product of the spins of pattern τ on the sites of μ. Broadcasts."""
    return 1.0 - 2.0 * (np.bitwise_count(np.bitwise_and(masks, patterns)) & 1)
