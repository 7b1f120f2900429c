"""What heating does to the chain: m(T) on every branch, and the path across s(m, g)."""

from collections.abc import Callable

from isingchain.phases.thermal import ThermalBranches

from ...plots.phases import heating_and_field
from ...plots.style.axes import Span
from ...ui.calculator import COMPUTING
from ...ui.landscape_card import LandscapeCard
from ...ui.plot_card import PlotCard
from ...ui.session import Session
from ...ui.text import number
from . import captions
from .situation import Situation


class Heating:
    """Two cards, which share their curves for as long as only the temperature moves."""

    def __init__(self, session: Session, on_point: Callable[[float, float], None]) -> None:
        self.magnetisation = LandscapeCard(
            session, "Magnetisation m(T)", help="phase-heating", on_point=on_point
        )
        self.path = PlotCard(session, "Path on s(m, g)", help="phase-heating")
        self._thermal: ThermalBranches | None = None
        self._against_t, self._on_map = heating_and_field.heating(None)

    def show(self, thermal: ThermalBranches | None, now: Situation, span: Span) -> None:
        if thermal is not self._thermal:
            self._thermal = thermal
            self._against_t, self._on_map = heating_and_field.heating(thermal)
        card, state = self.magnetisation, now.coexisting[-1]
        temperature = now.model.temperature
        card.show(
            heating_and_field.magnetisation(
                self._against_t, span, now.per, temperature, now.branches
            )
        )
        card.describe(now.branches)
        card.caption = captions.transitions(thermal, now.per) if thermal else COMPUTING
        self.path.show(heating_and_field.path(self._on_map, now.coexisting))
        self.path.assign(
            caption=captions.path(thermal) if thermal else COMPUTING,
            description=f"The state is at m = {number(state.m)}, g = {number(state.g)}.",
        )
