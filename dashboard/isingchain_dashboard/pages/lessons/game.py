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

_CLOSE_ENOUGH = 0.02  # for an average, and for a coupling
_ROUNDING = 1e-9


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
    """Write the verdict, and the wanted correlations beside the present ones, as HTML."""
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
    verdict = "" if settings.revealed else "Follow the arrows."
    if max(map(abs, misses)) < _CLOSE_ENOUGH:
        verdict = _verdict_on_couplings(chain, settings)
    if settings.revealed:
        found = ic.invert(wanted).couplings
        listed = ", ".join(f"{_symbol(s)}&nbsp;=&nbsp;{text.number(found[s], 2)}" for s in hidden)
        verdict += f" The inversion gives {listed}."
    return f'<p role="status">{verdict}</p>{text.table(columns)}'


def _verdict_on_couplings(wanted: ic.Chain, settings: Settings) -> str:
    """Say that the couplings are found, or name the one that is furthest off, as HTML.

    Averages that are close do not settle it: couplings far apart can give nearly the same ones.
    """
    if settings.j_mf:
        return "Close, but the hidden chain has no mean field."
    hidden, present = dict(wanted.couplings), dict(settings.chain().couplings)
    excess = {s: present.get(s, 0) - hidden.get(s, 0) for s in hidden | present}
    worst = max(excess, key=lambda subset: abs(excess[subset]))
    if abs(excess[worst]) <= _CLOSE_ENOUGH + _ROUNDING:
        return "<b>You found them.</b>"
    return f"Close. Now {'lower' if excess[worst] > 0 else 'raise'} {_symbol(worst)}."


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
