"""The hysteresis loop, and a player that carries the chain around it."""

from collections.abc import Callable
from dataclasses import replace

import panel as pn

from isingchain.phases.meanfield import Branch

from ...plots.phases import heating_and_field
from ...plots.style.axes import Span
from ...ui.calculator import Calculator
from ...ui.controls import Button, Controls
from ...ui.plot_card import PlotCard
from ...ui.session import Session
from ...ui.text import number
from . import captions
from .situation import Situation

_STRIDE = 5  # points a frame: 16 s a loop
_FRAME_MS = 100


class HysteresisCard(PlotCard):
    """`on_frame` is given the situation at the player's field, and the chain's branch in it."""

    def __init__(
        self,
        session: Session,
        calculator: Calculator,
        on_frame: Callable[[Situation, Branch], None],
    ) -> None:
        super().__init__(
            session,
            "Hysteresis",
            help="phase-field",
            tools=[Controls(session, Button("Play / pause", self.toggle), inline=True)],
        )
        self._calculator, self._on_frame = calculator, on_frame
        self._timer: pn.io.PeriodicCallback | None = None
        self._place = 0
        session.param.watch(lambda _: self.pause(), "closed")

    @property
    def reach(self) -> float:
        return float(self._loop[0].max())

    def holds(self, axis: str, shown: Span, wanted: Span) -> bool:
        return wanted[1] <= shown[1]

    def redraw(self) -> None:
        self.show_loop(self._now)

    def show_loop(self, now: Situation) -> None:
        temperature, h = now.model.temperature, now.model.coupling(1)
        reach = heating_and_field.loop_reach(
            now.landscape, now.model.coupling(1, 2) / temperature, temperature
        )
        span = self.held("x", (-reach, reach))
        self._curves = heating_and_field.hysteresis(now.landscape, span, temperature, now.per)
        self._now, self._loop = now, heating_and_field.loop_of(self._curves)
        self._mark(h, now.coexisting)
        text = captions.vanishing(now.landscape.spinodal_fields() * temperature, now.per)
        self.param.update(caption=text, description=text)

    def toggle(self) -> None:
        if self._timer:
            self.pause()
        else:
            self._timer = pn.state.add_periodic_callback(self.step, _FRAME_MS)

    def pause(self) -> None:
        if self._timer:
            self._timer.stop()
        self._timer = None

    def step(self) -> None:
        """Move on by one frame, unless the last one is still being computed."""
        if not (self.notice or self._calculator.job.running):
            with self._session.batch():
                self._calculator.when_ready(self._advance, on_cancel=self.pause)

    def _advance(self) -> None:
        place = (self._place + _STRIDE) % self._loop.shape[1]
        h, m = self._loop[:, place]
        frame = replace(self._now, model=self._now.model.moved({"h": h}))
        minima = [branch for branch in frame.branches if branch.stable]
        branch = min(minima, key=lambda minimum: abs(minimum.m - m))
        self._place = place
        self._mark(h, [branch])
        self.description = f"At h{frame.per} = {number(h)} the chain has m = {number(branch.m)}."
        self._on_frame(frame, branch)

    def _mark(self, h: float, states: list[Branch]) -> None:
        self.show(
            self._curves.plus({heating_and_field.CHAIN: ([h] * len(states), [b.m for b in states])})
        )
