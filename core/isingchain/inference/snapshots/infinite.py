"""The infinite chain of any alphabet, from a table over the patterns of a window of two or more."""

import numpy as np

from ...exact.walsh import Array
from ...forward.markov import dense_matrix, ends
from ...optional import scipy


def scaled_power(step: Array, n: int) -> Array:
    """Compute a multiple of the nth power of a matrix that neither overflows nor vanishes."""
    power = np.eye(len(step))
    for bit in f"{n:b}":
        power = power @ power @ step if bit == "1" else power @ power
        power /= power.max()
    return power


def solve(log_weights: Array, symbols: int) -> tuple[Array, Array]:
    """Compute p(pattern) and P(last symbol | prefix), from ln of the weights of the windows."""
    weights = np.exp(log_weights - log_weights.max())
    step = dense_matrix(weights, 1, symbols)
    # The shift keeps a periodic chain from oscillating.
    limit = scaled_power(step / np.abs(np.linalg.eigvals(step)).max() + np.eye(len(step)), 1 << 50)
    prefix, suffix = ends(len(weights), 1, symbols)
    onward = weights * np.maximum(limit.sum(axis=1), 1e-150)[suffix]
    probabilities = limit.sum(axis=0)[prefix] * onward
    totals = np.maximum(onward.reshape(symbols, -1).sum(axis=0), 1e-300)
    return probabilities / probabilities.sum(), onward / totals[prefix]


def slopes(tables: Array, probabilities: Array, transitions: Array, symbols: int) -> Array:
    """Compute ∂ ln P(last | prefix) / ∂(the coupling of `tables[term]`) as [term, pattern]."""
    prefix, suffix = ends(len(transitions), 1, symbols)
    centred = tables - (tables @ probabilities)[:, None]
    expected = (centred * transitions).reshape(len(tables), symbols, -1).sum(axis=1)
    stationary = probabilities.reshape(symbols, -1).sum(axis=0)
    system = _one_minus_step(transitions, symbols) + stationary
    future = np.linalg.solve(system, expected.T).T
    return centred + future[:, suffix] - future[:, prefix]


def largest_likelihood(counts: Array, first: Array, symbols: int) -> float:
    """Find ln L of whole sequences for the best stationary chain, `first` prefixes included."""
    prefix, suffix = ends(len(counts), 1, symbols)
    scale = np.sqrt(counts + 1)  # makes every direction about equally stiff

    def loss(scaled: Array) -> tuple[float, Array]:
        """Compute −ln L and its gradient, from the scaled logarithms of the transitions."""
        logs = scipy.special.log_softmax((scaled / scale).reshape(symbols, -1), axis=0).ravel()
        transitions = np.exp(logs)
        inverse = np.linalg.inv(_one_minus_step(transitions, symbols) + 1)
        stationary = np.maximum(inverse.sum(axis=0), 1e-100)
        # The slopes in each ln P, first as if they were free and then as they sum to 1.
        free = counts + transitions * stationary[prefix] * (inverse @ (first / stationary))[suffix]
        gradient = free - transitions * free.reshape(symbols, -1).sum(axis=0)[prefix]
        return -float(counts @ logs + first @ np.log(stationary)), -gradient / scale

    guess = np.log(counts + 0.1) * scale
    options = {"maxiter": 200, "ftol": 1e-13, "gtol": 1e-2}
    return -float(
        scipy.optimize.minimize(loss, guess, jac=True, method="L-BFGS-B", options=options).fun
    )


def _one_minus_step(transitions: Array, symbols: int) -> Array:
    """Make the matrix 1 − P, nudged so that it is not singular for a chain too cold to mix."""
    return (1 + 1e-14) * np.eye(len(transitions) // symbols) - dense_matrix(transitions, 1, symbols)
