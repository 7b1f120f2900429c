"""What an experiment yields: plain descriptions of plots, made away from the page."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ...settings.reconstruct import RIVALS
from ...ui import palette

SYMBOLS = {
    "circle": "●○",
    "diamond": "◆◇",
    "square": "■□",
    "triangle": "▲△",
    "star": "★☆",
    "plus": "✚✚",
    "hex": "⬢⬡",
    "inverted_triangle": "▼▽",
}
MARKERS = tuple(SYMBOLS)
_RIVAL_LOOKS = (
    (palette.AMBER, "square"),
    (palette.INK, "diamond"),
    (palette.SKY, "hex"),
    (palette.PURPLE, "star"),
    (palette.GREEN, "triangle"),
    (palette.PURPLE, "inverted_triangle"),
    (palette.MUTED, "plus"),
)


@dataclass(frozen=True)
class Series:
    """A nan in `y` is a place with no answer, and is marked as one."""

    label: str
    x: Any
    y: Any
    colour: str
    marker: str | None = None
    hollow: bool = False
    dash: str | None = None
    bars: bool = False
    errors: Any = None  # half of the error bar
    shift: float = 0.0  # drawn this far to the side, clear of the others
    in_key: bool = True


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str = ""
    y_label: str = ""
    series: Sequence[Series] = ()
    help: str = ""  # the name of a text in assets/help
    log_x: bool = False
    log_y: bool = False
    scale: str = ""  # the setting, if any, by which the user asks for sizes on a logarithmic axis
    x_span: tuple[float, float] | None = None
    y_limits: tuple[float, float] | None = None  # a linear axis goes no further
    whole_x: bool = False
    labels: Sequence[str] = ()  # on an axis of patterns, x counts these
    names: Sequence[str] = ()  # and these are their names in full
    key: Sequence[tuple[str, str, str]] = field(default_factory=list)  # further entries
    no_answer: str = "no answer"  # what a nan means
    caption: str = ""
    description: str = ""
    notice: str = ""  # why there is nothing to draw


def rival_look(method: str) -> dict[str, Any]:
    """A rival has one label, colour and marker in every plot."""
    index = list(RIVALS.values()).index(method)
    colour, marker = _RIVAL_LOOKS[index]
    return {"label": list(RIVALS)[index], "colour": colour, "marker": marker}
