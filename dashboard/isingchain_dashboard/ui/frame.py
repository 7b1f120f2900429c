"""The top bar and what it does: pages, undo, links, files, theme."""

from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qsl

import param
from panel.custom import Child

from isingchain import IsingError

from ..settings import formats, pinning
from ..settings.combined import Values, defaults, names_of
from ..settings.data import OWN_FILE
from ..settings.shared import LessonSettings, StepSettings, shows_captions
from .component import Component, script, styles
from .opening_chain import OpeningChain, axes_that_show_the_chain
from .session import DISPLAY, Session

LONGEST_BREAK = 120  # seconds for which a visit is kept when its network fails
# A change of one of these settings is a new entry in the browser's history.
PLACE = ("page", "explore_view", "lesson", "step")
_LONGEST_QR_QUERY = 400  # characters; the code of a longer one cannot be scanned across a room
_VIEW = ("page", "focus", "controls", *DISPLAY)  # those that the frame's script sets directly
_SCRIPTS = ("messages", "sharing", "address", "recovery", "shortcuts", "pins", "drops")


class Frame(Component):
    """The root of the dashboard: the top bar, above the open page (`body`) and its `lesson`.

    `python` writes the open page as a script, for Copy as Python. `on_share` is called when the
    user copies the link or shows its QR code.
    """

    body = Child()
    lesson = Child()
    pages = param.Dict(doc="Titles by name.")
    page = param.String("")
    theme = param.String("auto")
    projector = param.Boolean(False)
    pinned_as = param.String("", doc="The letter of the present state, if it is pinned.")
    pins = param.List(doc="The pins that the page shows: letter, colour, label and details.")
    in_strip = param.Boolean(False, doc="Whether a lesson has put the controls below the plots.")
    captions = param.Boolean(True)
    query = param.String("", doc="The state, as the query of a link.")
    can_undo = param.Boolean(False)
    can_redo = param.Boolean(False)
    greeting = param.String("", doc="What was wrong with the link that opened the page.")
    join_address = param.String("", doc="Where other machines reach this server, if they can.")
    front_port = param.Integer(0, doc="The first process's port, if this is a further one.")
    own_port = param.Integer(0, doc="The port of the process that has this visit.")
    served_alone = param.Boolean(True, doc="False inside a notebook, whose address is not ours.")
    reads_data = param.Boolean(True, doc="Whether Your data has its libraries.")
    place_names = param.List(list(PLACE), doc="`PLACE`, for the script.")
    display_names = param.List(list(DISPLAY), doc="`DISPLAY`, for the script.")
    longest_break = param.Integer(LONGEST_BREAK, doc="`LONGEST_BREAK`, for the script.")
    unsaved = param.List(doc="The work that no link restores, as `Page.unsaved_work` names it.")

    _esm = script(
        *(f"ui/components/frame/{name}.js" for name in _SCRIPTS), "ui/components/frame.js"
    )
    _stylesheets = styles("ui/components/frame.css")

    def __init__(self, session: Session, python: Callable[[], str], **params: Any) -> None:
        super().__init__(session, sizing_mode="stretch_width", **params)
        self._python = python
        self.on_share: Callable[[], None] = lambda: None
        self._opening_chain = OpeningChain(session)
        session.send = self._send_msg
        session.on_settled.append(self._show_state)
        self._show_state()

    def receive(self, request: dict[str, Any]) -> None:
        """Act on each entry of a request. It has several if they came while one was under way."""
        session, settings = self._session, self._session.settings
        self._change_view({name: request[name] for name in _VIEW if name in request})
        if "unpin" in request:
            session.apply({"pinned": pinning.without(settings.pinned, request["unpin"])})
        if "pin" in request:
            session.apply({"pinned": pinning.with_state(session.values)})
        if "undo" in request:
            session.return_to(session.history.undo())
        if "redo" in request:
            session.return_to(session.history.redo())
        if "link" in request:  # Back or Forward
            session.revisit(_without_display(_linked(request["link"])))
            self._opening_chain.note_arrival()
        if "reopen" in request:  # the state from before a reload
            session.start_from(_linked(request["reopen"]))
            self._opening_chain.note_arrival()
        if "changes" in request:  # those that the page before this one had no answer to
            session.apply(request["changes"])
        if "save" in request:
            session.download("isingchain-state.json", formats.to_file(settings.values()))
        if "open" in request:
            self._open_state(request["open"])
        if "script" in request:
            session.send({"script": self._python()})
        if "lesson_step" in request:
            session.send({"lesson_step": formats.to_set_block(_for_lesson(session.values))})
        if "qr" in request:
            session.send({"qr": self._qr_code()})
        if "qr" in request or "copy_link" in request:
            self.on_share()

    def shared_query(self) -> str:
        """Write the query of the link for other users, who keep their own display."""
        return formats.to_query(_without_display(self._session.values))

    def _change_view(self, values: Values) -> None:
        """Set the page, the focus or the display. Another page opens with all its parts shown."""
        opens_page = "page" in values and values["page"] != self._session.settings.page
        if opens_page:
            values = values | defaults(("focus", "controls"))
            values |= self._opening_chain.exchange_for(values["page"])
            values |= axes_that_show_the_chain(self._session.values | values)
        self._session.apply(values)

    def _open_state(self, text: str) -> None:
        """Load a saved state, less its display, and say what was wrong with it."""
        values, problems = formats.from_file(text)
        self._session.settings.param.update(_without_display(values))
        self._session.resume_cancelled()
        if problems:
            self._session.warn(summary(problems))

    def _qr_code(self) -> str:
        """Draw the QR code of the join address, with the state if that is short, as a data URI."""
        import segno  # here, since a static site has no join address and leaves it out

        query = self.shared_query()
        link = self.join_address
        if len(query) < _LONGEST_QR_QUERY:
            link += f"?{query}"
        return segno.make(link, micro=False).svg_data_uri(light="white", scale=10)

    def _show_state(self) -> None:
        """Copy what the script shows from the settings and their history."""
        settings, history = self._session.settings, self._session.history
        self.assign(
            **{name: getattr(settings, name) for name in ("page", *DISPLAY)},
            captions=shows_captions(self._session.values),
            pinned_as=pinning.letter_of(self._session.values),
            in_strip=bool(settings.lesson and settings.controls),
            query=formats.to_query(self._session.values),
            can_undo=bool(history.past),
            can_redo=bool(history.future),
        )


def _without_display(values: Values) -> Values:
    """The settings less those that suit only this screen, such as the theme."""
    return {name: value for name, value in values.items() if name not in DISPLAY}


def _for_lesson(values: Values) -> Values:
    """The settings that a lesson's step needs in order to show the same view."""
    left_out = [*DISPLAY, *names_of(LessonSettings)]
    if not values["lesson"]:  # then these do nothing, but in a step they would
        left_out += names_of(StepSettings)
    if values["page"] == "data" and values["example"] == OWN_FILE:
        raise IsingError("A lesson cannot hold a data file. Choose one of the examples.")
    return {name: value for name, value in values.items() if name not in left_out}


def _linked(query: str) -> Values:
    """The settings in the query of a link that we wrote ourselves."""
    values, _ = formats.from_query(dict(parse_qsl(query, keep_blank_values=True)))
    return values


def summary(problems: list[str], most: int = 6) -> str:
    """Word what was wrong with a link or a file as one message, which names `most` problems."""
    if not problems:
        return ""
    lines = problems[:most]
    if len(problems) > most:
        lines.append(f"And {len(problems) - most:,} more.")
    return "\n".join([*lines, "The rest was loaded."])
