"""The free-energy card: f(m), or the branches of m and f against h or j_MF."""

from ...plots import rings
from ...plots.chain import free_energy
from ...plots.style.axes import Span
from ...settings.combined import PARAMETERS
from ...ui.calculator import COMPUTING, Calculator
from ...ui.controls import Controls
from ...ui.landscape_card import LandscapeCard
from ...ui.session import Session
from ..tasks import finite_ring
from .observation import Observation

_LOWEST_J_MF = -0.5  # on the axis, unless the state is below it: nothing happens there


class EnergyCard(LandscapeCard):
    """Shows the view that the setting `energy_view` chooses."""

    def __init__(self, session: Session, calculator: Calculator) -> None:
        super().__init__(
            session,
            "Free energy",
            help="free-energy",
            tools=[Controls(session, "energy_view", inline=True)],
        )
        self._calculator = calculator
        self._view = ""
        self._swept_value = 0.0  # where the state is on the x axis

    def show_observation(self, seen: Observation) -> None:
        """Draw this state."""
        settings = self._session.settings
        is_new_view = self._view != settings.energy_view
        self._seen, self._view = seen, settings.energy_view
        caption = ""
        if self._view != "landscape":
            self._show_sweep(seen, is_new_view)
        elif settings.finite_ring:
            caption = self._show_with_ring(seen, settings.ring_sites)
        else:
            self.show(free_energy.free_energy(seen.landscape, seen.branches))
        self.assign(caption=caption)
        self.describe(seen.branches)

    def holds(self, axis: str, shown: Span, wanted: Span) -> bool:
        return axis == "y" or shown[0] <= self._swept_value <= shown[1]

    def redraw(self) -> None:
        self.show_observation(self._seen)

    def _show_sweep(self, seen: Observation, is_new_view: bool) -> None:
        settings = self._session.settings
        quantity, swept = self._view.split("-")
        value = self._swept_value = getattr(settings, swept)
        span, temperature = PARAMETERS[swept].bounds, settings.temperature
        if swept == "h":
            span = free_energy.around_loops(seen.landscape, value, span[1], temperature)
        elif value > _LOWEST_J_MF:
            span = (_LOWEST_J_MF, span[1])
        if not is_new_view:
            span = self.held("x", span)
        self.show(
            free_energy.sweep(
                seen.landscape, seen.branches, quantity, swept, span, value, temperature
            )
        )

    def _show_with_ring(self, seen: Observation, sites: int) -> str:
        """Returns why the ring is missing, if it is."""
        drawing = free_energy.free_energy(seen.landscape, seen.branches)
        ring = finite_ring(self._calculator, seen.chain, sites, seen.landscape.j_mf)
        if not ring.answer:
            self.show(drawing)
            return f"{ring.trouble} The ring is missing." if ring.trouble else COMPUTING
        self.show(rings.with_finite_ring(drawing, ring.answer, seen.branches))
        return ""
