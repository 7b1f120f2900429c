"""The approximate methods beside the exact one: the paper's figures 3 and 8."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from isingchain import Chain, IsingError, rivals
from isingchain.experiments.comparison import total_error

from ...settings.combined import Settings
from ...ui import palette
from ...ui.text import number
from .charts import SYMBOLS, Chart, Series, rival_look
from .lab import Data, Lab, Pace, observe, solve
from .models import model_of

TEMPERATURES = 20
REACH_STEPS = (11, 15, 19)  # the temperatures at which every R_rec is tried
_DASHES = ("solid", "dotted", "dashed")
_COLOURS = (palette.AMBER, palette.PURPLE, palette.INK)
_X_LABEL = "1/T"
_HELP = "reconstruct-rivals"


def try_rival(data: Data, method: str, reach: int, pace: Pace) -> tuple[Chain | None, str]:
    """The rival's chain, or why it has none."""
    if method == "pseudolikelihood":
        pace.expect_slow()
    try:
        return rivals.reconstruct(data, method, reach_of(method, reach)), ""
    except rivals.Breakdown as error:
        return None, f"{rival_look(method)['label']} has broken down. {error}"


def reach_of(method: str, reach: int) -> int:
    return min(reach, rivals.MAX_PSEUDOLIKELIHOOD_REACH) if method == "pseudolikelihood" else reach


def inverse_temperatures(settings: Settings) -> np.ndarray:
    return settings.coldest * np.arange(1, TEMPERATURES + 1) / TEMPERATURES


class _Sweep:
    """The data at each temperature, from hot to cold, until the chain is too cold to give any."""

    def __init__(self, settings: Settings, pace: Pace) -> None:
        self._settings, self._pace, self.model = settings, pace, model_of(settings)
        self.betas: list[float] = []
        self.note = ""
        if self.model.period > 1:
            raise IsingError("The rival methods are for chains, not ladders. Choose another chain.")
        pace.expect_slow()

    def __iter__(self) -> Iterator[tuple[Data, Callable[..., None]]]:
        for step, beta in enumerate(inverse_temperatures(self._settings).tolist()):
            pace = self._pace.part(step, TEMPERATURES)
            try:
                data = observe(self.model.scaled(beta), self._settings, pace)
            except IsingError as error:
                if not step:
                    raise
                self.note = f"No data from 1/T = {beta:.3g} on. {error}"
                return
            self.betas.append(beta)
            yield data, partial(pace, 1)

    def chart(self, title: str, y_label: str, series: list[Series], **more: Any) -> Chart:
        span = (0, self._settings.coldest)
        chart = Chart(title, _X_LABEL, y_label, series, _HELP, x_span=span, no_answer="broken down")
        return replace(chart, **more)


@dataclass(frozen=True)
class _Outcome:
    error: float = np.nan
    inverse_susceptibility: float = np.nan
    specific_heat: float = np.nan


def against_temperature(settings: Settings, lab: Lab, pace: Pace) -> dict[str, Chart]:
    sweep = _Sweep(settings, pace)
    outcomes: dict[str, list[_Outcome]] = {name: [] for name in ("true", "ours", *settings.rivals)}
    for data, pause in sweep:
        outcomes["true"].append(_outcome(data.state.chain, data))
        ours = data.infer(settings.r_max, settings.smoothing).couplings
        finite = np.isfinite(ours.array).all()
        outcomes["ours"].append(_outcome(Chain(ours) if finite else None, data))
        for method in settings.rivals:
            pause()
            outcomes[method].append(
                _outcome(try_rival(data, method, settings.r_rec, pace)[0], data)
            )
        if settings.source != "exact" or sweep.model.j0:
            pause(_temperature_charts(sweep, outcomes, settings, data))
    return _temperature_charts(sweep, outcomes, settings, data)


def _outcome(chain: Chain | None, data: Data) -> _Outcome:
    if chain is None:
        return _Outcome()
    error = total_error(chain.couplings, data.truth)
    try:
        state = data.state if chain is data.state.chain else solve(chain)
        return _Outcome(error, 1 / max(state.susceptibility, 1e-300), state.specific_heat)
    except IsingError:  # its couplings are so large that their chain is frozen
        return _Outcome(error)


