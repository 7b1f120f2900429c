"""A public plot function draws what it is given, or raises IsingError: never anything else."""

import inspect

import numpy as np
import pytest

import isingchain as ic
from isingchain_dashboard import plots
from plotted import example_call

WRONG = [None, "x", 1.5, 1j, object(), [None], [[1], [2, 3]], {"x": "y"}, {1}, ic.Chain({}), print]
WRONG += [np.ones((2, 2))]


def spoiled(value):
    """Each wrong value in place of this one, and in place of a key or an item within it."""
    yield from WRONG
    if isinstance(value, dict) and value:
        key, item = next(iter(value.items()))
        yield from ({**value, wrong: item} for wrong in (None, "x", 1j, (1,), (None, "x")))
        yield from ({**value, key: wrong} for wrong in spoiled(item))
    elif isinstance(value, list | tuple) and value:
        yield from (type(value)([wrong, *value[1:]]) for wrong in WRONG)


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(set(plots.__all__) - {"save"}))
def test_a_wrong_type_raises_ising_error(name):
    call = example_call(name)
    call.apply_defaults()
    faults = []
    for argument, value in call.arguments.items():
        if isinstance(call.signature.parameters[argument].default, bool):
            continue  # anything is true or false
        for wrong in spoiled(value):
            try:
                getattr(plots, name)(**call.arguments | {argument: wrong})
            except ic.IsingError:
                pass
            except Exception as error:
                faults.append(f"{argument}={wrong!r:.60}: {error!r:.90}")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("name", plots.__all__)
def test_the_docstring_explains_every_argument(name):
    function = getattr(plots, name)
    explained = inspect.getdoc(function).partition("Parameters\n----------\n")[2]
    assert all(f"{argument} : " in explained for argument in inspect.signature(function).parameters)
