"""The approximate methods beside the exact one: the paper's figures 3 and 8."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from isingchain import Chain, IsingError, rivals
from isingchain.experiments.comparison import response, total_error

from ...plots.fits import rivals as rivals_plots
from ...plots.fits.comparison import Comparison
from ...settings.combined import Settings
from ...ui.text import number
from .findings import Finding
from .lab import Data, Lab, Pace, observe, solve
from .models import model_of

TEMPERATURES = 20
REACH_STEPS = (11, 15, 19)  # the temperatures at which every R_rec is tried

_Outcome = tuple[float, float, float]  # the error of the couplings, 1/χ and the specific heat


def try_rival(data: Data, method: str, reach: int, pace: Pace) -> tuple[Chain | None, str]:
    """The rival's chain, or why it has none."""
    if method == "pseudolikelihood":
        pace.expect_slow()
    try:
        return rivals.reconstruct(data, method, reach_of(method, reach)), ""
    except rivals.Breakdown as error:
        return None, f"{rivals_plots.RIVALS[method][0]} has broken down. {error}"


def reach_of(method: str, reach: int) -> int:
    return min(reach, rivals.MAX_PSEUDOLIKELIHOOD_REACH) if method == "pseudolikelihood" else reach


def reaches_tried(settings: Settings) -> tuple[range, list[int]]:
    """Those at `REACH_STEPS`, and the few at every temperature."""
    every = range(min(2, settings.r_rec), settings.r_rec + 1)
    return every, sorted({max(settings.r_rec * thirds // 3, every[0]) for thirds in (1, 2, 3)})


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
        for step in range(TEMPERATURES):
            beta = self._settings.coldest * (step + 1) / TEMPERATURES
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


def against_temperature(settings: Settings, lab: Lab, pace: Pace) -> dict[str, Finding]:
    sweep = _Sweep(settings, pace)
    outcomes: dict[str, list[_Outcome]] = {name: [] for name in ("true", "ours", *settings.rivals)}
    for data, pause in sweep:
        outcomes["true"].append(_outcome(data.state.chain, data))
        ours = data.infer(settings.r_max, settings.smoothing).couplings
        finite = np.isfinite(ours.array).all()
        outcomes["ours"].append(_outcome(Chain(ours) if finite else None, data))
        for method in settings.rivals:
            pause()
            chain, _ = try_rival(data, method, settings.r_rec, pace)
            outcomes[method].append(_outcome(chain, data))
        if settings.source != "exact" or sweep.model.j0:
            pause(_by_temperature(sweep, outcomes, settings, data))
    return _by_temperature(sweep, outcomes, settings, data)


def _outcome(chain: Chain | None, data: Data) -> _Outcome:
    if chain is None:
        return np.nan, np.nan, np.nan
    error = total_error(chain.couplings, data.truth)
    try:
        state = data.state if chain is data.state.chain else solve(chain)
        return error, *response(state)
    except IsingError:  # its couplings are so large that their chain is frozen
        return error, np.nan, np.nan


def _by_temperature(
    sweep: _Sweep, outcomes: dict[str, list[_Outcome]], settings: Settings, data: Data
) -> dict[str, Finding]:
    x, ours = list(sweep.betas), f"exact inversion, window {settings.r_max}"
    found = {
        ours if name == "ours" else name: np.transpose(rows) for name, rows in outcomes.items()
    }
    true = found.pop("true")

    def finding(plot: Comparison, caption: str = "") -> Finding:
        ends = (
            f"{label} {'has no answer' if np.isnan(y) else f'{y:.3g}'}"
            for label, y in _last_values(plot).items()
        )
        return Finding(plot, "rivals", caption, f"At 1/T = {x[-1]:.3g}: {'; '.join(ends)}.")

    curves = {method: (x, rows[0]) for method, rows in found.items()}
    errors = rivals_plots.errors(
        rivals_plots.BETA, curves, **rivals_plots.down_to(settings.coldest)
    )
    responses = {method: rows[1:] for method, rows in found.items()}
    ratios, inverses, heats = rivals_plots.predictions(x, true[1:], responses, settings.coldest)
    source = f"{settings.spins:,} spins at each temperature" if data.size else str(data)
    return {
        "upper left": finding(errors, sweep.note or f"{source}."),
        "upper right": finding(ratios),
        "lower left": finding(inverses),
        "lower right": finding(heats),
    }


def against_reach(settings: Settings, lab: Lab, pace: Pace) -> dict[str, Finding]:
    sweep = _Sweep(settings, pace)
    j1, j2 = sweep.model.coupling((1, 2)), sweep.model.coupling((1, 3))
    if not settings.rivals:
        raise IsingError("Tick at least one rival method.")
    if not j1:
        raise IsingError("These plots divide by the coupling of neighbours. Make it other than 0.")
    every, few = reaches_tried(settings)
    chains: dict[str, dict] = {method: {} for method in settings.rivals}
    for step, (data, pause) in enumerate(sweep):
        for method in settings.rivals:
            for reach in every if step in REACH_STEPS else few:
                pause()
                chains[method][sweep.betas[step], reach] = try_rival(data, method, reach, pace)[0]

    def finding(plot: Comparison, **texts: str) -> Finding:
        ends = [f"{label} ends at {number(y)}." for label, y in _last_values(plot).items()]
        return Finding(plot, "rivals", description=" ".join(ends[1:]), **texts)

    axis = rivals_plots.down_to(settings.coldest)
    plot = rivals_plots.near_couplings(
        chains, (j1, j2), rivals_plots.BETA, sweep.betas, few, 1, **axis
    )
    plot.raw.title = "Neighbour coupling against temperature"
    findings = {"upper left": finding(plot, caption=sweep.note)}
    reached = [beta for step, beta in enumerate(sweep.betas) if step in REACH_STEPS]
    for slot, distance in (("lower left", 1), ("lower right", 2)):
        plot = rivals_plots.near_couplings(
            chains, (j1, j2), rivals_plots.REACH, every, reached, distance
        )
        findings[slot] = finding(plot, notice="" if reached else sweep.note)
    return findings


def _last_values(plot: Comparison) -> dict[str, float]:
    labels, _, values, _ = plot.table().values()
    return dict(zip(labels, values, strict=True))
