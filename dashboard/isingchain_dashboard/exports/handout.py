"""A page and one slider as a single HTML file, which needs no server and no network."""

import json
from collections.abc import Callable
from functools import partial
from html import escape
from string import Template
from typing import Any

from bokeh.settings import settings

import isingchain
from isingchain import IsingError

from .. import assets
from ..plots.style.text import plain
from ..settings.pages import PAGES
from ..ui.component import script
from .conditions import Exportable, conditions, statement
from .film import film
from .sweep import USUAL_STEPS, Moment, Sweep, steps_of, usual_span

LARGEST = 15_000_000  # bytes
_PAGE_WIDTH, _AXIS_ROOM = 1150, 110  # pixels


def form(page: Exportable) -> dict[str, Any]:
    """What the user may choose from."""
    if not page.plots():
        raise IsingError("This page shows no plots, so there is nothing for a handout.")
    numbers = [condition for condition in conditions(page) if condition.is_number]
    offered = [{"name": c.name, "label": c.label, "span": usual_span(c)} for c in numbers]
    return {"parameters": offered, "steps": USUAL_STEPS}


def handout(
    page: Exportable, name: str, low: float, high: float, count: int = USUAL_STEPS
) -> Callable[..., bytes]:
    """Checks the choice and notes the page's state. Returns the job that writes the file."""
    found, values = conditions(page), page.session.values
    varied = next((c for c in found if c.name == name and c.is_number), None)
    if varied is None or not page.plots():
        raise IsingError("The page no longer has that parameter. Choose Save handout again.")
    sweep = Sweep(page, varied, steps_of(varied, values, low, high, count))
    title = PAGES[values["page"]].title
    head = {
        "label": varied.label,
        "values": [varied.stated(step) for step in sweep.steps],
        "start": min(range(len(sweep.steps)), key=lambda k: abs(sweep.steps[k] - varied.value)),
        "subjects": sweep.subjects,
        "fixed": statement([condition for condition in found if condition is not varied]),
    }
    rows = list(page.layout.rows)

    def work(progress: Callable[[float], None]) -> bytes:
        steps = list(sweep.run(lambda fraction: progress(0.7 * fraction)))
        cards = list(zip(*steps, strict=True))
        if not any(moment and moment.drawing for step in steps for moment in step):
            why = next((moment.notice for moment in steps[0] if moment and moment.notice), "")
            raise IsingError(f"No step has a plot. {why}")
        written, done = [], 0
        for row in rows:
            shown = {k: width for k, width in enumerate(row["widths"], done) if any(cards[k])}
            done += len(row["widths"])
            pause = partial(progress, 0.7 + 0.3 * done / len(cards))
            whole = sum(shown.values())
            parts = [_card(shown[k] / whole, cards[k], sweep.styles[k], pause) for k in shown]
            written += [{"height": row["height"], "cards": parts}] * bool(parts)
        return _file(
            f"{title}: varying {plain(varied.label)}", head | {"page": title, "rows": written}
        )

    return work


def _card(
    share: float, moments: tuple[Moment | None, ...], styles: list[str], pause: Callable[[], None]
) -> dict[str, Any]:
    drawings = [moment.drawing if moment else None for moment in moments]
    width = round(share * _PAGE_WIDTH) - _AXIS_ROOM
    texts = [
        moment
        and vars(moment) | {"drawing": bool(drawing), "key": drawing and drawing.key_entries()}
        for moment, drawing in zip(moments, drawings, strict=True)
    ]
    figure = film(drawings, width, pause) if any(drawings) else None
    return {"share": share, "steps": texts, "styles": styles, "figure": figure}


def _file(title: str, contents: dict[str, Any]) -> bytes:
    page = Template(assets.text("ui/exports/handout.html")).substitute(
        title=escape(title),
        version=isingchain.__version__,
        styles="".join(
            assets.text(f"ui/{name}.css")
            for name in ("shared/common", "components/markup", "exports/handout")
        ),
        # No text of the user's can end the element.
        contents=json.dumps(contents, separators=(",", ":")).replace("<", "\\u003c"),
        bokeh=(settings.bokehjs_path() / "js" / "bokeh.min.js").read_text(encoding="utf-8"),
        script=script("ui/exports/handout.js"),
    )
    data = page.encode()
    if len(data) > LARGEST:
        raise IsingError(
            f"The handout would take {len(data) / 1e6:.0f} MB, and the limit is "
            f"{LARGEST / 1e6:.0f}. Choose fewer steps."
        )
    return data
