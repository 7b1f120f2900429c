"""A fit taken elsewhere: as the chain of Explore, and as a Python program."""

import math
from itertools import product
from pprint import pformat
from typing import Any

import numpy as np

from isingchain import IsingError
from isingchain.exact import subsets
from isingchain.inference.analysis.result import Analysis
from isingchain.inference.snapshots.sweeps import Scatter

from ...reading.options import Options
from ...reports.tables import whole
from ...settings.combined import PARAMETERS
from ...settings.shared import MAX_RANGE

_MOST_CARRIED = 2_000_000  # symbols in a script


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
        extra = "" if complete else ", others=0.0"
        if analysis.sample.errors:
            data += f"\nerrors = {pformat(analysis.sample.errors, sort_dicts=False)}"
            extra += ", errors=errors"
        call = f"ic.invert(correlations, period={period}{extra})"
    elif analysis.scatter and not _counts_suffice(analysis):
        data, call = _with_snapshots(analysis, analysis.scatter, options)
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
        call = f"ic.analyse(counts, {_arguments(analysis, options)})"
    return f"""import isingchain as ic

{data}
result = {call}
for subset, value in result.couplings.items():
    print(f"{{subset}}: {{value:z.3f}} +- {{result.errors[subset]:.3f}}")
"""


def _arguments(analysis: Analysis, options: Options) -> str:
    two = len(analysis.labels) == 2
    choice = f"up={analysis.labels[0]!r}" if two else f"model={options.model!r}"
    fitting = f"smoothing={options.smoothing!r}, boundary={analysis.boundary!r}"
    return f"{analysis.window}, {choice}, {fitting}"


def _counts_suffice(analysis: Analysis) -> bool:
    """Whether whole counts of windows give the same couplings and errors as the snapshots."""
    correlated = analysis.scatter is not None and analysis.scatter.is_correlated
    return analysis.boundary == "stretch" and not correlated and not (analysis.table % 1).any()


def _with_snapshots(analysis: Analysis, scatter: Scatter, options: Options) -> tuple[str, str]:
    """The data and the call. Independent snapshots are counted; others keep their order."""
    codes, weights = scatter.snapshots.codes, scatter.snapshots.weights
    if not scatter.is_correlated:
        codes, index = np.unique(codes, axis=0, return_inverse=True)
        weights = np.bincount(index.ravel(), weights).astype(float)
    if codes.size > _MOST_CARRIED:
        raise IsingError(
            "These snapshots are too many to carry in a script. In Python, give their file to "
            "isingchain_dashboard.fit_file."
        )
    used = np.unique(codes)
    letters = np.zeros(256, "U1")
    letters[used] = [
        chr(ord("0" if n < 10 else "W" if n < 36 else "Ā") + n) for n in range(len(used))
    ]
    meanings = [*analysis.labels, *[None] * 256]
    key = {str(letters[code]): meanings[code] for code in used}
    rows = pformat(["".join(row) for row in letters[codes]], compact=True)
    data = f"labels = {key!r}\nrows = {rows}"
    data += "\nsnapshots = [[labels[letter] for letter in row] for row in rows]"
    extra = ""
    if weights is not None:
        data += f"\nweights = {pformat(list(map(whole, weights)), compact=True)}"
        extra = ", weights=weights"
    if analysis.legs == 1:
        return data, f"ic.analyse(snapshots, {_arguments(analysis, options)}{extra})"
    data += (
        '\nspins = [[{"+": 1, "-": -1}.get(spin) for cell in row for spin in cell or "?" * '
        f"{analysis.legs}] for row in snapshots]"
    )
    fitting = f"smoothing={options.smoothing!r}, boundary={analysis.boundary!r}{extra}"
    return data, f"ic.fit(spins, {analysis.window}, {analysis.legs}, {fitting})"
