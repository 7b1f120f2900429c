"""Whatever is given for an argument of a public function, the only error raised is IsingError."""

import inspect
from contextlib import suppress

import numpy as np
import pytest

import isingchain as ic
from isingchain.phases.diagram import Axis, diagrams
from public_names import public_callables, public_methods

CHAIN = ic.Chain({(1,): 0.1, (1, 2): 0.5})
STATE = CHAIN.solve()
G = {(1,): 0.2, (1, 2): 0.4}
SPINS = STATE.sample(300, seed=1)
MODEL = ic.phases.Model(ic.Chain({(1, 2): -0.2}), 0.5)
FITTED = ic.fit(SPINS, 2)

COARSE_DIAGRAM = next(diagrams(MODEL, Axis("k", -0.5, 0), Axis("temperature", 0.1, 1)))


class Stop(Exception):
    """Ends slow work at its first report of progress, once its arguments have been taken."""


def stop(fraction):
    raise Stop


WRONG = [
    None,
    True,
    3,
    2.5,
    1j,
    "text",
    b"bytes",
    [],
    [1, 2],
    ["a", None],
    [[1], [2, 3]],
    ("k", "low", "high"),
    {1, 2},
    {},
    {"a": "b"},
    {1: None},
    np.ones((2, 2)),
    np.array(1.0),
    object(),
    len,
    ic.Chain,
    CHAIN,
    STATE,
    MODEL,
    FITTED,
    ic.LongRange(0.1, 1.0),
]

# A right call of each function or class, by its positional arguments and its keywords.
CALLS = {
    "Chain": [G],
    "LongRange": [0.3, 2.0],
    "analyse": [SPINS, 2],
    "branches": [CHAIN, 0.5],
    "coarse_grain": [CHAIN, 2, 2],
    "entropy": [G],
    "fit": [SPINS, 2],
    "invert": [G],
    "invert_mean_field": [G],
    "kardar.transition": [-0.4, "canonical"],
    "kardar.tricritical_point": ["canonical"],
    "ladder.chain": [{"A1,B1": 0.4}],
    "ladder.couplings": [G],
    "ladder.interleave": [[[1, 1], [-1, 1]]],
    "ladder.name": [(1, 4)],
    "ladder.subset": ["A1,B2"],
    "lattice.fit": [SPINS.reshape(3, 10, 10)],
    "lattice.sample": [{"j": 0.2}, (4, 4)],
    "phases.Model": [CHAIN, 0.5],
    "phases.ground_states": [MODEL, ("k", -1, 0), ("h", 0, 1)],
    "phases.landau_terms": [MODEL],
    "phases.multicritical_point": [MODEL, {"k": -0.3, "temperature": 0.3}],
    "phases.phase_diagram": [MODEL, ("k", -0.5, 0), ("temperature", 0.1, 1), stop],
    "phases.thermal_branches": [MODEL, 0.1, 1, stop],
    "phases.scan": [MODEL, "temperature", [0.5, 1.0]],
    "phases.shades": [MODEL, COARSE_DIAGRAM],
    "phases.transitions": [MODEL, "temperature", 0.1, 1],
    "ring": [CHAIN, 4],
    "rivals.reconstruct": [SPINS, "tap", 2],
    "significant": [FITTED.couplings, FITTED.errors],
    "simulate": [CHAIN, 100, 1, stop],
    "tree.branches": [0.1, 0.6, 3],
    "tree.entropy": [0.2, 0.4, 3],
    "tree.invert": [0.2, 0.4, 3],
}
KEYWORDS = {"invert_mean_field": {"known": {(1,): 0.0}}}
# Other right calls, which take other paths through a function.
VARIANTS = [
    ("analyse", [SPINS.reshape(-1, 6), 2], {"boundary": "ring"}),
    ("analyse", [{"ab": 4, "ba": 5, "aa": 9, "bb": 7}], {}),
    ("fit", [SPINS.reshape(-1, 6), 2], {"boundary": "ring"}),
    ("fit", [{"++": 9, "+-": 4, "-+": 5, "--": 7}, 2], {}),
    ("invert", [G], {"others": 0.0, "errors": 0.01}),
    ("significant", [[1.0, 2.0], [0.5, 0.5]], {}),
]
# Only the package makes these: they are public so that a result can be recognised.
MADE_BY_US = {
    "Inversion",
    "IsingError",
    "State",
    "kardar.CanonicalTransition",
    "kardar.MicrocanonicalTransition",
    "kardar.TricriticalPoint",
    "rivals.Breakdown",
}

