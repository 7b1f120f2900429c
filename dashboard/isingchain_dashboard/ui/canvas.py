"""A Bokeh figure that shows one drawing after another. It needs no session."""

import math
from typing import Any

import holoviews as hv
from bokeh import models

from ..plots.engine.drawing import Drawing
from ..plots.engine.layers import Data, has_rows, options_of
from ..plots.style import palette
from ..plots.style.axes import TURNED_SIZE, UNIT_TICKS, Span, Ticks, fitted_labels, is_labelled
from ..plots.style.text import for_canvas, visible_length
from . import recount
from .colour_bar import ColourBar
from .glyphs import FONT, Glyphs

_USUAL_WIDTH = 950  # pixels, until the browser has told
_AXIS_LOOK = {
    "axis_label_text_font": FONT,
    "axis_label_text_font_style": "normal",
    "axis_label_text_color": palette.INK,
    "axis_label_standoff": 4,
    "major_label_text_font": FONT,
    "major_label_text_color": palette.INK,
    "major_label_text_line_height": 1.0,
    "axis_line_color": palette.MUTED,
    "major_tick_line_color": palette.MUTED,
    "major_tick_in": 0,
    "minor_tick_line_color": None,
}


class Canvas:
    """A Bokeh `figure` with its axes `x` and `y`, whose contents change in place.

    A renderer is made when its group of layers first has data, and from then on only the data
    move. `type_size` is in pixels. With `to_scale`, both axes have one scale and hold whatever is
    drawn.
    """

    def __init__(self, type_size: int, box_zoom: bool = True, to_scale: bool = False) -> None:
        self._to_scale = to_scale
        self.x, self.y = Axis("x", to_scale), Axis("y", to_scale)
        wheel = models.WheelZoomTool(modifiers={"ctrl": True})
        tools = [wheel, models.BoxZoomTool()] if box_zoom else [wheel]
        self.figure = models.Plot(
            x_range=self.x.range,
            y_range=self.y.range,
            below=[self.x.model],
            left=[self.y.model],
            center=[self.x.grid, self.y.grid],
            title=None,
            toolbar=models.Toolbar(tools=tools, active_scroll=wheel),
            toolbar_location=None,
            context_menu=None,
            match_aspect=to_scale,
            sizing_mode="stretch_both",
            background_fill_color=None,
            border_fill_color=None,
            outline_line_color=None,
            min_border_top=8,
            min_border_right=14,
            lod_threshold=None,
        )
        self.groups: dict[str, Glyphs] = {}
        self._colour_bar: ColourBar | None = None
        self._arranged: object = None
        self._width, self._height = _USUAL_WIDTH, 0
        self.set_type_size(type_size)

    def show(self, drawing: Drawing, tidy: bool = False) -> None:
        """Draw the layers, labels and ticks. The spans are left to `Axis.fit`.

        With `tidy` no renderer is left idle, so the figure does not depend on its past.
        """
        if self.x.show(drawing, self.figure):
            self.x.turn(self._width, self._type_size)
        if self.y.show(drawing, self.figure):
            self.fit_label(self._height)
        wanted: dict[str, dict[hv.Element, Data]] = {}
        for layer, data in drawing.layers.items():
            wanted.setdefault(layer.group, {})[layer] = data
            if isinstance(layer, hv.Image) and options_of(layer, "plot").get("colorbar"):
                self.show_colour_bar(layer)
        for name in [*self.groups]:
            if name not in wanted:
                self._empty(name, tidy)
        for name, layers in wanted.items():
            self._fill(name, layers, tidy)
        shown = [self.groups[name] for name in wanted if name in self.groups]
        arranged = (shown, len(self.groups), drawing.x.label, drawing.y.label)
        if arranged != self._arranged:
            self._arranged = arranged
            self._arrange(shown, drawing)

    def show_colour_bar(self, picture: hv.Image) -> None:
        """Show a picture's colour bar. The first call must come before the browser has the plot."""
        if self._colour_bar is None:
            self._colour_bar = ColourBar()
            self._colour_bar.size_text(self._type_size)
            self.figure.right = [self._colour_bar.model]
        self._colour_bar.explain(picture)

    def clear(self) -> None:
        """Empty every renderer."""
        for glyphs in self.groups.values():
            glyphs.clear()

    def set_type_size(self, size: int) -> None:
        """Set the size of all text, in pixels."""
        self._type_size = size
        # Room for the usual labels, so that the frame stays put when the ticks change.
        self.figure.min_border_left = 0 if self._to_scale else round(4.9 * size)
        for axis in (self.x, self.y):
            axis.model.axis_label_text_font_size = f"{size + 1}px"
            axis.turn(self._width, size)
        self.fit_label(self._height)
        for glyphs in self.groups.values():
            glyphs.size_text(size)
        if self._colour_bar:
            self._colour_bar.size_text(size)

    def _fill(self, name: str, layers: dict[hv.Element, Data], tidy: bool) -> None:
        if not any(map(has_rows, layers, layers.values())):
            self._empty(name, tidy)
            return
        glyphs = self.groups.get(name)
        if not (glyphs and glyphs.takes(tuple(layers), exactly=tidy)):
            varied: frozenset[str] = frozenset()
            if glyphs and not tidy and glyphs.kind is type(next(iter(layers))):
                varied = glyphs.varied  # so that the new renderer can draw the old layers too
            if glyphs:
                self._discard(glyphs)
            glyphs = self.groups[name] = Glyphs(list(layers), varied)
            glyphs.size_text(self._type_size)
        glyphs.fill(list(layers.values()))

    def _empty(self, name: str, tidy: bool) -> None:
        glyphs = self.groups.get(name)
        if glyphs is None:
            return
        if tidy:
            self._discard(self.groups.pop(name))
        else:
            glyphs.clear()

    def _discard(self, glyphs: Glyphs) -> None:
        renderer = glyphs.renderer
        parts = [renderer, renderer.data_source, renderer.glyph, glyphs.hover]
        recount.drop_held_changes(self.figure.document, parts)

    def _arrange(self, shown: list[Glyphs], drawing: Drawing) -> None:
        """Put the renderers and tools in the order of the drawing, with the idle ones last.

        Each change of these lists makes the browser lay out the page, so none is made needlessly.
        """
        figure, idle = self.figure, [g for g in self.groups.values() if g not in shown]
        for glyphs in shown:
            glyphs.describe(drawing.x, drawing.y)
        every = shown + idle
        idle_renderers = [glyphs.renderer for glyphs in idle]
        present = [renderer for renderer in figure.renderers if renderer not in idle_renderers]
        renderers = list(figure.renderers)
        if present != [glyphs.renderer for glyphs in shown]:
            renderers = [glyphs.renderer for glyphs in every]
        zooms = [tool for tool in figure.toolbar.tools if not isinstance(tool, models.HoverTool)]
        tools = zooms + [glyphs.hover for glyphs in every if glyphs.hover]
        with recount.adding(figure, [*renderers, *tools]):
            figure.renderers = renderers
            if set(tools) != set(figure.toolbar.tools) or not idle:
                figure.toolbar.tools = tools

    def fit_label(self, height: int) -> None:
        """Shrink the y label so that it is not clipped beside a frame of this many pixels."""
        self._height, size = height, self._type_size + 1
        if height:  # zero until the browser has told
            letters = visible_length(self.y.model.axis_label or " ")
            fitting = int((height + 14) / (0.54 * letters))
            size = min(size, max(fitting, TURNED_SIZE))
        self.y.model.axis_label_text_font_size = f"{size}px"

    def resize(self, width: int) -> None:
        """Fit the labels of the x axis to a frame of this many pixels."""
        self._width = width or self._width  # a hidden figure reports none
        self.x.turn(self._width, self._type_size)


