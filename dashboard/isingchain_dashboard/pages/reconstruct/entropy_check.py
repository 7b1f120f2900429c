"""The paper's entropy formula against the transfer matrix: its figure 9."""

import numpy as np

from isingchain import Chain, IsingError, entropy
from isingchain.exact import subsets
from isingchain.exact.subsets import Subset
from isingchain.experiments.comparison import thermodynamic_entropy

from ...settings.combined import Settings
from ...settings.reconstruct import MAX_WINDOW
from ...ui import palette
from ...ui.text import scientific
from .charts import MARKERS, Chart, Series
from .lab import Lab, Pace
from .models import model_of

VALUES = np.linspace(-2, 2, 81)
DOT_EVERY = 4
_MOST_VARIED = len(palette.SERIES)


def offered(chain: Chain) -> list[Subset]:
    """The couplings that can be varied."""
    return list(dict.fromkeys([(1,), (1, 2), *chain.couplings]))[:32]


def symbol(subset: Subset) -> str:
    return "h" if subset == (1,) else f"j_{{{subsets.name(subset)}}}"


def chain_to_check(settings: Settings) -> Chain:
    return model_of(settings).cut(min(settings.cut, MAX_WINDOW))


def varied_subsets(settings: Settings) -> list[Subset]:
    return [
        key for key in offered(chain_to_check(settings)) if subsets.name(key) in settings.varied
    ]


def entropy_check(settings: Settings, lab: Lab, pace: Pace) -> dict[str, Chart]:
    pace.expect_slow()
    chain, varied = chain_to_check(settings), varied_subsets(settings)
    if not 0 < len(varied) <= _MOST_VARIED:
        raise IsingError(f"Tick from 1 to {_MOST_VARIED} couplings to vary.")
    window, dots = max(settings.r_max, chain.period), VALUES[::DOT_EVERY]
    curves, gaps = [], []
    for turn, subset in enumerate(varied):
        numerical, formula = [], []
        for step, value in enumerate(VALUES.tolist()):
            pace.part(turn, len(varied))(step / len(VALUES))
            state = Chain({**chain.couplings, subset: value}, chain.period).solve()
            numerical.append(thermodynamic_entropy(state))
            if step % DOT_EVERY == 0:
                formula.append(entropy(state.correlations(window)))
        name = f"{symbol(subset)} {subsets.dots(subset)}"
        colour, marker = palette.SERIES[turn], MARKERS[turn]
        curves += [
            Series(
                f"{name}, transfer matrix", VALUES, numerical, colour, dash="solid", in_key=False
            ),
            Series(name, dots, formula, colour, marker),
        ]
        gaps.append(
            Series(name, dots, np.subtract(formula, numerical[::DOT_EVERY]), colour, marker)
        )
    largest = max(np.abs(series.y).max() for series in gaps)
    covered = window >= max(chain.range, *(subset[-1] for subset in varied))
    verdict = f"The largest difference is {scientific(largest)}: " + (
        "rounding alone." if covered else f"a window of {window} is shorter than the range."
    )
    x_label, help = "value of the varied coupling", "reconstruct-entropy"
    cut = f" The chain is cut at {chain.range}." if model_of(settings).j0 else ""
    return {
        "upper left": Chart(
            "Entropy, two ways",
            x_label,
            "entropy per cell",
            curves,
            help,
            caption=f"Lines: the transfer matrix. Points: the formula, from correlations.{cut}",
            description=verdict,
        ),
        "upper right": Chart(
            "Formula minus transfer matrix",
            x_label,
            "difference",
            gaps,
            help,
            caption=verdict,
            description=verdict,
        ),
    }
