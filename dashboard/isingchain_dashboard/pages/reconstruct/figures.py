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
    "arbitrary finite-range couplings* (2011), computed live. Open one and vary it."
)
# Views of one result, which leave it the same figure.
VIEWS = ("correlation_scale", "coupling_scale", "ladder_view")


@dataclass(frozen=True)
class Preset:
    """The settings of one panel of a figure, and the note that introduces it."""

    note: str
    values: Values


@cache
def figures() -> dict[str, list[Preset]]:
    """Read the one or two panels of each figure, by the label of its button."""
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
    """The buttons that open the figures. It names one for as long as the settings are its own."""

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
        """Show the note of the figure that the settings describe, and offer its other panel."""
        settings, note, self._other = self._session.settings, _INVITATION, None
        if settings.model == "short-range" and settings.j_mf:
            note = "This page takes Explore's chain without its mean field."
        for panels in figures().values():
            for panel in panels:
                if self._is_open(panel):
                    note = panel.note
                    self._other = next((other for other in panels if other is not panel), None)
        self._note.html = markdown(note)
        self._buttons.hidden = [] if self._other else [_OTHER_PANEL]

    def _is_open(self, panel: Preset) -> bool:
        settings = self._session.settings
        wanted = ((name, value) for name, value in panel.values.items() if name not in VIEWS)
        return all(getattr(settings, name) == value for name, value in wanted)

    def _open(self, panel: Preset) -> None:
        self._session.apply(panel.values)
        if self._session.settings.page != "reconstruct":
            self._session.say(panel.note.replace("*", ""))

    def _open_other(self) -> None:
        if self._other:
            self._open(self._other)
