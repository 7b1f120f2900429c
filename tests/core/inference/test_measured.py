"""`invert` with errors on the correlations."""

import numpy as np
import pytest

import isingchain as ic
from oracles import random_couplings


def test_one_spin():
    result = ic.invert({(1,): 0.6}, errors=0.01)
    assert result.errors[1,] == pytest.approx(0.01 / (1 - 0.6**2))
    assert result.warnings == ()


@pytest.mark.parametrize(
    ("window", "period", "options"),
    [(2, 1, {}), (4, 1, {}), (3, 2, {}), (3, 1, {"known": {(1, 3): 0.1}})],
)
def test_errors_equal_those_of_numerical_propagation(window, period, options):
    chain = ic.Chain(random_couplings(window, window, period, 0.2), period)
    g = dict(chain.solve().correlations(window))
    errors = dict(zip(g, np.linspace(0.001, 0.004, len(g)), strict=True))

    def moved(subset, step):
        shifted = g | {subset: g[subset] + step * errors[subset]}
        return np.array(ic.invert(shifted, period, **options).couplings)

    slopes = [(moved(subset, 0.01) - moved(subset, -0.01)) / 0.02 for subset in g]
    for given in (errors, list(errors.values())):
        result = ic.invert(g, period, errors=given, **options)
        assert np.array(result.errors) == pytest.approx(np.linalg.norm(slopes, axis=0), rel=1e-5)
        assert np.array(result.couplings) == pytest.approx(moved((1,), 0))


@pytest.mark.parametrize("options", [{}, {"known": {(1, 3): 0.0}, "others": 0.0}])
def test_correlations_impossible_within_errors_give_the_nearest_chain(options):
    # p(−−) = (1 − 2m + g)/4 = −0.005. The nearest point of that edge is (0.592, 0.184).
    g = {(1,): 0.6, (1, 2): 0.18}
    with pytest.raises(ic.IsingError):
        ic.invert(g, **options)
    result = ic.invert(g, errors=0.01, **options)
    assert "nearest possible chain" in result.warnings[0]
    found = ic.Chain(result.couplings).solve().correlations(2)
    assert list(found.values()) == pytest.approx([0.592, 0.184], abs=0.002)
    assert result.errors[1, 2] > 1
    with pytest.raises(ic.IsingError, match="even within their errors"):
        ic.invert(g, errors=0.001, **options)


def test_the_less_certain_correlation_gives_way():
    result = ic.invert({(1,): 0.6, (1, 2): 0.18}, errors={"1": 0.0, "1,2": 0.02})
    found = ic.Chain(result.couplings).solve().correlations(2)
    assert list(found.values()) == pytest.approx([0.6, 0.202])


@pytest.mark.parametrize("g", [1.005, 1.0, -1.0, 0.995])
def test_correlations_at_the_edge_are_flagged(g):
    result = ic.invert({(1,): 0.0, (1, 2): g}, errors=0.01)
    assert len(result.warnings) == 1
    assert 2 < result.couplings[1, 2] * np.sign(g) < np.inf


def test_errors_of_zero_change_nothing():
    for g in ({(1,): 0.2, (1, 2): 0.4}, {(1,): 0.5, (1, 2): 0.0}):
        exact, measured = ic.invert(g), ic.invert(g, errors=0)
        assert (measured.couplings, measured.errors) == (exact.couplings, exact.errors)
    with pytest.raises(ic.IsingError, match="No chain"):
        ic.invert({(1,): 0.6, (1, 2): 0.18}, errors=0)


@pytest.mark.parametrize(
    ("errors", "cause"),
    [
        (-0.1, "from 0"),
        (np.nan, "finite"),
        ("a", "finite"),
        ({"1": 0.1}, "no error"),
        ([1], "each"),
    ],
)
def test_bad_errors_are_refused(errors, cause):
    with pytest.raises(ic.IsingError, match=cause):
        ic.invert({(1,): 0.2, (1, 2): 0.4}, errors=errors)
