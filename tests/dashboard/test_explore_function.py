"""What `explore` makes of arguments of the wrong type."""

import numpy as np
import pytest

import isingchain as ic
from isingchain_dashboard import explore
from isingchain_dashboard.settings.combined import NAMES

WRONG = [None, object(), np.arange(3), {(1, 3): None}, {3: 0.4}, {frozenset(): 1}, [None], 1j, len]


@pytest.mark.parametrize("value", WRONG, ids=lambda value: type(value).__name__)
def test_a_value_of_the_wrong_type_is_named_and_the_rest_loads(value):
    others = dict.fromkeys([name for name in NAMES if name not in ("h", "j")] + ["v"], value)
    dashboard = explore(h=value, j=np.float32(0.5), **others)
    assert dashboard.frame.greeting.startswith("h cannot be")
    assert dashboard.session.settings.j == 0.5


def test_an_argument_without_a_name_is_refused():
    with pytest.raises(ic.IsingError, match=r"is a dict; give settings by name, as in explore\(h="):
        explore({"h": 0.2})
