"""One user's visit: the settings, their history, and the way back to the browser."""

import asyncio
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from typing import Any

import panel as pn
import param
from panel.io.state import set_curdoc

from isingchain.progress import giving_way

from ..settings.combined import Settings, Values, defaults
from ..settings.history import History
from ..settings.validation import validate
from .scheduler import SCHEDULER

# How the page is displayed on this screen. Undo, Back, Open state and Copy link leave these out.
DISPLAY = ("theme", "projector")


class Session(param.Parameterized):
    """The state of one tab, which all its components share."""

    dragging = param.Boolean(False, doc="Whether a slider or a point is being held.")
    target = param.Parameter(None, doc="The (m, g) that a game wants, for the map to mark.")
    lesson_step = param.Dict({}, doc="The open step of a lesson, as a handout keeps it.")
    own_file = param.Integer(0, doc="Which data file is open: no setting, but Undo restores it.")
    closed = param.Boolean(False, doc="Set once the tab is gone.")

    def __init__(
        self, values: Values | None = None, notebook: bool = False, unseen: bool = False
    ) -> None:
        """Start from these settings, over the defaults.

        A session in a `notebook` runs on the kernel's event loop. An `unseen` one belongs to a
        twin inside a job, so its own jobs get no thread: they wait for `Job.run_here`.
        """
        super().__init__()
        self.unseen, self.in_notebook = unseen, notebook
        self.jobs: list[Any] = []
        self.on_export: Callable[[dict[str, Any], Any], None] = lambda request, card: None
        self.settings = Settings(**defaults() | (values or {}))
        self.values = self.settings.values()  # a plain copy, since reading parameters is slow
        self.settings.param.watch(self._copy_values, list(self.values))
        self.on_settled: list[Callable[[], None]] = []  # run at the end of each batch
        self.history = History(self._undoable())
        self.send: Callable[[dict[str, Any]], None] = lambda message: None
        self._document = pn.state.curdoc
        self.in_use = False  # whether the browser has asked for anything yet
        self._batching = False
        self._drag_recorded = False  # whether the present drag is already a step to undo
        self._loop = None if unseen else SCHEDULER.threads.loop
        if notebook:
            with suppress(RuntimeError):  # a plain script has no loop
                self._loop = asyncio.get_running_loop()
        self._pending: deque[Callable[[], None]] = deque()
        self._running = threading.RLock()  # with no loop, the jobs' own threads take turns

    @property
    def has_event_loop(self) -> bool:
        """Whether requests are answered on an event loop, which slow work would hold up."""
        return bool(self._loop or (self._document and self._document.session_context))

    @contextmanager
    def batch(self) -> Iterator[None]:
        """What changes inside reaches the browser as one message, and is one step to undo."""
        with self._running, nullcontext() if self._batching else self._outermost_batch():
            yield

    @contextmanager
    def _outermost_batch(self) -> Iterator[None]:
        self._batching = True
        with pn.io.hold():
            try:
                yield
            finally:
                self._batching = False
                changed = self.history.record(self._undoable(), self._drag_recorded)
                self._drag_recorded = self.dragging and (changed or self._drag_recorded)
                for action in self.on_settled:
                    action()

    def apply(self, raw: Mapping[str, Any], reset: Iterable[str] = ()) -> None:
        """Sets the good values at once, over the defaults of `reset`, and names the bad ones."""
        values, problems = validate(raw)
        with self.batch():
            with param.parameterized.batch_call_watchers(self.settings):
                for name, value in (defaults(reset) | values).items():
                    setattr(self.settings, name, value)
            if problems:
                self.refuse(problems)

    def start_from(self, values: Values) -> None:
        """Sets values that are known to be good, and leaves nothing to undo."""
        changed = {name: value for name, value in values.items() if value != self.values[name]}
        self.settings.param.update(changed)
        self.history = History(self._undoable())

    def return_to(self, state: Values) -> None:
        """Sets a state from the history: its settings, and the file that they were meant for."""
        with param.parameterized.batch_call_watchers(self.settings):
            for name, value in state.items():
                if name != "own_file":
                    setattr(self.settings, name, value)
            self.own_file = state["own_file"]

    def revisit(self, values: Values) -> None:
        """Sets the settings of an earlier address, with the file that was open when it was left."""
        states = [self._undoable(), *reversed(self.history.past)]
        alike = (state for state in states if values.items() <= state.items())
        self.return_to(next(alike, values | {"own_file": self.own_file}))

    def resume_cancelled(self) -> None:
        """Start cancelled work again, for a button that asks for it but may change no setting."""
        for job in self.jobs:
            job.resume()

    def say(self, text: str) -> None:
        """Shows a passing message."""
        self.send({"say": text})

    def warn(self, text: str) -> None:
        """Shows a message until it is dismissed."""
        self.send({"say": text, "warning": True})

    def refuse(self, problems: Iterable[str]) -> None:
        """Says why values were not taken, until that is dismissed or another value is given."""
        self.send({"say": "\n".join(problems), "warning": True, "refusal": True})

    def download(self, name: str, text: str) -> None:
        """Have the browser save this text as a file."""
        # Without a byte-order mark, Excel reads a CSV file in the local code page.
        mark = "\ufeff" if name.endswith(".csv") and not text.isascii() else ""
        self.send({"file": name, "text": mark + text})

    def soon(self, action: Callable[[], None]) -> None:
        """Runs `action` where it may touch the page, in turn. Any thread may call this."""
        if self.closed:
            return
        self._pending.append(action)
        visit = self._document.session_context if self._document else None
        if visit:
            # Not `add_next_tick_callback`, which is itself an event of the document: from another
            # thread it is lost if it comes just as the events that a batch held back are sent.
            loop = visit.server_context.application_context.io_loop
            loop.add_callback(visit.with_locked_document, self._run_pending)
        elif self._loop:
            self._loop.call_soon_threadsafe(self._run_pending)
        else:
            self._run_pending()

    def _run_pending(self, *_: object) -> None:
        # With no loop this is a job's thread. If it passed its turn while it holds the page, the
        # next job would keep that turn for ever, waiting for the page.
        with self._running, giving_way(lambda: None):
            if self._pending and not self.closed:
                with set_curdoc(self._document), self.batch():
                    while self._pending:
                        self._pending.popleft()()

    def _copy_values(self, *events: param.parameterized.Event) -> None:
        self.values.update({event.name: getattr(self.settings, event.name) for event in events})

    def _undoable(self) -> Values:
        settings = {n: value for n, value in self.values.items() if n not in DISPLAY}
        return settings | {"own_file": self.own_file}
