"""A fit taken elsewhere: as the chain of Explore, and as a Python program."""

import math
from itertools import product
from pprint import pformat
from typing import Any

import numpy as np

from isingchain import IsingError
from isingchain.exact import subsets
from isingchain.inference.analysis.result import Analysis

from ...reading.options import Options
from ...settings.combined import PARAMETERS
from ...settings.shared import MAX_RANGE


def explore_settings(analysis: Analysis) -> dict[str, Any]:
    model = analysis.model
    if not model.spins or model.period > 1:
        raise IsingError(
            "Explore shows a single chain of spins. Choose one column, and group its symbols "
            "into two."
        )
    if analysis.window > MAX_RANGE:
        raise IsingError(f"Explore reaches a window of {MAX_RANGE}. Choose that or a shorter one.")
    if not all(math.isfinite(row.value) for row in model.couplings):
        raise IsingError(
            "Some couplings diverge or are not determined, so there is no chain to open. "
            "Set some smoothing, such as 0.5, or choose a shorter window."
        )
    # Couplings past the ends of the sliders are the same chain as smaller ones in the cold.
    largest = max(abs(row.value) for row in model.couplings)
    limit = PARAMETERS["j"].bounds[1]
    temperature = 1.0 if largest <= limit else math.floor(100 * limit / largest) / 100
    values = {row.name: round(row.value * temperature, 4) for row in model.couplings}
    return {
        "page": "explore",
        "h": values.pop("1"),
        "j": values.pop("1,2", 0.0),
        "couplings": {name: value for name, value in values.items() if value},
        "j_mf": 0.0,
        "temperature": temperature,
        "window": analysis.window,
    }


def script(analysis: Analysis, options: Options) -> str:
    """It carries the counts, so that it runs without the file."""
    period = analysis.model.period
    if analysis.sample.correlations is not None:
        given = {s: g for s, g in analysis.sample.correlations.items() if s[-1] <= analysis.window}
        complete = len(given) == len(analysis.model.couplings)
        data = f"correlations = {pformat(given, sort_dicts=False)}"
        call = f"ic.invert(correlations, period={period}{'' if complete else ', others=0.0'})"
    elif analysis.legs > 1:
        counts = {
            subsets.pattern(int(index), analysis.window): int(analysis.table[index])
            for index in np.flatnonzero(analysis.table)
        }
        data = f"counts = {pformat(counts, sort_dicts=False)}"
        call = f"ic.fit(counts, {analysis.window}, {period}, smoothing={options.smoothing!r})"
    else:
        runs = product(analysis.labels, repeat=analysis.steps)
        windows = {
            run[::-1]: int(count)
            for run, count in zip(runs, analysis.table, strict=True)
            if count or len(set(run)) == 1  # so that every symbol is listed
        }
        data = f"counts = {pformat(windows)}"
        if len(analysis.labels) == 2:
            choice = f"up={analysis.labels[0]!r}"
        else:
            choice = f"model={options.model!r}"
        call = f"ic.analyse(counts, {analysis.window}, {choice}, smoothing={options.smoothing!r})"
    return f"""import isingchain as ic

{data}
result = {call}
for subset, value in result.couplings.items():
    print(f"{{subset}}: {{value:z.3f}} +- {{result.errors[subset]:.3f}}")
"""
