"""A phase diagram: a shaded picture, the lines over it, and the state as a point to drag."""

import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from holoviews import Dimension

from isingchain.phases.diagram import Diagram
from isingchain.phases.ground_regions import GroundStates
from isingchain.phases.isolated import IsolatedPoint
from isingchain.phases.shading import Shades
from isingchain.wording import counted

from ...plots.engine.drawing import Drawing
from ...plots.phases import diagrams as drawn
from ...plots.phases.diagrams import ISOLATED, Shapes, computed_shapes, special_points
from ...plots.phases.ground_states import has_place_for_them
from ...plots.phases.shading import first_picture, shading
from ...plots.style.axes import Span
from ...plots.style.text import plain
from ...ui.calculator import COMPUTING, Answer, Calculator, Task
from ...ui.computation import known_result
from ...ui.plot_card import PlotCard
from ...ui.session import Session
from ...ui.text import number
from .pictures import Picture, ground_task, picture_task, quick_picture, shades_task
from .planes import Plane, Point, Window, holds
from .shapes import exact_isolated_points
from .windows import Ranges, round_the_jumps, with_ranges

_SNAP = 0.012  # of the window: a click this close to a critical point lands on it
_SNAPPING = ("tricritical", "fourth-order point", "critical point")
_ON_A_POINT = 1e-6  # of the window


@dataclass(frozen=True)
class Look:
    """How a plane is shown.

    Attributes
    ----------
    exact
        Its lines and points, where closed forms give them. None are then searched for.
    microcanonical
        Whether the lines of that ensemble are drawn too.
    shade
        The quantity that colours it.
    names_ground_states
        Whether the patterns at T = 0 are drawn.
    ranges
        The spans of the axes that the user has chosen.
    zooms_on_jumps
        Whether the other axes are fitted round the first-order lines.
    """

    exact: Shapes | None = field(default=None, compare=False)
    microcanonical: bool = False
    shade: str = "m"
    names_ground_states: bool = True
    ranges: Ranges = (None, None)
    zooms_on_jumps: bool = False


_PLAIN = Look()


@dataclass
class _Found:
    """What has been computed so far, for one window of a plane."""

    picture: Picture | None = None
    shades: Shades | None = None
    ground_states: GroundStates | None = None


