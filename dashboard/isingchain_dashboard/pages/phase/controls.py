"""The page's controls, which keep a chosen energy and window true when the axes change."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from isingchain.phases.model import ENERGY

from ...settings import pinning
from ...settings.combined import Settings, Values, defaults
from ...settings.validation import validate
from ...ui.calculator import NotReadyError
from ...ui.controls import Controls, Item
from ...ui.session import Session
from .situation import axes_of, energy_unit, uses_kardar_units
from .windows import RANGES

AXES = ("plane", "diagram_x", "diagram_y")


class PhaseControls(Controls):
    """Controls that add to a user's change whatever must change with it.

    Links, presets and Undo give every value themselves, so they do not pass through here.
    `present_energy` gives the energy of the state on show, in the unit of the plots.
    """

    def __init__(
        self,
        session: Session,
        *items: Item,
        present_energy: Callable[[], float],
        inline: bool = False,
    ) -> None:
        super().__init__(session, *items, inline=inline)
        self._present_energy = present_energy

    def receive(self, request: dict[str, Any]) -> None:
        settings = self._session.settings
        implied: Values = {}
        if request.get("hold_energy") and not settings.hold_energy:
            with suppress(NotReadyError):  # no state is on show yet, so the last choice stands
                implied["energy"] = float(self._present_energy())
        if request.get("zoomed"):
            implied |= defaults(RANGES)
        chosen, _ = validate({name: request[name] for name in AXES if name in request})
        if request.get("ensemble") == "canonical":
            chosen = _without_energy(self._session.values | chosen)
            request |= chosen
        if chosen:
            implied |= _with_other_axes(self._session.values | implied, chosen)
        super().receive(implied | request)


def _without_energy(values: Values) -> Values:
    """The axes for a heat bath, in which the temperature takes the place of the energy."""
    instead = {"plane": "kardar", "diagram_x": "temperature", "diagram_y": "temperature"}
    return {name: instead[name] if values[name] == ENERGY else values[name] for name in AXES}


def _with_other_axes(values: Values, chosen: Values) -> Values:
    """What changes with the axes: their ranges, an energy's unit, and perhaps the ensemble."""
    before, after = Settings(**values), Settings(**values | chosen)
    implied: Values = {"ensemble": "microcanonical"} if ENERGY in axes_of(after) else {}
    for setting, old, new in zip(RANGES, axes_of(before), axes_of(after), strict=True):
        if old != new or uses_kardar_units(before) != uses_kardar_units(after):
            implied[setting] = ""
    if values["hold_energy"]:
        implied["energy"] = _same_energy(values, chosen)
    # Pinned states are drawn on the present axes, and so in their unit too.
    for letter, query in pinning.queries(values["pinned"]).items():
        state, _ = pinning.read(query)
        if state and state["hold_energy"]:
            energy = _same_energy(values | state, chosen)
            pins = (values | implied)["pinned"]
            implied["pinned"] = pinning.replaced(pins, letter, state | {"energy": energy})
    return implied


def _same_energy(values: Values, chosen: Values) -> float:
    """The held energy, in the unit that the `chosen` axes have."""
    before, after = Settings(**values), Settings(**values | chosen)
    factor = energy_unit(before) / energy_unit(after)
    return float(values["energy"] if factor == 1 else f"{values['energy'] * factor:.14g}")
