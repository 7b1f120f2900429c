"""Explore, as curves: how does any quantity depend on any parameter?"""

from functools import partial
from typing import Any

from ...plots.curves.variables import varied_by
from ...settings import curves
from ...settings.combined import PARAMETERS
from ...settings.shared import CHAIN
from ...ui.controls import Controls, Heading
from ...ui.layout import Layout, Row
from ...ui.session import Session
from ..page import Follower, Page
from ..scripts import program, written
from .curve_card import CurveCard, Request

_ALWAYS_OFFERED = ("1,3", "1,2,3")  # other multispin couplings are offered once they are in use
_TYPED_FOR = {"against": "curve_range", "family": "family_values"}


class CurveControls(Controls):
    """Controls that drop the numbers typed for one parameter when the user picks another."""

    def receive(self, request: dict[str, Any]) -> None:
        outdated = {typed: "" for choice, typed in _TYPED_FOR.items() if choice in request}
        super().receive(outdated | request)


class CurvesView(Page):
    """Two quantities against one parameter."""

    shown_when = (("explore_view", "curves"),)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.controls = CurveControls(
            session,
            "explore_view",
            self.presets("curves", *curves.VIEWS),
            *CHAIN,
            Heading("Curves"),
            "against",
            "curve_axes",
            "family",
            "family_values",
            "curve_range",
        )
        self.first = CurveCard(session, self.calculator, "first_quantity")
        self.second = CurveCard(session, self.calculator, "second_quantity")
        self.layout = Layout([self.controls, self.calculator.job], [Row(self.first, self.second)])
        self.name_cards(first_curve=self.first, second_curve=self.second)
        self._offered: dict[str, dict[str, str]] = {}
        self.follow(self._arrange, ("couplings", "against", "family", "curve_axes"))
        for card in (self.first, self.second):
            follower = self.follow(card.update, (*CHAIN, *curves.VIEWS), [card])
            card.on_redraw = partial(self._draw_again, follower)

    def script(self) -> str:
        settings, request = self.settings, Request(self.settings)
        abscissa = self.first.abscissa or request.abscissa()
        options = {"against": abscissa.against, "span": abscissa.span, "axes": settings.curve_axes}
        if request.has_family:
            options["family"] = {settings.family: list(request.family_values())}
        axis = abscissa.axis
        text = f"""energies = {written(settings.energies())}
j_mf, temperature = {written(settings.j_mf)}, {written(settings.temperature)}
model = ic.phases.Model(ic.Chain(energies), j_mf, temperature)

print(ic.phases.scan(model, "temperature", [temperature]))
values = np.linspace({axis.lowest:.6g}, {axis.highest:.6g}, 15)
print(ic.phases.scan(model, "{axis.parameter}", values))

view = {written(options)}
"""
        shown = [card.quantity for card in (self.first, self.second) if not card.notice]
        figures = [f'plots.curve(model, "{quantity.name}", **view)' for quantity in shown]
        return program("curves", text, figures, numpy=True)

    def _draw_again(self, follower: Follower) -> None:
        follower.stale = True
        self.refresh()

    def _arrange(self) -> None:
        """Offer the parameters that apply, and hide the controls that do not."""
        settings, request = self.settings, Request(self.settings)
        in_use = {*_ALWAYS_OFFERED, *settings.couplings, settings.against, settings.family}
        for name in _TYPED_FOR:
            options = {
                label: value
                for label, value in PARAMETERS[name].get_range().items()
                if value in in_use or not value[-1].isdigit()
            }
            if name == "family" and settings.family != varied_by(settings.against):
                options = {k: v for k, v in options.items() if v != varied_by(settings.against)}
            if options != self._offered.get(name):
                self._offered[name] = options
                self.controls.offer(name, options)
        self.controls.show_if(
            {"family": not request.shows_exponents, "family_values": request.has_family}
        )
