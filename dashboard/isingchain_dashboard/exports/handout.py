"""A page and one slider as a single HTML file, which needs no server and no network."""

import itertools
import json
import math
from collections.abc import Callable
from functools import partial
from html import escape
from string import Template
from typing import Any, NamedTuple

from bokeh.settings import settings

import isingchain
from isingchain import IsingError
from isingchain.progress import Progress, stage

from .. import assets
from ..plots.style.text import plain
from ..settings.pages import PAGES
from ..ui.component import script
from ..ui.layout import Layout
from .conditions import Exportable, conditions, pinned_statements, statement
from .recording import recorded_figure
from .sweep import USUAL_STEPS, CardAtStep, Sweep, steps_of, usual_span, with_own_value

LARGEST = 15_000_000  # bytes
_PAGE_WIDTH, _AXIS_ROOM = 1150, 110  # pixels
_MOST_IN_A_ROW = 3  # of the plots that fill the page, as in layout.js
_FILLING_HEIGHT = 1.8  # of their row

_Steps = tuple[CardAtStep | None, ...]  # of one card


class _Row(NamedTuple):
    """A row's relative height, and the relative widths of its cards, by their index in the page."""

    height: float
    widths: dict[int, float]


def form(page: Exportable) -> dict[str, Any]:
    """Describe what the user may choose from: each number among the controls, with a span.

    In a lesson the step's controls come first, led by one that its answer changes.
    """
    if not page.plots():
        raise IsingError("This page shows no plots, so there is nothing for a handout.")
    numbers = [condition for condition in conditions(page) if condition.is_number]
    if step := page.session.lesson_step:
        on_show = page.session.values["controls"]
        numbers.sort(key=lambda number: number.setting not in step["changed_by_answer"])
        numbers.sort(key=lambda number: number.setting not in on_show)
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
    chosen = steps_of(varied, values, low, high, count)
    sweep = Sweep(page, varied, with_own_value(chosen, varied.value))
    lesson = _lesson(page.session.lesson_step)
    title = lesson["title"] if lesson else PAGES[values["page"]].title
    drawn_pins = {letter for card in page.plots() for letter in card.drawn_pins()}
    head = {
        "label": varied.label,
        "values": [varied.stated(step) for step in sweep.steps],
        "start": min(range(len(sweep.steps)), key=lambda k: abs(sweep.steps[k] - varied.value)),
        "subjects": sweep.subjects,
        "fixed": statement([condition for condition in found if condition is not varied]),
        "pinned": pinned_statements(page, sorted(drawn_pins)),
        "lesson": lesson,
    }
    rows = _rows_on_show(page.layout)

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


def _lesson(step: dict[str, Any]) -> dict[str, Any] | None:
    """Keep what a handout shows of a lesson's step. The answer is in it only if it is on show."""
    if not step:
        return None
    choices = [html for html, _ in step["choices"]]
    answer = ""
    if step["revealed"]:
        right = [html for html, is_right in step["choices"] if is_right]
        if step["numeric_answer"]:
            right.append(f"<p>{escape(step['numeric_answer']['stated'])}</p>")
        answer = "".join([*right, step["answer"]])
    shown = "".join([step["question"], *choices, answer])
    pictures = {name: uri for name, uri in step["pictures"].items() if f'"{escape(name)}"' in shown}
    return {
        "title": f"{step['lesson']} · {step['title']}",
        "question": step["question"],
        "choices": choices,
        "answer": answer,
        "pictures": pictures,
    }


def _rows_on_show(layout: Layout) -> list[_Row]:
    """List the page's rows. If some cards fill the page: their plots, above their texts."""
    if not layout.focused:
        indices = itertools.count()
        return [
            _Row(row["height"], {next(indices): width for width in row["widths"]})
            for row in layout.rows
        ]
    plots = [k for k in layout.focused if layout.cards[k].drawn]
    texts = [_Row(0, {k: 1}) for k in layout.focused if k not in plots]
    if len(plots) <= _MOST_IN_A_ROW:
        return [_Row(_FILLING_HEIGHT, dict.fromkeys(plots, 1)), *texts]
    half = math.ceil(len(plots) / 2)
    return [*(_Row(0, dict.fromkeys(part, 1)) for part in (plots[:half], plots[half:])), *texts]


def _rows(
    rows: list[_Row], cards: list[_Steps], styles: list[list[str]], progress: Progress
) -> list[dict[str, Any]]:
    """Lay the cards out in the page's rows, without those that no step shows."""
    written, done = [], 0
    for row in rows:
        widths = {k: width for k, width in row.widths.items() if any(cards[k])}
        done += len(row.widths)
        give_way, whole = partial(progress, done / len(cards)), sum(widths.values())
        parts = [_card(widths[k] / whole, cards[k], styles[k], give_way) for k in widths]
        if parts:
            written.append({"height": row.height, "cards": parts})
    if len(written) == 1:  # as on the page, a row alone has all the height
        written[0]["height"] = _FILLING_HEIGHT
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
        script=script(
            "ui/bokeh/guard.js",
            "ui/bokeh/subscripts.js",
            "ui/shared/lesson-text.js",
            "ui/exports/handout.js",
        ),
    )
    data = page.encode()
    if len(data) > LARGEST:
        raise IsingError(
            f"The handout would take {len(data) / 1e6:.0f} MB, and the limit is "
            f"{LARGEST / 1e6:.0f}. Choose fewer steps."
        )
    return data
