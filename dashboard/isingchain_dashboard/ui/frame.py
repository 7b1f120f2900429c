"""The top bar and what it does: pages, undo, links, files, theme."""

from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qsl

import param
import segno
from panel.custom import Child

from ..settings import formats, pinning
from ..settings.combined import Values, defaults
from ..settings.shared import CHAIN
from .component import Component, script, styles
from .session import DISPLAY, Session

LONGEST_BREAK = 120  # seconds for which a visit is kept when its network fails
# A change of one of these settings is a new entry in the browser's history.
PLACE = ("page", "explore_view", "lesson", "step")
_SCRIPTS = ("messages", "sharing", "address", "recovery", "shortcuts")


class Frame(Component):
    body = Child()
    lesson = Child()
    pages = param.Dict(doc="Titles by name.")
    page = param.String("")
    theme = param.String("auto")
    projector = param.Boolean(False)
    pinned = param.Boolean(False)
    in_strip = param.Boolean(False, doc="Whether a lesson has put the controls below the plots.")
    captions = param.Boolean(True)
    query = param.String("", doc="The state, as the query of a link.")
    can_undo = param.Boolean(False)
    can_redo = param.Boolean(False)
    greeting = param.String("", doc="What was wrong with the link that opened the page.")
    join_address = param.String("", doc="Where other machines reach this server, if they can.")
    front_port = param.Integer(0, doc="The first process's port, if this is a further one.")
    served_alone = param.Boolean(True, doc="False inside a notebook, whose address is not ours.")
    place_names = param.List(list(PLACE))
    longest_break = param.Integer(LONGEST_BREAK)
    unsaved = param.List(doc="The work that no link restores, as `Page.unsaved_work` names it.")

    _esm = script(
        *(f"ui/components/frame/{name}.js" for name in _SCRIPTS), "ui/components/frame.js"
    )
    _stylesheets = styles("ui/components/frame.css")

    def __init__(self, session: Session, python: Callable[[], str], **params: Any) -> None:
        super().__init__(session, sizing_mode="stretch_width", **params)
        self._python = python
        self._untouched = self._has_opening_chain()
        session.settings.param.watch(lambda *_: setattr(self, "_untouched", False), [*CHAIN])
        session.send = self._send_msg
        session.on_settled.append(self._show_state)
        self._show_state()

    def receive(self, request: dict[str, Any]) -> None:
        session, settings = self._session, self._session.settings
        values = {name: request[name] for name in ("page", "focus", *DISPLAY) if name in request}
        if values.get("page", settings.page) != settings.page:
            values |= defaults(("focus", "controls"))
        if self._untouched and values.get("page") == "phase" != settings.page:
            # Nobody chose Explore's opening chain, and a newcomer expects the textbook diagram.
            session.apply(values | formats.opening("phase"), reset=CHAIN)
        else:
            session.apply(values)
        if "pin" in request:
            session.apply({"pinned": pinning.written(session.values) if request["pin"] else ""})
        if "undo" in request:
            settings.param.update(session.history.undo())
        if "redo" in request:
            settings.param.update(session.history.redo())
        if "link" in request:  # Back or Forward
            linked = _linked(request["link"])
            settings.param.update({n: value for n, value in linked.items() if n not in DISPLAY})
            self._untouched = self._has_opening_chain()
        if "reopen" in request:  # the state from before a reload
            session.start_from(_linked(request["reopen"]))
            self._untouched = self._has_opening_chain()
        if "changes" in request:  # those that the page before this one had no answer to
            session.apply(request["changes"])
        if "save" in request:
            session.download("isingchain-state.json", formats.to_file(settings.values()))
        if "open" in request:
            values, problems = formats.from_file(request["open"])
            settings.param.update(values)
            if problems:
                session.warn(summary(problems))
        if "script" in request:
            session.send({"script": self._python()})
        if "qr" in request:
            session.send({"qr": self._qr_code()})

    def _has_opening_chain(self) -> bool:
        opening = defaults(CHAIN) | formats.opening("explore")
        return all(self._session.values[name] == opening[name] for name in CHAIN)

    def _qr_code(self) -> str:
        """Of the whole state where that is short enough to scan across a room."""
        values = self._session.settings.values()
        query = formats.to_query({n: value for n, value in values.items() if n not in DISPLAY})
        link = f"{self.join_address}?{query}" if len(query) < 400 else self.join_address
        return segno.make(link, micro=False).svg_data_uri(light="white", scale=10)

    def _show_state(self) -> None:
        settings, history = self._session.settings, self._session.history
        self.assign(
            **{name: getattr(settings, name) for name in ("page", *DISPLAY)},
            captions=settings.captions or settings.revealed or not settings.lesson,
            pinned=bool(settings.pinned),
            in_strip=bool(settings.lesson and settings.controls),
            query=formats.to_query(self._session.values),
            can_undo=bool(history.past),
            can_redo=bool(history.future),
        )


def _linked(query: str) -> Values:
    """The settings in the query of a link that we wrote ourselves."""
    values, _ = formats.from_query(dict(parse_qsl(query, keep_blank_values=True)))
    return values


def summary(problems: list[str], most: int = 6) -> str:
    """What was wrong with a link or a file, as one message."""
    more = [f"And {len(problems) - most:,} more."] if len(problems) > most else []
    return "\n".join([*problems[:most], *more, "The rest was loaded."]) if problems else ""
