"""Eigenvalues and linear systems of a large matrix that can only be applied to vectors.

Both use Arnoldi's method: the matrix is projected on the vectors v, A v, A² v, …, and the small
problem is solved there. SciPy has the same, but the core also runs where there is no SciPy.
"""

from collections.abc import Callable

import numpy as np

from ..exact.walsh import Array
from ..progress import give_way

Operator = Callable[[Array], Array]

_BASIS = 30  # vectors, after which a search starts again from the best that it has
_KEPT = 8  # eigenvectors that are carried over
_EXHAUSTED = 1e-14  # a new direction that is relatively shorter than this is rounding


def leading_eigenvector(
    apply: Operator, start: Array, size_of: Callable[[np.ndarray], Array], restarts: int
) -> tuple[complex, np.ndarray] | None:
    """Find the eigenvalue of the largest `size_of`, and its eigenvector; None if none settles."""
    basis, projected = _started(start)
    known = 0
    for _ in range(restarts):
        while known < _BASIS and not _is_exhausted(projected, known):
            _extend(apply, basis, projected, known)
            known += 1
        square, leak = projected[:known, :known], projected[known, :known]
        values, vectors = np.linalg.eig(square)
        best_first = np.argsort(-size_of(values), kind="stable")
        value, vector = values[best_first[0]], vectors[:, best_first[0]]
        if abs(leak @ vector) <= 1e-13 * abs(value) or _is_exhausted(projected, known):
            return complex(value), vector @ basis[:known]

        kept = _real_basis(values[best_first[:_KEPT]], vectors[:, best_first[:_KEPT]])
        known = kept.shape[1]
        basis[: known + 1] = np.vstack([kept.T @ basis[:-1], basis[-1]])
        rotated = np.vstack([kept.T @ square @ kept, leak @ kept])
        projected[:] = 0
        projected[: known + 1, :known] = rotated
    return None


def solve(apply: Operator, target: Array, restarts: int = 70) -> Array | None:
    """Solve A x = `target` to 1e-12 of its length, by GMRES; None if that is not reached."""
    tolerance = 1e-12 * np.linalg.norm(target)
    solution = np.zeros(len(target))
    for _ in range(restarts):
        residual = target - apply(solution)
        wanted = np.zeros(_BASIS + 1)
        wanted[0] = np.linalg.norm(residual)
        if wanted[0] <= tolerance:
            return solution
        basis, projected = _started(residual)
        for known in range(1, _BASIS + 1):
            _extend(apply, basis, projected, known - 1)
            weights = np.linalg.lstsq(projected[:, :known], wanted)[0]
            miss = np.linalg.norm(projected[:, :known] @ weights - wanted)
            if miss < tolerance / 2 or _is_exhausted(projected, known):
                break
        solution += weights @ basis[:known]
    return None


def _started(vector: Array) -> tuple[Array, Array]:
    """An orthonormal basis [vector, entry] that holds one vector, and room for the projection."""
    basis = np.zeros((_BASIS + 1, len(vector)))
    basis[0] = vector / np.linalg.norm(vector)
    return basis, np.zeros((_BASIS + 1, _BASIS))


def _extend(apply: Operator, basis: Array, projected: Array, last: int) -> None:
    """Add the image of the `last` vector to the basis, and its column to the projection."""
    give_way()
    image, earlier = apply(basis[last]), basis[: last + 1]
    for _ in range(2):  # one pass of Gram and Schmidt loses orthogonality
        overlaps = earlier @ image
        image = image - overlaps @ earlier
        projected[: last + 1, last] += overlaps
    length = np.linalg.norm(image)
    projected[last + 1, last] = length
    basis[last + 1] = image / length if length else 0


def _is_exhausted(projected: Array, known: int) -> bool:
    """Whether the matrix maps the first `known` vectors onto their own span."""
    return known > 0 and np.abs(projected[known]).max() <= _EXHAUSTED * np.abs(projected).max()


def _real_basis(values: np.ndarray, vectors: np.ndarray) -> Array:
    """Real orthonormal columns that span these eigenvectors and their complex conjugates."""
    is_repeat = (values.imag < 0) & np.isin(values.conj(), values)
    values, vectors = values[~is_repeat], vectors[:, ~is_repeat]
    return np.linalg.qr(np.hstack([vectors.real, vectors[:, values.imag != 0].imag]))[0]
