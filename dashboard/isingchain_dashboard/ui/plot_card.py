"""A card that shows drawings."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Self

import holoviews as hv
import panel as pn
from bokeh.models import CustomJS
from panel.viewable import Viewable

from isingchain import IsingError

from .. import assets
from ..plots.engine.drawing import Drawing
from ..plots.engine.pinned import PinnedDrawing
from ..plots.style import palette
from ..plots.style.axes import Span
from . import export
from .calculator import COMPUTING
from .canvas import Canvas
from .card import Card
from .component import TooSoonError
from .session import Session

HINT = "☞"  # marks the entry of a key that tells what to do, which a saved picture does not need


class PlotCard(Card):
    """A card with a live plot. `show` gives it a drawing, whose key is followed by `hint`.

    With `on_point`, clicks and drags are reported in the units of the axes; otherwise a drag
    zooms. `others` are further views, for `shown`. `table` gives the columns of the CSV file.
    """

    def __init__(
        self,
        session: Session,
        title: str,
        *,
        on_point: Callable[[float, float], None] | None = None,
        hint: str = "",
        others: Sequence[Viewable] = (),
        to_scale: bool = False,
        **card: Any,
    ) -> None:
        self._session = session
        self.canvas = Canvas(self.type_size(), not on_point, to_scale)
        self.figure = self.canvas.figure
        self.figure.on_change("inner_width", lambda attr, old, new: self.canvas.resize(new))
        self.figure.on_change("inner_height", lambda attr, old, new: self.canvas.fit_label(new))
        hold = CustomJS(code=assets.text("ui/bokeh/hold-paint.js"), module=False)
        self.figure.js_on_change("renderers", hold)
        # Bokeh never clears its first column of pixels, where a label leaves its trace.
        self.figure.stylesheets = [":host { clip-path: inset(-100vh -100vw -100vh 3px) }"]
        pane = pn.pane.Bokeh(self.figure, margin=0, autodispatch=True)
        super().__init__(session, title, pane, *others, drawn=True, pointing=bool(on_point), **card)
        self.drawing: Drawing | None = None
        self.trace: PinnedDrawing | None = None
        self._traced = False  # whether the trace is of the quantities on show
        self.hint = hint
        self.table: Callable[[], Mapping[str, Iterable[Any]]] = self._drawn_table
        self._on_point = on_point
        self._waiting = False
        session.settings.param.watch(
            lambda _: self.canvas.set_type_size(self.type_size()), "projector"
        )
        session.param.watch(self._follow_drag, "dragging")

    def show(self, drawing: Drawing) -> None:
        """Draw this in place of what was there, with the pinned trace behind it."""
        self.drawing = drawing
        self._traced = bool(self.trace and self.trace.fits(drawing))
        drawing = self._with_trace(drawing)
        # Once the user is here idle renderers stay, since making one again stalls the page.
        self.canvas.show(drawing, tidy=not self._session.in_use)
        for axis in (self.canvas.x, self.canvas.y):
            if span := drawing.options.get(f"{axis.name}lim"):
                axis.fit(self.held(axis.name, span))
        self.show_key(drawing.key_entries())

    def pin(self, twin: Self | None) -> None:
        """Keep what the card `twin` shows now as a trace behind each drawing; None removes it."""
        drawing = None
        if twin and twin.visible and not twin.notice:
            drawing = twin.drawing
        trace = self.trace = PinnedDrawing(drawing) if drawing else None
        self._traced = bool(trace and self.drawing and trace.fits(self.drawing))
        if self.drawing and not self.notice:
            self.redraw()

    def show_key(self, entries: list[tuple[str, str, str]]) -> None:
        """Show these entries of the key, as (symbol, colour, label), and then the hint."""
        hint = [(HINT, palette.MUTED, self.hint)] if self.hint else []
        self.assign(key=entries + hint)

    def clear(self) -> None:
        """Leaves the axes empty."""
        self.drawing = None
        self.canvas.clear()

    def plot(self) -> hv.Overlay | None:
        """What the card shows now, as a HoloViews object; None if it shows no plot."""
        drawing = self.present()
        return drawing.overlay() if drawing else None

    def present(self) -> Drawing | None:
        """The drawing on display, under the card's title."""
        if not self.drawing or self.notice:
            return None
        return self._with_trace(self.drawing).but(title=self.title)

    def held(self, axis: str, wanted: Span) -> Span:
        """The span that axis "x" or "y" takes, given the one that its data want."""
        shown = getattr(self.canvas, axis).span
        if self.trace and self._traced:
            wanted = self.trace.widened(axis, wanted)
        if not shown or shown == wanted:
            return wanted
        if self._session.dragging and self.holds(axis, shown, wanted):
            self._waiting = True
            return shown
        return wanted

    def holds(self, axis: str, shown: Span, wanted: Span) -> bool:
        """Whether an axis waits for the end of a drag. By default y does, unless it must grow."""
        return axis == "y" and shown[0] <= wanted[0] and wanted[1] <= shown[1]

    def redraw(self) -> None:
        """Called when a drag ends while an axis waits. Override it if the data depend on `held`."""
        if self.drawing:
            self.show(self.drawing)

    def receive(self, request: dict[str, Any]) -> None:
        if "point" in request and self._on_point:
            self._on_point(*map(float, request["point"]))
        if self.notice and request.keys() & {"csv", "refuse"}:
            refusal = TooSoonError if self.notice == COMPUTING else IsingError
            raise refusal(f"There is nothing to save. {self.notice}")
        if "csv" in request:
            self._session.download(f"{self.file_name}.csv", export.csv_text(self.table()))

    def type_size(self) -> int:
        """Give the size of text in the plot, in pixels."""
        return 17 if self._session.settings.projector else 13

    def _with_trace(self, drawing: Drawing) -> Drawing:
        return self.trace.behind(drawing) if self.trace and self._traced else drawing

    def _drawn_table(self) -> Mapping[str, Iterable[Any]]:
        return self.drawing.table() if self.drawing else {}

    def _follow_drag(self, *_: object) -> None:
        if self._waiting and not self._session.dragging:
            self._waiting = False
            if not self.notice:
                self.redraw()
