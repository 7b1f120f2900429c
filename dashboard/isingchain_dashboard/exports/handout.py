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
from isingchain.progress import Progress, stage

from .. import assets
from ..plots.style.text import plain
from ..settings.pages import PAGES
from ..ui.component import script
from .conditions import Exportable, conditions, statement
from .recording import recorded_figure
from .sweep import USUAL_STEPS, CardAtStep, Sweep, steps_of, usual_span

LARGEST = 15_000_000  # bytes
_PAGE_WIDTH, _AXIS_ROOM = 1150, 110  # pixels

_Steps = tuple[CardAtStep | None, ...]  # of one card


def form(page: Exportable) -> dict[str, Any]:
    """Describe what the user may choose from: each number among the controls, with a span."""
    if not page.plots():
        raise IsingError("This page shows no plots, so there is nothing for a handout.")
    numbers = [condition for condition in conditions(page) if condition.is_number]
    offered = [{"name": c.name, "label": c.label, "span": usual_span(c)} for c in numbers]
    return {"parameters": offered, "steps": USUAL_STEPS}


def handout(
    page: Exportable, name: str, low: float, high: float, count: int = USUAL_STEPS
) -> Callable[..., bytes]:
    """Check the choice and note the page's state. Return the job's work, which makes the file."""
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
        if not any(card and card.drawing for step in steps for card in step):
            why = next((card.notice for card in steps[0] if card and card.notice), "")
            raise IsingError(f"No step has a plot. {why}")
        cards = list(zip(*steps, strict=True))
        written = _rows(rows, cards, sweep.styles, stage(progress, 0.7, 1))
        contents = head | {"page": title, "rows": written}
        return _file(f"{title}: varying {plain(varied.label)}", contents)

    return work


def _rows(
    rows: list[dict[str, Any]], cards: list[_Steps], styles: list[list[str]], progress: Progress
) -> list[dict[str, Any]]:
    """Lay the cards out in the page's rows, without those that no step shows."""
    written, done = [], 0
    for row in rows:
        widths = {k: width for k, width in enumerate(row["widths"], done) if any(cards[k])}
        done += len(row["widths"])
        give_way, whole = partial(progress, done / len(cards)), sum(widths.values())
        parts = [_card(widths[k] / whole, cards[k], styles[k], give_way) for k in widths]
        if parts:
            written.append({"height": row["height"], "cards": parts})
    return written


def _card(
    share: float, steps: _Steps, styles: list[str], give_way: Callable[[], None]
) -> dict[str, Any]:
    """Describe a card that takes this `share` of its row, as handout.js reads it."""
    drawings = [step.drawing if step else None for step in steps]
    width = round(share * _PAGE_WIDTH) - _AXIS_ROOM
    figure = recorded_figure(drawings, width, give_way) if any(drawings) else None
    texts = [_texts(step) if step else None for step in steps]
    return {"share": share, "steps": texts, "styles": styles, "figure": figure}


def _texts(step: CardAtStep) -> dict[str, Any]:
    key = step.drawing.key_entries() if step.drawing else None
    return vars(step) | {"drawing": step.drawing is not None, "key": key}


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
        script=script("ui/bokeh/guard.js", "ui/bokeh/subscripts.js", "ui/exports/handout.js"),
    )
    data = page.encode()
    if len(data) > LARGEST:
        raise IsingError(
            f"The handout would take {len(data) / 1e6:.0f} MB, and the limit is "
            f"{LARGEST / 1e6:.0f}. Choose fewer steps."
        )
    return data
