"""The lines and points of Kardar's diagram, from their closed forms."""

from functools import lru_cache

import numpy as np

from isingchain import kardar
from isingchain.phases.isolated import IsolatedPoint

from ...plots.phases.diagrams import BAND, ISOLATED, Shapes
from .planes import Plane, Window

KARDARS_JUMPS: Window = ((-0.52, -0.27), (0.1, 0.68))  # in K/J and T/J


def exact_shapes(plane: Plane, microcanonical: bool, wings: bool) -> Shapes | None:
    """The closed forms, for Kardar's model on its two usual planes."""
    if plane.model.chain.range > 2 or not plane.model.symmetric:
        return None
    if plane.names == ("j", "j_mf"):
        return _kardar_shapes(plane.model.temperature, microcanonical, wings)
    return (
        _kardar_shapes(None, microcanonical, wings) if plane.names == ("k", "temperature") else None
    )


def exact_isolated_points(plane: Plane) -> tuple[IsolatedPoint, ...]:
    """The microcanonical tricritical point with its energy, on a plane that has `exact_shapes`."""
    shapes = exact_shapes(plane, microcanonical=True, wings=False)
    assert shapes
    ((x, y),) = np.array(shapes[f"{ISOLATED}tricritical"]).tolist()
    own = kardar.tricritical_point("microcanonical")
    unit = 2 * y if plane.names[1] == "j_mf" else 1.0
    phases = ((0.0, own.temperature * unit),)
    return (IsolatedPoint("tricritical point", x, y, own.energy * unit, phases),)


@lru_cache(maxsize=32)
def _kardar_shapes(slider_temperature: float | None, microcanonical: bool, wings: bool) -> Shapes:
    """On the (K/J, T/J) plane, or given the temperature's slider, on that of j and j_MF."""

    def placed(k: np.ndarray | float, temperature: np.ndarray | float) -> np.ndarray:
        if slider_temperature is None:
            return np.array([k, temperature])
        j_mf = slider_temperature / (2 * np.maximum(temperature, 1e-3))
        return np.array([k * j_mf, j_mf])

    def critical(coldest: float, hottest: float) -> np.ndarray:
        return placed(*kardar.critical_line(np.geomspace(coldest, hottest, 150))[:2])

    def first_order(ensemble: kardar.Ensemble) -> np.ndarray:
        k, _, _, ordered, disordered = np.array(kardar.first_order_line(ensemble)).T
        return np.array([placed(k, ordered), placed(k, disordered)])

    top = kardar.tricritical_point("canonical")
    # On the sliders' plane the critical line runs on along j_MF = 0, as T/J grows without bound.
    tail = [critical(8, 1e4), critical(1e4, 1e120)[:, ::30]] if slider_temperature else []
    shapes: Shapes = {
        "first order": [first_order("canonical")[0]],
        "second order": [np.hstack([critical(top.temperature, 8), *tail])],
        "tricritical": [placed(top.k, top.temperature)],
    }
    if wings:
        k, temperature, _ = kardar.wing_edge()
        shapes["wing edge"] = [placed(k[k > -15], temperature[k > -15])]
    if not microcanonical:
        spinodals = [critical(1e-3, top.temperature), placed(*kardar.ordered_spinodal()[:2])]
        return shapes | {"spinodal": spinodals}
    own = kardar.tricritical_point("microcanonical")
    below, above = first_order("microcanonical")
    return shapes | {
        f"{ISOLATED}second order": [critical(own.temperature, top.temperature)],
        f"{ISOLATED}tricritical": [placed(own.k, own.temperature)],
        f"{ISOLATED}first order": [below, above],
        BAND: [np.hstack([below, above[:, ::-1]])],
    }
