"""What the card of a curve says in words: the present value, and what the curve does."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from isingchain.phases import exponents
from isingchain.phases.branch_curves import BranchCurves, Change

from ...plots.curves.branches import Present, jumps_at, latent_heat, lines_of, unresolved
from ...plots.curves.power_law import SIDES, PowerLaw, offset_of
from ...plots.curves.variables import Abscissa, Quantity, stated, symbol_of
from ...plots.style.text import number, scientific, significant
from ...ui.text import listed_numbers

_AT_A_TRANSITION = 1e-9
_ROUNDING = 1e-11  # a smaller value is written as 0
_SAME_SLOPE = 0.012


def of_branches(
    quantity: Quantity, abscissa: Abscissa, curves: BranchCurves, present: Present, is_log: bool
) -> str:
    """Give the present value, and the one thing about the curve that most needs saying."""
    value = present.model.value(abscissa.parameter)
    is_on_transition = any(abs(c.value - value) < _AT_A_TRANSITION for c in curves.changes)
    sentences = [_remark(quantity, abscissa, curves, is_log)]
    if hidden := unresolved(quantity, abscissa, curves):
        sentences.append(_unresolved(abscissa, hidden))
    if not is_on_transition and len(" ".join(sentences)) < 100:
        sentences.insert(0, _present_value(quantity, abscissa, present))
    return " ".join(filter(None, sentences))


def of_power_laws(
    quantity: Quantity, parameter: str, change: Change, laws: Sequence[PowerLaw], present: Present
) -> str:
    """Name the exponent that the slopes show, and give the slope at the present state."""
    law = laws[0]
    slope = float(law.slopes[0])
    sentences = [f"{change.point.capitalize()}: {stated(parameter, change.value)}."]
    a_decade_further = law.slopes[min(4, len(law.slopes) - 1)]
    if name := _exponent(quantity, parameter, change, slope):
        side = f" {SIDES[law.side]} it" if quantity.name == "specific_heat" else ""
        sentences.append(f"The slope gives {name}{side}.")
    elif abs(a_decade_further - slope) > _SAME_SLOPE / 2:
        sentences.append("The slope has not yet reached its limit.")
    offset = offset_of(parameter, change, present.model.value(parameter))
    for each in laws:
        local = each.slope_at(each.side * offset)
        if not math.isnan(local):
            sentences.append(f"Slope at the dot: {number(local)}.")
    return " ".join(sentences)


def _exponent(quantity: Quantity, parameter: str, change: Change, slope: float) -> str:
    """Name the exponent of mean-field theory, as in "β = 1/2", but only if the slope agrees."""
    known = exponents.of_mean_field(change.point)
    powers: dict[str, tuple[str, Fraction]] = {"m": ("δ", 1 / known["δ"])}
    if parameter != "h":
        powers = {
            "m": ("β", known["β"]),
            "susceptibility": ("γ", -known["γ"]),
            "inverse_susceptibility": ("γ", known["γ"]),
            "specific_heat": ("α", -known["α"]),
        }
    if quantity.name not in powers:
        return ""
    name, power = powers[quantity.name]
    return f"{name} = {known[name]}" if abs(slope - power) < _SAME_SLOPE else ""


def _written(quantity: Quantity, value: float) -> str:
    """Write a value, without the digits that may be rounding."""
    if quantity.name == "inverse_susceptibility" and value > quantity.largest:
        return f"over {scientific(quantity.largest)}"
    return number(value) if 0 < abs(value) < _ROUNDING else significant(value)


def _present_value(quantity: Quantity, abscissa: Abscissa, present: Present) -> str:
    height = float(quantity.of(present.state)[0])
    if math.isnan(height):
        return f"Here {quantity.symbol} is not resolved."
    if math.isinf(height):
        return f"Here {quantity.symbol} is too large to compute."
    has_image = quantity.name == "m" and height > _ROUNDING and present.model.symmetric
    written = f"{'±' if has_image else ''}{_written(quantity, height)}"
    place = stated(abscissa.against, abscissa.x(present.model.value(abscissa.parameter)))
    return f"At {place}, {quantity.symbol} = {written}{quantity.unit}."


def _remark(quantity: Quantity, abscissa: Abscissa, curves: BranchCurves, is_log: bool) -> str:
    """Say what happens at the transitions; or without any, where the curve peaks."""
    if len(curves.changes) == 1:
        return _at_transition(quantity, abscissa, curves, curves.changes[0])
    if curves.changes:
        places = listed_numbers(sorted(abscissa.x(change.value) for change in curves.changes))
        return f"{len(curves.changes)} transitions, at {symbol_of(abscissa.against)} = {places}."
    stable = [line for line in lines_of(quantity, abscissa, curves) if line.kind == "stable"]
    x, y = np.hstack([(line.x, line.y) for line in stable])
    if (np.abs(y) < _ROUNDING).all():
        return _vanishing(quantity, y, is_log)
    if quantity.name not in ("specific_heat", "susceptibility") or not np.isfinite(y).all():
        return ""
    return _peak(abscissa, x, y)


def _vanishing(quantity: Quantity, y: np.ndarray, is_log: bool) -> str:
    """Describe a curve that is too small to be seen. Only an exact zero is called so."""
    if y.any():
        return f"On this axis {quantity.symbol} stays within 10⁻¹¹ of 0."
    return "It is 0 throughout" + (", which a logarithmic axis cannot show." if is_log else ".")


def _peak(abscissa: Abscissa, x: np.ndarray, y: np.ndarray) -> str:
    """Place a curve's highest point by a parabola, if it is a single and well-sampled peak."""
    top = int(y.argmax())
    if not 0 < top < len(y) - 1:
        return ""
    around = slice(top - 1, top + 2)
    rivals = np.abs(x[y > 0.999 * y[top]] - x[top]) > 0.1 * np.ptp(x)
    if rivals.any() or y[around].min() < 0.97 * y[top] or np.abs(np.diff(x[around])).min() < 1e-6:
        return ""
    square, linear, constant = np.polyfit(x[around] - x[top], y[around], 2)
    place = x[top] - linear / (2 * square)
    where = significant(place, 2) if abs(place) > 1e-3 * np.ptp(x) else "0"
    height = significant(constant - linear**2 / (4 * square), 2)
    summit = f"{height} near {symbol_of(abscissa.against)} = {where}"
    if _has_valley(y):
        return f"Its highest peak is {summit}."
    return f"It peaks smoothly, at {summit}."


