"""Plots as SVG and PDF for print. Matplotlib loads at the first call."""

import io
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import holoviews as hv
import numpy as np

from isingchain import IsingError

from ..style import palette
from ..style.text import for_matplotlib

FORMATS = ("svg", "pdf")
_FRAME = (4.3, 2.87)  # inches; HoloViews widens it for an axis with many labels
_GAP = 0.07  # inches between the axes, the key and the note
_NOTE_SIZE = 8
_LONGEST_UNBROKEN = 40  # letters
_STYLE = {
    # Text stays text, in fonts that publishers accept.
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "svg.hashsalt": "isingchain",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "hatch.linewidth": 0.5,
}


def save(plot: hv.Element | hv.Overlay | hv.Layout, path: Any, note: str = "") -> None:
    """Writes a .svg or .pdf file, with `note` under the plot.

    Plots that were joined with `+` get a page each, so they need a PDF.
    """
    if not isinstance(plot, hv.Element | hv.Overlay | hv.Layout):
        raise IsingError(f"save takes a plot, not {type(plot).__name__}.")
    if not isinstance(path, str | os.PathLike):
        raise IsingError(f"save takes the path of a file, not {type(path).__name__}.")
    plots = list(plot) if isinstance(plot, hv.Layout) else [plot]
    Path(path).write_bytes(printed(plots, Path(path).suffix[1:].lower(), str(note)))


def printed(plots: Sequence[Any], ending: str, note: str = "") -> bytes:
    """The contents of the file. In `note`, _{...} is a subscript and a line break is kept."""
    if ending not in FORMATS:
        raise IsingError("A plot is saved in a file that ends in .svg or .pdf.")
    if ending == "svg" and len(plots) != 1:
        raise IsingError(f"An SVG holds one plot, not {len(plots)}. Save each, or save a PDF.")
    import matplotlib.style
    from matplotlib.backends.backend_pdf import PdfPages

    output = io.BytesIO()
    whole: dict[str, Any] = {"bbox_inches": "tight", "pad_inches": 0.06, "dpi": 300}
    with matplotlib.style.context(["default", _STYLE]):
        if ending == "svg":
            about = {"Creator": "isingchain", "Date": None}
            _figure(plots[0], note).savefig(output, format="svg", metadata=about, **whole)
        else:
            with PdfPages(output, metadata={"Creator": "isingchain"}) as pages:
                for plot in plots:
                    pages.savefig(_check_letters(_figure(plot, note)), **whole)
    return output.getvalue()


def _figure(plot: Any, note: str) -> Any:
    """Made without pyplot, which would open a window from a thread and keep the figure."""
    from holoviews.plotting.mpl import MPLRenderer
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    figure = Figure(figsize=_FRAME)
    FigureCanvasAgg(figure)
    first = plot.get(0) if isinstance(plot, hv.Overlay) else plot
    aspect = hv.Store.lookup_options("matplotlib", first, "plot").kwargs.get("aspect")
    if isinstance(aspect, float):
        figure.set_figwidth(aspect * _FRAME[1])
    else:
        figure.set_figheight(0.85 * _FRAME[0])
    axes = figure.add_axes((0, 0, 1, 1))
    MPLRenderer.get_plot(plot, fig=figure, axis=axes)
    named = hv.Store.lookup_options("matplotlib", plot, "plot").kwargs.get("legend_labels") or {}
    _put_key_below(figure, axes, list(named.values()))
    if note:
        box = figure.get_tightbbox()
        x, y = np.divide((box.x0, box.y0 - _GAP), figure.get_size_inches())
        text = figure.text(x, y, "", size=_NOTE_SIZE, color=palette.INK, va="top", linespacing=1.3)
        _wrap(text, note, max(box.width, _FRAME[0]) * figure.dpi)
    return figure


def _check_letters(figure: Any) -> Any:
    """A PDF would have an empty box for each character that its font lacks."""
    from matplotlib import font_manager, text

    known = font_manager.get_font(font_manager.findfont("DejaVu Sans")).get_charmap()
    letters = {letter for found in figure.findobj(text.Text) for letter in found.get_text()}
    if missing := sorted(c for c in letters if c.isprintable() and ord(c) not in known):
        raise IsingError(f"The PDF's font has no {' '.join(missing[:5])}. Save an SVG instead.")
    return figure


def _put_key_below(figure: Any, axes: Any, order: list[str]) -> None:
    """In as many columns as fit. Beside the axes, a long label would halve them in print."""
    key = axes.get_legend()
    if key is None:
        return
    found = dict(
        zip((text.get_text() for text in key.get_texts()), key.legend_handles, strict=True)
    )
    labels = [label for label in dict.fromkeys([*order, *found]) if label in found]
    handles = [found[label] for label in labels]
    key.remove()
    box = figure.get_tightbbox()
    below = np.array([(box.x0 + box.x1) / 2, box.y0 - _GAP])
    for columns in range(min(len(labels), 5), 0, -1):
        key = figure.legend(
            handles,
            labels,
            ncols=columns,
            loc="upper center",
            bbox_to_anchor=tuple(below / figure.get_size_inches()),
            frameon=False,
            fontsize=9,
            borderpad=0,
            borderaxespad=0,
            columnspacing=1.2,
            handletextpad=0.5,
        )
        if columns == 1 or key.get_window_extent().width <= max(box.width, _FRAME[0]) * figure.dpi:
            return
        key.remove()


def _wrap(text: Any, note: str, width: float) -> None:
    """Breaks lines between words, and in a list of parameters only between its members."""
    lines = []
    for paragraph in note.splitlines():
        lines.append("")
        members = re.split("(?<=;) ", paragraph)
        words = [w for m in members for w in (m.split() if len(m) > _LONGEST_UNBROKEN else [m])]
        for word in map(for_matplotlib, words):
            text.set_text(f"{lines[-1]} {word}".lstrip())
            if lines[-1] and text.get_window_extent().width > width:
                lines.append(word)
            else:
                lines[-1] = text.get_text()
    text.set_text("\n".join(lines))
