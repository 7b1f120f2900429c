"""The planes that a diagram can show: their axes, the state on them, and what a click sets."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from isingchain import kardar
from isingchain.phases.diagram import Axis
from isingchain.phases.model import Model

from ...settings.combined import PARAMETERS, Settings
from ...ui.plot import Span, rounded_up
from .situation import Situation, kardar_model, slider_model, without

Window = tuple[Span, Span]

_KARDAR_WINDOWS: tuple[Window, ...] = (
    ((-1, 0.5), (0, 1.4)),
    ((-2, 2), (0, 3)),
    ((-5, 5), (0, 6)),
    ((-15, 15), (0, 15)),
)
_WHERE_ENSEMBLES_DIFFER: Window = ((-0.52, -0.27), (0.1, 0.68))
_COLDEST_ROW = 0.005  # of the height; T = 0 itself cannot be solved


@dataclass(frozen=True)
class Plane:
    """`model` lacks whatever the axes vary, so moving the state leaves the plane equal."""

    model: Model
    names: tuple[str, str]
    labels: tuple[str, str]
    windows: tuple[Window, ...]  # on offer, the smallest first

    def axes(self, window: Window) -> tuple[Axis, Axis]:
        across, (low, high) = window
        if self.names[1] == "temperature":
            low = max(low, _COLDEST_ROW * high)
        return Axis(self.names[0], *across), Axis(self.names[1], low, high)

    def window_for(self, point: tuple[float, float] | None) -> Window:
        return next((w for w in self.windows if holds(w, point)), self.windows[0])


def holds(window: Window, point: tuple[float, float] | None) -> bool:
    return point is None or all(
        low - 1e-4 <= value <= high + 1e-4 for (low, high), value in zip(window, point, strict=True)
    )


def main_plane(settings: Settings) -> tuple[Plane, tuple[float, float] | None]:
    """The plane that is chosen, and the state's place on it, if it has one."""
    if settings.plane == "sliders":
        model = replace(without(slider_model(settings), 1, 2), j_mf=1.0)
        windows = (((-2, 2), (0, 3)), ((-2, 2), (-3, 3)))
        plane = Plane(model, ("j", "j_mf"), ("neighbours j", "mean field j_MF"), windows)
        return plane, (settings.j, settings.j_mf)
    state = kardar_model(settings)
    model = replace(without(state, 1, 2), temperature=1.0)
    # Further couplings move the transitions by about their own size.
    wide_enough = [w for w in _KARDAR_WINDOWS if w[0][1] >= 2 * _strength(model)]
    offered = [_WHERE_ENSEMBLES_DIFFER] if settings.zoomed else wide_enough or _KARDAR_WINDOWS[-1:]
    labels = ("neighbour coupling K/J", "temperature T/J")
    point = (2 * state.coupling(1, 2), state.temperature) if settings.j_mf > 0 else None
    return Plane(model, ("k", "temperature"), labels, tuple(offered)), point


def field_plane(now: Situation) -> tuple[Plane, tuple[float, float]]:
    """The cut through the wings at the present bond."""
    model = replace(without(now.model, 1), temperature=1.0)
    scale = 2 * abs(model.j_mf) or 1.0
    k, edge = 2 * model.coupling(1, 2) / scale, kardar.wing_edge()
    wing = float(np.interp(-k, -edge.k, edge.h)) if k < edge.k[0] else 0.15
    reach = rounded_up(scale * max(1.6 * wing, 0.004) + 4 * _strength(without(model, 1, 2)))
    top = scale * (0.75 if k < edge.k[0] and model.chain.range <= 2 else rounded_up(1.3 + abs(k)))
    windows = tuple(
        ((-reach * wider, reach * wider), (0, top * taller))
        for taller in (1, 2, 5)
        for wider in (1, 2, 5, 20, 100)
    )
    plane = Plane(
        model, ("h", "temperature"), (f"field h{now.per}", f"temperature T{now.per}"), windows
    )
    return plane, (now.model.coupling(1), now.model.temperature)


def sliders_at(settings: Settings, x: float, y: float) -> dict[str, Any]:
    """The settings that put the state at a point of the main plane."""
    if settings.plane == "sliders":
        return within_sliders(j=x, j_mf=y)
    j_mf = settings.j_mf if settings.j_mf > 0 else 0.5
    wanted = {"j": x * j_mf, "temperature": 2 * j_mf * max(y, 0.005), "j_mf": j_mf}

    def overshoot(factor: float) -> float:
        """How far, as a ratio, the worst slider would lie beyond its end."""
        values = [*(wanted | {"h": settings.h}).items()]
        values += [("couplings", value) for value in settings.couplings.values()]
        ratios = [abs(factor * value) / PARAMETERS[name].bounds[1] for name, value in values]
        return max(1.0, *ratios)

    # Scaling every energy leaves the state as it is, and powers of two do so exactly.
    factor = 1.0
    while overshoot(factor) > 1:
        factor /= 2
    while factor * y * 2 * j_mf < PARAMETERS["temperature"].bounds[0] and y > 0.02:
        if overshoot(2 * factor) > 1:
            break
        factor *= 2
    return within_sliders(j=factor * wanted["j"], temperature=factor * wanted["temperature"]) | {
        "j_mf": factor * j_mf,
        "h": factor * settings.h,
        "couplings": {name: factor * value for name, value in settings.couplings.items()},
    }


def within_sliders(**values: float) -> dict[str, Any]:
    return {
        name: float(f"{np.clip(value, *PARAMETERS[name].bounds):.4g}") + 0.0
        for name, value in values.items()
    }


def _strength(model: Model) -> float:
    return sum(map(abs, model.chain.couplings.values()))
