"""A phase diagram: |m| as a picture, the lines over it, and the state as a point to drag."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from holoviews import Dimension

from isingchain.phases.diagram import Diagram, diagrams, ground_states
from isingchain.wording import counted

from ...plots.engine.drawing import Drawing
from ...plots.phases import diagrams as drawn
from ...plots.phases.diagrams import ISOLATED, Shapes, computed_shapes, special_points
from ...plots.style.axes import Span
from ...plots.style.text import plain
from ...ui.job import Job
from ...ui.plot_card import PlotCard
from ...ui.session import Session
from ...ui.text import number
from .planes import Plane, Point, Window, holds

_NEAREST = {"h", "j", "k", "j_mf", "temperature"}
_SNAP = 0.012  # of the window: a click this close to a critical point lands on it
_SNAPPING = ("tricritical", "fourth-order point", "critical point", f"{ISOLATED}tricritical")


@dataclass(frozen=True)
class Picture:
    diagram: Diagram
    ground_states: Sequence[tuple[str, float, float]] = ()
    complete: bool = False


# Finished ones, for all users, since a class asks for the same. The oldest goes first.
_PICTURES: dict[tuple[Plane, Window, bool], Picture] = {}
_MOST_PICTURES = 24


class DiagramCard(PlotCard):
    def __init__(
        self,
        session: Session,
        title: str,
        on_point: Callable[[float, float], None],
        on_stop: Callable[[], None],
        **card: Any,
    ) -> None:
        super().__init__(session, title, on_point=on_point, **card)
        self.job, self._on_stop = Job(session), on_stop
        self.canvas.reserve(drawn.PICTURE)
        self.table = self._table
        self._backdrop: Drawing | None = None
        self.point: list[float] = []
        self.window: Window = ((0, 1), (0, 1))
        self.picture: Picture | None = None
        self.plane: Plane | None = None
        self._exact: Shapes | None = None
        self._isolated = False
        self._where, self.trouble = "", ""

    def holds(self, axis: str, shown: Span, wanted: Span) -> bool:
        """The window is held by `window_for`."""
        return False

    def show_plane(
        self,
        plane: Plane,
        anchor: Point | None,
        exact: Shapes | None = None,
        microcanonical: bool = False,
    ) -> None:
        """The plane in a window that holds `anchor`. With `exact` lines, none are searched for."""
        window = self.window_for(plane, anchor)
        moved, self.window = plane != self.plane or window != self.window, window
        switched, redraw = microcanonical != self._isolated, exact is not self._exact
        self.plane, self._exact, self._isolated = plane, exact, microcanonical
        if moved or (switched and not exact):
            self.compute()
        elif redraw:
            self._draw(self.picture)

    def window_for(self, plane: Plane, point: Point | None) -> Window:
        """The window stays while it holds the state, so a click never moves the axes."""
        stays = plane == self.plane and holds(self.window, point)
        return self.window if stays else plane.window_for(point)

    def mark(self, point: Point | None, where: str) -> None:
        """Puts the dot there. `where` is a sentence on the state."""
        inside = holds(self.window, point)
        self._where = where if inside else f"{where} That is off the picture."
        self.point = list(point) if point and inside else []
        self._show_state()

    def special_point_near(self, point: Point) -> Point | None:
        shapes, reach = self._shapes(), _SNAP * np.ptp(self.window, axis=1)
        marked = [(float(x), float(y)) for kind in _SNAPPING for x, y in shapes.get(kind, ())]
        gaps = [np.linalg.norm(np.subtract(other, point) / reach) for other in marked]
        return marked[int(np.argmin(gaps))] if gaps and min(gaps) < 1 else None

    def compute(self) -> None:
        """Shows the plane's picture if it is known, and otherwise starts on it."""
        assert self.plane
        plane, window, lines_wanted = self.plane, self.window, self._exact is None
        axes, isolated = plane.axes(window), self._isolated and lines_wanted
        self.job.stop()
        self.trouble = ""
        in_a_bath = _PICTURES.get((plane, window, False))
        if known := _PICTURES.get((plane, window, True)) or (not isolated and in_a_bath):
            self._draw(known)
            return
        quick = plane.model.chain.range <= 2 and set(plane.names) <= _NEAREST and not in_a_bath
        self._draw(Picture(next(diagrams(plane.model, *axes))) if quick else in_a_bath)

        def work(progress: Callable[..., None]) -> Picture:
            done = 0.0

            def report(fraction: float) -> None:
                nonlocal done
                done = fraction
                progress(done)

            for diagram in diagrams(
                plane.model, *axes, report, lines=lines_wanted, microcanonical=isolated
            ):
                progress(done, None if in_a_bath else Picture(diagram))
            cold = plane.names[1] == "temperature" and window[1][0] == 0
            named = ground_states(plane.model, axes[0], lambda: progress(done)) if cold else ()
            return Picture(diagram, named, complete=True)

        def done(picture: Picture) -> None:
            if picture.complete:
                _PICTURES[plane, window, isolated] = picture
                if len(_PICTURES) > _MOST_PICTURES:
                    del _PICTURES[next(iter(_PICTURES))]
            self._draw(picture)

        self.job.start(f"{self.title}…", work, done, self._stopped)

    def forget(self) -> None:
        """Stops unfinished work, which the next `show` then starts afresh."""
        if self.job.running or self.trouble:
            self.job.stop()
            self.plane, self.trouble = None, ""

    def _stopped(self, reason: str) -> None:
        self.trouble = reason
        self._write()
        self._on_stop()

    def _shapes(self) -> Shapes:
        if self._exact is not None or not self.picture:
            return self._exact or {}
        return computed_shapes(self.picture.diagram, self._isolated)

    def _draw(self, picture: Picture | None) -> None:
        assert self.plane
        self.picture = picture
        x, y = (
            Dimension(name, label=text) for name, text in zip("xy", self.plane.labels, strict=True)
        )
        found, named = (picture.diagram, picture.ground_states) if picture else (None, ())
        backdrop = drawn.diagram(x, y, self.window, found, self._shapes(), named)
        self._backdrop = backdrop.but(key=[drawn.STATE, *backdrop.key])
        self._show_state()

    def _show_state(self) -> None:
        if self._backdrop:
            self.show(self._backdrop.plus({drawn.STATE: (self.point[:1], self.point[1:])}))
        self._write()

    def _write(self) -> None:
        shapes, status = self._shapes(), ""
        if self.trouble:
            status = f"{self.trouble} The picture is {'unfinished' if self.picture else 'missing'}."
        elif not self.picture:
            status = "Computing…"
        elif self.job.running and self._exact is None:
            status = "Lines are still to come."
        lines = [
            counted(len(shapes[n]), f"{n} line")
            for n in ("first order", "second order")
            if shapes.get(n)
        ]
        points = [f"{kind} at {number(x)}, {number(y)}" for kind, x, y in special_points(shapes)]
        self.assign(
            caption=status if self.trouble else f"{status} {self._where}".strip(),
            description=" ".join([self._where, *(f"{part}." for part in lines + points)]),
        )

    def _table(self) -> dict[str, Any]:
        columns = self.drawing.table() if self.drawing else {}
        if self.picture and self.plane:
            found = self.picture.diagram
            x, y = np.meshgrid(found.x, found.y)
            rows = len(columns.get("series", ()))
            grid: dict[str, Any] = {"series": ["grid"] * x.size, "m": found.m.ravel()}
            grid |= dict(zip(map(plain, self.plane.labels), (x.ravel(), y.ravel()), strict=True))
            columns = {
                name: [*columns.get(name, [None] * rows), *grid[name]] for name in columns | grid
            }
        return columns