class Axis:
    """The axis "x" or "y" of a canvas, with its Bokeh `model`, `range` and `grid`.

    `span` is what `fit` last gave it, whatever the zoom. It is None once the axis shows another
    quantity.
    """

    def __init__(self, name: str, to_scale: bool) -> None:
        self.name = name
        self.range = models.DataRange1d(range_padding=0.04) if to_scale else models.Range1d()
        self.model = models.LinearAxis(
            formatter=models.BasicTickFormatter(power_limit_low=-7),
            major_label_policy=models.NoOverlap(min_distance=6 if name == "x" else 0),
            **_AXIS_LOOK,
        )
        self.grid = models.Grid(
            dimension="xy".index(name), axis=self.model, grid_line_color=palette.GRID
        )
        self.span: Span | None = None
        self._quantity: tuple[str, bool] = ("", False)
        self._look: object = None
        self._names: Ticks = []  # of the places on an x axis

    def show(self, drawing: Drawing, figure: models.Plot) -> bool:
        """Take the label, scale and ticks from a drawing, and return whether any changed."""
        name, options = self.name, drawing.options
        dimension = getattr(drawing, name)
        label = options.get(f"{name}label", dimension.label)
        log, ticks = options.get(f"log{name}", False), options.get(f"{name}ticks", 6)
        visible, grid = options.get(f"{name}axis", True), options.get("show_grid", True)
        look = (label, log, ticks, visible, grid, dimension.step)
        if look == self._look:
            return False
        self._look = look
        if log != self._quantity[1]:
            setattr(figure, f"{name}_scale", models.LogScale() if log else models.LinearScale())
        if (label, log) != self._quantity:  # a zoom on one quantity means nothing on another
            self._quantity, self.span = (label, log), None
        labels = {at: for_canvas(text) for at, text in ticks} if is_labelled(ticks) else {}
        self._names = list(labels.items()) if name == "x" and not log else []
        if ticks is UNIT_TICKS:  # the same, until the user zooms
            ticks = len(ticks)
        if isinstance(ticks, list):
            self._set_ticker(models.FixedTicker, ticks=list(labels or ticks))
        else:
            wanted = {"desired_num_ticks": ticks, "min_interval": dimension.step or 0}
            self._set_ticker(models.BasicTicker, **wanted)
        self.model.update(axis_label=for_canvas(label), visible=bool(visible))
        if not self._names:  # else `turn` words them
            self.model.major_label_overrides = labels
        self.model.major_label_policy.min_distance = 6 if name == "x" and not self._names else 0
        self.grid.visible = grid and not self._names
        return True

    def fit(self, span: Span) -> None:
        """Set the span, unless the user has zoomed. It is where Reset returns to in any case."""
        bounds, before, span = self.range, self.span, (float(span[0]), float(span[1]))
        usable = all(map(math.isfinite, span)) and span[0] != span[1]
        if span != before and usable and isinstance(bounds, models.Range1d):
            zoomed = before and not all(map(math.isclose, (bounds.start, bounds.end), before))
            if not zoomed:
                bounds.update(start=span[0], end=span[1])
            bounds.update(reset_start=span[0], reset_end=span[1])
            self.span = span

    def unzoom(self) -> None:
        """Return to the span that `fit` last gave."""
        if self.span:
            self.range.update(start=self.span[0], end=self.span[1])

    def turn(self, width: float, type_size: int) -> None:
        """Turn the labels, and make them small, if they would collide in `width` pixels."""
        names, turned = fitted_labels(self._names, width, type_size)
        self.model.update(
            major_label_orientation="vertical" if turned else "horizontal",
            major_label_text_font_size=f"{TURNED_SIZE if turned else type_size}px",
        )
        if names:
            self.model.major_label_overrides = dict(names)

    def _set_ticker(self, kind: Any, **properties: Any) -> None:
        if type(self.model.ticker) is kind:
            self.model.ticker.update(**properties)
        else:
            self.model.ticker = kind(**properties)
