"""What the axes of a curve can show: the quantities, the parameters, and a parameter's range."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, NamedTuple

import holoviews as hv
import numpy as np

from isingchain import Chain, IsingError
from isingchain.exact import subsets
from isingchain.phases.model import Model
from isingchain.phases.paths import Axis
from isingchain.phases.resolution import strength

from ..style.axes import Span, rounded_up

AXES = ("linear", "log", "log-log", "exponents")
INVERSE_TEMPERATURE = "1/temperature"
MOST_CURVES = 6  # in a family

_COLDEST, _HOTTEST = 0.02, 5.0  # of an axis that is not given
_ENERGY = " (unit of j)"


class Quantity(NamedTuple):
    """A quantity of a state. An `unbounded` one is positive in equilibrium, and may diverge."""

    name: str
    symbol: str
    title: str
    label: str  # of its axis
    unit: str = ""  # as it follows a number
    unbounded: bool = False
    largest: float = 1e30  # that an axis goes to

    def of(self, states: Any) -> np.ndarray:
        """Read it from `Quantities`, or from a `Scan`."""
        if self.name != "inverse_susceptibility":
            return getattr(states, self.name)
        chi = states.susceptibility
        return 1 / np.where(np.abs(chi) < 1e-300, 1e-300, chi)


QUANTITIES = {
    quantity.name: quantity
    for quantity in (
        Quantity("m", "m", "Magnetisation", "magnetisation m"),
        Quantity("g", "g", "Neighbour correlation", "correlation g"),
        Quantity("free_energy", "f", "Free energy", "free energy f = e − Ts per spin", _ENERGY),
        Quantity("energy", "e", "Energy", "energy e per spin", _ENERGY),
        Quantity("entropy", "s", "Entropy", "entropy s per spin", " k_{B} per spin"),
        Quantity(
            "specific_heat",
            "C",
            "Specific heat",
            "specific heat C = ∂e/∂T",
            " k_{B} per spin",
            unbounded=True,
        ),
        Quantity(
            "susceptibility",
            "χ",
            "Susceptibility",
            "susceptibility χ = ∂m/∂h",
            " per unit h",
            unbounded=True,
        ),
        Quantity(
            "inverse_susceptibility",
            "1/χ",
            "Reciprocal",
            "1/χ = ∂h/∂m",
            " (unit of h)",
            unbounded=True,
            largest=1e10,  # a smaller χ may be rounding
        ),
        Quantity(
            "correlation_length",
            "ξ",
            "Correlation length",
            "correlation length ξ",
            " sites",
            unbounded=True,
        ),
    )
}
_PARAMETERS = {
    "temperature": ("T", "temperature"),
    INVERSE_TEMPERATURE: ("1/T", "inverse temperature"),
    "h": ("h", "field"),
    "j": ("j", "neighbours"),
    "j_mf": ("j_{MF}", "mean field"),
}


def symbol_of(parameter: str) -> str:
    """Give the symbol of a parameter: T, h, j_{1,3} and so on."""
    if parameter in _PARAMETERS:
        return _PARAMETERS[parameter][0]
    return f"j_{{{subsets.name(subsets.parse(parameter))}}}"


def stated(parameter: str, value: float) -> str:
    """Write a parameter with its value, as in T = 0.5."""
    return f"{symbol_of(parameter)} = {value:z.4g}".replace("-", "−")


@cache
def _dimension(parameter: str) -> hv.Dimension:
    if parameter in _PARAMETERS:
        name = _PARAMETERS[parameter][1]
    else:
        name = f"coupling {subsets.dots(subsets.parse(parameter))}"
    return hv.Dimension("parameter", label=f"{name} {symbol_of(parameter)}")


def varied_by(against: str) -> str:
    """Name the parameter of a model that an axis varies."""
    return "temperature" if against == INVERSE_TEMPERATURE else against


@dataclass(frozen=True)
class Abscissa:
    """The x axis: a parameter of the model or 1/T, over a `span` that is checked."""

    against: str
    span: Span
    is_log: bool = False

    def __post_init__(self) -> None:
        low, high = self.span
        symbol = symbol_of(self.against)
        if not high - low > 1e-6 * max(abs(low), abs(high), 1e-3):
            raise IsingError(f"The range of {symbol} is empty; give its lower end first.")
        if self.is_log and low <= 0:
            raise IsingError(f"A logarithmic axis of {symbol} must start above 0.")
        if self.parameter == "temperature" and low < 0:
            raise IsingError(f"The axis of {symbol} cannot start below 0.")

    @property
    def parameter(self) -> str:
        """The name of the model's parameter."""
        return varied_by(self.against)

    @property
    def dimension(self) -> hv.Dimension:
        """The axis' label."""
        return _dimension(self.against)

    @property
    def axis(self) -> Axis:
        """The range to solve. An axis of T or 1/T that starts at 0 is solved from just above."""
        low, high = self.span
        if self.against == "temperature" and low == 0:
            low = min(_COLDEST, high / 4)
        spacing: Literal["even", "log", "inverse"] = "even"
        if self.against == INVERSE_TEMPERATURE:
            low, high, spacing = 1 / high, 1 / (low or high / 500), "inverse"
        return Axis(self.parameter, low, high, "log" if self.is_log else spacing)

    def x(self, values: Any) -> Any:
        """Place values of the parameter on the axis. Applied to places, it gives their values."""
        return 1 / values if self.against == INVERSE_TEMPERATURE else values

    def shows(self, value: float) -> bool:
        """Tell whether a value of the parameter is on the axis."""
        return bool(self.span[0] <= self.x(value) <= self.span[1])


