"""The core's tables and plans, as the plain values that assets/ui/pages/dynamics/flips.js takes."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from isingchain.experiments import dynamics
from isingchain.experiments.isolated_ring import IsolatedEscape
from isingchain.phases.model import Model

Setup = dict[str, Any]

_MOST_STOPS = 150  # points on each side of a loop
_FEWEST_STOPS = 4
_BINS = 120
_THERMOMETER_SPAN = 6  # in units of the temperature
_TRIES_FOR_A_READING = 80_000_000  # at each energy of a caloric curve


def tables(model: Model, sites: int, energy: float | None = None) -> Setup:
    """Give the energies that a flip looks up: for a bath, or for a fixed `energy` per spin."""
    found = dynamics.tables(model.chain, model.j_mf, sites)
    contact = {"temperature": model.temperature} if energy is None else {"energy": energy}
    return {name: table.ravel().tolist() for name, table in found._asdict().items()} | contact


def start(kind: str, model: Model, sites: int, m: float, seed: int) -> list[int] | None:
    """Give the first spins, 0 for up and 1 for down; or None, for the browser to draw them."""
    if kind == "random":
        return None
    if kind != "branch":
        return np.resize({"up": [0], "down": [1], "alternating": [0, 1]}[kind], sites).tolist()
    chain, j_mf = model.chain.scaled(1 / model.temperature), model.j_mf / model.temperature
    return (dynamics.typical_ring(chain, j_mf, m, sites, seed) < 0).astype(int).tolist()


def thermometer(temperature: float) -> Setup:
    """Plan the histogram of the demon's energy. `temperature` is a guess that sets its range."""
    width = _THERMOMETER_SPAN * temperature / _BINS
    return {"bins": _BINS, "width": width}


def escapes(
    model: Model, escape: dynamics.Escape | IsolatedEscape, runs: int, seed: int
) -> list[Setup]:
    """Plan the escapes in a heat bath, for each size of ring."""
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


def isolated_escapes(
    model: Model, energy: float, escape: IsolatedEscape, runs: int, seed: int
) -> list[Setup]:
    """Plan the escapes at a fixed energy per spin, for each size of ring."""
    plans = escapes(replace(model, temperature=escape.start.temperature), escape, runs, seed)
    return [plan | {"tables": tables(model, len(plan["start"]), energy)} for plan in plans]


def readings(
    model: Model, states: tuple[tuple[float, float, float], ...], sites: int, seed: int
) -> list[Setup]:
    """Plan a reading of the demon's thermometer in each of the `states`: (energy, T, m)."""
    return [
        {
            "energy": energy,
            "start": start("branch", replace(model, temperature=temperature), sites, m, seed),
            "thermometer": thermometer(temperature),
            "sweeps": math.ceil(_TRIES_FOR_A_READING / sites),
        }
        for energy, temperature, m in states
    ]


def loop(reach: float, rate: float) -> Setup:
    """Plan a sweep of the field, whose reach is stretched so that h moves by exactly `rate`."""
    sweeps = max(round(2 * reach / rate), _FEWEST_STOPS)
    dwell = math.ceil(sweeps / _MOST_STOPS)  # sweeps at each value of the field
    stops = math.ceil(sweeps / dwell)
    return {"reach": rate * stops * dwell / 2, "stops": stops, "dwell": dwell}
