"""What the page and the reports share: an analysis as columns, and its numbers in words."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from isingchain.inference.analysis.models import Coupling
from isingchain.inference.analysis.result import Analysis
from isingchain.inference.analysis.sample import step_name
from isingchain.wording import shown

CHECK_TITLES = {
    "correlations": "Beyond the window",
    "stationarity": "First half against second",
    "sites": "Site against site",
    "reversibility": "Time reversibility",
}


def status(value: float) -> str:
    if math.isnan(value):
        return "not determined"
    return "finite" if math.isfinite(value) else f"diverges to {'+' if value > 0 else '-'}infinity"


def bic_remark(analysis: Analysis) -> str:
    if analysis.best_window is None:
        return ""
    if analysis.best_window == analysis.window:
        return ", the best by BIC"
    return f"; BIC prefers window {analysis.best_window}"


def entropy_unit(analysis: Analysis) -> str:
    return step_name(analysis.symbols, analysis.legs)


def coupling_columns(rows: Sequence[Coupling]) -> dict[str, list[Any]]:
    return {
        "subset": [row.name for row in rows],
        "meaning": [row.meaning for row in rows],
        "coupling": [row.value for row in rows],
        "error": [row.error for row in rows],
        "status": [status(row.value) for row in rows],
        "significant": [row.significant for row in rows],
    }


def transition_columns(analysis: Analysis) -> dict[str, list[Any]]:
    probabilities, errors, counts = analysis.transition_table
    return {
        "after": [prefix for prefix in analysis.prefixes for _ in analysis.symbols],
        "next": list(analysis.symbols) * len(probabilities),
        "count": counts.ravel().tolist(),
        "probability": probabilities.ravel().tolist(),
        "error": errors.ravel().tolist(),
    }


def score_columns(analysis: Analysis) -> dict[str, list[Any]]:
    scores = analysis.scores
    best = min((score.bic for score in scores), default=0.0)
    return {
        "window": [score.window * analysis.legs for score in scores],
        "order": [score.window - 1 for score in scores],
        "parameters": [score.parameters for score in scores],
        "log_likelihood": [score.log_likelihood for score in scores],
        "bic": [score.bic for score in scores],
        "above_best": [score.bic - best for score in scores],
    }


def correlation_columns(analysis: Analysis) -> dict[str, list[Any]]:
    found = analysis.correlations
    if found is None:
        return {"distance": [], "observed": [], "error": [], "predicted": []}
    return {
        "distance": list(range(1, len(found.observed) + 1)),
        "observed": found.observed.tolist(),
        "error": found.errors.tolist(),
        "predicted": found.predicted.tolist(),
    }


def estimate(value: float, error: float) -> str:
    """A value to the second digit of its error, or why there is none."""
    if not math.isfinite(value):
        return status(value)
    if not error > 1e-7:
        return f"{round(value, 6) + 0.0:.6g}"
    digits = max(3, 1 - math.floor(math.log10(error)))
    return f"{value:.{digits}f} ± {error:.{digits}f}"


def transition(probability: float, count: float) -> str:
    if math.isnan(probability):
        return "unknown"
    return f"{probability:.3f}" + ("" if math.isnan(count) else f" ({count:,.0f})")


def stationary(analysis: Analysis) -> str:
    if np.isnan(analysis.shares).any():
        return "These transitions determine no single stationary distribution."
    shares = zip(analysis.symbols, analysis.shares, strict=True)
    return f"Stationary distribution: {', '.join(f'{p:z.3f} for {shown(s)}' for s, p in shares)}."


def strongest(rows: Sequence[Coupling], most: int) -> list[Coupling]:
    """At most `most` couplings in their own order: those furthest from zero, in errors."""
    scores = [abs(r.value) / max(r.error, 1e-300) if math.isfinite(r.value) else -1 for r in rows]
    kept = np.sort(np.argsort(np.negative(scores), kind="stable")[:most])
    return [rows[position] for position in kept]


def commonest_prefixes(analysis: Analysis, most: int) -> np.ndarray:
    """The rows of the transition table to show, in the order in which their names sort."""
    size, length = len(analysis.symbols), analysis.steps - 1
    totals = analysis.table.reshape(size, -1).sum(axis=0)
    kept = np.argsort(-totals, kind="stable")[:most]
    reading_order = np.arange(len(totals)).reshape((size,) * length).T.ravel()
    return kept[np.argsort(reading_order[kept])]