class DiagramCard(PlotCard):
    """A diagram whose picture grows finer. `on_again` is for its job's Compute again.

    It has a calculator of its own, so that the page's curves never wait for its lines.
    """

    def __init__(
        self,
        session: Session,
        title: str,
        on_point: Callable[[float, float], None],
        on_again: Callable[[], None],
        **card: Any,
    ) -> None:
        super().__init__(session, title, on_point=on_point, **card)
        self._calculator = Calculator(session, self._update, on_again)
        self.job = self._calculator.job
        self.canvas.show_colour_bar(first_picture())
        self.table = self._table
        self.plane: Plane | None = None
        self.look = _PLAIN
        self.window: Window = ((0, 1), (0, 1))
        self.point: Point | None = None  # of the dot, if that is in the window
        self.trouble = ""
        self._whole: Window = self.window  # the window if the user does not zoom
        self._found = _Found()
        self._found_for: object = None
        self._backdrop: Drawing | None = None
        self._drawn_from: tuple[object, ...] = ()
        self._state: Point | None = None
        self._held_energy: float | None = None
        self._where = self._aside = self._zoom_status = ""

    @property
    def picture(self) -> Picture | None:
        """The finest diagram so far."""
        return self._found.picture

    @property
    def has_ground_states(self) -> bool:
        """Whether the patterns at T = 0 belong in the present window."""
        assert self.plane
        return self.look.names_ground_states and has_place_for_them(self.plane.names, self.window)

    def holds(self, axis: str, shown: Span, wanted: Span) -> bool:
        """The window is held by `whole_window`."""
        return False

    def show_plane(self, plane: Plane, anchor: Point | None, look: Look = _PLAIN) -> None:
        """Show a plane. Unless the user has zoomed, its window holds the point `anchor`."""
        whole = self.whole_window(plane, anchor)
        is_same = (plane, whole, look) == (self.plane, self._whole, self.look)
        if not (is_same and look.exact is self.look.exact):
            self.plane, self._whole, self.look = plane, whole, look
            self._update()

    def whole_window(self, plane: Plane, point: Point | None) -> Window:
        """The window with no zoom. It stays while it holds the state, so a click never moves it."""
        stays = plane == self.plane and holds(self._whole, point)
        return self._whole if stays else plane.window_for(point)

    def mark(
        self, point: Point | None, where: str, energy: float | None = None, aside: str = ""
    ) -> None:
        """Put the dot there.

        `where` describes the state, which may be held at an `energy`. `aside` ends the caption.
        """
        self._state, self._where, self._held_energy, self._aside = point, where, energy, aside
        self._show_state()

    def special_point_near(
        self, point: Point, reach: float = _SNAP
    ) -> Point | IsolatedPoint | None:
        """The marked point on which a click here should land, within a share of the window."""
        shapes = self._shapes(self.picture)
        canonical = [(float(x), float(y)) for kind in _SNAPPING for x, y in shapes.get(kind, ())]
        # Of two in one place the microcanonical one is taken, since it also gives the energy.
        marked: dict[Point, Point | IsolatedPoint] = {
            (p.x, p.y): p for p in self._isolated_points()
        }
        for place in canonical:
            marked.setdefault(place, place)
        size = np.ptp(self.window, axis=1)
        gaps = {at: float(np.linalg.norm(np.subtract(at, point) / size)) for at in marked}
        nearest = min(gaps, key=lambda at: round(gaps[at], 4), default=None)
        return marked[nearest] if nearest and gaps[nearest] < reach else None

    def forget(self) -> None:
        """Stop unfinished work, which the next `show_plane` then starts afresh."""
        if self.job.running or self.trouble:
            self._calculator.pursue([])
            self.plane, self.trouble = None, ""

    # Asking for what the plane needs.

    def _update(self) -> None:
        """Draw what is known of the plane, and start on the rest."""
        if not self.plane:
            return
        self.trouble = ""
        with self._calculator.noting_missing() as missing:
            self._choose_window(self.plane)
            self._gather(self.plane)
        self._calculator.pursue(missing)
        self._draw(self.plane)

    def _ask(self, task: Task[Answer]) -> Answer | None:
        outcome = self._calculator.ask(task)
        self.trouble = self.trouble or outcome.trouble
        return outcome.answer

    def _choose_window(self, plane: Plane) -> None:
        window, self._zoom_status = self._whole, ""
        if self.look.zooms_on_jumps:
            overview = self._ask_picture(plane, window)
            if not (overview and overview.complete):
                self._zoom_status = "Looking for the jumps…"
                self.window = window
                return
            jumps = round_the_jumps(self._shapes(overview), window)
            self._zoom_status = "" if jumps else "No jump was found to zoom on."
            window = jumps or window
        self.window = with_ranges(window, self.look.ranges)

    def _gather(self, plane: Plane) -> None:
        subject = (plane, self.window, self.look.exact is None, self.look.microcanonical)
        if subject != self._found_for:
            self._found_for, self._found = subject, _Found()
        found = self._found
        if self.has_ground_states:
            found.ground_states = self._ask(ground_task(plane, self.window))
        # After Cancel there is no answer, and the last early one stays.
        newest = self._ask_picture(plane, self.window)
        found.picture = newest or found.picture or quick_picture(plane, self.window)
        picture = found.picture
        if picture and self.look.shade != "m" and (picture.complete or picture.is_coarse):
            found.shades = self._ask(shades_task(picture)) or found.shades

    def _ask_picture(self, plane: Plane, window: Window) -> Picture | None:
        with_lines = self.look.exact is None
        canonical, both = (
            picture_task(plane, window, with_lines, isolated, f"{self.title}…")
            for isolated in (False, True)
        )
        if not (self.look.microcanonical and with_lines):
            return self._ask(both if known_result(both) else canonical)  # one holds the other
        newest, stand_in = self._ask(both), known_result(canonical)
        if stand_in and stand_in.answer and not (newest and newest.complete):
            return self._stand_in(stand_in.answer)
        return newest

    def _stand_in(self, canonical: Picture) -> Picture:
        """The finished canonical picture, while the lines at fixed energy are still to come."""
        if self.picture and self.picture.diagram is canonical.diagram and not self.picture.complete:
            return self.picture
        return Picture(canonical.model, canonical.diagram)

    # Drawing it.

    def _shapes(self, picture: Picture | None) -> Shapes:
        if self.look.exact is not None or not picture:
            return self.look.exact or {}
        return computed_shapes(picture.diagram, self.look.microcanonical)

    def _isolated_points(self) -> tuple[IsolatedPoint, ...]:
        if not (self.look.microcanonical and self.plane):
            return ()
        if self.look.exact is not None:
            return exact_isolated_points(self.plane)
        lines = self.picture and self.picture.diagram.microcanonical
        return lines.points if lines else ()

    def _shaded(self) -> Diagram | Shades | None:
        if self.look.shade == "m":
            return self.picture.diagram if self.picture else None
        return self._found.shades

    def _draw(self, plane: Plane) -> None:
        ground_states = self._found.ground_states if self.has_ground_states else None
        shaded = self._shaded()
        sources = (self._found, self.look, self.picture, shaded, ground_states)
        if not (self._drawn_from and all(map(operator.is_, sources, self._drawn_from))):
            self._drawn_from = sources
            x, y = (Dimension(n, label=text) for n, text in zip("xy", plane.labels, strict=True))
            picture = shading(shaded, self.look.shade, plane.per) if shaded else None
            shapes = self._shapes(self.picture)
            backdrop = drawn.diagram(x, y, self.window, picture, shapes, ground_states)
            self._backdrop = backdrop.but(key=[drawn.STATE, *backdrop.key])
        self._show_state()

    def _show_state(self) -> None:
        self.point = self._state if holds(self.window, self._state) else None
        if self._backdrop:
            dot = ([self.point[0]], [self.point[1]]) if self.point else ([], [])
            self.show(self._backdrop.plus({drawn.STATE: dot}))
        self._write()

    def _status(self) -> str:
        if self.trouble:
            return f"{self.trouble} The picture is {'unfinished' if self.picture else 'missing'}."
        if self._zoom_status:
            return self._zoom_status
        if not self._shaded():
            return COMPUTING
        lacks_lines = self.picture and not self.picture.complete and self.look.exact is None
        return "Lines are still to come." if lacks_lines else ""

    def _kind_under_dot(self) -> str:
        """The kind of microcanonical point that the state is exactly on, or ""."""
        if not self.point or self._held_energy is None:
            return ""
        found = self.special_point_near(self.point, _ON_A_POINT)
        if isinstance(found, IsolatedPoint) and abs(found.energy - self._held_energy) < 1e-9:
            return found.kind
        return ""

    def _write(self) -> None:
        where, status, shapes = self._where, self._status(), self._shapes(self.picture)
        if self._state and not self.point:
            where += " That is off the picture."
        elif kind := self._kind_under_dot():
            where += f" That is {'an' if kind.startswith('un') else 'a'} {kind}."
        where = f"{where} {self._aside}".strip()
        lines = [
            counted(len(shapes[n]), f"{n} line")
            for n in ("first order", "second order", f"{ISOLATED}first order")
            if shapes.get(n)
        ]
        points = [f"{kind} at {number(x)}, {number(y)}" for kind, x, y in special_points(shapes)]
        parts = lines + points
        if self._found.ground_states and self.look.names_ground_states:
            names = dict.fromkeys(region.name for region in self._found.ground_states.regions)
            parts.append(f"Ground states: {', '.join(names)}")
        self.assign(
            caption=status if self.trouble else f"{status} {where}".strip(),
            description=" ".join([where, *(f"{part}." for part in parts)]),
        )

    def _table(self) -> dict[str, Any]:
        """The columns of the lines and points, with a row for each point of the grid below them."""
        columns = self.drawing.table() if self.drawing else {}
        found = self._shaded()
        if not (found and self.plane):
            return columns
        x, y = np.meshgrid(found.x, found.y)
        x_label, y_label = map(plain, self.plane.labels)
        grid: dict[str, Any] = {"series": ["grid"] * x.size, "m": found.m.ravel()}
        grid[self.look.shade] = getattr(found, self.look.shade).ravel()
        grid |= {x_label: x.ravel(), y_label: y.ravel()}
        blank, no_grid = [None] * len(columns.get("series", ())), [None] * x.size
        return {
            name: [*columns.get(name, blank), *grid.get(name, no_grid)] for name in columns | grid
        }