def usual_abscissa(model: Model, against: str, is_log: bool = False) -> Abscissa:
    """Choose a range in which the model's states change, and which holds its present value.

    It depends on that value only if it would otherwise leave it out.
    """
    value = model.value(varied_by(against))
    low, high = _usual_span(model, against)
    if against == INVERSE_TEMPERATURE:
        value = 1 / value
        widest = rounded_up(max(value, 1 / _COLDEST if value > 10 else 10))
    elif against == "temperature":
        widest = rounded_up(max(value, _HOTTEST))
    else:
        widest = rounded_up(max(abs(value), 4 if against == "h" else 3))
    if value < low:
        low = -widest
    if value > high:
        high = widest
    if against == "h":
        low, high = -max(-low, high), max(-low, high)
    if is_log:
        starts = {"temperature": _COLDEST, INVERSE_TEMPERATURE: 1 / _HOTTEST}
        low = starts.get(against, 1e-3)
        high = max(high, 10 * low)
    return Abscissa(against, (float(low), float(high)), is_log)


def _usual_span(model: Model, against: str) -> Span:
    couplings = dict(model.chain.couplings.items())
    field = abs(couplings.pop((1,), 0.0))
    attraction, repulsion = max(model.j_mf, 0), max(-model.j_mf, 0)
    if varied_by(against) == "temperature":
        # Peaks of C lie near the size of the couplings, and T_c near 2 (j_MF + Σ j).
        peak = max([field, attraction / 2, *map(abs, couplings.values())]) or 1
        ordering = 2 * (attraction + sum(couplings.values())) if attraction else 0
        hottest = min(rounded_up(max(3 * peak, 1.4 * ordering, 0.1)), _HOTTEST)
        return (0, hottest) if against == "temperature" else (0, rounded_up(12 / hottest))
    if against == "h":
        # The field must overcome every coupling that opposes a uniform state.
        opposed = sum(
            len(subset) * abs(j) for subset, j in couplings.items() if j < 0 or len(subset) % 2
        )
        beyond = attraction or (0.7 if strength(Chain(couplings)) > 0.5 else 2)
        reach = min(rounded_up(max(1.25 * opposed + 2 * repulsion + beyond, 0.1)), 4)
        return -reach, reach
    return (-0.5, 3) if against == "j_mf" else (-2, 2)


def usual_family(parameter: str) -> tuple[float, ...]:
    """Give the values that a family of curves takes if none are chosen."""
    usual = {
        "temperature": (0.25, 0.5, 1.0, 2.0, 4.0),
        "h": (0.0, 0.1, 0.3, 1.0),
        "j_mf": (0.0, 0.25, 0.5, 1.0),
    }
    return usual.get(parameter, (-1.0, -0.5, 0.0, 0.5, 1.0))
