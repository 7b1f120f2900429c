"""What the page and the reports share: an analysis as columns, and its numbers in words."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from isingchain.inference.analysis.models import Coupling
from isingchain.inference.analysis.result import Analysis
from isingchain.inference.analysis.sample import pattern_name, step_name
from isingchain.inference.analysis.windows import statistic_text
from isingchain.inference.diagnostics import reversed_patterns
from isingchain.inference.snapshots.fitted import NAMES
from isingchain.wording import shown

CHECK_TITLES = {
    "correlations": "Beyond the window",
    "stationarity": "First half against second",
    "sites": "Site against site",
    "reversibility": "Time reversibility",
    "independence": "Successive snapshots",
}


def status(value: float) -> str:
    """Say whether a coupling is finite, diverges, or is not determined."""
    if math.isnan(value):
        return "not determined"
    return "finite" if math.isfinite(value) else f"diverges to {'+' if value > 0 else '-'}infinity"


def bic_remark(analysis: Analysis) -> str:
    """Say what BIC makes of the window in use, as the end of a sentence that names it."""
    if analysis.best_window is None:
        return ""
    if analysis.best_window == analysis.window:
        return ", the best by BIC"
    return f"; BIC prefers window {analysis.best_window}"


def entropy_unit(analysis: Analysis) -> str:
    """Name the step that the entropy rate is per: a spin, a symbol or a row."""
    return step_name(analysis.symbols, analysis.legs)


def coupling_columns(rows: Sequence[Coupling]) -> dict[str, list[Any]]:
    """Make a table with a row for each coupling."""
    return {
        "subset": [row.name for row in rows],
        "meaning": [_bracketed_if_signed(row.meaning) for row in rows],
        "coupling": [row.value for row in rows],
        "error": [row.error for row in rows],
        "status": [status(row.value) for row in rows],
        "significant": [row.significant for row in rows],
    }


def _bracketed_if_signed(labels: str) -> str:
    """Put several labels in brackets if a spreadsheet would calculate them, as it does "-1 -1"."""
    return f"[{labels}]" if labels.startswith(("+", "-")) and " " in labels else labels


def transition_columns(analysis: Analysis) -> dict[str, list[Any]]:
    """Make a table with a row for each prefix and next symbol, by the data's own labels."""
    probabilities, errors, counts = analysis.transition_table
    labels, memory = analysis.labels, analysis.steps - 1
    prefixes = [pattern_name(index, memory, labels) for index in range(len(probabilities))]
    if memory * analysis.legs > 1 and not all(label[0].isalpha() for label in labels):
        # A spreadsheet would calculate "-1 -1", and pandas would read "01" as 1.
        prefixes = [f"[{prefix}]" for prefix in prefixes]
    if analysis.legs > 1:
        labels = tuple(f"[{label}]" for label in labels)
    return {
        "after": [prefix for prefix in prefixes for _ in labels],
        "next": list(labels) * len(probabilities),
        "count": counts.ravel().tolist(),
        "probability": probabilities.ravel().tolist(),
        "error": errors.ravel().tolist(),
    }


def score_columns(analysis: Analysis) -> dict[str, list[Any]]:
    """Make a table with a row for each window that was compared."""
    scores = analysis.scores
    best = min((score.bic for score in scores), default=0.0)
    return {
        "window": [score.window * analysis.legs for score in scores],
        "order": [score.window - 1 for score in scores],
        "parameters": [score.parameters for score in scores],
        "log_likelihood": [score.log_likelihood for score in scores],
        "bic": [score.bic for score in scores],
        "above_best": [score.bic - best for score in scores],
        "compared": [whole(score.compared) for score in scores],
        "statistic": [score.statistic for score in scores],
        "freedom": [score.freedom for score in scores],
        "p": [score.p for score in scores],
    }


def score_texts(analysis: Analysis) -> dict[str, list[str]]:
    """Write out the BIC of each window, and its likelihood-ratio test against the one before."""
    scores = score_columns(analysis)
    tests = zip(scores["statistic"], scores["freedom"], strict=True)
    return {
        "window": list(map(str, scores["window"])),
        "parameters": [f"{count:,}" for count in scores["parameters"]],
        "BIC above the best": [f"{above:,.1f}" for above in scores["above_best"]],
        "G²": [
            f"{statistic_text(statistic)} on {freedom:,}" if freedom else ""
            for statistic, freedom in tests
        ],
        "p": [_p_text(p) for p in scores["p"]],
        f"{entropy_unit(analysis)}s compared": [f"{count:,.0f}" for count in scores["compared"]],
    }


