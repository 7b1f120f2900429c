"""Results as a notebook meets them: in pandas, on display, and pickled."""

import copy
import pickle
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

import isingchain as ic
from isingchain.exact.tabular import Records

CHAIN = ic.Chain({(1, 2): 0.5, (1,): 0.1, (1, 2, 4): 0.0})
STATE = CHAIN.solve()
FIT = ic.fit(STATE.sample(20_000, seed=1), 3)
TABLES = [CHAIN.couplings, FIT, FIT.errors, STATE.correlations(3), STATE.transitions]


def test_pandas_and_numpy_take_the_values_and_not_the_keys():
    frame = pd.DataFrame({"j": FIT.couplings, "err": FIT.errors})
    assert frame["j"].tolist() == [FIT.couplings[s] for s in ("1", "1,2", "1,3", "1,2,3")]
    assert frame["err"].tolist() == list(FIT.errors.values())
    assert np.sum(STATE.probabilities(3)) == pytest.approx(1)


def test_pandas_never_pairs_couplings_that_are_listed_in_another_order():
    swapped = ic.Chain({"1,2": 1, "1": 2}).couplings
    with pytest.raises(ic.IsingError, match="to_frame"):
        pd.DataFrame({"a": swapped, "b": STATE.correlations(2)})


def test_frames_are_labelled_by_subset_or_pattern():
    assert FIT.to_frame().loc["1,3"].tolist() == ["●○●", FIT.couplings[1, 3], FIT.errors[1, 3]]
    assert CHAIN.couplings.to_frame().loc["1,2,4"].tolist() == ["●●○●", 0]
    assert STATE.probabilities(2).to_frame().loc["+-"].item() == STATE.probabilities(2)["+-"]
    assert ic.Chain({}).couplings.to_frame().empty


def test_a_display_has_patterns_and_warnings_and_stays_short():
    forbidden = ic.fit([1, 1, -1] * 50, 2)
    for shown in (repr(forbidden), forbidden._repr_html_()):
        assert "●●" in shown
        assert "never occur: --" in shown
    wide = STATE.correlations(20)._repr_html_()
    assert wide.count("<tr>") == 21
    assert "to_frame() has all" in wide


@pytest.mark.parametrize("table", TABLES, ids=lambda table: type(table).__name__)
def test_tables_pickle_and_copy(table):
    for again in (pickle.loads(pickle.dumps(table)), copy.deepcopy(table)):
        assert again == table
        assert again.to_frame().equals(table.to_frame())


def test_a_chains_couplings_take_any_spelling_and_no_change():
    couplings = CHAIN.couplings
    assert couplings["1,2"] == couplings[3, 4] == couplings.get("2,1") == 0.5
    assert couplings["1,2,4"] == 0
    assert ["1,2,4" in couplings, "1,3" in couplings, "x" in couplings] == [True, False, False]
    assert ic.Chain({"2,3": 0.3}, period=2).couplings.get((1, 2), 7) == 7
    with pytest.raises(KeyError):
        couplings["1,3"]
    with pytest.raises(TypeError):
        couplings[(1,)] = 1
    assert (couplings | {(1,): 2})[(1,)] == 2


def test_records_are_a_list_and_a_table_whose_text_stays_text():
    @dataclass
    class Named:
        name: str
        value: float

    class Pair(NamedTuple):
        name: str
        value: float

    for kind in (Named, Pair):
        records = Records([kind("<b>", 1.5)])
        assert records == [kind("<b>", 1.5)]
        assert records.to_frame().to_dict("list") == {"name": ["<b>"], "value": [1.5]}
        assert "<td>&lt;b&gt;</td>" in records._repr_html_()
    assert list(Records([], ["value"]).to_frame()) == ["value"]
    assert "<td>" not in Records()._repr_html_()


def test_a_cold_state_pickles():
    state = ic.Chain({(1, 2): 30.0}).solve()
    assert pickle.loads(pickle.dumps(state)).susceptibility == pytest.approx(np.exp(60))


def test_a_small_chain_shows_in_full_and_a_large_one_in_part():
    assert eval(repr(CHAIN), {"Chain": ic.Chain}) == CHAIN
    large = ic.Chain(ic.invert(STATE.correlations(10)).couplings)
    assert "496 more" in repr(large)
    assert len(repr(large.solve())) < 1000
