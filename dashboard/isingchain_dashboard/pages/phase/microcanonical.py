"""The cards of the entropy s(e) and the caloric curve T(e)."""

from collections.abc import Callable
from typing import Any

from ...plots.phases.microcanonical import Isolated, caloric_curve, entropy_curve
from ...plots.style.axes import Span
from ...ui.controls import Controls
from ...ui.plot_card import PlotCard
from ...ui.session import Session
from . import captions


def sentence(chain: Isolated) -> str:
    """Describe the state of an isolated chain, or say why it has none."""
    assert chain.energy is not None
    if chain.state is None:
        return captions.no_state(chain.thermal, chain.energy, chain.per)
    return captions.isolated_state(chain.thermal, chain.state, chain.energy, chain.per)


def _shows_well(shown: Span, wanted: Span) -> bool:
    """Whether an axis holds the middle of what is wanted, at about the right scale."""
    (start, end), (low, high) = shown, wanted
    return start < (low + high) / 2 < end and 0.4 < (high - low) / (end - start) < 1.5


class _EnergyCard(PlotCard):
    """A plot against the energy, on which a click or a drag chooses the energy."""

    def __init__(
        self, session: Session, title: str, on_energy: Callable[[float], None], **card: Any
    ) -> None:
        super().__init__(
            session, title, on_point=lambda e, _: on_energy(e), help="phase-ensembles", **card
        )

    def clear(self) -> None:
        super().clear()
        self.assign(caption="Computing…", description="")

    def holds(self, axis: str, shown: Span, wanted: Span) -> bool:
        """Both axes wait for the end of a drag, unless the curve would be lost from view."""
        assert self.drawing
        return all(
            _shows_well(drawn.span or (0, 0), self.drawing.options[f"{drawn.name}lim"])
            for drawn in (self.canvas.x, self.canvas.y)
        )


class EntropyCurveCard(_EnergyCard):
    def __init__(self, session: Session, on_energy: Callable[[float], None]) -> None:
        tools = [Controls(session, "tilted", inline=True)]
        super().__init__(session, "Entropy s(e)", on_energy, tools=tools)

    def show_chain(self, chain: Isolated) -> None:
        self.show(entropy_curve(chain, self._session.settings.tilted))
        text = captions.concavity(chain.thermal, chain.jump)
        self.assign(caption=text, description=text)


class CaloricCard(_EnergyCard):
    def __init__(self, session: Session, on_energy: Callable[[float], None]) -> None:
        super().__init__(session, "Caloric curve T(e)", on_energy)

    def show_chain(self, chain: Isolated) -> None:
        self.show(caloric_curve(chain))
        text, state = captions.caloric(chain.thermal, chain.per), sentence(chain)
        if chain.out_of_view:
            text += " The state is off the plot."
        self.assign(caption=text if chain.state else state, description=f"{state} {text}")
