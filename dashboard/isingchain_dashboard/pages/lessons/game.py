"""Here are the correlations: find the hidden couplings."""

from html import escape

import numpy as np

import isingchain as ic
from isingchain.exact import subsets

from ...settings.combined import Settings
from ...settings.shared import MAX_RANGE
from ...ui import text
from ...ui.calculator import Calculator
from ..explore.observation import observe

_CLOSE_ENOUGH = 0.02


def hidden_chain(hidden: list[subsets.Subset], puzzle: int) -> ic.Chain:
    """Tenths of either sign, weak enough that no correlation is near its limit."""
    random = np.random.default_rng([puzzle, len(hidden)])
    while True:
        tenths = random.integers(1, 7, len(hidden)) * random.choice([-1, 1], len(hidden))
        chain = ic.Chain(dict(zip(hidden, tenths / 10, strict=True)))
        if chain.solve().entropy > 0.45 - 0.02 * len(hidden):
            return chain


def target(hidden: list[subsets.Subset], puzzle: int) -> tuple[float, float]:
    """The wanted m and g."""
    wanted = hidden_chain(hidden, puzzle).solve().correlations(2)
    return float(wanted[(1,)]), float(wanted[1, 2])


def board(hidden: list[subsets.Subset], settings: Settings, calculator: Calculator) -> str:
    """The wanted correlations beside the present ones, as HTML."""
    chain = hidden_chain(hidden, settings.puzzle)
    wanted = chain.solve().correlations(chain.range)
    try:
        present = observe(settings, calculator).state.correlations(MAX_RANGE)
    except ic.IsingError as reason:
        return f'<p role="status">{escape(str(reason))}</p>'
    misses = [wanted[subset] - present[subset] for subset in hidden]
    columns = {
        "Average": [f"{subsets.dots(s)} {_correlation(s)}" for s in hidden],
        "Wanted": [text.number(wanted[subset]) for subset in hidden],
        "Yours": [
            f"{text.number(present[subset])} {_arrow(miss)}"
            for subset, miss in zip(hidden, misses, strict=True)
        ],
    }
    verdict = f"Bring each within {_CLOSE_ENOUGH}. The arrow shows the way it must go."
    if max(map(abs, misses)) < _CLOSE_ENOUGH:
        verdict = "<b>You found them.</b>"
    if settings.revealed:
        found = ic.invert(wanted).couplings
        listed = ", ".join(f"{_symbol(s)}&nbsp;=&nbsp;{text.number(found[s], 2)}" for s in hidden)
        verdict += f" The inversion gives {listed}."
    return f'{text.table(columns)}<p role="status">{verdict}</p>'


def _arrow(miss: float) -> str:
    if abs(miss) < _CLOSE_ENOUGH:
        return "✓"
    return "↑" if miss > 0 else "↓"


def _correlation(subset: subsets.Subset) -> str:
    sites = "".join(chr(ord("₀") + site) for site in subset)
    return {(1,): "m", (1, 2): "g"}.get(subset, f"g{sites}")


def _symbol(subset: subsets.Subset) -> str:
    name = text.coupling_name(subset)
    return name if subset[-1] <= 2 else f"j<sub>{name}</sub>"
