"""How the couplings approach the truth as the window and the sample grow."""

import numpy as np
from holoviews import Dimension

from isingchain import IsingError
from isingchain.experiments.comparison import error_budget

from ...plots.engine.marks import INTERVAL
from ...plots.fits import errors as errors_plots
from ...settings.combined import Settings
from ...settings.reconstruct import MAX_WINDOW
from ...ui.text import number
from .findings import Finding
from .lab import Data, Lab, Pace
from .models import model_of


def against_distance(settings: Settings, lab: Lab, pace: Pace) -> dict[str, Finding]:
    """The paper's figure 4."""
    data = lab.observe(model_of(settings), settings, pace)
    windows = sorted((window for window in settings.windows if window >= data.period), reverse=True)
    if not windows:
        raise IsingError(f"Tick at least one window of {max(data.period, 2)} or more.")
    results, told, misses = [], [], []
    for turn, window in enumerate(windows):
        pace(turn / len(windows))
        results.append(data.infer(window, settings.smoothing))
        values = errors_plots.by_distance(results[-1].couplings)
        told.append(f"Window {window} gives {', '.join(number(j, 5) for j in values)}.")
        misses += [j - data.truth.get((1, site), 0.0) for site, j in enumerate(values, 2)]
    pairs, excess = errors_plots.against_distance(results, data.truth, INTERVAL if data.size else 1)
    assert excess
    caption = f"{data}{'; the bars are 95% intervals' if data.size else ''}."
    return {
        "upper left": Finding(pairs, "errors", caption, " ".join(told), "coupling_scale"),
        "upper right": Finding(
            excess,
            "errors",
            "The couplings near the window's edge make up for any beyond it.",
            f"The largest miss is {number(np.abs(misses).max(), 5)}.",
        ),
    }


def against_size_and_window(settings: Settings, lab: Lab, pace: Pace) -> dict[str, Finding]:
    pace.expect_slow()
    data = lab.observe(model_of(settings), settings, pace.part(0, 3))
    exact = Data(data.state, data.truth)

    windows, rows = range(data.period, MAX_WINDOW + 1), []
    for turn, window in enumerate(windows):
        pace.part(1, 3)(turn / len(windows))
        found = data.infer(window, settings.smoothing)
        rows.append(error_budget(found, exact.infer(window), data.truth))
    by_window = _finding(errors_plots.WINDOW, list(windows), rows, data, f"{data}.")
    if not data.size:
        notice = "Exact correlations have no sample size. Choose exact samples or Monte Carlo."
        return {
            "upper left": Finding("Error against sample size", notice=notice),
            "upper right": by_window,
        }

    samples = {part.size: part for part in map(data.first, sample_sizes(data))}
    noiseless, rows = exact.infer(settings.r_max), []
    for turn, part in enumerate(samples.values()):
        pace.part(2, 3)(turn / len(samples))
        found = part.infer(settings.r_max, settings.smoothing)
        rows.append(error_budget(found, noiseless, data.truth))
    caption = f"Window {settings.r_max}. More spins cure the noise, never the window."
    by_size = _finding(errors_plots.SPINS, list(samples), rows, data, caption)
    return {"upper left": by_size, "upper right": by_window}


def sample_sizes(data: Data) -> list[int]:
    return np.geomspace(min(1000, data.size / 10), data.size, 14).round().astype(int).tolist()


def _finding(
    against: Dimension, x: list[int], rows: list[list[float]], data: Data, caption: str
) -> Finding:
    told = ", ".join(f"{number(row[0], 4)} at {at:,}" for at, row in zip(x, rows, strict=True))
    plot = errors_plots.errors(against, x, rows, sampled=bool(data.size))
    return Finding(plot, "errors", caption, f"The total error is {told}.")
