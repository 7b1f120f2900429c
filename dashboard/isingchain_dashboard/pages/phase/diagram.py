"""A phase diagram: |m| as a picture, the lines over it, and the state as a point to drag."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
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
from ...ui.calculator import COMPUTING
from ...ui.computation import known_result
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
    """A diagram, with the names of the ground states along T = 0 once it is `complete`."""

    diagram: Diagram
    ground_states: Sequence[tuple[str, float, float]] = ()
    complete: bool = False


@dataclass(frozen=True)
class _PictureOrder:
    """All that a picture depends on, so that users who want the same one share the work."""

    plane: Plane
    window: Window
    with_lines: bool
    microcanonical: bool

    def is_quick(self) -> bool:
        """Whether closed forms give a coarse picture at once."""
        return self.plane.model.chain.range <= 2 and set(self.plane.names) <= _NEAREST

    def coarse(self) -> Picture:
        return Picture(next(diagrams(self.plane.model, *self.plane.axes(self.window))))

    def compute(self, progress: Callable[..., None]) -> Picture:
        """Return the finished picture, and report each coarser one as an early result."""
        model, axes = self.plane.model, self.plane.axes(self.window)
        done = 0.0

        def report(fraction: float) -> None:
            nonlocal done
            done = fraction
            progress(done)

        for diagram in diagrams(
            model, *axes, report, lines=self.with_lines, microcanonical=self.microcanonical
        ):
            progress(done, Picture(diagram))
        _, (lowest, _) = self.window
        reaches_zero = self.plane.names[1] == "temperature" and lowest == 0
        named = ground_states(model, axes[0], lambda: progress(done)) if reaches_zero else ()
        return Picture(diagram, named, complete=True)


class DiagramCard(PlotCard):
    """Has a job of its own, whose picture grows finer. `on_again` is for its Compute again."""

    def __init__(
        self,
        session: Session,
        title: str,
        on_point: Callable[[float, float], None],
        on_again: Callable[[], None],
        **card: Any,
    ) -> None:
        super().__init__(session, title, on_point=on_point, **card)
        self.job = Job(session, on_again)
        self.canvas.show_colour_bar(drawn.PICTURE)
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
        """The critical point on which a click here should land, if there is one."""
        shapes, reach = self._shapes(), _SNAP * np.ptp(self.window, axis=1)
        marked = [(float(x), float(y)) for kind in _SNAPPING for x, y in shapes.get(kind, ())]
        gaps = [np.linalg.norm(np.subtract(other, point) / reach) for other in marked]
        return marked[int(np.argmin(gaps))] if gaps and min(gaps) < 1 else None

    def compute(self) -> None:
        """Shows the plane's picture if it is known, and otherwise starts on it."""
        assert self.plane
        with_lines = self._exact is None
        order = _PictureOrder(self.plane, self.window, with_lines, self._isolated and with_lines)
        self.job.stop()
        self.trouble = ""
        # The microcanonical picture holds the canonical one.
        both = known_result(replace(order, microcanonical=True))
        canonical = known_result(replace(order, microcanonical=False))
        known = both if order.microcanonical else canonical or both
        if known:
            self._draw(known)
            return
        self._draw(order.coarse() if order.is_quick() and not canonical else canonical)

        def show(picture: Picture) -> None:
            if picture.complete or not canonical:
                self._draw(picture)

        self.job.start(f"{self.title}…", order.compute, show, self._stopped, key=order)

    def forget(self) -> None:
        """Stops unfinished work, which the next `show` then starts afresh."""
        if self.job.running or self.trouble:
            self.job.stop()
            self.plane, self.trouble = None, ""

    def _stopped(self, reason: str) -> None:
        self.trouble = reason
        self._write()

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
            status = COMPUTING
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
        """The columns of the lines and points, with a row for each point of the grid below them."""
        columns = self.drawing.table() if self.drawing else {}
        if not (self.picture and self.plane):
            return columns
        found = self.picture.diagram
        x, y = np.meshgrid(found.x, found.y)
        x_label, y_label = map(plain, self.plane.labels)
        grid: dict[str, Any] = {"series": ["grid"] * x.size, "m": found.m.ravel()}
        grid |= {x_label: x.ravel(), y_label: y.ravel()}
        blank = [None] * len(columns.get("series", ()))
        return {name: [*columns.get(name, blank), *grid[name]] for name in columns | grid}
