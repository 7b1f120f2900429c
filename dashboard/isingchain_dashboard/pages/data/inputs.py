"""The two parts with scripts of their own: the upload box, and a row of buttons."""

import base64
from collections.abc import Callable, Mapping
from typing import Any

import param

from isingchain import IsingError
from isingchain.wording import shown

from ...reading.cells.decoding import clean
from ...reading.options import PAGE_LIMITS
from ...ui.component import Component, script, styles
from ...ui.session import Session
from .budget import Claim

PASTED = "Pasted data"
# Claimed for each byte before any is sent, since reading a typical file will take as much.
_MEMORY_PER_BYTE = 8


class Upload(Component):
    """Takes a dropped, chosen or pasted file in pieces, and hands over its name and bytes."""

    limit = param.Integer(PAGE_LIMITS.size)
    receiving = param.Boolean(False, doc="Whether further pieces are wanted.")
    files_shown = param.Integer(0, doc="Each new one ends the refusals of the files before.")

    _esm = script("ui/pages/data/upload.js")
    _stylesheets = styles("ui/pages/data/upload.css")

    def __init__(self, session: Session, arrived: Callable[[str, bytes], None]) -> None:
        super().__init__(session)
        self._arrived = arrived
        self._name, self._size = "", 0
        self._pieces: bytearray | None = None
        self._claim: Claim | None = None

    def receive(self, request: dict[str, Any]) -> None:
        """Take one step of a transfer: begin, a chunk, and at last end or unreadable."""
        try:
            self._take(request)
        finally:
            self.receiving = self._pieces is not None
            if not self.receiving:
                self._give_back_claim()

    def _take(self, request: dict[str, Any]) -> None:
        if "several" in request:
            raise IsingError("Several files were dropped. Drop one at a time.")
        pieces, self._pieces = self._pieces, None  # a refusal frees what has come so far
        if "begin" in request:
            self._begin(str(request["begin"]["name"]), int(request["begin"]["size"]))
        elif pieces is None:  # the rest of a file that was refused
            return
        elif "chunk" in request:
            pieces += base64.b64decode(request["chunk"])
            PAGE_LIMITS.check_size(len(pieces))
            if len(pieces) > self._size:  # and so more than was claimed
                raise self._unreadable()
            self._pieces = pieces
        elif "unreadable" in request or len(pieces) != self._size:
            raise self._unreadable()
        else:
            data = bytes(pieces)
            del pieces
            self._give_back_claim()
            self._arrived(self._name, data)

    def _begin(self, name: str, size: int) -> None:
        self._give_back_claim()
        self._name, self._size = clean(name[:200]) or PASTED, size
        PAGE_LIMITS.check_size(size, f"{shown(self._name)} is")
        self._claim = Claim(self._session, self._name, _MEMORY_PER_BYTE * size)
        self._pieces = bytearray()

    def _give_back_claim(self) -> None:
        if self._claim:
            self._claim.release()
        self._claim = None

    def _unreadable(self) -> IsingError:
        return IsingError(
            f"{shown(self._name)} could not be read: it may be a folder, or have changed "
            "meanwhile. Choose the file again."
        )


class Answers(Component):
    """A row of buttons, such as the answers to a question."""

    labels = param.List()
    previews = param.Dict({}, doc="What some of the answers give, by their labels.")

    _esm = script("ui/pages/data/answers.js")
    _stylesheets = styles("ui/pages/data/answers.css")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._actions: Mapping[str, Callable[[], object]] = {}

    def offer(
        self, actions: Mapping[str, Callable[[], object]], previews: dict[str, str] | None = None
    ) -> None:
        """Show a button for each label, which calls its action, and under it any preview."""
        self._actions = actions
        self.param.update(labels=list(actions), previews=previews or {})

    def receive(self, request: dict[str, Any]) -> None:
        """Call the action of the button that was pressed, if it is still on offer."""
        if action := self._actions.get(request["answer"]):
            action()
