"""s(m) at one energy, with the gaps that break ergodicity."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from isingchain.phases.shell import Stretches, entropy_on_shell, summits

from ... import assets
from ...ui import palette
from ...ui.job import Job
from ...ui.plot import Plot, padded
from ...ui.session import Session
from ...ui.text import number
from . import captions
from .diagram import MICRO
from .situation import Situation

_HOVER = [("m, s", "$snap_x{0.000}, $snap_y{0.00000}")]

Shell = tuple[Stretches, tuple[np.ndarray, np.ndarray]]


class ShellCard(Plot):
    def __init__(self, session: Session, on_stop: Callable[[], None]) -> None:
        super().__init__(
            session,
            "s(m) at fixed energy",
            "magnetisation m",
            "entropy s",
            x_range=(-1.04, 1.04),
            help=assets.text("help/phase-shell.md"),
            key=[
                ("━", MICRO, "s(m)"),
                ("●", palette.STATE, "most entropy"),
                ("▨", palette.MUTED, "gap: ergodicity is broken"),
            ],
        )
        hatching = {"hatch_pattern": "/", "hatch_color": palette.MUTED, "hatch_alpha": 0.5}
        self._gaps = self.add(
            "quad",
            "gap",
            left="left",
            right="right",
            bottom=-1,
            top=1,
            color=palette.GRID,
            **hatching,
        )
        self._curve = self.add("multi_line", "entropy", _HOVER, line_color=MICRO, line_width=3)
        self._best = self.add("scatter", "most entropy", **palette.STATE_DOT)
        self.job, self._on_stop, self.stopped = Job(session), on_stop, False

    def show(self, now: Situation, energy: float) -> None:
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
        for layer in self.figure.renderers:
            self.fill(layer)
        self.param.update(caption=reason, description=reason)

    def _draw(self, at: str, shell: Shell) -> None:
        stretches, best = shell
        if not stretches:
            self._clear(f"At {at} the chain is frozen, or has no state.")
            return
        _, entropy = np.concatenate(stretches, axis=1)
        gaps = [(float(left[0][-1]), float(right[0][0])) for left, right in pairwise(stretches)]
        self.fill(self._curve, xs=[m for m, _ in stretches], ys=[s for _, s in stretches])
        self.fill(self._best, x=best[0], y=best[1])
        self.fill(self._gaps, left=[low for low, _ in gaps], right=[high for _, high in gaps])
        # The maxima differ little, so the steep ends of the curve may leave the frame.
        turns = entropy[1:-1][np.diff(np.diff(entropy) > 0)]
        heights = padded(entropy, least=0.05)
        if len(turns) > 1 and not gaps:
            depth = max(float(np.ptp(turns)), 1e-4)
            heights = (max(turns.min() - 2 * depth, heights[0]), entropy.max() + 0.4 * depth)
        low, high = self.fitted("y")
        self.fit(y=heights, at_once=not low < entropy.max() < high)
        text = captions.gaps(gaps, at)
        self.param.update(caption=text, description=text)
