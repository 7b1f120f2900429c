"""A titled box with an explanation, and the text that goes inside one."""

from collections.abc import Sequence
from typing import Any

import param
from panel.custom import Children
from panel.viewable import Viewable

from .. import assets
from . import export
from .component import Component, script, styles
from .part import Part
from .session import Session
from .text import markdown

_PATCHES = (
    "guard",
    "views",
    "frames",
    "layouts",
    "repairs",
    "tooltips",
    "pictures",
    "less-work",
    "painting",
    "subscripts",
)


def help_on(topic: str) -> str:
    """Give the text assets/help/`topic`.md as HTML."""
    return markdown(assets.text(f"help/{topic}.md"))


class Markup(Part):
    """HTML that the caller has made safe, with `ui.text` or `html.escape`.

    Unlike Panel's own panes, it does not make Bokeh lay out the page again when it changes.
    """

    html = param.String("")

    _esm = script("ui/components/markup.js")
    _stylesheets = styles("ui/components/markup.css")

    def __init__(self, html: str = "", **params: Any) -> None:
        super().__init__(html=html, **params)


class Card(Component):
    """Shows one of its `views`. `help` names a file in assets/help; other texts are plain."""

    title = param.String("")
    key = param.List(doc="The legend, as (symbol, colour, label).")
    key_alone = param.List(doc="Entries that a saved picture needs, with no card beside it.")
    pin_key = param.List(doc="The entries that name the pinned states in a saved picture's key.")
    caption = param.String("", doc="A line below the view.")
    remark = param.String("", doc="On the last click or drag. It covers the caption, unexported.")
    description = param.String("", doc="What the view shows now, for screen readers.")
    notice = param.String("", doc="Why there is no answer. While set, it replaces the view.")
    shown = param.Integer(0, doc="The index of the view on display.")
    views = Children()
    tools = Children()
    help = param.String("")
    handle = param.String("", doc="Its name in `focus`; see `Page.name_cards`.")
    alone = param.Boolean(False, doc="Whether it fills the plot area.")
    file_name = param.String("")
    drawn = param.Boolean(False, doc="Whether the views are pictures, which fill the card.")
    windowed = param.Boolean(False, doc="Whether zooms of the first view are reported.")
    pointing = param.Boolean(False, doc="Whether clicks and drags on the first view are reported.")

    _esm = script(*(f"ui/bokeh/{name}.js" for name in _PATCHES), "ui/components/card.js")
    _stylesheets = styles("ui/components/card.css")

    def __init__(
        self,
        session: Session,
        title: str,
        *views: Viewable,
        help: str = "",
        tools: Sequence[Viewable] = (),
        **params: Any,
    ) -> None:
        super().__init__(
            session,
            title=title,
            views=list(views),
            help=help_on(help) if help else "",
            tools=list(tools),
            **params,
        )

    @param.depends("title", watch=True, on_init=True)
    def _name_files(self) -> None:
        self.file_name = export.file_name(self.title)
