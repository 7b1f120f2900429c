"""How the couplings approach the truth as the window and the sample grow."""

from typing import Any

import numpy as np
from holoviews import Dimension

from isingchain import IsingError
from isingchain.experiments.comparison import error_budget
from isingchain.experiments.datasets import Data, ExactData
from isingchain.experiments.reconstruction import (
    FitPairs,
    fits_by_size,
    fits_by_window,
    infer_in_windows,
)

from ...plots.engine.marks import INTERVAL
from ...plots.fits.errors import SPINS, WINDOW, by_distance, error_parts, pairs_against_distance
from ...settings.combined import Settings
from ...settings.reconstruct import MAX_WINDOW
from ...ui.text import number
from .findings import Finding, Findings
from .measurement import chosen_data
from .models import model_of
from .progress import ProgressReporter

_WINDOW_ALONE = "“Window alone” is the error that endless data would leave."


def distance_arguments(settings: Settings) -> dict[str, Any]:
    """Choose the arguments of `infer_in_windows`, for the page and its script."""
    period = model_of(settings).period
    windows = sorted((window for window in settings.windows if window >= period), reverse=True)
    if not windows:
        raise IsingError(f"Tick at least one window of {max(period, 2)} or more.")
    return {"windows": windows, "smoothing": settings.smoothing}


def against_distance(settings: Settings, progress: ProgressReporter) -> Findings:
    """Show the pair couplings that each window gives: the paper's figure 4."""
    arguments = distance_arguments(settings)
    data = chosen_data(settings, progress)
    results = infer_in_windows(data, **arguments, progress=progress)
    told, misses = [], []
    for result in results:
        values = by_distance(result.couplings)
        told.append(f"Window {result.window} gives {', '.join(number(j, 5) for j in values)}.")
        misses += [j - data.true.get((1, site), 0.0) for site, j in enumerate(values, 2)]
    pairs, excess = pairs_against_distance(results, data.true, INTERVAL if data.size else 1)
    assert excess
    caption = f"{data}; the bars are 95% intervals." if data.size else f"{data}."
    findings = {
        "upper left": Finding(pairs, "errors", caption, " ".join(told), "coupling_scale"),
        "upper right": Finding(
            excess,
            "errors",
            "The longest couplings in a window shift to make up for those that do not fit.",
            f"The largest error is {number(np.abs(misses).max(), 5)}.",
        ),
    }
    return findings


def window_arguments(settings: Settings) -> dict[str, Any]:
    """Choose the arguments of `fits_by_window`, for the page and its script."""
    windows = range(model_of(settings).period, MAX_WINDOW + 1)
    return {"windows": windows, "smoothing": settings.smoothing}


def size_arguments(settings: Settings) -> dict[str, Any]:
    """Choose the arguments of `fits_by_size`, for the page and its script."""
    return {"window": settings.r_max, "smoothing": settings.smoothing}


def against_size_and_window(settings: Settings, progress: ProgressReporter) -> Findings:
    """Show how the error splits between the window and the sample, as either grows."""
    progress.require_job()
    data = chosen_data(settings, progress.part(0, 3))
    pairs = fits_by_window(data, **window_arguments(settings), progress=progress.part(1, 3))
    by_window = _finding(WINDOW, pairs, data, f"{data}. {_WINDOW_ALONE}")
    if isinstance(data, ExactData):
        notice = "Exact correlations have no sample size. Choose exact samples or Monte Carlo."
        by_size = Finding("Error against sample size", notice=notice)
    else:
        pairs = fits_by_size(data, **size_arguments(settings), progress=progress.part(2, 3))
        caption = f"Window {settings.r_max}. More spins reduce only the sampling error."
        by_size = _finding(SPINS, pairs, data, caption)
    return {"upper left": by_size, "upper right": by_window}


def _finding(against: Dimension, pairs: FitPairs, data: Data, caption: str) -> Finding:
    budgets = {at: error_budget(*pair, data.true) for at, pair in pairs.items()}
    told = ", ".join(f"{number(budget.total, 4)} at {at:,}" for at, budget in budgets.items())
    plot = error_parts(against, budgets, sampled=data.size > 0)
    return Finding(plot, "errors", caption, f"The total error is {told}.")
