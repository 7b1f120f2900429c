"""Controls made from settings: the browser's own inputs, so keyboard and touch simply work."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import param

from isingchain.exact import subsets

from ..settings.combined import PARAMETERS
from ..settings.kinds import Couplings, LogInteger, LogNumber, ViewChoice
from ..settings.validation import read_number, validate
from .component import Component, script, styles
from .session import Session

_FIRST_VALUE = 0.25  # of a coupling just added, so that adding it shows
_LONGEST_SLIDER = 100_000  # steps; a setting with more is only typed
_WIDEST_BUTTONS = 27  # characters of options that fit side by side


@dataclass(frozen=True)
class Heading:
    """A title between controls."""

    label: str


@dataclass(frozen=True)
class Button:
    """A button, which calls `action` on the server."""

    label: str
    action: Callable[[], object]
    primary: bool = False


@dataclass(frozen=True)
class Menu:
    """A button that opens a list of actions, by label."""

    label: str
    entries: Mapping[str, Callable[[], object]]


@dataclass(frozen=True)
class Formula:
    """A box of fixed size, for the terms that `Controls.formulas` has under its label."""

    label: str
    doc: str = ""


@dataclass(frozen=True)
class Box:
    """A box for a number that is no setting. `show_in_box` fills it, and `on_value` takes it."""

    label: str
    on_value: Callable[[float], object]
    bounds: tuple[float, float]
    doc: str = ""


Item = str | Heading | Button | Menu | Formula | Box


class Controls(Component):
    """A group of controls. A string names a setting, whose kind decides what is drawn."""

    hidden = param.List(doc="The setting names and labels of the items that do not apply now.")
    only = param.List(doc="If any, the names and labels of the items to show, in a strip.")
    inline = param.Boolean(False, doc="Small and without captions, for the top of a card.")
    items = param.List()
    values = param.Dict()
    formulas = param.Dict({})

    _esm = script(
        "ui/shared/typing.js",
        "ui/components/controls/boxes.js",
        "ui/components/controls/inputs.js",
        "ui/components/controls.js",
    )
    _stylesheets = styles("ui/components/controls.css")

    def __init__(self, session: Session, *items: Item, inline: bool = False) -> None:
        super().__init__(session, items=[_describe(item) for item in items], inline=inline)
        self._actions = {item.label: item for item in items if isinstance(item, Button | Menu)}
        self._boxes = {item.label: item for item in items if isinstance(item, Box)}
        self._in_boxes = dict.fromkeys(self._boxes, 0.0)
        self._names = [item for item in items if isinstance(item, str)]
        session.settings.param.watch(self._show_values, self._names)
        self._show_values()

    def show_if(self, applies: Mapping[str, object]) -> None:
        """Hide the items, by setting name or label, whose value here is false. Show all others."""
        self.assign(hidden=[name for name, wanted in applies.items() if not wanted])

    def offer(self, name: str, options: Mapping[str, Any]) -> None:
        """Makes a text or list setting a choice among these options, given by label."""
        kind = "checklist" if isinstance(PARAMETERS[name], param.List) else "choice"
        self.redescribe(name, kind=kind, options=[list(pair) for pair in options.items()])

    def redescribe(self, name: str, **changes: Any) -> None:
        """Changes how one item is drawn, such as its `label`, or its `low` and `high`."""
        self.items = [item | changes if item["name"] == name else item for item in self.items]

    def show_in_box(self, numbers: Mapping[str, float]) -> None:
        """Show numbers in boxes, by their labels."""
        if not numbers.items() <= self._in_boxes.items():
            self._in_boxes |= numbers
            self._show_values()

    def receive(self, request: dict[str, Any]) -> None:
        label, entry = request.pop("action", (None, None))
        for name in request.keys() & self._boxes.keys():
            box = self._boxes[name]
            box.on_value(read_number(request.pop(name), box.label, box.bounds))
        if request:
            # A link drops a bad coupling and keeps the rest; here it must keep its old value.
            _, problems = validate(request) if "couplings" in request else ({}, [])
            if problems:
                del request["couplings"]
                self._session.refuse(problems)
            self._session.apply(request)
        item = self._actions.get(label)
        if item:
            self._session.resume_cancelled()
        if isinstance(item, Menu):
            item.entries[entry]()
        elif item:
            item.action()

    def _show_values(self, *_: object) -> None:
        settings = self._session.settings
        self.values = {name: getattr(settings, name) for name in self._names} | self._in_boxes


def _describe(item: Item) -> dict[str, Any]:
    if isinstance(item, str):
        setting = PARAMETERS[item]
        return {"name": item, "label": setting.label, "doc": setting.doc} | _kind(setting)
    described: dict[str, Any] = {"name": item.label, "label": item.label}
    if isinstance(item, Menu):
        return described | {"kind": "menu", "entries": list(item.entries)}
    if isinstance(item, Formula):
        return described | {"kind": "formula", "doc": item.doc}
    if isinstance(item, Box):
        typed = _slider(param.Number(item.bounds[0], bounds=item.bounds))
        return described | typed | {"slider": False, "doc": item.doc, "box": True}
    if isinstance(item, Button):
        return described | {"kind": "button", "primary": item.primary}
    return described | {"kind": "heading"}


def _kind(setting: param.Parameter) -> dict[str, Any]:
    if isinstance(setting, Couplings):
        low, high = setting.bounds
        patterns = {subsets.name(subset): subsets.dots(subset) for subset in setting.offered}
        limits = {"low": low, "high": high, "step": 0.01, "first": _FIRST_VALUE}
        return {"kind": "couplings", "patterns": patterns} | limits
    if isinstance(setting, param.Boolean):
        return {"kind": "toggle"}
    if isinstance(setting, param.Number):
        return _slider(setting)
    if isinstance(setting, ViewChoice):
        views = [list(pair) for pair in setting.get_range().items()]
        return {"kind": "choice", "options": views, "buttons": True, "tiled": True}
    if isinstance(setting, param.Selector):
        options = setting.get_range()
        return {
            "kind": "checklist" if isinstance(setting, param.ListSelector) else "choice",
            "options": [list(pair) for pair in options.items()],
            "buttons": len(options) <= 3 and len("".join(options)) <= _WIDEST_BUTTONS,
        }
    if isinstance(setting, param.List):
        return {"kind": "checklist", "options": []}
    return {"kind": "text"}


def _slider(setting: param.Number) -> dict[str, Any]:
    bounds: Any = setting.bounds or (None, None)
    low, high = bounds
    whole, log = isinstance(setting, param.Integer), isinstance(setting, LogNumber | LogInteger)
    step = setting.step or (1 if whole else 0.01)
    is_bounded = low is not None and high is not None
    slides = is_bounded and (log or high - low <= _LONGEST_SLIDER * step)
    limits = {"low": low, "high": high, "step": step}
    return {"kind": "slider", "whole": whole, "log": log, "slider": slides} | limits
