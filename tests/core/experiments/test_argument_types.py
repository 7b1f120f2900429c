"""The public experiments work with what they are given, or raise IsingError."""

import numpy as np
import pytest

import isingchain as ic
from isingchain.experiments.montecarlo import Run

CHAIN = ic.Chain({(1, 2): 0.1})
MODEL = ic.LongRange(0.1, xi=1)
RUN = Run(CHAIN.solve().sample(960, seed=1).reshape(2, 4, 120), 1, 0.5, 0)
WRONG = ["x", 1.5, 1j, object(), [None], [[1], [2, 3]], {"x": "y"}, {1}, np.ones((2, 2)), ic.Chain]
WRONG += [None, ic.ring(CHAIN, 4), MODEL, CHAIN, CHAIN.solve()]
CALLS = [
    (ic.LongRange, {"j0": 0.1, "xi": 1, "alpha": 0, "chain": CHAIN}),
    (MODEL.tail, {"distances": [1]}),
    (MODEL.coupling, {"subset": "1,2"}),
    (MODEL.cut, {"window": 3}),
    (MODEL.scaled, {"factor": 2}),
    (ic.simulate, {"model": CHAIN, "spins": 1, "seed": 1, "progress": None}),
    (RUN.probabilities, {"window": 2}),
    (RUN.counts, {"window": 2}),
    (RUN.first, {"spins": 2}),
    (RUN.fit, {"window": 2, "smoothing": 0, "only": ["1,2"], "known": None, "progress": None}),
    (ic.rivals.reconstruct, {"data": CHAIN.solve(), "method": "tap", "reach": 2}),
    (ic.coarse_grain, {"chain": CHAIN, "block": 3, "window": 2, "rule": "majority", "steps": 1}),
]


@pytest.mark.parametrize(("function", "arguments"), CALLS, ids=[f.__name__ for f, _ in CALLS])
def test_a_wrong_type_raises_ising_error(function, arguments):
    function(**arguments)
    faults = []
    for name in arguments:
        for wrong in WRONG:
            try:
                function(**arguments | {name: wrong})
            except ic.IsingError:
                pass
            except Exception as error:
                faults.append(f"{name}={wrong!r:.40}: {error!r:.90}")
    assert not faults, "\n".join(faults)


def test_a_chain_given_for_its_state_is_told_to_be_solved():
    with pytest.raises(ic.IsingError, match=r"data is a Chain; .*chain\.solve\(\)"):
        ic.rivals.reconstruct(CHAIN, "tap")
