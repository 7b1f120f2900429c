"""The card that shows any quantity against any parameter, and the physics that it asks for."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from isingchain import Chain, IsingError
from isingchain.phases import exponents
from isingchain.phases.branch_curves import BranchCurves, Change, branch_curves, family_curves
from isingchain.phases.model import Model
from isingchain.phases.scanning import scan

from ...plots.curves import power_law
from ...plots.curves.branches import Family, Present, branches, tabulated
from ...plots.curves.variables import (
    INVERSE_TEMPERATURE,
    MOST_CURVES,
    QUANTITIES,
    Abscissa,
    Quantity,
    symbol_of,
    usual_abscissa,
    usual_family,
    varied_by,
)
from ...plots.style.axes import Span
from ...settings.combined import PARAMETERS, Settings, Values
from ...ui.calculator import Calculator, Outcome, Task
from ...ui.controls import Controls
from ...ui.plot_card import PlotCard
from ...ui.session import Session
from ...ui.text import typed_numbers
from . import curve_captions

_FAMILY_LABEL = "Computing the family…"


@dataclass(frozen=True)
class Request:
    """What the settings ask of both cards."""

    settings: Settings

    @property
    def model(self) -> Model:
        """The chain of the sliders, with its couplings as energies."""
        settings = self.settings
        return Model(Chain(settings.energies()), settings.j_mf, settings.temperature)

    @property
    def shows_exponents(self) -> bool:
        """Whether the x axis is the distance from a transition."""
        return bool(self.settings.curve_axes == "exponents")

    @property
    def with_length(self) -> bool:
        """Whether either card shows ξ, which takes extra work."""
        return "correlation_length" in (self.settings.first_quantity, self.settings.second_quantity)

    @property
    def has_family(self) -> bool:
        """Whether a family is chosen, and applies."""
        family, against = self.settings.family, self.settings.against
        return family not in ("none", varied_by(against)) and not self.shows_exponents

    def abscissa(self) -> Abscissa:
        """Read the x axis."""
        against, is_log = self.settings.against, self.settings.curve_axes == "log-log"
        low, high = limits_of(varied_by(against))
        if varied_by(against) == "temperature":
            low, high = 0, 1 / low if against == INVERSE_TEMPERATURE else high
        ends = _numbers(self.settings.curve_range, "The range", against, (low, high))
        if not ends:
            return usual_abscissa(self.model, against, is_log)
        if len(ends) != 2:
            raise IsingError("Give the range as two numbers, as in 0.3, 0.5; or leave it empty.")
        abscissa = Abscissa(against, (ends[0], ends[1]), is_log)
        if abscissa.parameter == "temperature" and abscissa.axis.lowest < 0.005:
            raise IsingError("The curves are not computed below T = 0.005; change the range.")
        return abscissa

    def family_values(self) -> tuple[float, ...]:
        """Read the values of the family's parameter, in order."""
        parameter = self.settings.family
        typed = _numbers(self.settings.family_values, "The family", parameter, limits_of(parameter))
        if len(set(typed)) > MOST_CURVES:
            raise IsingError(f"A family has at most {MOST_CURVES} values.")
        return tuple(sorted(set(typed))) or usual_family(parameter)


