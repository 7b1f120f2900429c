"""How the couplings approach the truth as the window and the sample grow."""

from dataclasses import replace

import numpy as np

from isingchain import Inversion, IsingError
from isingchain.experiments.comparison import total_error

from ...settings.combined import Settings
from ...settings.reconstruct import MAX_WINDOW
from ...ui import palette
from ...ui.couplings_plot import INTERVAL
from ...ui.text import number
from .charts import MARKERS, Chart, Series
from .lab import Data, Lab, Pace
from .models import model_of

_WINDOW_COLOURS = [colour for colour in palette.SERIES if colour != palette.TRUE] + [palette.MUTED]
_ERROR_LOOKS = (
    ("total", palette.RECONSTRUCTED, "circle", "solid"),
    ("window alone", palette.TRUE, "square", "dashed"),
    ("sampling alone", palette.GREEN, "triangle", None),
    ("sampling, as the error bars predict", palette.GREEN, None, "dotted"),
)


def against_distance(settings: Settings, lab: Lab, pace: Pace) -> dict[str, Chart]:
    """The paper's figure 4."""
    data = lab.observe(model_of(settings), settings, pace)
    windows = sorted((window for window in settings.windows if window >= data.period), reverse=True)
    if not windows:
        raise IsingError(f"Tick at least one window of {max(data.period, 2)} or more.")
    distances = np.arange(1, windows[0] + 2)
    true = np.array([data.truth.get((1, 1 + distance), 0.0) for distance in distances])
    found, misses, told = [], [], []
    for turn, window in enumerate(windows):
        pace(turn / len(windows))
        result, x = data.infer(window, settings.smoothing), distances[: window - 1]
        values = np.array([result.couplings[1, 1 + distance] for distance in x])
        errors = np.array([result.errors[1, 1 + distance] for distance in x])
        look = _WINDOW_COLOURS[turn], MARKERS[turn + 1]
        errors *= INTERVAL if data.size else 1
        shift = 0.06 * (turn - (len(windows) - 1) / 2)
        found.append(
            Series(f"window {window}", x, values, *look, hollow=True, errors=errors, shift=shift)
        )
        misses.append(replace(found[-1], y=values - true[: window - 1], dash="dotted"))
        told.append(f"Window {window} gives {', '.join(number(j, 5) for j in values)}.")
    chart = Chart(
        "Pair couplings against distance",
        "distance from site 1 of the chain" if data.period > 1 else "distance r",
        "j(r)",
        [Series("true", distances, true, palette.TRUE, "circle", dash="solid"), *found],
        help="reconstruct-errors",
        scale="coupling_scale",
        whole_x=True,
        no_answer="not determined",
        caption=f"{data}{'; the bars are 95% intervals' if data.size else ''}.",
        description=" ".join(told),
    )
    worst = np.abs(np.concatenate([series.y for series in misses])).max()
    excess = replace(
        chart,
        title="Inferred minus true",
        y_label="j(r) − true j(r)",
        series=misses,
        scale="",
        x_span=(1, distances[-1]),
        caption="The couplings near the window's edge make up for any beyond it.",
        description=f"The largest miss is {number(worst, 5)}.",
    )
    return {"upper left": chart, "upper right": excess}


def against_size_and_window(settings: Settings, lab: Lab, pace: Pace) -> dict[str, Chart]:
    pace.expect_slow()
    data = lab.observe(model_of(settings), settings, pace.part(0, 3))
    exact = Data(data.state, data.truth)

    windows, rows = range(data.period, MAX_WINDOW + 1), []
    for turn, window in enumerate(windows):
        pace.part(1, 3)(turn / len(windows))
        rows.append(_errors(data.infer(window, settings.smoothing), exact.infer(window), data))
    by_window = _chart("window", windows, rows, data)
    by_window = replace(by_window, whole_x=True, caption=f"{data}.")
    if not data.size:
        notice = "Exact correlations have no sample size. Choose exact samples or Monte Carlo."
        return {
            "upper left": Chart("Error against sample size", notice=notice),
            "upper right": by_window,
        }

    wanted = np.geomspace(min(1000, data.size / 10), data.size, 14).round().astype(int)
    samples = {part.size: part for part in map(data.first, wanted.tolist())}
    noiseless, rows = exact.infer(settings.r_max), []
    for turn, part in enumerate(samples.values()):
        pace.part(2, 3)(turn / len(samples))
        rows.append(_errors(part.infer(settings.r_max, settings.smoothing), noiseless, data))
    by_size = _chart("sample size", list(samples), rows, data)
    caption = f"Window {settings.r_max}. More spins cure the noise, never the window."
    by_size = replace(by_size, x_label="spins", log_x=True, caption=caption)
    return {"upper left": by_size, "upper right": by_window}


def _errors(found: Inversion, noiseless: Inversion, data: Data) -> list[float]:
    """In the order of `_ERROR_LOOKS`."""
    predicted = total_error(found.errors, {})
    return [
        total_error(found.couplings, data.truth),
        total_error(noiseless.couplings, data.truth),
        total_error(found.couplings, noiseless.couplings),
        predicted,
    ]


def _chart(against: str, x: range | list[int], rows: list[list[float]], data: Data) -> Chart:
    columns = np.transpose(rows)
    series = [
        Series(label, x, y, colour, marker, hollow=label != "total", dash=dash)
        for (label, colour, marker, dash), y in zip(_ERROR_LOOKS, columns, strict=True)
    ]
    # The total is lost where these are, and one cross says so.
    series[2:] = [
        replace(s, x=np.array(x)[np.isfinite(s.y)], y=s.y[np.isfinite(s.y)]) for s in series[2:]
    ]
    told = ", ".join(
        f"{number(error, 4)} at {at:,}" for at, error in zip(x, columns[0], strict=True)
    )
    return Chart(
        f"Error against {against}",
        against,
        "coupling error",
        series if data.size else series[1:2],
        help="reconstruct-errors",
        log_y=True,
        no_answer="some pattern is never seen",
        description=f"The total error is {told}.",
    )
