from pathlib import Path

import numpy as np
import pytest

from isingchain import rivals
from isingchain.errors import IsingError
from isingchain.forward.chain import Chain


def error(method, strength, field, key=None):
    true = {(1,): field, (1, 2): strength, (1, 3): 0.8 * strength}
    found = rivals.reconstruct(Chain(true).solve(), method, reach=16).couplings
    keys = [key] if key else [k for k in found if len(k) == 2]
    return max(abs(found[k] - true.get(k, 0)) for k in keys)


@pytest.mark.parametrize(
    ("method", "field", "order"),
    [
        ("mean-field", 0.4, 2),
        ("tap", 0.4, 3),
        ("independent-pair", 0.4, 2),
        ("sessak-monasson", 0.4, 4),
        ("sessak-monasson", 0, 5),
        ("third-order", 0, 5),
        ("seventh-order", 0, 8),
    ],
)
def test_order_of_the_error_on_a_chain(method, field, order):
    strength = 0.02 if order == 8 else 0.005  # a smaller one would sink into rounding
    ratio = error(method, 2 * strength, field) / error(method, strength, field)
    assert np.log2(ratio) == pytest.approx(order, abs=0.35)


@pytest.mark.parametrize(("method", "order"), [("mean-field", 2), ("tap", 3)])
def test_order_of_the_error_in_the_field(method, order):
    ratio = error(method, 0.004, 0.4, (1,)) / error(method, 0.002, 0.4, (1,))
    assert np.log2(ratio) == pytest.approx(order, abs=0.2)


def test_independent_pairs_are_exact_for_nearest_neighbours():
    true = {(1,): 0.3, (1, 2): -0.7}
    found = rivals.reconstruct(Chain(true).solve(), "independent-pair", reach=1)
    assert dict(found.couplings) == pytest.approx(true)


@pytest.mark.parametrize("strength", [0.1, 1.0, 2.0])
def test_pseudolikelihood_is_exact_for_pairs(strength):
    true = Chain({(1,): 0.1, (1, 2): 0.5, (1, 3): -0.25, (1, 4): 0.1, (1, 5): 0}).scaled(strength)
    found = rivals.reconstruct(true.solve(), "pseudolikelihood", reach=4)
    assert dict(found.couplings) == pytest.approx(dict(true.couplings), abs=1e-9)


@pytest.mark.parametrize("method", rivals.METHODS)
def test_every_method_takes_spins(method):
    spins = Chain({(1, 2): 0.1}).solve().sample(200_000, seed=1)
    assert rivals.reconstruct(spins, method, 3).couplings[1, 2] == pytest.approx(0.1, abs=0.01)


@pytest.mark.parametrize(
    ("data", "method", "reach", "cause"),
    [
        (Chain({(1, 2): 1.5}).solve(), "mean-field", 3, "positive definite"),
        (Chain({(1,): 2.5, (1, 2): -1.0}).solve(), "tap", 8, "no real root"),
        (Chain({(1,): 0.5}).solve(), "third-order", 2, "m = 0.46"),
        ([1, 1, -1] * 50, "independent-pair", 1, "never takes"),
        ([1, -1] * 50, "pseudolikelihood", 1, "no single finite maximum"),
        ([1] * 50, "tap", 2, "do not fluctuate"),
        ([1] * 50, "pseudolikelihood", 2, "no single finite maximum"),
    ],
)
def test_a_breakdown_is_reported(data, method, reach, cause):
    with pytest.raises(rivals.Breakdown, match=cause):
        rivals.reconstruct(data, method, reach)


@pytest.mark.parametrize(
    ("data", "method", "reach", "cause"),
    [
        ([1, -1], "magic", 1, "no method"),
        ([1, -1], "pseudolikelihood", 9, "limit of 8"),
        ([1, -1], "tap", 4, "shorter reach"),
        (Chain({(1, 2): 1}, period=2).solve(), "tap", 2, "period 1"),
    ],
)
def test_bad_requests_are_refused(data, method, reach, cause):
    with pytest.raises(IsingError, match=cause):
        rivals.reconstruct(data, method, reach)


def test_which_observable_of_figure_3_is_the_more_sensitive_depends_on_the_couplings_kept():
    def errors(j, kept=None):
        exact = Chain({(1, 2): j, (1, 3): j}).solve()
        found = rivals.reconstruct(exact, "third-order", 8).couplings
        state = Chain({s: found[s] for s in kept or found}).solve()
        heat = state.specific_heat / exact.specific_heat
        return 100 * (heat - 1), 100 * (exact.susceptibility / state.susceptibility - 1)

    manual = (Path(__file__).parents[3] / "docs" / "paper-figures.md").read_text(encoding="utf-8")
    for kept in (None, [(1, 2), (1, 3)]):
        heat, inverse_chi = zip(*(errors(j, kept) for j in (0.14, 0.2, 0.245, 0.3)), strict=True)
        for row in (heat, inverse_chi):
            assert " | ".join(f"{x:z.1f}%" for x in row).replace("-", "−") in manual
        assert (np.abs(heat) > np.abs(inverse_chi)).all() == bool(kept)
    assert errors(0.22)[0] < 0 < errors(0.245)[0]
