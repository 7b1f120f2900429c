"""Correlations and couplings by spin pattern: the paper's figures 5 to 7."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from isingchain import Chain, IsingError
from isingchain.exact import subsets
from isingchain.exact.subsets import Subset

from ...settings.combined import Settings
from ...ui import palette
from ...ui.couplings_plot import INTERVAL
from ...ui.text import number, scientific
from .charts import Chart, Series, rival_look
from .knowledge import Inference, infer
from .lab import Data, Lab, Pace
from .models import full_name, model_of, short_name
from .rivalry import try_rival

_MOST_NAMED = 36  # more patterns leave no room for their names, which hovering still gives


def by_pattern(settings: Settings, lab: Lab, pace: Pace) -> dict[str, Chart]:
    data = lab.observe(model_of(settings), settings, pace)
    couplings = Chart("Couplings", help="reconstruct-couplings")
    inference = None
    try:
        inference = infer(data, settings, pace)
        couplings = _couplings(couplings, data, inference, settings, pace)
    except IsingError as error:
        couplings = replace(couplings, notice=str(error))
    return {"correlations": _correlations(data, inference, settings), "couplings": couplings}


def _correlations(data: Data, inference: Inference | None, settings: Settings) -> Chart:
    window = settings.r_max
    keys = list(subsets.classes(window, data.period))

    def series(label: str, g: Mapping[Subset, float], colour: str, **look: Any) -> Series:
        return Series(label, range(len(keys)), [g[key] for key in keys], colour, **look)

    cut = f", cut at {settings.cut}" if model_of(settings).j0 else ""
    drawn = [series(f"exact{cut}", data.state.correlations(window), palette.TRUE, bars=True)]
    seen = data.correlations(window)
    if data.size:
        drawn.append(series(str(data), seen, palette.RECONSTRUCTED, marker="circle"))
    if inference and inference.is_partial:
        refitted = Chain(inference.result.couplings, data.period).solve().correlations(window)
        look = {"marker": "diamond", "hollow": True, "shift": 0.3}
        drawn.append(series("of the inferred chain", refitted, palette.GREEN, **look))
    largest = sorted(keys, key=lambda key: -abs(seen[key]))[:4]
    listed = "; ".join(f"{{{subsets.name(key)}}} is {number(seen[key])}" for key in largest)
    return Chart(
        "Correlations",
        y_label="g",
        series=drawn,
        help="reconstruct-data",
        scale="correlation_scale",
        labels=[subsets.dots(key) for key in keys],
        names=[full_name(key, data.period) for key in keys],
        description=f"{data}. The largest correlations: {listed}.",
    )


def _couplings(
    chart: Chart, data: Data, inference: Inference, settings: Settings, pace: Pace
) -> Chart:
    result = inference.result
    # A short chain's couplings beyond the window are drawn too; a tail has too many.
    beyond = [key for key, j in model_of(settings).chain.couplings.items() if j]
    keys = list(dict.fromkeys([*result.couplings, *beyond]))
    place = {key: index for index, key in enumerate(keys)}

    def points(label: str, chosen: list[Subset], hollow: bool = False) -> Series:
        values = np.array([result.couplings[key] for key in chosen])
        errors = np.array([result.errors[key] for key in chosen])
        if data.size:
            errors *= INTERVAL
        else:
            values[np.isinf(errors)] = np.nan  # lost to rounding: the truth never diverges
        x = [place[key] for key in chosen]
        return Series(label, x, values, palette.RECONSTRUCTED, "circle", hollow, errors=errors)

    true = [data.truth.get(key, 0.0) for key in keys]
    drawn = [Series("true", range(len(keys)), true, palette.TRUE, bars=True)]
    if data.size:
        in_noise = [key for key in inference.free if key not in inference.marked]
        drawn += [
            points("stands out (95% interval)", inference.marked),
            points("within the noise", in_noise, hollow=True),
        ]
    else:
        drawn.append(points("inferred", inference.free))
    held = [key for key in result.couplings if key not in inference.free]
    values = [result.couplings[key] for key in held]
    drawn.append(
        Series("held fixed", [place[k] for k in held], values, palette.MUTED, "square", True)
    )

    notes = [_summary(data, inference), *result.warnings]
    for turn, method in enumerate(settings.rivals if data.period == 1 else ()):
        pace(1)
        chain, failure = try_rival(data, method, settings.r_rec, pace)
        notes.append(failure)
        shown = [
            key for key in keys if len(key) == 1 or (len(key) == 2 and key[1] <= settings.r_rec + 1)
        ]
        values = [chain.couplings.get(key, 0.0) if chain else np.nan for key in shown]
        shift = (0.28 + 0.06 * (turn // 2)) * (-1) ** turn
        drawn.append(
            Series(x=[place[k] for k in shown], y=values, shift=shift, **rival_look(method))
        )

    listed = "; ".join(
        f"{short_name(key, data.period)} is {number(data.truth.get(key, 0.0), 4)}, "
        f"inferred as {number(result.couplings[key], 4)}"
        for key in sorted(inference.free, key=lambda key: -abs(data.truth.get(key, 0.0)))[:8]
    )
    labels = [subsets.dots(key) for key in keys]
    if len(keys) <= _MOST_NAMED:
        labels = [f"{subsets.dots(key)}\n{short_name(key, data.period)}" for key in keys]
    return replace(
        chart,
        y_label="j",
        series=drawn,
        scale="coupling_scale",
        labels=labels,
        names=[full_name(key, data.period) for key in keys],
        no_answer="not determined, or broken down",
        caption=" ".join(filter(None, notes)),
        description=f"{listed or 'No coupling is inferred'}.",
    )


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
