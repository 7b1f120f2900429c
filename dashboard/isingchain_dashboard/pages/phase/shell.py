"""s(m) at one energy, with the gaps that break ergodicity."""

from collections.abc import Callable

from isingchain.phases.shell import NO_SHELL, shell_with_summits

from ...plots.phases import microcanonical
from ...plots.style.axes import Span
from ...ui.plot_card import PlotCard
from ...ui.session import Session
from ...ui.text import number
from . import captions
from .situation import Situation
from .solver import Solver


class ShellCard(PlotCard):
    def __init__(self, session: Session, on_end: Callable[[], None]) -> None:
        super().__init__(session, "s(m) at fixed energy", help="phase-shell")
        self.solver = Solver(session, "s(m) at this energy…", shell_with_summits, self._ended)
        self._on_end, self._at = on_end, ""

    @property
    def has_curve(self) -> bool:
        """Now, or perhaps once the job has ended."""
        return self.solver.job.running or bool((self.solver.answer or NO_SHELL)[0])

    def holds(self, axis: str, shown: Span, wanted: Span) -> bool:
        _, (_, summits) = self.solver.answer or NO_SHELL
        return bool(shown[0] < summits.max(initial=0) < shown[1])

    def show_shell(self, now: Situation, energy: float) -> None:
        self._at = f"e{now.per} = {number(energy)}"
        self.solver.ask(now.model, energy)
        self._draw()

    def _ended(self) -> None:
        self._draw()
        self._on_end()

    def _draw(self) -> None:
        shell, trouble = self.solver.answer, self.solver.trouble
        self.show(microcanonical.shell(*shell or NO_SHELL))
        if shell is None:
            text = f"{trouble} The curve is missing." if trouble else "Computing…"
        elif shell[0]:
            text = captions.gaps(microcanonical.gaps_between(shell[0]), self._at)
        else:
            text = f"At {self._at} the chain is frozen, or has no state."
        self.assign(caption=text, description=text)
