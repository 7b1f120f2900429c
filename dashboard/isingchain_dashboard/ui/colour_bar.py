"""The colour bar of a canvas."""

import holoviews as hv
import numpy as np
from bokeh import models

from ..plots.engine.layers import options_of
from ..plots.style import palette
from .glyphs import FONT

_LARGEST_TITLE = 15  # pixels; on a projector a larger one is longer than the bar


class ColourBar:
    """A Bokeh colour bar, the `model`, that explains one picture after another.

    BokehJS fails to lay out a bar that is added later, so this one is changed in place. Its own
    scale always runs from 0 to 1, and the picture's `cticks` are placed along that.
    """

    def __init__(self) -> None:
        self._picture: hv.Image | None = None
        self.model = models.ColorBar(
            color_mapper=models.LinearColorMapper([palette.PAPER], low=0, high=1),
            width=10,
            padding=6,
            ticker=models.FixedTicker(ticks=[]),
            major_tick_line_color=None,
            background_fill_color=None,
            major_label_text_color=palette.INK,
            major_label_text_font=FONT,
            title_text_color=palette.INK,
            title_text_font=FONT,
            title_text_font_style="normal",
        )

    def explain(self, picture: hv.Image) -> None:
        """Take the colours, the ticks and the name of a picture's layer."""
        if picture is self._picture:
            return
        self._picture, options = picture, options_of(picture, "plot")
        values, labels = zip(*options["cticks"], strict=True)
        scaled = np.log if options.get("logz") else np.asarray
        places = np.interp(scaled(values), scaled(options["clim"]), (0, 1)).round(6).tolist()
        self.model.color_mapper.palette = list(options_of(picture)["cmap"])
        self.model.ticker.ticks = places
        self.model.major_label_overrides = dict(zip(places, labels, strict=True))
        self.model.title = picture.vdims[0].label

    def size_text(self, size: int) -> None:
        """Set the size of its text, in pixels."""
        self.model.update(
            major_label_text_font_size=f"{size}px",
            title_text_font_size=f"{min(size, _LARGEST_TITLE)}px",
        )