class CurveCard(PlotCard):
    """Shows the quantity that a `setting` names. Pointing moves the state along the x axis."""

    def __init__(self, session: Session, calculator: Calculator, setting: str) -> None:
        super().__init__(
            session,
            QUANTITIES[getattr(session.settings, setting)].title,
            on_point=self._move_to,
            hint="drag",
            help="curves",
            tools=[Controls(session, setting, inline=True)],
        )
        self.abscissa: Abscissa | None = None  # as it is drawn
        self.on_redraw: Callable[[], None] = self.update  # a page replaces it, to catch refusals
        self._calculator, self._setting = calculator, setting
        self._request = Request(session.settings)
        self._power_laws: tuple[Change, list[power_law.PowerLaw]] | None = None

    @property
    def quantity(self) -> Quantity:
        """What the card shows."""
        return QUANTITIES[getattr(self._session.settings, self._setting)]

    def update(self) -> None:
        """Draw the curves of the present settings."""
        request, ask = self._request, self._calculator.value
        try:
            abscissa, model = self._held_abscissa(), request.model
            free = _without(model, abscissa.parameter)
            curves = ask(branch_curves, free, abscissa.axis, request.with_length)
            present = Present(model, ask(scan, model, "temperature", (model.temperature,)))
            self.abscissa = abscissa
            if request.shows_exponents:
                caption = self._show_power_laws(curves, present)
            else:
                caption = self._show_branches(abscissa, curves, present)
        except IsingError:
            self.abscissa = None
            self.assign(title=self.quantity.title, caption="", description="")
            raise
        assert self.drawing
        self.assign(title=self.drawing.title, caption=_unbroken(caption), description=caption)

    def holds(self, axis: str, shown: Span, wanted: Span) -> bool:
        """Hold y while the curves still fill some of it. `_held_abscissa` holds x."""
        fills_enough = wanted[1] - wanted[0] > 0.02 * (shown[1] - shown[0])
        return super().holds(axis, shown, wanted) and fills_enough

    def redraw(self) -> None:
        self.on_redraw()

    def _held_abscissa(self) -> Abscissa:
        """The x axis. While a slider or the dot is held it stays, unless the dot would leave it."""
        wanted, shown = self._request.abscissa(), self.abscissa
        if not (self._session.dragging and shown) or shown == wanted:
            return wanted
        is_alike = (shown.against, shown.is_log) == (wanted.against, wanted.is_log)
        if is_alike and shown.shows(self._request.model.value(shown.parameter)):
            self._waiting = True
            return shown
        return wanted

    def _show_branches(self, abscissa: Abscissa, curves: BranchCurves, present: Present) -> str:
        """Returns the caption."""
        self._power_laws = None
        is_log = self._session.settings.curve_axes != "linear"
        family = self._family(abscissa)
        self.show(
            branches(
                self.quantity,
                abscissa,
                curves,
                present,
                family.answer,
                is_log,
                held=lambda span: self.held("y", span),
            )
        )
        self.table = partial(tabulated, self.quantity, abscissa, curves, present, family.answer)
        if family.trouble or not family.is_final:
            return family.trouble or _FAMILY_LABEL
        return curve_captions.of_branches(self.quantity, abscissa, curves, present, is_log)

    def _show_power_laws(self, curves: BranchCurves, present: Present) -> str:
        """Returns the caption."""
        parameter = curves.axis.parameter
        change = power_law.nearest_continuous(curves, present.model.value(parameter))
        with_length = self._request.with_length
        sides = self._calculator.value(exponents.approaches, curves, change, with_length)
        laws = power_law.power_laws(self.quantity, change, sides)
        self.show(power_law.power_law(self.quantity, parameter, change, laws, present))
        self._power_laws, self.table = (change, laws), self._drawn_table
        return curve_captions.of_power_laws(self.quantity, parameter, change, laws, present)

    def _family(self, abscissa: Abscissa) -> Outcome[Family]:
        """Ask for the family's curves. The card is drawn without them while a job finds them."""
        request, parameter = self._request, self._session.settings.family
        if parameter == abscissa.parameter:
            symbol = symbol_of(parameter)
            return Outcome(trouble=f"The axis varies {symbol} already; choose another family.")
        if not request.has_family:
            return Outcome()
        try:
            values = request.family_values()
        except IsingError as fault:
            return Outcome(trouble=str(fault))
        model = _without(request.model, abscissa.parameter, parameter)
        varied = {abscissa.parameter, parameter}
        is_nearest = model.chain.range <= 2 and varied <= {"temperature", "h", "j", "j_mf"}
        has_mean_field = model.j_mf != 0 or "j_mf" in varied
        is_long = (has_mean_field and not is_nearest) or model.chain.range > 4
        arguments = (model, abscissa.axis, parameter, values, request.with_length)
        found = self._calculator.ask(Task(family_curves, arguments, _FAMILY_LABEL, is_long))
        family = Family(parameter, found.answer) if found.answer else None
        return Outcome(family, found.trouble, found.is_final)

    def _move_to(self, x: float, y: float) -> None:
        if self.notice or not self.abscissa or not math.isfinite(x):
            return
        abscissa = self.abscissa
        if self._power_laws:
            value = _beside_transition(abscissa.parameter, *self._power_laws, x, y)
        else:
            value = _rounded_value(abscissa, x)
        self._session.apply(setting_to(self._session.settings, abscissa.parameter, value))


def limits_of(parameter: str) -> Span:
    """Give the ends of a parameter's slider."""
    return PARAMETERS.get(parameter, PARAMETERS["couplings"]).bounds


def setting_to(settings: Settings, parameter: str, value: float) -> Values:
    """Give the settings that move one parameter to a value, or as near as its slider goes."""
    value = float(np.clip(value, *limits_of(parameter)))
    if parameter in PARAMETERS:
        return {parameter: value}
    return {"couplings": settings.couplings | {parameter: value}}


def _unbroken(caption: str) -> str:
    """Keep each equation on one line."""
    return caption.replace(" = ", "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")


def _without(model: Model, *parameters: str) -> Model:
    """Reset the parameters that a task varies, so that it also serves while their sliders move."""
    return model.moved({name: 1 if name == "temperature" else 0 for name in parameters})


def _rounded_value(abscissa: Abscissa, x: float) -> float:
    """The parameter's value at a place of the axis, to about a pixel."""
    low, high = abscissa.span
    x = min(max(x, low), high)
    if abscissa.against == INVERSE_TEMPERATURE:
        return float(f"{1 / max(x, 1e-3):.{4 if high < 2 * low else 3}g}")
    if abscissa.is_log:
        return float(f"{x:.3g}")
    return round(x, math.ceil(-math.log10((high - low) / 300)))


def _beside_transition(
    parameter: str, change: Change, laws: list[power_law.PowerLaw], distance: float, size: float
) -> float:
    """The parameter's value at a distance from the transition, on the side that was pointed at."""
    distance = float(np.clip(distance, exponents.DISTANCES[0], exponents.DISTANCES[-1]))

    def miss(law: power_law.PowerLaw) -> float:
        height = np.interp(math.log(distance), np.log(law.distances), np.log(law.sizes))
        return round(abs(height - math.log(max(size, 1e-300))), 3)

    step = distance * exponents.unit_of_distance(parameter, change)
    return round(change.value + min(laws, key=miss).side * step, 2 - math.floor(math.log10(step)))


def _numbers(text: str, subject: str, parameter: str, limits: Span) -> list[float]:
    """Read typed values of a parameter, which commas, semicolons or spaces separate."""
    found = typed_numbers(text, subject)
    low, high = limits
    if not all(low <= value <= high for value in found):
        symbol = symbol_of(parameter)
        raise IsingError(f"{subject} takes values of {symbol} from {low:g} to {high:g}.")
    return found
