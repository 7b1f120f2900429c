"""The numerical tools that spare the core SciPy give SciPy's answers."""

import numpy as np
import pytest
from scipy import optimize, sparse, special
from scipy.sparse import linalg

import isingchain as ic
from isingchain.exact import nearest
from isingchain.forward import krylov, markov
from isingchain.phases import roots


@pytest.mark.parametrize(
    ("function", "a", "b"),
    [
        (np.cos, 0, 3),
        (np.cos, 3, 0),
        (lambda x: x, 0, 1),
        (lambda x: x - 1, 0, 1),
        (lambda x: x - 0.5, 0, 1),
        (lambda x: np.exp(40 * x) - 2, -1, 9),
        (lambda x: 1e-200 * (x**3 - 0.2), 0, 1),
        (lambda x: np.tanh(1e6 * (x - 0.3)), -5, 1),
    ],
)
def test_a_root_in_a_bracket(function, a, b):
    expected = optimize.brentq(function, a, b, xtol=1e-15)
    assert roots.root_between(function, a, b) == pytest.approx(expected, abs=1e-14)


def test_a_bracket_with_no_root_is_refused():
    with pytest.raises(ValueError, match="one sign"):
        roots.root_between(np.exp, 0, 1)


@pytest.mark.parametrize("guess", [(1.0, 0.3), (3.0, 2.0), (0.5, 0.05)])
def test_a_system_whose_equations_differ_in_scale(guess):
    def conditions(point):
        x, y = point
        return np.array([1e4 * (x**2 + y**2 - 2), np.arctan(x - 3 * y)])

    expected = optimize.root(conditions, (1.3, 0.4), tol=1e-13).x
    assert roots.solve_system(conditions, guess) == pytest.approx(expected, abs=1e-10)


def test_a_system_with_no_solution_is_refused():
    with pytest.raises(ic.IsingError, match="No such point"):
        roots.solve_system(lambda point: point**2 + 1, [0.7, 0.0])


@pytest.mark.parametrize("k", [-0.317, -0.1, 0.0, 0.4, 30.0, 1e6])
def test_kardars_critical_temperature(k):
    expected = np.exp(special.lambertw(k).real)
    assert ic.kardar.transition(k).temperature == pytest.approx(expected, rel=1e-13)


def test_x_log_x():
    x = np.array([0, 1e-300, 0.3, 1, np.nan])
    np.testing.assert_allclose(nearest.x_log_x(x), -special.entr(x), rtol=1e-15)


def markov_chain(sites, period, seed):
    """Random transitions as a table by window, and as SciPy's sparse matrix."""
    table = np.random.default_rng(seed).random((1 << period, 1 << sites - period))
    table = (table / table.sum(axis=0)).ravel()
    return table, sparse.csr_array((table, markov.ends(len(table), period)))


@pytest.mark.parametrize(("sites", "period"), [(9, 1), (10, 2), (10, 3), (8, 4), (9, 5)])
def test_products_with_the_transfer_matrix(sites, period):
    table, matrix = markov_chain(sites, period, seed=sites)
    vector = np.random.default_rng(0).random(matrix.shape[0])
    times_column, times_row = markov.products(table, period)
    np.testing.assert_allclose(times_column(vector), matrix @ vector)
    np.testing.assert_allclose(times_row(vector), vector @ matrix)


@pytest.mark.parametrize("seed", range(4))
def test_the_second_eigenvalue_among_many_of_like_size(seed):
    table, matrix = markov_chain(9, 1, seed)
    second = np.sort(np.abs(linalg.eigs(matrix, 12, v0=table[:256], ncv=80)[0]))[-2]
    assert markov.memory(table, 1) == pytest.approx(-1 / np.log(second), rel=1e-8)


def test_a_large_linear_system():
    _, matrix = markov_chain(10, 1, seed=1)
    system = sparse.eye_array(512, format="csr") - 0.97 * matrix
    target = np.random.default_rng(2).standard_normal(512)
    found = krylov.solve(system.dot, target)
    np.testing.assert_allclose(found, linalg.spsolve(system, target), atol=1e-9)
    assert not krylov.solve(system.dot, 0 * target).any()
    assert krylov.solve(lambda vector: 0 * vector, target, restarts=2) is None
