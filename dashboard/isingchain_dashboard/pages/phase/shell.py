"""s(m) at one energy, with the gaps that break ergodicity."""

from isingchain.phases.shell import NO_SHELL

from ...plots.phases import microcanonical
from ...plots.style.axes import Span
from ...ui.calculator import COMPUTING
from ...ui.plot_card import PlotCard
from ...ui.session import Session
from ...ui.text import number
from ..tasks import energy_shell
from . import captions
from .situation import Situation


class ShellCard(PlotCard):
    """The entropy of each m on the shell of one energy."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, "s(m) at fixed energy", help="phase-shell")
        self.has_curve = False  # now, or perhaps once a job has ended
        self._highest = 0.0

    def holds(self, axis: str, shown: Span, wanted: Span) -> bool:
        return shown[0] < self._highest < shown[1]

    def show_shell(self, now: Situation, energy: float) -> None:
        """Draw the curve, or say why there is none."""
        shell = energy_shell(now.calculator, now.model, energy)
        stretches, summits = shell.answer or NO_SHELL
        _, heights = summits
        self._highest = float(heights.max(initial=0))
        self.has_curve = bool(stretches) or not shell.is_final
        self.show(microcanonical.shell(stretches, summits))
        at = f"e{now.per} = {number(energy)}"
        if shell.answer is None:
            text = f"{shell.trouble} The curve is missing." if shell.trouble else COMPUTING
        elif stretches:
            text = captions.gaps(microcanonical.gaps_between(stretches), at)
        else:
            text = f"At {at} the chain is frozen, or has no state."
        self.assign(caption=text, description=text)
