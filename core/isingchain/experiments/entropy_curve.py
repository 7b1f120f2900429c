"""The paper's entropy formula against the transfer matrix, as one coupling varies."""

from typing import NamedTuple

import numpy as np

from ..exact.inversion import entropy
from ..exact.subsets import Subset
from ..exact.walsh import Array
from ..forward.chain import Chain
from ..progress import Progress, no_progress

VALUES = np.linspace(-2, 2, 81)
CHECK_EVERY = 4


class EntropyCurve(NamedTuple):
    """The `exact` entropy at each of `values`, and that of the `formula` at the `checked` ones."""

    values: Array
    exact: Array
    checked: Array
    formula: Array

    @property
    def gaps(self) -> Array:
        return self.formula - self.exact[::CHECK_EVERY]


def entropy_curve(
    chain: Chain, varied: Subset, window: int, progress: Progress = no_progress
) -> EntropyCurve:
    exact, formula = [], []
    for step, value in enumerate(VALUES.tolist()):
        progress(step / len(VALUES))
        state = Chain({**chain.couplings, varied: value}, chain.period).solve()
        # s = e − f, from the transfer matrix's eigenvalue: independent of the paper's formula.
        g = state.correlations(state.chain.range)
        energy = -sum(j * g[subset] for subset, j in state.chain.couplings.items() if j)
        exact.append(energy - state.free_energy)
        if step % CHECK_EVERY == 0:
            formula.append(entropy(state.correlations(window)))
    return EntropyCurve(VALUES, np.array(exact), VALUES[::CHECK_EVERY], np.array(formula))
