"""Plots as SVG and PDF for print. Matplotlib loads at the first call."""

import io
import os
import re
import warnings
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import holoviews as hv
import numpy as np

from isingchain import IsingError

from ..style import palette
from ..style.text import code_point, for_matplotlib, is_nameless, writable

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
    """Write a plot to an SVG or a PDF file, drawn by Matplotlib. Its text stays text.

    Parameters
    ----------
    plot : holoviews.Element, Overlay or Layout
        Plots that were joined with `+` get a page each, so they need a PDF.
    path : str or os.PathLike
        The file, whose name ends in .svg or .pdf. It is replaced if it exists.
    note : str, optional
        Small print under the plot, in which _{...} is a subscript.

    Raises
    ------
    IsingError
        If a PDF needs a letter that its font lacks, such as a Chinese one. An SVG takes any.
    OSError
        If the file cannot be written, as when its folder does not exist.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from isingchain_dashboard import plots
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "entropy.pdf")
    ...     plots.save(plots.entropy(), path, note="No mean field: j_{MF} = 0")
    ...     path.read_bytes()[:4]
    b'%PDF'
    """
    if not isinstance(plot, hv.Element | hv.Overlay | hv.Layout):
        raise IsingError(f"save takes a plot, not {type(plot).__name__}.")
    if not isinstance(path, str | os.PathLike):
        raise IsingError(f"save takes the path of a file, not {type(path).__name__}.")
    plots = list(plot) if isinstance(plot, hv.Layout) else [plot]
    Path(path).write_bytes(printed(plots, Path(path).suffix[1:].lower(), str(note)))


def printed(plots: Sequence[Any], ending: str, note: str = "") -> bytes:
    """Draw plots as the contents of a file with the `ending` "svg" or "pdf".

    In `note`, _{...} is a subscript and a line break is kept.
    """
    if ending not in FORMATS:
        raise IsingError("A plot is saved in a file that ends in .svg or .pdf.")
    if ending == "svg" and len(plots) != 1:
        raise IsingError(f"An SVG holds one plot, not {len(plots)}. Save each, or save a PDF.")
    import matplotlib.style
    from matplotlib.backends.backend_pdf import PdfPages

    output = io.BytesIO()
    whole: dict[str, Any] = {"bbox_inches": "tight", "pad_inches": 0.06, "dpi": 300}
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # The reader's fonts draw an SVG, and the letters of a PDF are checked here.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        if ending == "svg":
            about = {"Creator": "isingchain", "Date": None}
            figure = _figure(plots[0], note, writable)
            figure.savefig(output, format="svg", metadata=about, **whole)
        else:
            with PdfPages(output, metadata={"Creator": "isingchain"}) as pages:
                for plot in plots:
                    figure = _figure(plot, note, _for_pdf)
                    _check_letters(figure)
                    pages.savefig(figure, **whole)
    return output.getvalue()


def _figure(plot: Any, note: str, spelled: Callable[[str], str]) -> Any:
    """Draw a plot on a Matplotlib figure, with every text `spelled` as the file can hold it.

    pyplot is not used, since it would open a window from a thread and keep the figure.
    """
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
    _respell(figure, axes, spelled)
    _put_key_below(figure, axes, [spelled(label) for label in named.values()])
    if note:
        box = figure.get_tightbbox()
        x, y = np.divide((box.x0, box.y0 - _GAP), figure.get_size_inches())
        text = figure.text(x, y, "", size=_NOTE_SIZE, color=palette.INK, va="top", linespacing=1.3)
        _wrap(text, spelled(note), max(box.width, _FRAME[0]) * figure.dpi)
    return figure


def _respell(figure: Any, axes: Any, spelled: Callable[[str], str]) -> None:
    from matplotlib.text import Text

    ticks = [label.get_text() for label in axes.get_xticklabels()]
    if any(spelled(tick) != tick for tick in ticks):  # the axis writes these anew when it is drawn
        axes.set_xticklabels([spelled(tick) for tick in ticks])
    for text in figure.findobj(Text):
        text.set_text(spelled(text.get_text()))


@cache
def _pdf_letters() -> frozenset[str]:
    """List the characters of the font that a PDF embeds."""
    from matplotlib import font_manager

    font = font_manager.get_font(font_manager.findfont("DejaVu Sans"))
    return frozenset(map(chr, font.get_charmap())) | {"\n"}


def _for_pdf(text: str) -> str:
    """Name by its code point each character that has no agreed shape, such as a private-use one."""

    def has_no_shape(character: str) -> bool:
        return is_nameless(character) or not (character.isprintable() or character in known)

    known = _pdf_letters()
    return "".join(code_point(letter) if has_no_shape(letter) else letter for letter in text)


def _check_letters(figure: Any) -> None:
    """Refuse a figure in whose PDF some letters would be empty boxes."""
    from matplotlib.text import Text

    letters = {letter for text in figure.findobj(Text) for letter in text.get_text()}
    if missing := sorted(letters - _pdf_letters()):
        raise IsingError(f"The PDF's font has no {' '.join(missing[:5])}. Save an SVG instead.")


def _put_key_below(figure: Any, axes: Any, order: list[str]) -> None:
    """Move the key under the axes, in as many columns as fit.

    Beside the axes, a long label would halve them in print.
    """
    key = axes.get_legend()
    if key is None:
        return
    texts = [text.get_text() for text in key.get_texts()]
    found = dict(zip(texts, key.legend_handles, strict=True))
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


def _unbroken_pieces(paragraph: str) -> list[str]:
    """Split a paragraph into words, but keep each short member of a list whole, as in "h = 1;"."""
    pieces: list[str] = []
    for member in re.split("(?<=;) ", paragraph):
        pieces += member.split() if len(member) > _LONGEST_UNBROKEN else [member]
    return pieces


def _wrap(text: Any, note: str, width: float) -> None:
    """Set a note in a Matplotlib text, in lines of at most `width` pixels."""
    lines = []
    for paragraph in note.splitlines():
        lines.append("")
        for word in map(for_matplotlib, _unbroken_pieces(paragraph)):
            text.set_text(f"{lines[-1]} {word}".lstrip())
            if lines[-1] and text.get_window_extent().width > width:
                lines.append(word)
            else:
                lines[-1] = text.get_text()
    text.set_text("\n".join(lines))
