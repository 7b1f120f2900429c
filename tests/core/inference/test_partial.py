import numpy as np
import pytest

from isingchain.errors import IsingError
from isingchain.exact import subsets
from isingchain.forward.chain import Chain
from isingchain.inference.partial import invert


@pytest.mark.parametrize("seed", range(24))
def test_any_mixture_of_couplings_and_correlations_gives_the_chain_back(seed):
    rng = np.random.default_rng(seed)
    period, window = 1 + seed % 3, int(rng.integers(3, 6))
    keys = list(subsets.classes(window, period))
    true = dict(zip(keys, rng.uniform(-0.4, 0.4, len(keys)), strict=True))
    g = Chain(true, period).solve().correlations(window)
    known = {key: true[key] for key in keys if rng.random() < 0.5}
    result = invert({key: g[key] for key in keys if key not in known}, period, known=known)
    for key in keys:
        assert abs(result.couplings[key] - true[key]) <= result.errors[key] < 1e-8


@pytest.mark.parametrize(
    "true",
    [
        {(1,): 0.05, **{(1, 1 + d): 0.4 / d**2 for d in range(1, 10)}},
        {(1, 2): 1.5, (1, 3): 1.5},
        {(1,): 3.5, (1, 2): -2.0, (1, 4): 0.3},
    ],
)
def test_pairs_only(true):
    g = Chain(true).solve().correlations(max(key[-1] for key in true))
    result = invert({key: g[key] for key in true}, others=0.0)
    assert {key: result.couplings[key] for key in true} == pytest.approx(true, abs=1e-8)
    assert result.couplings[1, 2, 3] == 0


def test_a_known_coupling_may_reach_beyond_the_correlations():
    result = invert({(1,): 0.2, (1, 2): 0.4}, known={(1, 3): 0.1}, others=0.05)
    assert (result.couplings[1, 3], result.couplings[1, 2, 3]) == (0.1, 0.05)
    g = Chain(result.couplings).solve().correlations(2)
    assert dict(g) == pytest.approx({(1,): 0.2, (1, 2): 0.4}, abs=1e-12)


def test_a_strong_known_coupling_can_be_overcome():
    result = invert({(1, 2): -0.5}, known={(1,): 10.0})
    assert Chain(result.couplings).solve().correlations(2)[1, 2] == pytest.approx(-0.5, abs=1e-12)


def test_a_known_coupling_overrides_its_correlation():
    result = invert({(1,): 0.9, (1, 2): 0.5}, known={(1,): 0.0})
    assert result.couplings[1, 2] == pytest.approx(np.arctanh(0.5))


@pytest.mark.parametrize(
    ("correlations", "options", "cause"),
    [
        ({(1, 2): 0.9, (1, 3): -0.5}, {"others": 0}, "No chain has these correlations of"),
        ({(1,): 0.9, (1, 4): 0.1}, {"others": 0}, "No chain has these correlations of"),
        ({(1, 2): 0.75, (1, 3): 0.5 - 1e-6}, {"others": 0}, "No chain"),
        ({(1, 2): 0.75, (1, 3): 0.5}, {"others": 0}, "diverge"),
        ({(1, 2): 1.0}, {"others": 0}, "diverge"),
        ({(1, 2): 0.95, (1, 10): -0.9}, {"others": 0}, "No chain"),
        ({(1, 2): 1.2}, {"others": 0}, "between −1 and 1"),
        ({(1, 2): 0.2}, {"known": {(1, 3): 0.1}}, r"given for \{1\}, \{1,2,3\}"),
        ({(1, 2): 0.2}, {"others": np.nan}, "finite"),
        ({(1, 2): 0.2}, {"known": [1]}, "mapping"),
        ({(1, 22): 0.2}, {"others": 0}, "limited to a window of 16"),
    ],
)
def test_impossible_requests_end_with_a_clear_error(correlations, options, cause):
    with pytest.raises(IsingError, match=cause):
        invert(correlations, **options)


@pytest.mark.slow
def test_possible_correlations_are_not_blamed_for_overwhelming_known_couplings():
    inside = {(1,): 0.75, (1, 2): 0.53}  # the rarest pair has a probability of 0.0075
    with pytest.raises(IsingError, match="too strong"):
        invert(inside, known={(1, 4): -100, (1, 6): -50}, others=0)
