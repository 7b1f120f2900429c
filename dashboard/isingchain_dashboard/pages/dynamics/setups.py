"""The core's tables and plans, as the plain values that assets/ui/pages/dynamics/flips.js takes."""

from typing import Any

import numpy as np

from isingchain.experiments import dynamics
from isingchain.phases.model import Model

Setup = dict[str, Any]

_MOST_STOPS = 150  # points on each side of a loop
_FEWEST_STOPS = 4
_BINS = 120
_THERMOMETER_SPAN = 6  # in units of the temperature


def tables(model: Model, sites: int, energy: float | None = None) -> Setup:
    """For a bath at the model's temperature, or for a fixed `energy` per spin."""
    found = dynamics.tables(model.chain, model.j_mf, sites)
    contact = {"temperature": model.temperature} if energy is None else {"energy": energy}
    return {name: table.ravel().tolist() for name, table in found._asdict().items()} | contact


def start(kind: str, model: Model, sites: int, m: float, seed: int) -> list[int] | None:
    """0 for each spin that is up and 1 for the others. The script draws a "random" start."""
    if kind == "random":
        return None
    if kind != "branch":
        return np.resize({"up": [0], "down": [1], "alternating": [0, 1]}[kind], sites).tolist()
    chain, j_mf = model.chain.scaled(1 / model.temperature), model.j_mf / model.temperature
    return (dynamics.typical_ring(chain, j_mf, m, sites, seed) < 0).astype(int).tolist()


def thermometer(model: Model, m: float, temperature: float) -> Setup:
    """`temperature` is a guess, which only sets the range of the histogram."""
    width = _THERMOMETER_SPAN * temperature / _BINS
    return {"step": dynamics.energy_step(model.chain, model.j_mf, m), "bins": _BINS, "width": width}


def escapes(model: Model, escape: dynamics.Escape, runs: int, seed: int) -> list[Setup]:
    return [
        {
            "tables": tables(model, sites),
            "start": start("branch", model, sites, escape.start.m, seed),
            "below": escape.below,
            "above": escape.above,
            "runs": runs,
        }
        for sites in escape.sizes()
    ]


def loop(reach: float, rate: float) -> Setup:
    """The reach is stretched a little, so that the field moves by exactly `rate` a sweep."""
    sweeps = max(round(2 * reach / rate), _FEWEST_STOPS)
    dwell = -(-sweeps // _MOST_STOPS)
    stops = -(-sweeps // dwell)
    return {"reach": rate * stops * dwell / 2, "stops": stops, "dwell": dwell}
