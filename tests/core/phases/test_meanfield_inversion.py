"""The mean-field inverse problem, on states whose couplings are known."""

import numpy as np
import pytest
from scipy.optimize import brentq

from isingchain.errors import IsingError
from isingchain.forward.chain import Chain
from isingchain.phases.meanfield import branches
from isingchain.phases.meanfield_inversion import invert_mean_field

CHAIN, J_MF = Chain({(1,): 0.02, (1, 2): -0.5, (1, 2, 3): 0.01}), 1.25
SQUARE = {"j_mf": lambda g: g[(1,)] ** 2}


def correlations(branch, chain=CHAIN, window=3):
    sites = [(site + 1,) for site in range(chain.period)]
    return chain.plus(dict.fromkeys(sites, branch.field)).solve().correlations(window)


@pytest.mark.parametrize("terms", [None, SQUARE], ids=["default", "as a function"])
def test_every_branch_gives_back_the_couplings_and_its_kind(terms):
    found = branches(CHAIN, J_MF)
    assert {branch.kind for branch in found} == {"stable", "metastable", "unstable"}
    for branch in found:
        result = invert_mean_field(correlations(branch), known={(1,): 0.02}, terms=terms)
        assert result.mean_field["j_mf"] == pytest.approx(J_MF, abs=1e-8)
        assert result.chain.couplings[1, 2] == pytest.approx(-0.5, abs=1e-9)
        assert result.kind == branch.kind
        assert [branch.kind in text for text in result.warnings] == [True] * (
            branch.kind != "stable"
        )


def test_the_field_given_the_mean_field_and_partial_information():
    branch = branches(CHAIN, J_MF)[-1]
    known = {"j_mf": J_MF, (1, 2, 3): 0.01}
    result = invert_mean_field({"1": branch.m, "1,2": branch.g}, known=known, others=0.0)
    assert result.chain.couplings[(1,)] == pytest.approx(0.02, abs=1e-8)


def test_period_two():
    chain = Chain({(1,): 0.3, (2,): -0.1, (1, 2): 0.2, (2, 3): -0.1}, period=2)
    g = correlations(branches(chain, 0.7)[-1], chain)
    result = invert_mean_field(g, known={(1,): 0.3})
    assert (result.mean_field["j_mf"], result.chain.couplings[(2,)]) == pytest.approx((0.7, -0.1))


def test_a_quartic_term():
    terms = {"j4": lambda g: g[(1,)] ** 4}
    # Independent spins with e = −j4 m⁴ order at j4 = 0.6906.
    for j4, kind in [(0.6, "metastable"), (0.8, "stable")]:
        m = brentq(lambda m, j4=j4: m - np.tanh(4 * j4 * m**3), 0.9, 1)
        result = invert_mean_field({(1,): m}, known={(1,): 0}, terms=terms)
        assert (result.mean_field["j4"], result.kind) == (pytest.approx(j4), kind)


def test_two_terms_at_once():
    g = Chain({(1,): 0.3, (1, 2): 0.4}).solve().correlations(2)
    terms = {**SQUARE, "bonds": lambda g: g[1, 2] ** 2}
    result = invert_mean_field(g, known={(1,): 0.2, (1, 2): 0.3}, terms=terms)
    expected = {"j_mf": 0.05 / g[(1,)], "bonds": 0.05 / g[1, 2]}
    assert (dict(result.mean_field), result.kind) == (pytest.approx(expected), "stable")


@pytest.mark.parametrize(
    ("g", "options", "message"),
    [
        ({(1,): 0, (1, 2): 0.3}, {"known": {(1,): 0}}, "At m = 0"),
        ({(1,): 0.2}, {"known": {}}, "do not determine j_mf"),
        ({(1,): 0.2}, {"known": {(1,): 0, "j_mf": 5}}, "contradict"),
        ({(1,): 0.2, (1, 2): 1}, {"known": {(1,): 0}}, "boundary"),
        ({(1,): 0.2}, {"known": {(1,): 0}, "terms": {"c": lambda g: g[1, 2]}}, "uses the corr"),
        ({(1,): 0.2}, {"known": {(1,): 0}, "terms": {"c": lambda g: np.nan}}, "finite"),
        ({(1,): 0.2}, {"known": 3}, "mappings"),
    ],
)
def test_refusals(g, options, message):
    with pytest.raises(IsingError, match=message):
        invert_mean_field(g, **options)