def _temperature_charts(
    sweep: _Sweep, outcomes: dict[str, list[_Outcome]], settings: Settings, data: Data
) -> dict[str, Chart]:
    x = list(sweep.betas)
    ours = {"label": f"exact inversion, window {settings.r_max}", "colour": palette.RECONSTRUCTED}
    looks = {"ours": ours | {"marker": "circle"}} | {m: rival_look(m) for m in settings.rivals}

    few = len(looks) <= 3  # more would fill a small card with their key; the first has it

    def column(method: str, quantity: str) -> np.ndarray:
        return np.array([getattr(outcome, quantity) for outcome in outcomes[method]])

    def told(series: list[Series]) -> str:
        ends = (
            f"{s.label} {'has no answer' if np.isnan(s.y[-1]) else f'{s.y[-1]:.3g}'}"
            for s in series
        )
        return f"At 1/T = {x[-1]:.3g}: {'; '.join(ends)}."

    def predicted(title: str, y_label: str, quantity: str) -> Chart:
        true = column("true", quantity)
        series = [Series("true", x, true, palette.TRUE, dash="solid")] + [
            Series(x=x, y=column(method, quantity), hollow=True, in_key=few, **look)
            for method, look in looks.items()
        ]
        limits = (0, 2 * np.nanmax([*true, 1e-3]))
        return sweep.chart(title, y_label, series, y_limits=limits, description=told(series))

    errors = [Series(x=x, y=column(m, "error"), dash="solid", **look) for m, look in looks.items()]
    ratios = []
    with np.errstate(divide="ignore", invalid="ignore"):
        for quantity, hollow in (("specific_heat", False), ("inverse_susceptibility", True)):
            for method, look in looks.items():
                y = column(method, quantity) / column("true", quantity)
                dash = _DASHES[hollow]
                named = look | {"label": f"{look['label']}, {'1/χ' if hollow else 'C'}"}
                ratios.append(Series(x=x, y=y, hollow=hollow, dash=dash, in_key=False, **named))
    source = f"{settings.spins:,} spins at each temperature" if data.size else str(data)
    return {
        "upper left": sweep.chart(
            "Error against temperature",
            "coupling error",
            errors,
            log_y=True,
            caption=sweep.note or f"{source}.",
            description=told(errors),
        ),
        "upper right": sweep.chart(
            "Predicted over true",
            "ratio",
            ratios,
            y_limits=(0, 2.5),
            key=[("━", palette.INK, "specific heat (filled)"), ("┅", palette.INK, "1/χ (open)")],
            description=told(ratios),
        ),
        "lower left": predicted("Inverse susceptibility", "1/χ", "inverse_susceptibility"),
        "lower right": predicted("Specific heat", "C", "specific_heat"),
    }


def against_reach(settings: Settings, lab: Lab, pace: Pace) -> dict[str, Chart]:
    sweep = _Sweep(settings, pace)
    j1, j2 = sweep.model.coupling((1, 2)), sweep.model.coupling((1, 3))
    if not settings.rivals:
        raise IsingError("Tick at least one rival method.")
    if not j1:
        raise IsingError("These plots divide by the coupling of neighbours. Make it other than 0.")
    every = range(min(2, settings.r_rec), settings.r_rec + 1)
    few = sorted({max(settings.r_rec * thirds // 3, every[0]) for thirds in (1, 2, 3)})
    # (method, reach, step): j1 and j2 as found, over the true j1.
    ratios: dict[tuple[str, int, int], list[float]] = {}
    for step, (data, pause) in enumerate(sweep):
        for method in settings.rivals:
            for reach in every if step in REACH_STEPS else few:
                pause()
                chain = try_rival(data, method, reach, pace)[0]
                found = [chain.couplings.get((1, n), 0) if chain else np.nan for n in (2, 3)]
                ratios[method, reach, step] = [j / (j1 * sweep.betas[step]) for j in found]

    def curve(method: str, label: str, turn: int, x: list, y: list[float]) -> Series:
        look, dash = rival_look(method), _DASHES[settings.rivals.index(method) % 3]
        label = f"{look['label']}, {label}"
        return Series(
            label, x, y, _COLOURS[turn], look["marker"], dash != "solid", dash, in_key=False
        )

    def key(labels: list[str]) -> list[tuple[str, str, str]]:
        return [("━", colour, label) for colour, label in zip(_COLOURS, labels, strict=False)]

    steps = range(len(sweep.betas))
    labels = [f"R_{{rec}} = {reach}" for reach in few]
    by_temperature = [
        curve(method, labels[turn], turn, sweep.betas, [ratios[method, reach, s][0] for s in steps])
        for method in settings.rivals
        for turn, reach in enumerate(few)
    ]
    methods = [
        (SYMBOLS[s.marker or ""][s.hollow], palette.MUTED, rival_look(method)["label"])
        for method, s in zip(settings.rivals, by_temperature[:: len(few)], strict=True)
    ]
    charts = {
        "upper left": sweep.chart(
            "Neighbour coupling against temperature",
            "inferred j₁ / true j₁",
            [
                Series("true", [0, settings.coldest], [1, 1], palette.TRUE, dash="solid"),
                *by_temperature,
            ],
            y_limits=(0, 2),
            key=key(labels) + methods,
            caption=sweep.note,
            description=_last_values(by_temperature),
        )
    }
    reached = [step for step in REACH_STEPS if step in steps]
    labels = [f"1/T = {sweep.betas[step]:.3g}" for step in reached]
    for slot, index, true in (("lower left", 0, 1), ("lower right", 1, j2 / j1)):
        series = [
            curve(
                method,
                labels[turn],
                turn,
                list(every),
                [ratios[method, r, step][index] for r in every],
            )
            for method in settings.rivals
            for turn, step in enumerate(reached)
        ]
        charts[slot] = sweep.chart(
            f"j_{{{index + 1}}} against R_{{rec}}",
            f"inferred j{'₁₂'[index]} / true j₁",
            [
                Series("true", [every[0], every[-1]], [true, true], palette.TRUE, dash="solid"),
                *series,
            ],
            x_label="range of the correlations used",
            x_span=None,
            whole_x=True,
            y_limits=(true - 1, true + 1),
            key=key(labels) + methods,
            description=_last_values(series),
            notice="" if reached else sweep.note,
        )
    return charts


def _last_values(series: list[Series]) -> str:
    return " ".join(f"{s.label} ends at {number(s.y[-1])}." for s in series).replace(
        "_{rec}", "_rec"
    )
