"""s(m) at one energy, with the gaps that break ergodicity."""

from collections.abc import Callable
from functools import partial

import numpy as np

from isingchain.phases.shell import Stretches, entropy_on_shell, summits

from ... import assets
from ...plots import ensembles
from ...plots.axes import Span
from ...ui.job import Job
from ...ui.plot_card import PlotCard
from ...ui.session import Session
from ...ui.text import number
from . import captions
from .situation import Situation

Shell = tuple[Stretches, tuple[np.ndarray, np.ndarray]]


class ShellCard(PlotCard):
    def __init__(self, session: Session, on_stop: Callable[[], None]) -> None:
        super().__init__(session, "s(m) at fixed energy", help=assets.text("help/phase-shell.md"))
        self.job, self._on_stop, self.stopped = Job(session), on_stop, False
        self._summit, self.has_curve = 0.0, False

    def holds(self, axis: str, shown: Span, wanted: Span) -> bool:
        return shown[0] < self._summit < shown[1]

    def show_shell(self, now: Situation, energy: float) -> None:
        def work(progress: Callable[[float], None] | None = None) -> Shell:
            stretches = entropy_on_shell(now.model, energy, progress)
            return stretches, summits(now.model, energy, stretches)

        draw = partial(self._draw, f"e{now.per} = {number(energy)}")
        self.forget()
        if now.model.chain.range <= 2:
            draw(work())
        else:
            self._clear("Computing…")
            self.job.start("s(m) at this energy…", work, draw, self._stop)

    def forget(self) -> None:
        self.job.stop()
        self.stopped = False

    def _stop(self, reason: str) -> None:
        self.stopped = True
        self._clear(f"{reason} The curve is missing.")
        self._on_stop()

    def _clear(self, reason: str) -> None:
        self.has_curve = False
        self.show(ensembles.shell([], (np.empty(0), np.empty(0))))
        self.assign(caption=reason, description=reason)

    def _draw(self, at: str, shell: Shell) -> None:
        stretches, best = shell
        if not stretches:
            self._clear(f"At {at} the chain is frozen, or has no state.")
            return
        self.has_curve = True
        self._summit = max(entropy.max() for _, entropy in stretches)
        self.show(ensembles.shell(stretches, best))
        text = captions.gaps(ensembles.gaps_between(stretches), at)
        self.assign(caption=text, description=text)
