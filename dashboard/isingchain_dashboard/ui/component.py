"""The base of the parts that have a script in the browser."""

import logging
import re
from typing import Any

import panel as pn
import param

from isingchain import IsingError

from .. import assets
from . import installed
from .part import Part
from .scheduler import SCHEDULER
from .session import Session

log = logging.getLogger("isingchain")

_COMMENT_LINES = re.compile(r"^ *(//.*|/\*\*.*\*/|/\*\*\n( *\*.*\n)*? *\*/)\n", re.MULTILINE)


class TooSoonError(IsingError):
    """A request needs a result that is yet to come. The message passes, as its cause will."""


def script(*names: str) -> str:
    """Join scripts in assets/ into one, after the functions that all scripts share.

    Each instance of a component carries its script to the browser, so lines of comment are dropped.
    """
    joined = "".join(map(assets.text, ("ui/shared/common.js", *names)))
    return _COMMENT_LINES.sub("", joined)


def styles(name: str) -> list[str]:
    """Give a component's style sheets: the one in assets/ with this name, after the shared one."""
    return [assets.text("ui/shared/common.css") + assets.text(name)]


def explain(error: Exception) -> str:
    """Word an error for the user. Any but an `IsingError` is our fault, and is also logged."""
    if isinstance(error, IsingError):
        return str(error)
    log.error("Unexpected error", exc_info=error)
    place = "the browser's console" if installed.is_static_site() else "the server's log"
    return f"This could not be computed ({type(error).__name__}); {place} has the details."


class Component(Part):
    """A part whose script makes requests, through `channel` in ui/shared/common.js.

    A subclass acts on them in `receive`. All that a request changes goes back as one message.
    """

    served = param.Integer(0, doc="The number of the last request answered.")

    def __init__(self, session: Session, **params: Any) -> None:
        super().__init__(**params)
        self._session = session

    def receive(self, request: dict[str, Any]) -> None:
        """Act on a request from the script. An error that this raises is shown to the user."""
        raise NotImplementedError

    def _handle_msg(self, data: Any) -> None:
        SCHEDULER.note_request()
        session = self._session
        request = dict(data["request"])
        session.in_use = True
        with pn.io.hold():
            with session.batch():
                try:
                    session.dragging = bool(request.pop("dragging", False))
                    if "export" in request:
                        session.on_export(request.pop("export"), self)
                    self.receive(request)
                except TooSoonError as error:
                    session.say(str(error))
                except Exception as error:
                    session.refuse([explain(error)])
            self.served = data["serial"]
