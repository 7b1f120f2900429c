"""The parameters behind a page's plots, read from the controls on display."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import param

from ..plots.style.text import literal
from ..settings import pinning
from ..settings.combined import PARAMETERS, Values
from ..settings.kinds import LogInteger, LogNumber
from ..ui.card import Card
from ..ui.controls import Controls
from ..ui.layout import Layout
from ..ui.plot_card import PlotCard
from ..ui.session import Session

# These choose what to look at, which the plots themselves tell.
_VIEWS = {
    "explore_view",
    "matrix_view",
    "against",
    "curve_axes",
    "curve_range",
    "family",
    "family_values",
    "experiment",
    "phase_view",
    "diagram_x",
    "diagram_y",
    "zoomed",
    "diagram_x_range",
    "diagram_y_range",
    "shade",
    "ground_states",
    "data_more",
    "ring_view",
    "ring_speed",
    "ring_paused",
}


class Exportable(Protocol):
    """What an export asks of a page; see `pages.page.Page`."""

    session: Session
    layout: Layout
    pinned: dict[str, "Circumstances"]

    def plots(self) -> list[PlotCard]: ...
    def subject(self) -> str: ...
    def settings_behind(self, card: Card) -> Collection[str]: ...
    def twin(self, session: Session) -> "Exportable": ...
    def note(self, *events: Any) -> None: ...
    def refresh(self) -> None: ...


@dataclass(frozen=True)
class Condition:
    """A setting as it stands. Each multispin coupling is one, under the name of its `subset`."""

    setting: str
    subset: str
    item: dict[str, Any]  # the description of its control
    value: Any

    @property
    def name(self) -> str:
        return f"{self.setting} {self.subset}".strip()

    @property
    def label(self) -> str:
        if self.subset:
            return f"{self.item['patterns'][self.subset]} j_{{{self.subset}}}"
        return " ".join((self.item["label"] or self.item.get("spoken", "")).split())

    @property
    def is_number(self) -> bool:
        return bool(self.subset) or isinstance(PARAMETERS[self.setting], param.Number)

    @property
    def is_whole(self) -> bool:
        return isinstance(PARAMETERS[self.setting], param.Integer)

    @property
    def is_log(self) -> bool:
        return isinstance(PARAMETERS[self.setting], LogNumber | LogInteger)

    def setting_to(self, value: float, values: Values) -> Values:
        """Give the change to `values` that sets this condition alone to `value`."""
        if self.subset:
            return {self.setting: values[self.setting] | {self.subset: value}}
        return {self.setting: value}

    def stated(self, value: Any) -> str:
        """State a value, as in "Field h = 0.2", or give "" if it goes without saying."""
        if isinstance(value, bool):
            return self.label if value else ""
        if isinstance(value, list | str):
            named = self._named(value)
            return f"{self.label}: {named}" if named else ""
        option = self._option_label(value, str(value))
        if option != str(value):  # a number that has a name, such as 0 for "automatic"
            return f"{self.label}: {option}"
        digits = f"{value:,}" if self.is_whole and self.setting != "seed" else f"{value:z.10g}"
        link = " " if self.label.endswith(" at") else " = "
        return self.label + link + digits.replace("-", "−")

    def _named(self, value: list[Any] | str) -> str:
        if isinstance(value, str):
            return "" if value == "auto" else self._option_label(value, literal(value.strip()))
        named = ", ".join(self._option_label(item, str(item)) for item in value)
        from_a_file = self.setting.startswith("data_")
        return literal(named) if from_a_file else named

    def _option_label(self, value: Any, otherwise: str) -> str:
        labels = {repr(option): label for label, option in self.item.get("options", ())}
        return labels.get(repr(value), otherwise)


@dataclass(frozen=True)
class Circumstances:
    """All that tells which state a page shows: its `subject`, and its `conditions`."""

    subject: str
    conditions: list[Condition]

    @classmethod
    def of(cls, page: Exportable) -> "Circumstances":
        """Read them from a page as it is now."""
        return cls(page.subject(), conditions(page))


def conditions(page: Exportable) -> list[Condition]:
    """List the settings of the controls on display."""
    values, found = page.session.values, []
    for item in _items(page.layout):
        name, value = item["name"], values[item["name"]]
        parts = value if item["kind"] == "couplings" else {"": value}
        found += [Condition(name, subset, item, part) for subset, part in parts.items()]
    return found


def statement(found: list[Condition]) -> str:
    """State some conditions in one sentence."""
    stated = "; ".join(filter(None, (condition.stated(condition.value) for condition in found)))
    return f"{stated}." if stated else ""


def pinned_statements(
    page: Exportable, letters: Iterable[str], names: Collection[str] = PARAMETERS
) -> list[str]:
    """State the pins of these letters, each in a line that gives the settings in `names`."""
    has_several = len(pinning.queries(page.session.values["pinned"])) > 1
    lines = []
    for letter in letters:
        pin = page.pinned[letter]
        heading = f"Pinned {letter}:" if has_several else "Pinned:"
        parameters = statement([found for found in pin.conditions if found.setting in names])
        lines.append(" ".join(filter(None, [heading, pin.subject, parameters])))
    return lines


def _items(layout: Layout) -> Iterator[dict[str, Any]]:
    for controls in layout.sidebar:
        if isinstance(controls, Controls):
            for item in controls.items:
                if item["name"] in PARAMETERS and item["name"] not in {*controls.hidden, *_VIEWS}:
                    yield item