OWNERS = {
    "Chain": lambda: CHAIN,
    "State": lambda: STATE,
    "LongRange": lambda: ic.LongRange(0.3, 2.0),
    "Run": lambda: ic.simulate(CHAIN, 100, 1),
    "ThermalBranches": lambda: ic.phases.thermal_branches(MODEL, 0.1, 1),
}
METHOD_CALLS = {
    "Chain.log_weights": [2],
    "Chain.plus": [G],
    "Chain.scaled": [2],
    "LongRange.coupling": [(1, 2)],
    "LongRange.cut": [3],
    "LongRange.scaled": [2],
    "LongRange.tail": [np.arange(1, 4)],
    "Run.counts": [2],
    "Run.first": [100],
    "Run.fit": [2],
    "Run.probabilities": [2],
    "State.correlations": [2],
    "State.pair_correlation": [3],
    "State.probabilities": [2],
    "State.sample": [5],
    "State.structure_factor": [0.5],
    "ThermalBranches.isolated": [0.0],
}

PUBLIC = {name.removeprefix("isingchain."): found for name, found in public_callables([ic]).items()}


def faults(function, arguments, keywords):
    """Each wrong argument that raises anything but IsingError, with what it raises."""
    right = inspect.signature(function).bind(*arguments, **keywords).arguments
    parameters = inspect.signature(function).parameters.values()
    names = [each.name for each in parameters if each.kind is not each.VAR_KEYWORD]
    with suppress(Stop):
        function(**right)
    for name in names:
        for wrong in WRONG:
            if name == "progress" and (wrong is None or callable(wrong)):
                continue  # these are right
            try:
                repr(function(**right | {name: wrong}))
            except (ic.IsingError, Stop):
                pass
            except Exception as error:
                yield f"{name}={wrong!r:.30}: {error!r:.100}"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "arguments", "keywords"),
    [(name, arguments, KEYWORDS.get(name, {})) for name, arguments in CALLS.items()] + VARIANTS,
    ids=[*CALLS, *(f"{name}-variant" for name, _, _ in VARIANTS)],
)
def test_a_function_refuses_wrong_types_with_our_error(name, arguments, keywords):
    assert list(faults(PUBLIC[name], arguments, keywords)) == []


@pytest.mark.parametrize("name", METHOD_CALLS)
def test_a_method_refuses_wrong_types_with_our_error(name):
    owner, _, method = name.partition(".")
    assert list(faults(getattr(OWNERS[owner](), method), METHOD_CALLS[name], {})) == []


def test_every_public_function_and_method_is_tried():
    assert set(PUBLIC) == {*CALLS, *MADE_BY_US}, "Add a right call of it to CALLS."
    for kind in (ic.Chain, ic.State, ic.LongRange):
        for name, method in public_methods(kind).items():
            if inspect.isfunction(method) and len(inspect.signature(method).parameters) > 1:
                assert f"{kind.__name__}.{name}" in METHOD_CALLS


def test_a_chain_given_for_a_model_is_named():
    with pytest.raises(ic.IsingError, match=r"model is a Chain; give .*Model"):
        ic.phases.transitions(CHAIN, "temperature", 0.1, 1)


@pytest.mark.parametrize("boundary", ["stretch", "ring", "open"])
def test_spins_with_three_axes_are_told_how_to_become_rows(boundary):
    with pytest.raises(ic.IsingError, match=r"shape \(3, 10, 10\).*reshape"):
        ic.fit(SPINS.reshape(3, 10, 10), 2, boundary=boundary)