def _p_text(p: float) -> str:
    if math.isnan(p):
        return ""
    return "< 0.0001" if p < 1e-4 else f"{p:.2g}"


def score_remark(analysis: Analysis) -> str:
    """Explain the likelihood-ratio tests of `score_texts`."""
    text = "G² tests each window against the one before"
    if analysis.scatter and analysis.scatter.is_correlated:
        text += (
            ", and like BIC allows for the correlated snapshots; p is adjusted for the "
            "uncertainty of that allowance"
        )
    sparse = any(score.freedom and math.isnan(score.p) for score in analysis.scores)
    return text + ("; p is left out where the counts are too few." if sparse else ".")


def boundary_remark(analysis: Analysis) -> str:
    """Say which boundary snapshots were fitted with, and why; nothing for other data."""
    if analysis.choice is None or analysis.design == "subjects":
        return ""
    return f"Snapshots fitted as {NAMES[analysis.boundary]}. {analysis.choice.reason}"


def transition_remark(analysis: Analysis) -> str:
    """Say what the errors and the brackets in a table of transitions are."""
    if analysis.boundary != "stretch":
        return (
            "These and the entropies are of the infinite chain with the fitted couplings. The "
            "snapshots' own counts are in brackets."
        )
    return "With standard errors; counts are in brackets." if analysis.is_counted else ""


def whole(count: float) -> float:
    """Give a count as an integer, unless weights made it a fraction."""
    return int(count) if float(count).is_integer() else float(count)


def correlation_columns(analysis: Analysis) -> dict[str, list[Any]]:
    """Make a table of the observed and the predicted correlation at each distance."""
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
    """Write a value to the second digit of its error, or say why there is none."""
    if not math.isfinite(value):
        return status(value)
    if not error > 1e-7:
        return f"{round(value, 6) + 0.0:.6g}"
    digits = max(3, 1 - math.floor(math.log10(error)))
    return f"{value:.{digits}f} ± {error:.{digits}f}"


def transition(probability: float, error: float, count: float) -> str:
    """Write a probability with its error and, in brackets, its count, as far as known."""
    if math.isnan(probability):
        return "unknown"
    digits = max(3, -math.floor(math.log10(error))) if error > 0 else 3
    text = f"{probability:.{digits}f}" + (f" ± {error:.{digits}f}" if error > 0 else "")
    return text + ("" if math.isnan(count) else f" ({count:,.0f})")


def stationary(analysis: Analysis) -> str:
    """Write a sentence with each symbol's share in the long run."""
    if np.isnan(analysis.shares).any():
        sentence = "These transitions determine no single stationary distribution."
        if analysis.absorbing:
            final = " or ".join(map(shown, analysis.absorbing))
            sentence += f" No move out of {final} is seen, so it may be for ever."
        return sentence
    shares = zip(analysis.symbols, analysis.shares, strict=True)
    return f"Stationary distribution: {', '.join(f'{p:z.3f} for {shown(s)}' for s, p in shares)}."


def strongest(rows: Sequence[Coupling], most: int) -> list[Coupling]:
    """Pick the `most` couplings that lie furthest from zero in errors, and keep their order."""
    scores = [abs(r.value) / max(r.error, 1e-300) if math.isfinite(r.value) else -1 for r in rows]
    kept = np.sort(np.argsort(np.negative(scores), kind="stable")[:most])
    return [rows[position] for position in kept]


def known_first(rows: Sequence[Coupling]) -> list[Coupling]:
    """Sort couplings: the finite, then those that diverge, then those not determined."""
    return sorted(rows, key=lambda row: (math.isnan(row.value), math.isinf(row.value)))


def commonest_prefixes(analysis: Analysis, most: int) -> np.ndarray:
    """Pick the `most` commonest rows of the transition table, in the order of their names."""
    size, length = len(analysis.symbols), analysis.steps - 1
    totals = analysis.table.reshape(size, -1).sum(axis=0)
    kept = np.argsort(-totals, kind="stable")[:most]
    reading_order = reversed_patterns(length, size)
    return kept[np.argsort(reading_order[kept])]