def _has_valley(y: np.ndarray) -> bool:
    """Tell whether a curve dips visibly between two higher parts."""
    from_left, from_right = np.maximum.accumulate(y), np.maximum.accumulate(y[::-1])[::-1]
    return bool((np.minimum(from_left, from_right) - y).max() > 0.01 * y.max())


def _at_transition(
    quantity: Quantity, abscissa: Abscissa, curves: BranchCurves, change: Change
) -> str:
    place = stated(abscissa.against, abscissa.x(change.value))
    sides = quantity.of(change.sides)
    before, after = sides if abscissa.against == abscissa.parameter else sides[::-1]
    jump = f"jumps from {_written(quantity, before)} to {_written(quantity, after)}"
    if change.point:
        where = f"at the {change.point}, {place}"
        if np.isinf(sides).any():
            return f"{quantity.symbol} diverges {where}."
        if jumps_at(quantity, change):
            return f"{quantity.symbol} {jump} {where}."
        if quantity.name == "inverse_susceptibility":
            return f"It vanishes {where}."
        if quantity.name == "correlation_length":
            return f"ξ, which leaves out the mean field's feedback, stays finite {where}."
        return f"A {change.point} is at {place}."
    is_heated = abscissa.parameter == "temperature"
    heat = latent_heat(change, change.value if is_heated else curves.model.temperature)
    if heat and quantity.name in ("specific_heat", "energy", "entropy"):
        return f"First order at {place}, with a latent heat L = {significant(heat)}."
    if quantity.name == "free_energy":
        return f"Two branches cross at {place}: first order."
    if jumps_at(quantity, change):
        return f"At {place} it {jump}: first order."
    return f"A first-order transition is at {place}."


def _unresolved(abscissa: Abscissa, stretches: Sequence[tuple[float, float]]) -> str:
    if len(stretches) > 1:
        return "The curve is not resolved in the hatched parts."
    low, high = (significant(end, 2) for end in stretches[0])
    return f"The curve is not resolved from {symbol_of(abscissa.against)} = {low} to {high}."
