"""The checks of arguments say which argument is wrong, what was given and what to give."""

import numpy as np
import pytest

import isingchain as ic
from isingchain.errors import require


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (ic.Chain({(1, 2): 1}), "a Chain"),
        (ic.phases.Model, "the class Model itself"),
        (None, "None"),
        (np.float64(0.5), "0.5"),
        (3, "3"),
        pytest.param(10**5000, "an int", id="huge"),
        ("ring", "'ring'"),
        pytest.param("+-" * 1000, "a long text", id="long"),
        (np.ones(10**6), "an array"),
        ({}, "a dict"),
    ],
)
def test_a_wrong_type_is_named_briefly(given, words):
    with pytest.raises(ic.IsingError) as refusal:
        require(given, "model", ic.phases.Model, "a phases.Model")
    assert str(refusal.value) == f"model is {words}; give a phases.Model."
