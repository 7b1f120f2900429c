"""A card that shows drawings."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Self

import holoviews as hv
import panel as pn
from bokeh.models import CustomJS
from panel.viewable import Viewable

from isingchain import IsingError

from .. import assets
from ..plots.engine import pinned
from ..plots.engine.drawing import Drawing
from ..plots.engine.layers import KeyEntry, key_entry, key_symbol
from ..plots.style import palette
from ..plots.style.axes import Span
from ..plots.style.text import escaped, plain
from ..settings import pinning
from . import export
from .calculator import COMPUTING
from .canvas import Canvas
from .card import Card
from .component import TooSoonError
from .session import Session

HINT = "☞"  # marks the entry of a key that tells what to do, which a saved picture does not need


class _CanvasPane(pn.pane.Bokeh):
    """The pane of a canvas's figure, which tells the canvas the size of its frame."""

    priority = None  # so that Panel never chooses it for a user's own figure

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas.figure, margin=0, autodispatch=True)
        self._canvas = canvas

    def _get_model(self, *arguments: Any, **keywords: Any) -> Any:
        # Each time, since Panel removes a figure's callbacks whenever the user leaves its page.
        self.object.on_change("inner_width", self._follow_width)
        self.object.on_change("inner_height", self._follow_height)
        return super()._get_model(*arguments, **keywords)

    def _follow_width(self, attr: str, old: int, new: int) -> None:
        self._canvas.resize(new)

    def _follow_height(self, attr: str, old: int, new: int) -> None:
        self._canvas.fit_label(new)


