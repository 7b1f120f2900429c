"""The paper's entropy formula against the transfer matrix, as one coupling varies.

The programs of Copy as Python hold this very code: see `reconstruction`.
"""

from typing import NamedTuple

import numpy as np

from ..exact.inversion import entropy
from ..exact.subsets import Subset
from ..forward.chain import Chain
from ..progress import Progress, no_progress

CHECK_EVERY = 4  # the formula is evaluated at every fourth value of the coupling


class EntropyCurve(NamedTuple):
    """The entropy per cell, found in two ways, as one coupling varies."""

    values: np.ndarray  # of the coupling
    exact: np.ndarray  # the entropy at each, from the transfer matrix
    checked: np.ndarray  # the values at which the formula is evaluated
    formula: np.ndarray  # the entropy at each of those, from the correlations

    @property
    def gaps(self) -> np.ndarray:
        """The formula's entropy less the transfer matrix's."""
        return self.formula - self.exact[::CHECK_EVERY]


def entropy_curve(
    chain: Chain, varied: Subset, window: int, progress: Progress = no_progress
) -> EntropyCurve:
    """Find the entropy in both ways, as the coupling of the `varied` subset runs from −2 to 2."""
    values = np.linspace(-2, 2, 81)
    exact, formula = [], []
    for step, value in enumerate(values.tolist()):
        progress(step / len(values))
        changed = Chain({**chain.couplings, varied: value}, chain.period)
        state = changed.solve()
        # s = e − f, from the transfer matrix's eigenvalue: independent of the paper's formula.
        g = state.correlations(changed.range)
        energy = -sum(j * g[subset] for subset, j in changed.couplings.items() if j)
        exact.append(energy - state.free_energy)
        if step % CHECK_EVERY == 0:
            formula.append(entropy(state.correlations(window)))
    return EntropyCurve(values, np.array(exact), values[::CHECK_EVERY], np.array(formula))
