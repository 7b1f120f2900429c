"""The state in a strip of spins, seven numbers and a sentence."""

import math
from html import escape

import numpy as np

from isingchain.exact import nearest
from isingchain.phases import landau
from isingchain.phases.resolution import symmetry

from ...plots.style import palette
from ...ui.text import listed_numbers, number
from .observation import Observation

_UNRESOLVED = "not resolved"
_MEANINGS = {
    "m": "The magnetisation per spin",
    "g": "The correlation of neighbours",
    "s": "The entropy per spin, in units of Boltzmann’s constant",
    "f": "The free energy per spin, in units of T",
    "ξ": "The correlation length, in sites",
    "C": "The specific heat ∂e/∂T per spin, in units of Boltzmann’s constant",
    "χ": "The susceptibility ∂m/∂h",
}
_STRIP = 120
_ALMOST_ALL = 0.95  # the |m| beyond which almost every spin points one way
_NEGLIGIBLE_ENTROPY = 0.005  # what correlations take from the entropy of independent spins
_UNCORRELATED = 1e-9
_LONGEST_PERIOD = 32


def stretch_html(seen: Observation, seed: int) -> str:
    spins = seen.state.sample(_STRIP, seed) if seen.resolved else None
    drawn = "" if spins is None else strip(spins)
    return f'{drawn}<p class="sentence">{escape(sentence(seen, spins))}</p>'


def figures_html(seen: Observation, specific_heat: float, susceptibility: float) -> str:
    """List the state's numbers. f, and the response that is given, show their units."""
    branch, state = seen.branch, seen.state
    figures = {
        "m": number(branch.m),
        "g": number(branch.g),
        "s": number(state.entropy),
        "f": _with_unit(number(branch.free_energy), "T"),
        "ξ": length(state.correlation_length),
        "C": _with_unit(number(specific_heat), "k<sub>B</sub>"),
        "χ": _with_unit(_large_or_small(susceptibility), "per h"),
    }
    figures |= in_words(seen, specific_heat, susceptibility)
    listed = "".join(
        f'<div title="{_MEANINGS[symbol]}"><dt>{symbol}</dt><dd>{value}</dd></div>'
        for symbol, value in figures.items()
    )
    return f'<dl class="figures">{listed}</dl>'


def in_words(seen: Observation, specific_heat: float, susceptibility: float) -> dict[str, str]:
    """Give, by symbol, the words that stand for those of s, ξ, C and χ that have no number."""
    words = {} if seen.resolved else dict.fromkeys(("s", "ξ"), _UNRESOLVED)
    for symbol, value in (("C", specific_heat), ("χ", susceptibility)):
        if math.isnan(value):
            words[symbol] = _UNRESOLVED
    if seen.point in (landau.CRITICAL, landau.TRICRITICAL, landau.FOURTH_ORDER):
        stays_finite = seen.point == landau.CRITICAL and symmetry(seen.chain)
        words |= {"C": "jumps" if stays_finite else "diverges", "χ": "diverges"}
    return words


def _large_or_small(value: float) -> str:
    return length(value) if value >= 100 else number(value)


def _with_unit(written: str, unit: str) -> str:
    return f"{written} <small>{unit}</small>"


def sentence(seen: Observation, spins: np.ndarray | None) -> str:
    """Describe the state in words. `spins` is a sample of it, or None if it is not resolved."""
    if spins is None:
        return "The mean field holds the chain between two orders, in domains too long to resolve."
    remark = _remark(seen)
    return f"{_pattern(seen, spins)}; {remark}." if remark else f"{_pattern(seen, spins)}."


def _pattern(seen: Observation, spins: np.ndarray) -> str:
    """What the spins look like."""
    m, g, entropy = seen.branch.m, seen.branch.g, seen.state.entropy
    if seen.chain.range == 1:  # only a field acts, be it a mean field
        return _independent(m)
    if entropy > math.log(2) - _NEGLIGIBLE_ENTROPY:
        return "The spins are almost independent coin tosses"
    if abs(m) > _ALMOST_ALL:
        return f"Almost every spin points {_direction(m)}"
    if entropy > float(nearest.entropy(m, m**2)) - _NEGLIGIBLE_ENTROPY and abs(g - m**2) < 0.01:
        return "The spins are almost independent of each other"
    is_frozen = entropy < 0.01 and g < 0.99
    if is_frozen and (motif := _motif(spins)):
        return f"The chain is nearly frozen, here into repeats of {motif}"
    if g > 0.999:
        return "The spins line up in domains of thousands or more"
    if abs(g - m**2) < _UNCORRELATED:
        return "Neighbours are uncorrelated, but longer patterns hold order"
    if g > 0.3:
        return f"Neighbours tend to agree, in runs of {2 / (1 - g):.1f} spins on average"
    if g < -0.3:
        return f"Neighbours tend to alternate: {(1 - g) / 2:.0%} of pairs differ"
    if seen.gap > 0.05:
        return "Neighbours are weakly correlated, but longer patterns hold order"
    return "Neighbours are weakly correlated"


def _independent(m: float) -> str:
    """Describe spins that are exactly independent, and have this mean."""
    if abs(m) > _ALMOST_ALL:
        return f"The spins are independent, and almost every spin points {_direction(m)}"
    if abs(m) < _UNCORRELATED:
        return "The spins are independent coin tosses"
    return "The spins are independent, and lean with the field that they feel"


def _remark(seen: Observation) -> str:
    """What else is most worth knowing, if anything."""
    m, others = seen.branch.m, [branch.m for branch in seen.coexisting[:-1]]
    if others:
        states = "states with m = {} are" if len(others) > 1 else "a state with m = {} is"
        return f"{states.format(listed_numbers(others, 2))} just as stable"
    if seen.point:
        return f"this is a {seen.point}"
    if 0.1 < abs(m) <= _ALMOST_ALL:
        return f"{(1 + abs(m)) / 2:.0%} of the spins point {_direction(m)}"
    if any(branch.kind == "metastable" for branch in seen.branches):
        return "the chain could also be trapped in a metastable state"
    return ""


def _direction(m: float) -> str:
    return "up" if m > 0 else "down"


def _motif(spins: np.ndarray) -> str:
    """The shortest pattern of both signs that the spins repeat, as arrows; or nothing."""
    if spins.min() == spins.max():
        return ""
    for period in range(2, _LONGEST_PERIOD):
        if np.array_equal(spins[period:], spins[:-period]):
            return "".join("↑" if spin > 0 else "↓" for spin in spins[:period])
    return ""


def length(sites: float) -> str:
    """Write a correlation length."""
    return "beyond 10¹⁵⁰" if math.isinf(sites) else number(sites, 2)


def strip(spins: np.ndarray, framed: float = 0) -> str:
    """Up spins fill the upper half and down spins the lower, so colour is not the only sign."""
    ups, downs = (
        "".join(f"M{x} {top}h.86v1h-.86z" for x in np.flatnonzero(spins == sign))
        for sign, top in ((1, 0), (-1, 1))
    )
    return (
        f'<svg class="spins ink" viewBox="0 0 {len(spins)} 2" preserveAspectRatio="none" '
        f'role="img" aria-label="{len(spins)} typical spins, {np.sum(spins > 0)} of them up">'
        f'<path d="{ups}" fill="{palette.UP}"/><path d="{downs}" fill="{palette.DOWN}"/>'
        f'<rect width="{framed:g}" height="2" fill="none" stroke="{palette.INK}" '
        'vector-effect="non-scaling-stroke"/></svg>'
    )
