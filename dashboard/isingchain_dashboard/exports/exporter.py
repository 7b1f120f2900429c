"""Answers a user's requests for exports. Its other half is assets/ui/exports/export.js."""

import base64
from collections.abc import Callable
from typing import Any

from isingchain import IsingError

from .. import assets
from ..plots.engine.saving import FORMATS
from ..ui import installed
from ..ui.component import script
from ..ui.export import file_name
from ..ui.job import Job
from ..ui.session import Session
from . import handout
from .conditions import Exportable
from .figure import figure

_MOST_AT_ONCE = 4


class Exporter:
    """One user's exports. Nothing of it is on the page: its script goes with its first answer."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.jobs: list[Job] = []  # the browser knows each by its index

    def receive(self, page: Exportable, request: dict[str, Any], card: Any = None) -> None:
        """Answer a request for a card's figure, for a handout or its form, or to cancel a job."""
        if request.get("figure") in FORMATS:
            ending = request["figure"]
            installed.require(f"Saving as {ending.upper()}", "matplotlib", instead="Save a PNG.")
            self._start(f"{card.file_name}.{ending}", figure(page, card, ending))
        elif "cancel" in request:
            for index, job in enumerate(self.jobs):
                if index == request["cancel"]:
                    job.stop()
        elif "handout" in request:
            name, *numbers = (request["handout"].get(n) for n in ("name", "low", "high", "steps"))
            try:
                work = handout.handout(page, name, *numbers)
            except IsingError as error:
                self._send({"refused": str(error)})
            else:
                self._send({"accepted": True})
                self._start(file_name(f"{self._session.settings.page} {name}") + ".html", work)
        else:
            self._send({"form": handout.form(page)}, first=True)

    def _start(self, name: str, work: Callable[..., bytes]) -> None:
        if sum(job.running for job in self.jobs) >= _MOST_AT_ONCE:
            raise IsingError(f"{_MOST_AT_ONCE} files are being made. Wait for one, or cancel it.")
        index = next((k for k, job in enumerate(self.jobs) if not job.running), len(self.jobs))
        if index == len(self.jobs):
            self.jobs.append(Job(self._session))
            self.jobs[index].param.watch(lambda *_: self._report(index), ["running", "fraction"])

        def done(data: bytes) -> None:
            self._send({"file": name, "data": base64.b64encode(data).decode()})

        def failed(message: str) -> None:
            self._session.warn(f"{name} was not saved. {message}")

        self._send({}, first=True)
        self.jobs[index].start(f"Making {name}", work, done, failed)

    def _report(self, index: int) -> None:
        job = self.jobs[index]
        status = job.status if job.running else False
        self._send({"job": index, "status": status, "fraction": job.fraction})

    def _send(self, message: dict[str, Any], first: bool = False) -> None:
        if first:
            message["code"] = script("ui/shared/typing.js", "ui/exports/export.js")
            message["styles"] = assets.text("ui/exports/export.css")
        self._session.send({"export": message})
