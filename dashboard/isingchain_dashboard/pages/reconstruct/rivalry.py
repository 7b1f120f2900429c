"""The approximate methods beside the exact one: the paper's figures 3 and 8."""

from typing import Any

import numpy as np

from isingchain import IsingError
from isingchain.experiments.comparison import response
from isingchain.experiments.datasets import Data
from isingchain.experiments.longrange import LongRange
from isingchain.experiments.reconstruction import (
    TEMPERATURES,
    Cooling,
    betas_with_every_reach,
    compare_methods,
    reaches_tried,
    rivals_by_reach,
)

from ...plots.fits.comparison import Comparison
from ...plots.fits.rivals import (
    BETA,
    REACH,
    errors_by_method,
    near_couplings,
    response_plots,
    sweep_axis,
)
from ...settings.combined import Settings
from ...ui.text import number
from .findings import Finding, Findings
from .measurement import observe, solve
from .models import model_of
from .progress import ProgressReporter

ByMethod = dict[str, list[Any]]  # a value for each temperature so far


def _cooling(settings: Settings, progress: ProgressReporter) -> Cooling:
    model = model_of(settings)
    if model.period > 1:
        raise IsingError("The rival methods are for chains, not ladders. Choose another chain.")
    progress.require_job()

    def observe_next(cooled: LongRange) -> Data:
        return observe(cooled, settings, progress.part(len(cooling.betas), TEMPERATURES))

    cooling = Cooling(model, observe_next, settings.coldest)
    return cooling


def temperature_arguments(settings: Settings) -> dict[str, Any]:
    """Choose the arguments of `compare_methods`, for the page and its script."""
    return {
        "window": settings.r_max,
        "smoothing": settings.smoothing,
        "methods": list(settings.rivals),
        "reach": settings.r_rec,
    }


def against_temperature(settings: Settings, progress: ProgressReporter) -> Findings:
    """Show each method's error and predictions. A slow sweep is shown as it proceeds."""
    cooling = _cooling(settings, progress)
    is_slow = settings.source != "exact" or cooling.model.j0
    per_temperature = 2 + len(settings.rivals)  # with the true chain and the exact inversion
    errors: ByMethod = {}
    responses: ByMethod = {}
    outcomes = compare_methods(cooling, **temperature_arguments(settings), solve=solve)
    for count, outcome in enumerate(outcomes, 1):
        # Only numbers are kept, since the state of a long chain takes megabytes.
        errors.setdefault(outcome.method, []).append(outcome.error)
        responses.setdefault(outcome.method, []).append(response(outcome.state))
        early = None
        if is_slow and count % per_temperature == 0:
            early = _by_temperature(cooling, errors, responses, settings)
        progress(len(cooling.betas) / TEMPERATURES, early)
    return _by_temperature(cooling, errors, responses, settings)


def _by_temperature(
    cooling: Cooling, errors: ByMethod, responses: ByMethod, settings: Settings
) -> Findings:
    betas = list(cooling.betas)

    def finding(plot: Comparison, caption: str = "") -> Finding:
        ends = (
            f"{label} has no answer" if np.isnan(y) else f"{label} {y:.3g}"
            for label, y in _last_values(plot).items()
        )
        return Finding(plot, "rivals", caption, f"At 1/T = {betas[-1]:.3g}: {'; '.join(ends)}.")

    curves = {method: (betas, values) for method, values in errors.items() if method != "true"}
    error_plot = errors_by_method(BETA, curves, **sweep_axis(settings.coldest))
    found = {method: responses[method] for method in curves}
    ratios, inverses, heats = response_plots(betas, responses["true"], found, settings.coldest)
    source = f"{settings.spins:,} spins at each temperature."
    if settings.source == "exact":
        source = "Exact correlations."
    findings = {
        "upper left": finding(error_plot, cooling.note or source),
        "upper right": finding(ratios),
        "lower left": finding(inverses),
        "lower right": finding(heats),
    }
    return findings


def reach_arguments(settings: Settings) -> dict[str, Any]:
    """Choose the arguments of `rivals_by_reach`, for the page and its script."""
    if not settings.rivals:
        raise IsingError("Tick at least one rival method.")
    return {"methods": list(settings.rivals), "longest": settings.r_rec}


def against_reach(settings: Settings, progress: ProgressReporter) -> Findings:
    """Show the rivals' two nearest couplings, against the temperature and against their reach."""
    cooling = _cooling(settings, progress)
    arguments = reach_arguments(settings)
    j1, j2 = cooling.model.coupling((1, 2)), cooling.model.coupling((1, 3))
    if not j1:
        raise IsingError("These plots divide by the coupling of neighbours. Make it other than 0.")
    chains = rivals_by_reach(cooling, **arguments, progress=progress)

    def finding(plot: Comparison, **texts: str) -> Finding:
        _true, *ends = (f"{label} ends at {number(y)}." for label, y in _last_values(plot).items())
        return Finding(plot, "rivals", description=" ".join(ends), **texts)

    every, few = reaches_tried(settings.r_rec)
    axis = sweep_axis(settings.coldest)
    plot = near_couplings(chains, (j1, j2), BETA, cooling.betas, few, distance=1, **axis)
    plot.raw.title = "Neighbour coupling against temperature"
    findings = {"upper left": finding(plot, caption=cooling.note)}
    betas = betas_with_every_reach(cooling)
    for slot, distance in (("lower left", 1), ("lower right", 2)):
        plot = near_couplings(chains, (j1, j2), REACH, every, betas, distance)
        findings[slot] = finding(plot, notice="" if betas else cooling.note)
    return findings


def _last_values(plot: Comparison) -> dict[str, float]:
    """Give the last value of each series, by its label."""
    labels, _, values, _ = plot.table().values()
    return dict(zip(labels, values, strict=True))
