"""The paper's nine figures as presets, and the strip of buttons that opens them."""

import json
from dataclasses import dataclass
from functools import cache, partial

from isingchain import IsingError

from ... import assets
from ...settings.combined import Values, defaults, names_of
from ...settings.reconstruct import ReconstructSettings
from ...settings.shared import CHAIN
from ...settings.validation import validate
from ...ui.card import Card, Markup
from ...ui.controls import Button, Controls
from ...ui.session import Session
from ...ui.text import markdown

_OTHER_PANEL = "Other panel"
_INVITATION = (
    "From *Inverse Ising problem for one-dimensional chains with "
    "arbitrary finite-range couplings* (2011), computed live. Open one, then change it."
)
# Views of one result, which leave it the same figure.
VIEWS = ("correlation_scale", "coupling_scale", "ladder_view")


@dataclass(frozen=True)
class Preset:
    note: str
    values: Values


@cache
def figures() -> dict[str, list[Preset]]:
    """By the label of its button, each figure with one or two panels."""
    found: dict[str, list[Preset]] = {}
    for label, panels in json.loads(assets.text("presets/figures.json")).items():
        for panel in panels:
            values, problems = validate(panel["settings"])
            if problems:
                raise IsingError(f"Figure {label}: {' '.join(problems)}")
            # A figure that does not use Explore's chain leaves it as the user set it.
            own_chain = values.get("model") not in ("short-range", None)
            reset = [*names_of(ReconstructSettings), "seed", *(() if own_chain else CHAIN)]
            found.setdefault(label, []).append(Preset(panel["note"], defaults(reset) | values))
    return found


class FigureStrip(Card):
    """Names a figure only for as long as the settings are that figure's."""

    in_handouts = False

    def __init__(self, session: Session) -> None:
        buttons = [
            Button(label, partial(self._open, panels[0])) for label, panels in figures().items()
        ]
        other = Button(_OTHER_PANEL, self._open_other, primary=True)
        self._buttons = Controls(session, other, *buttons, inline=True)
        self._note = Markup()
        super().__init__(
            session,
            "Figures of Gori and Trombettoni",
            self._note,
            tools=[self._buttons],
            help="reconstruct-figures",
        )
        self._other: Preset | None = None

    def show(self) -> None:
        settings, note, self._other = self._session.settings, _INVITATION, None
        if settings.model == "short-range" and settings.j_mf:
            note = "This page leaves out Explore's mean field: its chains have none."
        for panels in figures().values():
            for turn, panel in enumerate(panels):
                if all(
                    getattr(settings, n) == v for n, v in panel.values.items() if n not in VIEWS
                ):
                    note, self._other = panel.note, panels[1 - turn] if len(panels) > 1 else None
        self._note.html = markdown(note)
        self._buttons.hidden = [] if self._other else [_OTHER_PANEL]

    def _open(self, panel: Preset) -> None:
        self._session.apply(panel.values)
        if self._session.settings.page != "reconstruct":
            self._session.say(panel.note.replace("*", ""))

    def _open_other(self) -> None:
        if self._other:
            self._open(self._other)
