"""Correlations and couplings by spin pattern: the paper's figures 5 to 7."""

import numpy as np

from isingchain import IsingError
from isingchain.exact import subsets
from isingchain.experiments.comparison import observed_correlations
from isingchain.experiments.datasets import Data
from isingchain.experiments.reconstruction import Inference, infer_couplings, try_rival

from ...plots.engine.marks import INTERVAL
from ...plots.fits.errors import Patterns, short_name
from ...plots.fits.rivals import RIVALS
from ...settings.combined import Settings
from ...ui.text import number, scientific
from .findings import Finding, Findings
from .knowledge import inference_arguments, may_hold_some
from .measurement import chosen_data
from .models import model_of
from .progress import ProgressReporter

_QUICK_FREE, _QUICK_WINDOW = 16, 6  # the largest fit with couplings held that is done at once


def by_pattern(settings: Settings, progress: ProgressReporter) -> Findings:
    """Infer the couplings. If that fails, the correlations are shown all the same."""
    data = chosen_data(settings, progress)
    inference = None
    try:
        arguments = inference_arguments(settings)
        large = len(arguments.get("free", ())) > _QUICK_FREE or settings.r_max > _QUICK_WINDOW
        if large and may_hold_some(arguments):
            progress.require_job()
        inference = infer_couplings(data, **arguments, progress=progress)
        couplings = _couplings(data, inference, settings, progress)
    except IsingError as error:
        couplings = Finding("Couplings", "couplings", notice=str(error))
    correlations = _correlations(data, inference, settings)
    return {"correlations": correlations, "couplings": couplings}


def _correlations(data: Data, inference: Inference | None, settings: Settings) -> Finding:
    window, period = settings.r_max, data.state.chain.period
    keys = list(subsets.classes(window, period))
    axis = Patterns(keys, period)
    cut = f", with couplings up to {settings.cut} sites" if model_of(settings).j0 else ""
    seen = data.state.correlations(window)
    drawn = [axis.true(f"exact{cut}", seen)]
    if data.size:
        seen = observed_correlations(data.observed, window, period)
        drawn.append(axis.measured(str(data), seen))
    if inference and inference.held:
        drawn.append(axis.refitted(inference.result.couplings, window))
    largest = sorted(keys, key=lambda key: -abs(seen[key]))[:4]
    listed = "; ".join(f"{subsets.braced(key)} is {number(seen[key])}" for key in largest)
    description = f"{data}. The largest correlations: {listed}."
    return Finding(axis.correlations(drawn), "data", "", description, "correlation_scale")


def _couplings(
    data: Data, inference: Inference, settings: Settings, progress: ProgressReporter
) -> Finding:
    result, period = inference.result, inference.result.period
    # A short chain's couplings beyond the window are drawn too; a tail has too many.
    beyond = [key for key, j in model_of(settings).chain.couplings.items() if j]
    keys = list(dict.fromkeys([*result.couplings, *beyond]))
    axis = Patterns(keys, period)
    errors = {key: error * (INTERVAL if data.size else 1) for key, error in result.errors.items()}
    # Without noise, a coupling is only lost to rounding: the truth never diverges.
    lost = [key for key in inference.free if np.isinf(errors[key]) and not data.size]
    values = dict(result.couplings) | dict.fromkeys(lost, np.nan)
    drawn = [axis.true("true", data.true)]
    drawn += axis.inferred(values, errors, inference.free, inference.marked if data.size else None)

    notes = [_summary(data, inference), *result.warnings]
    methods = settings.rivals if period == 1 else []
    if "pseudolikelihood" in methods:
        progress.require_job()
    for turn, method in enumerate(methods):
        progress(1)
        chain, failure = try_rival(data, method, settings.r_rec)
        if failure:
            notes.append(f"{RIVALS[method].label} has broken down. {failure}")
        drawn.append(axis.rival(method, turn, chain, settings.r_rec))

    listed = "; ".join(
        f"{short_name(key, period)} is {number(data.true.get(key, 0.0), 4)}, "
        f"inferred as {number(result.couplings[key], 4)}"
        for key in sorted(inference.free, key=lambda key: -abs(data.true.get(key, 0.0)))[:8]
    )
    caption, description = " ".join(filter(None, notes)), f"{listed or 'No coupling is inferred'}."
    return Finding(axis.couplings(drawn), "couplings", caption, description, "coupling_scale")


def _summary(data: Data, inference: Inference) -> str:
    result, marked = inference.result, inference.marked
    if not data.size:
        misses = [abs(result.couplings[key] - data.true.get(key, 0.0)) for key in inference.free]
        if not misses or not np.isfinite(misses).all():
            return ""
        return f"Without noise, the largest error of any coupling is {scientific(max(misses))}."
    if inference.free and not any(np.isfinite(result.errors[key]) for key in inference.free):
        return ""
    summary = f"{len(marked)} of {inference.tested} couplings stand out from the noise"
    spurious = [short_name(key, result.period) for key in marked if not data.true.get(key)]
    if spurious:
        more = " and more" if len(spurious) > 4 else ""
        summary += f" (wrongly, as the true value is 0: {'; '.join(spurious[:4])}{more})"
    if len(inference.free) < inference.tested:
        summary += ", and only they were fitted again"
    return f"{summary}."
