"""A phase diagram: |m| as a picture, the lines over it, and the state as a point to drag."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh.models import BasicTicker, ColorBar, FixedTicker, LinearColorMapper
from bokeh.palettes import interp_palette

from isingchain.phases.diagram import Diagram, diagrams, ground_states

from ...ui import palette
from ...ui.job import Job
from ...ui.plot import Plot
from ...ui.session import Session
from ...ui.text import number
from .planes import Plane, Point, Window, holds
from .recent import Recent
from .shapes import BAND, ISOLATED, Shapes, computed_shapes

MICRO = palette.VERMILION
DASHES = {"value": [10, 6]}  # a bare list would be taken for a column

# Each kind of line or point: its symbol in the key, its colour, and how Bokeh draws it.
_LINES: dict[str, tuple[str, str, dict[str, Any]]] = {
    "spinodal": ("┈", palette.PURPLE, {"line_width": 1.6, "line_dash": {"value": [2, 4]}}),
    "wing edge": ("╌", palette.AMBER, {"line_width": 2.5, "line_dash": {"value": [10, 4, 3, 4]}}),
    f"{ISOLATED}first order": ("━", MICRO, {"line_width": 2}),
    f"{ISOLATED}second order": ("╍", MICRO, {"line_width": 3, "line_dash": DASHES}),
    "second order": ("╍", palette.INK, {"line_width": 2.5, "line_dash": DASHES}),
    "first order": ("━", palette.INK, {"line_width": 3.5, "line_cap": "round"}),
}
_MARKERS = {
    "tricritical": ("★", "star", 19),
    "fourth-order point": ("◆", "diamond", 22),
    "critical point": ("■", "square", 11),
    "critical end point": ("▼", "inverted_triangle", 14),
    "triple point": ("▲", "triangle", 14),
    "not resolved": ("✚", "plus", 15),
}
_NEAREST = {"h", "j", "k", "j_mf", "temperature"}
_SNAP = 0.012  # of the window: a click this close to a critical point lands on it
_SNAPPING = ("tricritical", "fourth-order point", "critical point", f"{ISOLATED}tricritical")
_SHADES = interp_palette([palette.RAMP[0], palette.RAMP[-2]], 128)
_SHADE_HOVER = [("at", "$x{0.000}, $y{0.000}"), ("|m|", "@image{0.000}")]
_PLACE = [("", "@series"), ("at", "@x{0.0000}, @y{0.0000}")]


@dataclass(frozen=True)
class Picture:
    diagram: Diagram
    ground_states: Sequence[tuple[str, float, float]] = ()
    complete: bool = False


_PICTURES: Recent[tuple[Plane, Window, bool], Picture] = Recent(24)


class DiagramCard(Plot):
    def __init__(
        self,
        session: Session,
        title: str,
        on_point: Callable[[float, float], None],
        on_stop: Callable[[], None],
        **card: Any,
    ) -> None:
        super().__init__(session, title, "", "", on_point=on_point, **card)
        self.job, self._on_stop = Job(session), on_stop
        self.figure.grid.visible = False
        self.figure.xaxis.ticker = BasicTicker(desired_num_ticks=4)
        shades = LinearColorMapper(_SHADES, low=0, high=1)
        self._image = self.add(
            "image",
            hover=_SHADE_HOVER,
            color_mapper=shades,
            x="x",
            y="y",
            image={"field": "image"},
            dw={"field": "dw"},
            dh={"field": "dh"},
        )
        # During a drag the tooltip would cover the lines that the user is aiming at.
        hover = self.figure.tools[-1]
        session.param.watch(
            lambda drag: hover.update(tooltips=None if drag.new else _SHADE_HOVER), "dragging"
        )
        bar = ColorBar(
            color_mapper=shades,
            width=10,
            padding=6,
            ticker=FixedTicker(ticks=[0, 0.5, 1]),
            major_label_overrides={0.5: "|m|"},
            major_tick_line_color=None,
            background_fill_color=None,
            major_label_text_color=palette.INK,
            major_label_text_font="system-ui, sans-serif",
        )
        self.figure.add_layout(bar, "right")
        self._layers = {
            BAND: self.add("patches", BAND, fill_color=MICRO, fill_alpha=0.3, line_color=None)
        }
        for name, (_, colour, look) in _LINES.items():
            self._layers[name] = self.add("multi_line", name, line_color=colour, **look)
        self._points = self.add(
            "scatter",
            "points",
            _PLACE,
            line_color=palette.PAPER,
            fill_color={"field": "colour"},
            marker={"field": "marker"},
            size={"field": "size"},
        )
        self._names = self.add(
            "text",
            text={"field": "text"},
            text_align="center",
            y_offset=-3,
            text_color=palette.INK,
            background_fill_color=palette.PAPER,
            background_fill_alpha=0.8,
            padding=2,
            border_radius=3,
        )
        # On the overlay, the state moves without the picture and the lines being painted again.
        self._state = self.add("scatter", "state", level="overlay", **palette.STATE_DOT)
        self.table = self._table
        self.restyle()
        self.window: Window = ((0, 1), (0, 1))
        self.picture: Picture | None = None
        self._plane: Plane | None = None
        self._exact: Shapes | None = None
        self._isolated = False
        self._where, self._trouble = "", ""

    @property
    def stopped(self) -> bool:
        return bool(self._trouble)

    def restyle(self, *_: object) -> None:
        super().restyle()
        for bar in self.figure.right:
            bar.major_label_text_font_size = f"{self.type_size()}px"

    def show(
        self,
        plane: Plane,
        anchor: Point | None,
        exact: Shapes | None = None,
        microcanonical: bool = False,
    ) -> None:
        """The plane in a window that holds `anchor`. With `exact` lines, none are searched for."""
        window = self.window_for(plane, anchor)
        moved, self.window = plane != self._plane or window != self.window, window
        switched, redraw = microcanonical != self._isolated, exact is not self._exact
        self._plane, self._exact, self._isolated = plane, exact, microcanonical
        if moved:
            self.label(*plane.labels)
            self.fit(x=self.window[0], y=self.window[1], at_once=True)
        if moved or (switched and not exact):
            self.compute()
        elif redraw:
            self._draw(self.picture)

    def window_for(self, plane: Plane, point: Point | None) -> Window:
        """The window stays while it holds the state, so a click never moves the axes."""
        stays = plane == self._plane and holds(self.window, point)
        return self.window if stays else plane.window_for(point)

    def mark(self, point: Point | None, where: str) -> None:
        """Puts the dot there. `where` is a sentence on the state."""
        inside = holds(self.window, point)
        self._where = where if inside else f"{where} That is off the picture."
        shown = list(point) if point and inside else []
        self.fill(self._state, x=shown[:1], y=shown[1:])
        self._write()

    def special_point_near(self, point: Point) -> Point | None:
        shapes, reach = self._shapes(), _SNAP * np.ptp(self.window, axis=1)
        marked = [(float(x), float(y)) for kind in _SNAPPING for x, y in shapes.get(kind, ())]
        gaps = [np.linalg.norm(np.subtract(other, point) / reach) for other in marked]
        return marked[int(np.argmin(gaps))] if gaps and min(gaps) < 1 else None

    def compute(self) -> None:
        """Shows the plane's picture if it is known, and otherwise starts on it."""
        assert self._plane
        plane, window, lines_wanted = self._plane, self.window, self._exact is None
        axes, isolated = plane.axes(window), self._isolated and lines_wanted
        self.job.stop()
        self._trouble = ""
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
                _PICTURES.put((plane, window, isolated), picture)
            self._draw(picture)

        self.job.start(f"{self.title}…", work, done, self._stopped)

    def forget(self) -> None:
        """Stops unfinished work, which the next `show` then starts afresh."""
        if self.job.running or self._trouble:
            self.job.stop()
            self._plane, self._trouble = None, ""

    def _stopped(self, reason: str) -> None:
        self._trouble = reason
        self._write()
        self._on_stop()

    def _shapes(self) -> Shapes:
        if self._exact is not None or not self.picture:
            return self._exact or {}
        return computed_shapes(self.picture.diagram, self._isolated)

    def _marked(self) -> list[tuple[str, float, float]]:
        kinds = [prefix + kind for prefix in (ISOLATED, "") for kind in _MARKERS]
        shapes = self._shapes()
        return [(kind, float(x), float(y)) for kind in kinds for x, y in shapes.get(kind, ())]

    def _draw(self, picture: Picture | None) -> None:
        self.picture = picture
        if picture:
            x, y, m = picture.diagram.x, picture.diagram.y, picture.diagram.m
            dx, dy = x[1] - x[0], y[1] - y[0]
            extent = {
                "x": [x[0] - dx / 2],
                "y": [y[0] - dy / 2],
                "dw": [dx * len(x)],
                "dh": [dy * len(y)],
            }
            self.fill(self._image, image=[np.abs(m).astype(np.float32)], **extent)
        else:
            self.fill(self._image)
        shapes = self._shapes()
        for name, layer in self._layers.items():
            xs, ys = ([shape[i] for shape in shapes.get(name, ())] for i in (0, 1))
            self.fill(layer, xs=xs, ys=ys)
        marked = self._marked()
        kinds = [kind for kind, *_ in marked]
        looks = [_MARKERS[kind.removeprefix(ISOLATED)] for kind in kinds]
        self.fill(
            self._points,
            x=[x for _, x, _ in marked],
            y=[y for _, _, y in marked],
            series=kinds,
            colour=[MICRO if kind.startswith(ISOLATED) else palette.INK for kind in kinds],
            marker=[marker for _, marker, _ in looks],
            size=[size for *_, size in looks],
        )
        width = self.window[0][1] - self.window[0][0]
        named = [
            (pattern * 3 if len(pattern) == 1 else pattern, (low + high) / 2)
            for pattern, low, high in (picture.ground_states if picture else ())
            if high - low > 0.018 * width * max(len(pattern), 3)
        ]
        self.fill(
            self._names, x=[x for _, x in named], y=[0] * len(named), text=[t for t, _ in named]
        )

        drawn = {name for name, found in shapes.items() if len(found)}
        either = {name.removeprefix(ISOLATED) for name in drawn}
        self.key = [
            ("●", palette.STATE, "state"),
            *((*_LINES[n][:2], n) for n in reversed(_LINES) if n in drawn & either),
            *((look[0], palette.INK, n) for n, look in _MARKERS.items() if n in either),
            *[("╍", MICRO, "microcanonical")] * bool(drawn - either),
            *[("▰", MICRO, BAND)] * (BAND in drawn),
        ]
        self._write()

    def _write(self) -> None:
        shapes, status = self._shapes(), ""
        if self._trouble:
            status = (
                f"{self._trouble} The picture is {'unfinished' if self.picture else 'missing'}."
            )
        elif not self.picture:
            status = "Computing…"
        lines = [
            f"{len(shapes[n])} {n} line" for n in ("first order", "second order") if shapes.get(n)
        ]
        points = [f"{kind} at {number(x)}, {number(y)}" for kind, x, y in self._marked()]
        self.param.update(
            caption=status if self._trouble else f"{status} {self._where}".strip(),
            description=" ".join([self._where, *(f"{part}." for part in lines + points)]),
        )

    def _table(self) -> dict[str, Any]:
        columns = {name: list(values) for name, values in self._named_layers().items()}
        if self.picture and self._plane:
            found = self.picture.diagram
            x, y = np.meshgrid(found.x, found.y)
            rows = len(columns.get("series", ()))
            grid: dict[str, Any] = {"series": ["grid"] * x.size, "m": found.m.ravel()}
            grid |= dict(zip(self._plane.labels, (x.ravel(), y.ravel()), strict=True))
            columns = {
                name: [*columns.get(name, [None] * rows), *grid[name]] for name in columns | grid
            }
        return columns
