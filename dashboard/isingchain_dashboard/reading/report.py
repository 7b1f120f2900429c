"""An analysis as JSON, as columns for CSV, and as text for a terminal."""

import json
import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from isingchain.exact import subsets

from .analysis import Analysis
from .couplings import Coupling
from .sample import pattern_name, step_name

FORMAT_VERSION = 1
CHECK_TITLES = {
    "correlations": "Beyond the window",
    "stationarity": "First half against second",
    "sites": "Site against site",
    "reversibility": "Time reversibility",
}
MOST_ROWS = 64
WIDTH = 100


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


def as_json(analysis: Analysis, name: str) -> str:
    """Strict JSON: what is infinite or unknown is null, with a status beside it."""
    probabilities, errors, _ = analysis.transitions
    rate, excess = analysis.entropies
    symbols = analysis.symbols
    content: dict[str, Any] = {
        "format": FORMAT_VERSION,
        "file": name,
        "understood": {topic.lower(): text for topic, text in analysis.sample.notes.facts.items()},
        "model": analysis.model.name,
        "gauge": analysis.model.gauge,
        "symbols": symbols,
        "period": analysis.model.period,
        "window": analysis.window,
        "order": analysis.steps - 1,
        "best_window": analysis.best_window,
        "bic": _records(score_columns(analysis)),
        "couplings": {row.name: _coupling(row) for row in analysis.model.couplings},
        "counts": {
            pattern_name(index, analysis.steps, symbols): int(analysis.table[index])
            for index in np.flatnonzero(analysis.table * analysis.is_counted)
        },
        "transitions": {
            prefix: {
                symbol: {"value": probabilities[row, column], "error": errors[row, column]}
                for column, symbol in enumerate(symbols)
            }
            for row, prefix in enumerate(analysis.prefixes)
        },
        "entropy_rate": rate,
        "excess_entropy": excess,
        "checks": {
            check.name: {"verdict": check.verdict, "message": check.sentence}
            | (vars(check.test) if check.test else {})
            for check in analysis.checks
        },
        "correlations": _records(correlation_columns(analysis)),
        "warnings": analysis.warnings,
    }
    if analysis.by_site:
        content["couplings_by_site"] = {row.name: _coupling(row) for row in analysis.by_site}
    return json.dumps(_strict(content), indent=2, allow_nan=False)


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
    probabilities, errors, counts = analysis.transitions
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


def nats(entropy: float) -> str:
    return f"{entropy:.4f} nats ({entropy / math.log(2):.4f} bits)"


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


def as_text(analysis: Analysis, name: str) -> str:
    facts = analysis.sample.notes.facts
    lines = [f"Understood from {name}", *_aligned([[t, text] for t, text in facts.items()])]
    chain = f"{analysis.model.name}, window {analysis.window} (Markov order {analysis.steps - 1})"
    lines += ["", chain + bic_remark(analysis)]
    if analysis.scores:
        scores = score_columns(analysis)
        rows = zip(scores["window"], scores["parameters"], scores["above_best"], strict=True)
        lines += _aligned(
            [["window", "parameters", "BIC above the best"]]
            + [[str(window), f"{count:,}", f"{above:,.1f}"] for window, count, above in rows]
        )
    marks = " (* stands out from the noise)" if analysis.is_counted else ""
    lines += ["", f"Couplings{marks}", *_wrapped(analysis.model.gauge)]
    lines += _coupling_lines(analysis.model.couplings)
    if analysis.by_site:
        lines += ["", "Couplings site by site", *_coupling_lines(analysis.by_site)]
    lines += ["", "Transition probabilities (counts in brackets)", *_transition_lines(analysis)]
    rate, excess = analysis.entropies
    lines += [
        "",
        f"Entropy rate    {nats(rate)} per {entropy_unit(analysis)}",
        f"Excess entropy  {nats(excess)}",
    ]
    if analysis.checks:
        lines += ["", "Checks"]
    for check in analysis.checks:
        lines += _wrapped(f"{CHECK_TITLES[check.name]}: {check.verdict}. {check.sentence}", "  ")
    if analysis.warnings:
        lines += ["", "Warnings"]
    for warning in analysis.warnings:
        lines += _wrapped(warning, "  ")
    return "\n".join(lines)


def _coupling(row: Coupling) -> dict[str, Any]:
    entry = {"value": row.value, "error": row.error, "status": status(row.value)}
    entry |= {"significant": row.significant, "meaning": row.meaning}
    return entry | ({} if math.isnan(row.correlation) else {"correlation": row.correlation})


def _records(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _strict(content: Any) -> Any:
    if isinstance(content, dict):
        return {key: _strict(value) for key, value in content.items()}
    if isinstance(content, list):
        return [_strict(value) for value in content]
    return None if isinstance(content, float) and not math.isfinite(content) else content


def _wrapped(text: str, hanging: str = "") -> list[str]:
    return textwrap.wrap(
        text, WIDTH, initial_indent="  ", subsequent_indent="  " + hanging, break_on_hyphens=False
    )


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]


def _coupling_lines(couplings: list[Coupling]) -> list[str]:
    rows = [["sites", "", "", "coupling", "correlation"]]
    for row in strongest(couplings, MOST_ROWS):
        value = estimate(row.value, row.error) + " *" * row.significant
        correlation = "" if math.isnan(row.correlation) else f"{row.correlation: .3f}"
        dots = subsets.dots(row.subset) if row.meaning else ""
        padding = "" if value.startswith("-") else " "
        rows.append([subsets.name(row.subset), dots, row.meaning, padding + value, correlation])
    if not any(row[-1] for row in rows[1:]):
        rows[0][-1] = ""
    lines = _aligned(rows)
    if len(couplings) > MOST_ROWS:
        lines.append(f"  The {MOST_ROWS} clearest of {len(couplings):,}; --json gives them all.")
    return lines


def _transition_lines(analysis: Analysis) -> list[str]:
    probabilities, _, counts = analysis.transitions
    prefixes = analysis.prefixes
    rows = [["after", *analysis.symbols]]
    for row in commonest_prefixes(analysis, MOST_ROWS):
        cells = map(transition, probabilities[row], counts[row])
        rows.append([prefixes[row] or "anything", *cells])
    lines = _aligned(rows)
    if len(prefixes) > MOST_ROWS:
        lines.append(f"  The {MOST_ROWS} commonest of {len(prefixes):,}; --json gives them all.")
    return lines
