"""The two parts with scripts of their own: the upload box, and the answers to a question."""

import base64
from collections.abc import Callable, Iterable
from typing import Any

import param

from isingchain import IsingError
from isingchain.wording import shown

from ...reading.cells.decoding import clean
from ...reading.options import PAGE_LIMITS
from ...settings.data import as_settings
from ...ui.component import Component, script, styles
from ...ui.session import Session
from .budget import Claim

PASTED = "Pasted data"


class Upload(Component):
    """Takes a dropped, chosen or pasted file in pieces, and hands over its name and bytes."""

    limit = param.Integer(PAGE_LIMITS.size)
    receiving = param.Boolean(False, doc="Whether further pieces are wanted.")

    _esm = script("ui/pages/data/upload.js")
    _stylesheets = styles("ui/pages/data/upload.css")

    def __init__(self, session: Session, arrived: Callable[[str, bytes], None]) -> None:
        super().__init__(session)
        self._arrived = arrived
        self._name, self._size = "", 0
        self._pieces: bytearray | None = None
        self._claim: Claim | None = None

    def receive(self, request: dict[str, Any]) -> None:
        try:
            self._take(request)
        finally:
            self.receiving = self._pieces is not None
            if not self.receiving:
                self._claim = None

    def _take(self, request: dict[str, Any]) -> None:
        if "several" in request:
            raise IsingError("Several files were dropped. Drop one at a time.")
        pieces, self._pieces = self._pieces, None  # a refusal frees what has come so far
        if "begin" in request:
            self._name = clean(str(request["begin"]["name"])[:200]) or PASTED
            self._size = int(request["begin"]["size"])
            PAGE_LIMITS.check_size(self._size, f"{shown(self._name)} is")
            self._claim = Claim(self._session, self._name, self._size)
            self._pieces = bytearray()
        elif "chunk" in request and pieces is not None:
            pieces += base64.b64decode(request["chunk"])
            PAGE_LIMITS.check_size(len(pieces))
            if len(pieces) > self._size:  # and so more than was claimed
                raise self._unreadable()
            self._pieces = pieces
        elif pieces is not None:
            if "unreadable" in request or len(pieces) != self._size:
                raise self._unreadable()
            self._arrived(self._name, bytes(pieces))

    def _unreadable(self) -> IsingError:
        return IsingError(
            f"{shown(self._name)} could not be read: it may be a folder, or have changed "
            "meanwhile. Choose the file again."
        )


class Answers(Component):
    """Buttons, each of which changes some options."""

    labels = param.List()

    _esm = script("ui/pages/data/answers.js")
    _stylesheets = styles("ui/pages/data/answers.css")

    def __init__(self, session: Session, retry: Callable[[], None]) -> None:
        super().__init__(session)
        self._retry = retry
        self._changes: dict[str, dict[str, Any]] = {}

    def offer(self, answers: Iterable[tuple[str, dict[str, Any]]]) -> None:
        """An answer that changes nothing tries again."""
        self._changes = dict(answers)
        self.labels = list(self._changes)

    def receive(self, request: dict[str, Any]) -> None:
        changes = self._changes.get(request["answer"])
        if changes:
            self._session.apply(as_settings(changes))
        elif changes is not None:
            self._retry()