class PlotCard(Card):
    """A card with a live plot. `show` gives it a drawing, whose key is followed by `hint`.

    With `on_point`, clicks and drags are reported in the units of the axes; otherwise a drag
    zooms. With `on_window`, Shift + drag and Ctrl + wheel report the spans of x and y that the user
    wants, and Reset view reports None. `others` are further views, for `shown`. `table` gives the
    columns of the CSV file.
    """

    def __init__(
        self,
        session: Session,
        title: str,
        *,
        on_point: Callable[[float, float], None] | None = None,
        on_window: Callable[[tuple[Span, Span] | None], None] | None = None,
        hint: str = "",
        others: Sequence[Viewable] = (),
        to_scale: bool = False,
        **card: Any,
    ) -> None:
        self._session = session
        self.canvas = Canvas(self.type_size(), not on_point, to_scale)
        self.figure = self.canvas.figure
        hold = CustomJS(code=assets.text("ui/bokeh/hold-paint.js"), module=False)
        self.figure.js_on_change("renderers", hold)
        # Bokeh never clears its first column of pixels, where a label leaves its trace.
        self.figure.stylesheets = [":host { clip-path: inset(-100vh -100vw -100vh 3px) }"]
        pane = _CanvasPane(self.canvas)
        reported: dict[str, Any] = {"pointing": bool(on_point), "windowed": bool(on_window)}
        super().__init__(session, title, pane, *others, drawn=True, **reported, **card)
        self.drawing: Drawing | None = None
        self.trace: pinned.PinnedDrawings | None = None
        self._pinned: dict[str, Drawing] = {}  # by letter
        self.hint = hint
        self.table: Callable[[], Mapping[str, Iterable[Any]]] = self._drawn_table
        self._on_point, self._on_window = on_point, on_window
        self._waiting = False
        session.settings.param.watch(
            lambda _: self.canvas.set_type_size(self.type_size()), "projector"
        )
        session.settings.param.watch(lambda *_: self.reset_view(), ["lesson", "step"])
        session.param.watch(self._follow_drag, "dragging")

    def show(self, drawing: Drawing) -> None:
        """Draw this in place of what was there, with the pinned traces behind it."""
        self.drawing = drawing
        drawing = self._with_trace(drawing)
        # Once the user is here idle renderers stay, since making one again stalls the page.
        self.canvas.show(drawing, tidy=not self._session.in_use)
        for axis in (self.canvas.x, self.canvas.y):
            if span := drawing.options.get(f"{axis.name}lim"):
                axis.fit(self.held(axis.name, span))
        self.show_key(drawing.key_entries())
        self.assign(key_alone=[key_entry(part) for part in drawing.options.get("key_alone", ())])

    def pin(self, twins: Mapping[str, Self | None]) -> None:
        """Keep what other cards show now as traces behind each drawing, by the pins' letters.

        None in place of a card removes that letter's trace.
        """
        self.forget_pins(twins)
        for letter, twin in twins.items():
            if twin and twin.visible and twin.drawing and not twin.notice:
                self._pinned[letter] = twin.drawing
        self._make_trace()
        if self.drawing and not self.notice:
            self.redraw()

    def forget_pins(self, letters: Iterable[str]) -> None:
        """Leave the traces of these letters out of the next drawing."""
        for letter in letters:
            self._pinned.pop(letter, None)
        self.assign(pin_key=[])
        self._make_trace()

    def pinned_drawings(self) -> dict[str, Drawing]:
        """Give the drawing of each pin, by letter, for `trace_drawings` of a twin."""
        return dict(self._pinned)

    def trace_drawings(self, drawings: Mapping[str, Drawing]) -> None:
        """Keep these drawings, which are by letter, as traces behind each later one."""
        self._pinned = dict(drawings)
        self._make_trace()
        if self.has_several_pins():
            self.pin_key = [("●", palette.PINS[letter], f"pinned {letter}") for letter in drawings]

    def drawn_pins(self) -> list[str]:
        """List the letters of the pins that the plot shows."""
        return self.trace.letters_on(self.drawing) if self.trace and self.drawing else []

    def name_pins(self, entries: Mapping[str, KeyEntry]) -> None:
        """Take each pin's entry, by letter, for the key of a saved picture."""
        drawn = self.drawn_pins()
        self.assign(pin_key=[entry for letter, entry in entries.items() if letter in drawn])

    def has_several_pins(self) -> bool:
        """Tell whether the pins need their letters and colours, to be told apart."""
        return len(pinning.queries(self._session.values["pinned"])) > 1

    def show_key(self, entries: list[tuple[str, str, str]]) -> None:
        """Show these entries of the key, as (symbol, colour, label), and then the hint."""
        hint = [(HINT, palette.MUTED, self.hint)] if self.hint else []
        self.assign(key=entries + hint)

    def reset_view(self) -> None:
        """Undo the user's zoom, so that it does not outlast a step of a lesson."""
        self.canvas.x.unzoom()
        self.canvas.y.unzoom()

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
        return self._with_named_pins(self._with_trace(self.drawing).but(title=self.title))

    def held(self, axis: str, wanted: Span) -> Span:
        """The span that axis "x" or "y" takes, given the one that its data want."""
        shown = getattr(self.canvas, axis).span
        if self.trace and self.drawing:
            wanted = self.trace.widened(self.drawing, axis, wanted)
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
        if "window" in request and self._on_window:
            self._on_window(_as_window(request["window"]))
            for axis in (self.canvas.x, self.canvas.y):
                axis.unzoom()
        if self.notice and request.keys() & {"csv", "refuse"}:
            refusal = TooSoonError if self.notice == COMPUTING else IsingError
            raise refusal(f"There is nothing to save. {plain(self.notice)}")
        if "csv" in request:
            self._session.download(f"{self.file_name}.csv", export.csv_text(self.table()))
            if self.drawn_pins():
                self._session.say("The file holds the present state's numbers, and no pinned ones.")

    def type_size(self) -> int:
        """Give the size of text in the plot, in pixels."""
        return 17 if self._session.settings.projector else 13

    def _with_trace(self, drawing: Drawing) -> Drawing:
        return self.trace.behind(drawing) if self.trace else drawing

    def _make_trace(self) -> None:
        self.trace = None
        if self._pinned:
            self.trace = pinned.PinnedDrawings(self._pinned, self.has_several_pins())

    def _with_named_pins(self, drawing: Drawing) -> Drawing:
        """Name each pin in a drawing's key. On the page, the strip above the plots does that."""
        if not self.pin_key or not self.drawn_pins():
            return drawing
        named = [key_symbol(symbol, escaped(text), colour) for symbol, colour, text in self.pin_key]
        return drawing.but(key=[part for part in drawing.key if part is not pinned.KEY] + named)

    def _drawn_table(self) -> Mapping[str, Iterable[Any]]:
        return self.drawing.table() if self.drawing else {}

    def _follow_drag(self, *_: object) -> None:
        if self._waiting and not self._session.dragging:
            self._waiting = False
            if not self.notice:
                self.redraw()


def _as_window(corners: Sequence[Sequence[float]] | None) -> tuple[Span, Span] | None:
    """Turn two opposite corners, as the browser sends them, into the spans of x and y."""
    if corners is None:
        return None
    (left, right), (bottom, top) = (sorted(map(float, ends)) for ends in zip(*corners, strict=True))
    if not all(map(math.isfinite, (left, right, bottom, top))):
        raise IsingError("That zoom goes too far.")
    return (left, right), (bottom, top)
