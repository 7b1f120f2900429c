"""The planes that a diagram can show: their axes, the state on them, and what a click sets."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from isingchain import IsingError, kardar
from isingchain.exact import subsets
from isingchain.phases.diagram import Axis
from isingchain.phases.model import ENERGY, Model

from ...plots.style.axes import Span, rounded_up
from ...settings.combined import PARAMETERS, Settings
from .situation import Situation, axes_of, kardar_model, slider_model, uses_kardar_units

Window = tuple[Span, Span]
Point = tuple[float, float]

# By setting: the model's parameter, its symbol, and what it is.
_IN_KARDAR_UNITS = {
    "j": ("k", "K/J", "neighbour coupling"),
    "1,3": ("k2", "K₂/J", "next-neighbour coupling"),
}
_RATIOS = {"k": "j", "k2": "1,3"}  # Kardar's, and the setting that each stands for
_ON_SLIDERS = {
    "h": ("h", "field"),
    "j": ("j", "neighbours"),
    "j_mf": ("j_{MF}", "mean field"),
    "temperature": ("T", "temperature"),
}
_WORDS = _ON_SLIDERS | {ENERGY: ("e", "energy")}
_SUBSCRIPTS = str.maketrans("123456", "₁₂₃₄₅₆", ",")

# In units of J, from the narrowest.
_BONDS: tuple[Span, ...] = ((-1, 0.5), (-2, 2), (-5, 5), (-15, 15))
_SPANS = {"k": _BONDS, "k2": _BONDS, "temperature": ((0, 1.4), (0, 3), (0, 6), (0, 15))}
_SPANS[ENERGY] = ((-0.9, 0.3), *_BONDS[1:])
_SLIDER_ENERGIES: tuple[Span, Span] = ((-4, 4), (-12, 12))
_OTHER_SPANS: tuple[Span, ...] = ((-0.5, 0.5), (-1, 1), (-2.5, 2.5), (-7.5, 7.5))
_COLDEST_ROW = 0.005  # of the span; T = 0 itself cannot be solved


@dataclass(frozen=True)
class Plane:
    """`model` lacks whatever the axes vary, so moving the state leaves the plane equal."""

    model: Model
    names: tuple[str, str]
    symbols: tuple[str, str]
    labels: tuple[str, str]
    windows: tuple[Window, ...]  # on offer, the smallest first
    per: str = ""  # what follows the name of an energy: "/J", or nothing

    def axes(self, window: Window) -> tuple[Axis, Axis]:
        """The axes that the core is given for a window."""
        across, up = (
            Axis(name, max(low, _COLDEST_ROW * high) if name == "temperature" else low, high)
            for name, (low, high) in zip(self.names, window, strict=True)
        )
        return across, up

    @property
    def is_of_couplings(self) -> bool:
        """Whether both axes are couplings, so that each ground state has a region."""
        return not {"temperature", ENERGY} & set(self.names)

    def usual_shade(self) -> str:
        """The quantity to shade: |m|, unless that is zero all over the plane."""
        may_order = self.model.j_mf > 0 or "j_mf" in self.names
        generic = zip(self.names, (np.pi, np.e), strict=True)
        anywhere = self.model.moved({name: value for name, value in generic if name != ENERGY})
        if may_order or not anywhere.symmetric:
            return "m"
        return "wavenumber" if anywhere.chain.range > 2 else "g"

    def window_for(self, point: Point | None) -> Window:
        """The smallest window that holds the point."""
        return next((w for w in self.windows if holds(w, point)), self.windows[0])

    def place(self, model: Model, energy: float = np.nan) -> Point:
        """Where a model lies on the plane. Only an axis of energy needs the `energy`."""
        x, y = (energy if name == ENERGY else model.value(name) for name in self.names)
        return x, y


def holds(window: Window, point: Point | None) -> bool:
    """Whether a point, if there is one, is in the window or on its edge."""
    return point is None or all(
        abs(2 * value - low - high) <= 1.0002 * (high - low)
        for (low, high), value in zip(window, point, strict=True)
    )


def main_plane(settings: Settings, temperature: float | None = None) -> Plane:
    """The plane that is chosen; at `temperature`, in its units, if not at that of the slider."""
    in_j = uses_kardar_units(settings)
    model = kardar_model(settings) if in_j else slider_model(settings)
    if temperature:
        model = model.moved({"temperature": temperature})
    names, symbols, labels = zip(*(_axis(name, in_j) for name in axes_of(settings)), strict=True)
    model = _bare(model, names)
    if not in_j:
        spans = [_slider_spans(name) for name in names]
        return Plane(model, names, symbols, labels, tuple(zip(*spans, strict=True)))
    windows = list(zip(*(_SPANS.get(name, _OTHER_SPANS) for name in names), strict=True))
    # Further couplings move the transitions by about their own size.
    size = 2 * _strength(model)
    first = next((level for level, (_, high) in enumerate(_BONDS) if high >= size), -1)
    return Plane(model, names, symbols, labels, tuple(windows[first:]), "/J")


def check_axes(plane: Plane, microcanonical: bool) -> None:
    """Refuse two axes that span no diagram."""
    if plane.names[0] == plane.names[1]:
        raise IsingError("Both axes show the same parameter. Choose another for one of them.")
    if set(plane.names) == {ENERGY, "temperature"}:
        raise IsingError("The energy fixes the temperature. Put a coupling on one of the axes.")
    if ENERGY in plane.names and not microcanonical:
        raise IsingError("Only an isolated chain has a fixed energy. Choose Microcanonical.")


def field_plane(now: Situation) -> Plane:
    """The cut through the wings at the present bond."""
    names = ("h", "temperature")
    model = _bare(now.model, names)
    scale = 2 * abs(model.j_mf) or 1.0
    k, edge = 2 * model.coupling(1, 2) / scale, kardar.wing_edge()
    has_wings = k < edge.k[0]  # beyond the tricritical point
    wing_field = float(np.interp(-k, -edge.k, edge.h)) if has_wings else 0.15
    multispin = _strength(model.moved({"j": 0}))
    reach = rounded_up(scale * max(1.6 * wing_field, 0.004) + 4 * multispin)
    top = scale * (0.75 if has_wings and model.chain.range <= 2 else rounded_up(1.3 + abs(k)))
    windows = tuple(
        ((-reach * wider, reach * wider), (0, top * taller))
        for taller in (1, 2, 5)
        for wider in (1, 2, 5, 20, 100, 500)
    )
    symbols = (f"h{now.per}", f"T{now.per}")
    labels = (f"field {symbols[0]}", f"temperature {symbols[1]}")
    return Plane(model, names, symbols, labels, windows, now.per)


def sliders_at(settings: Settings, plotted: dict[str, float]) -> dict[str, Any]:
    """The settings that give parameters these values, which are in the units of the plots."""
    values = {name: getattr(settings, name) for name in _ON_SLIDERS} | settings.couplings
    unit = 1.0
    if uses_kardar_units(settings):
        if settings.j_mf <= 0:
            values["j_mf"] = 0.5
        unit = 2 * values["j_mf"]
    for name, value in plotted.items():
        value = max(value, _COLDEST_ROW) if name == "temperature" else value
        value *= values["j_mf"] if name in _RATIOS else unit
        values[_RATIOS.get(name, name)] = float(f"{value:.15g}")
    factor = _fitting_factor(values) if uses_kardar_units(settings) else 1
    values = {n: float(np.clip(factor * x, *_bounds(n))) + 0.0 for n, x in values.items()}
    named = {name: values.pop(name) for name in _ON_SLIDERS}
    return named | {"couplings": values}


def _fitting_factor(values: dict[str, float]) -> float:
    """Scaling every energy leaves the state as it is, and powers of two do so exactly."""
    overshoot = max(abs(value) / _bounds(name)[1] for name, value in values.items())
    factor, coldest = 1.0, _bounds("temperature")[0]
    while factor * overshoot > 1:
        factor /= 2
    while factor * values["temperature"] < coldest and 2 * factor * overshoot <= 1:
        factor *= 2
    return factor


def _axis(setting: str, in_kardar_units: bool) -> tuple[str, str, str]:
    """The parameter of the model that a setting stands for, its symbol, and the axis label."""
    if in_kardar_units and setting in _IN_KARDAR_UNITS:
        name, symbol, words = _IN_KARDAR_UNITS[setting]
    else:
        name = setting
        symbol, words = _WORDS.get(setting) or _multispin_words(setting)
        if in_kardar_units:
            symbol += "/J"
    return name, symbol, f"{words} {symbol}"


def _multispin_words(name: str) -> tuple[str, str]:
    return f"j{name.translate(_SUBSCRIPTS)}", f"coupling {subsets.dots(subsets.parse(name))}"


def varied_by(names: tuple[str, ...]) -> list[str]:
    """The parameters of a model that these axes vary. The energy sets the temperature."""
    return ["temperature" if name == ENERGY else name for name in names]


def _bare(model: Model, names: tuple[str, ...]) -> Model:
    """The model with fixed values for the parameters that the axes vary: couplings are zero."""
    varied = varied_by(names)
    return model.moved({name: 1.0 if name in ("j_mf", "temperature") else 0.0 for name in varied})


def _bounds(setting: str) -> Span:
    return PARAMETERS[setting if setting in _ON_SLIDERS else "couplings"].bounds


def _slider_spans(setting: str) -> tuple[Span, Span]:
    if setting == ENERGY:
        return _SLIDER_ENERGIES
    low, high = _bounds(setting)
    whole = (0 if setting == "temperature" else low, high)
    return (0, high) if setting == "j_mf" else whole, whole


def _strength(model: Model) -> float:
    return sum(map(abs, model.chain.couplings.values()))
