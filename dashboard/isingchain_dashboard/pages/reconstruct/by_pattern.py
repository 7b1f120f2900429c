"""Correlations and couplings by spin pattern: the paper's figures 5 to 7."""

import numpy as np

from isingchain import IsingError
from isingchain.exact import subsets

from ...plots.engine.marks import INTERVAL
from ...plots.fits.errors import Patterns, short_name
from ...settings.combined import Settings
from ...ui.text import number, scientific
from .findings import Finding
from .knowledge import Inference, infer
from .lab import Data, Lab, Pace
from .models import model_of
from .rivalry import try_rival


def by_pattern(settings: Settings, lab: Lab, pace: Pace) -> dict[str, Finding]:
    data = lab.observe(model_of(settings), settings, pace)
    inference = None
    try:
        inference = infer(data, settings, pace)
        couplings = _couplings(data, inference, settings, pace)
    except IsingError as error:
        couplings = Finding("Couplings", "couplings", notice=str(error))
    return {"correlations": _correlations(data, inference, settings), "couplings": couplings}


def _correlations(data: Data, inference: Inference | None, settings: Settings) -> Finding:
    window = settings.r_max
    keys = list(subsets.classes(window, data.period))
    axis = Patterns(keys, data.period)
    cut = f", cut at {settings.cut}" if model_of(settings).j0 else ""
    drawn = [axis.true(f"exact{cut}", data.state.correlations(window))]
    seen = data.correlations(window)
    if data.size:
        drawn.append(axis.measured(str(data), seen))
    if inference and inference.is_partial:
        drawn.append(axis.refitted(inference.result.couplings, window))
    largest = sorted(keys, key=lambda key: -abs(seen[key]))[:4]
    listed = "; ".join(f"{subsets.braced(key)} is {number(seen[key])}" for key in largest)
    description = f"{data}. The largest correlations: {listed}."
    return Finding(axis.correlations(drawn), "data", "", description, "correlation_scale")


def _couplings(data: Data, inference: Inference, settings: Settings, pace: Pace) -> Finding:
    result = inference.result
    # A short chain's couplings beyond the window are drawn too; a tail has too many.
    beyond = [key for key, j in model_of(settings).chain.couplings.items() if j]
    keys = list(dict.fromkeys([*result.couplings, *beyond]))
    axis = Patterns(keys, data.period)
    errors = {key: error * (INTERVAL if data.size else 1) for key, error in result.errors.items()}
    # Without noise, a coupling is only lost to rounding: the truth never diverges.
    lost = [key for key in inference.free if np.isinf(errors[key]) and not data.size]
    values = dict(result.couplings) | dict.fromkeys(lost, np.nan)
    drawn = [axis.true("true", data.truth)]
    drawn += axis.inferred(values, errors, inference.free, inference.marked if data.size else None)

    notes = [_summary(data, inference), *result.warnings]
    for turn, method in enumerate(settings.rivals if data.period == 1 else ()):
        pace(1)
        chain, failure = try_rival(data, method, settings.r_rec, pace)
        notes.append(failure)
        drawn.append(axis.rival(method, turn, chain, settings.r_rec))

    listed = "; ".join(
        f"{short_name(key, data.period)} is {number(data.truth.get(key, 0.0), 4)}, "
        f"inferred as {number(result.couplings[key], 4)}"
        for key in sorted(inference.free, key=lambda key: -abs(data.truth.get(key, 0.0)))[:8]
    )
    caption, description = " ".join(filter(None, notes)), f"{listed or 'No coupling is inferred'}."
    return Finding(axis.couplings(drawn), "couplings", caption, description, "coupling_scale")


def _summary(data: Data, inference: Inference) -> str:
    result, marked = inference.result, inference.marked
    if not data.size:
        misses = [abs(result.couplings[key] - data.truth.get(key, 0.0)) for key in inference.free]
        if not misses or not np.isfinite(misses).all():
            return ""
        return (
            f"With no noise, the largest miss of an inferred coupling is {scientific(max(misses))}."
        )
    if not any(np.isfinite(result.errors[key]) for key in inference.free) and inference.free:
        return ""
    summary = f"{len(marked)} of {inference.tested} couplings stand out from the noise"
    spurious = [short_name(key, data.period) for key in marked if not data.truth.get(key)]
    if spurious:
        more = " and more" if len(spurious) > 4 else ""
        summary += f"; truly zero among them: {'; '.join(spurious[:4])}{more}"
    return summary + (
        ", and only they were fitted again." if len(inference.free) < inference.tested else "."
    )
