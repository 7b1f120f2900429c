"""The paper's entropy formula against the transfer matrix, as one coupling varies."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..exact.inversion import entropy
from ..exact.subsets import Subset
from ..exact.walsh import Array
from ..forward.chain import Chain
from .comparison import thermodynamic_entropy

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
    chain: Chain, varied: Subset, window: int, progress: Callable[[float], None] | None = None
) -> EntropyCurve:
    exact, formula = [], []
    for step, value in enumerate(VALUES.tolist()):
        if progress:
            progress(step / len(VALUES))
        state = Chain({**chain.couplings, varied: value}, chain.period).solve()
        exact.append(thermodynamic_entropy(state))
        if step % CHECK_EVERY == 0:
            formula.append(entropy(state.correlations(window)))
    return EntropyCurve(VALUES, np.array(exact), VALUES[::CHECK_EVERY], np.array(formula))
