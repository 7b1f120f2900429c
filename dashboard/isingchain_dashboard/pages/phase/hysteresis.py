"""The hysteresis loop, and a player that carries the chain around it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import panel as pn

from isingchain.phases.meanfield import Branch

from ... import assets
from ...ui import palette
from ...ui.controls import Button, Controls
from ...ui.plot import Plot, rounded_up
from ...ui.session import Session
from ...ui.text import number
from . import captions
from .situation import Situation

_POINTS = 401
_STRIDE = 5  # points a frame: 16 s a loop
_FRAME_MS = 100
_HOVER = [("", "$name"), ("h, m", "@x{0.0000}, @y{0.000}")]


class HysteresisCard(Plot):
    """`on_frame` is given the situation at the player's field, and the chain's branch in it."""

    def __init__(self, session: Session, on_frame: Callable[[Situation, Branch], None]) -> None:
        super().__init__(
            session,
            "Hysteresis",
            "",
            "magnetisation m",
            y_range=(-1.1, 1.1),
            help=assets.text("help/phase-field.md"),
            tools=[Controls(session, Button("Play / pause", self.toggle), inline=True)],
            key=[
                ("━", palette.VERMILION, "h rising"),
                ("╍", palette.BLUE, "h falling"),
                ("●", palette.STATE, "chain"),
            ],
        )
        self._rising = self.add("line", "h rising", _HOVER, color=palette.VERMILION, line_width=3)
        self._falling = self.add(
            "line", "h falling", _HOVER, color=palette.BLUE, line_width=3, line_dash="dashed"
        )
        self._chain = self.add(
            "scatter",
            "chain",
            **palette.STATE_DOT,
        )
        self._on_frame = on_frame
        self._timer: pn.io.PeriodicCallback | None = None
        self._place = 0
        session.param.watch(lambda _: self.pause(), "closed")

    @property
    def playing(self) -> bool:
        return self._timer is not None

    def show(self, now: Situation) -> None:
        temperature, h = now.model.temperature, now.model.coupling(1)
        spinodals = now.landscape.spinodal_fields() * temperature
        # Wide enough to leave every minimum, or without any, to bend the curve.
        smooth = temperature + 2 * max(-now.model.coupling(1, 2), 0) + 2 * max(-now.model.j_mf, 0)
        reach = 1.25 * np.abs(spinodals).max() if spinodals.size else smooth
        reach = rounded_up(max(reach, 1.05 * abs(h), 1e-4))
        self.label(f"field h{now.per}", "magnetisation m")
        self.fit(x=(-reach, reach), at_once=reach > self.fitted("x")[1])
        fields = np.linspace(*self.fitted("x"), _POINTS)
        rising, falling = now.landscape.hysteresis(fields / temperature)
        self.fill(self._rising, x=fields, y=rising)
        self.fill(self._falling, x=fields, y=falling)
        self.fill(self._chain, x=[h] * len(now.coexisting), y=[b.m for b in now.coexisting])
        self._now, self._loop = now, np.array([[*fields, *fields[::-1]], [*rising, *falling[::-1]]])
        text = captions.vanishing(spinodals, now.per)
        self.param.update(caption=text, description=text)

    def toggle(self) -> None:
        if self.playing:
            self.pause()
        else:
            self._timer = pn.state.add_periodic_callback(self.step, _FRAME_MS)

    def pause(self) -> None:
        if self._timer:
            self._timer.stop()
        self._timer = None

    def step(self) -> None:
        self._place = (self._place + _STRIDE) % self._loop.shape[1]
        h, m = self._loop[:, self._place]
        frame = replace(self._now, model=self._now.model.moved({"h": h}))
        branch = min((b for b in frame.branches if b.stable), key=lambda b: abs(b.m - m))
        with pn.io.hold():
            self.fill(self._chain, x=[h], y=[branch.m])
            self.description = (
                f"At h{frame.per} = {number(h)} the chain has m = {number(branch.m)}."
            )
            self._on_frame(frame, branch)
