"""An analysis as JSON."""

import json
import math
from typing import Any

import numpy as np

from isingchain.inference.analysis.models import Coupling
from isingchain.inference.analysis.result import Analysis
from isingchain.inference.analysis.sample import pattern_name

from .tables import correlation_columns, score_columns, status, whole

FORMAT_VERSION = 1


def as_json(analysis: Analysis, name: str) -> str:
    """Write the report on the file called `name`. What is infinite or unknown is null."""
    symbols = analysis.symbols
    content: dict[str, Any] = {
        "format": FORMAT_VERSION,
        "file": name,
        "understood": analysis.understood,
        "model": analysis.model.name,
        "gauge": analysis.model.gauge,
        "symbols": symbols,
        "labels": analysis.labels,
        "period": analysis.model.period,
        "window": analysis.window,
        "boundary": analysis.boundary,
        "design": analysis.design,
        "design_reason": analysis.design_reason,
        "order": analysis.steps - 1,
        "best_window": analysis.best_window,
        "bic": _records(
            score_columns(analysis) | {"adjusted_for": [s.adjusted_for for s in analysis.scores]}
        ),
        "couplings": {row.name: _coupling(row) for row in analysis.model.couplings},
        "counts": _counts(analysis),
        "transitions": _transitions(analysis),
        "stationary": dict(zip(symbols, analysis.shares.tolist(), strict=True)),
        "absorbing": analysis.absorbing,
        "entropy_rate": analysis.entropy_rate,
        "excess_entropy": analysis.excess_entropy,
        "checks": {
            check.name: {"verdict": check.verdict, "message": check.sentence}
            | (vars(check.test) if check.test else {})
            for check in analysis.checks
        },
        "correlations": _records(correlation_columns(analysis)),
        "warnings": analysis.warnings,
    }
    if analysis.choice:
        content["boundary_reason"] = analysis.choice.reason
        content["boundary_bic"] = analysis.choice.above_best
    if analysis.scatter and analysis.scatter.is_correlated:
        content["autocorrelation_time"] = analysis.scatter.time
    if other := analysis.runner_up:
        content["runner_up"] = {
            "window": other.window,
            "couplings": {row.name: _coupling(row) for row in other.model.couplings},
            "transitions": _transitions(other),
        }
    if analysis.by_site:
        content["couplings_by_site"] = {row.name: _coupling(row) for row in analysis.by_site}
    return json.dumps(strict(content), indent=2, allow_nan=False)


def _counts(analysis: Analysis) -> dict[str, float]:
    """Give the count of each pattern that occurs; none if the fit is of correlations."""
    if not analysis.is_counted:
        return {}
    return {
        pattern_name(index, analysis.steps, analysis.symbols): whole(analysis.table[index])
        for index in np.flatnonzero(analysis.table)
    }


def _transitions(analysis: Analysis) -> dict[str, Any]:
    probabilities, errors, _ = analysis.transition_table
    return {
        prefix: {
            symbol: {"value": probabilities[row, column], "error": errors[row, column]}
            for column, symbol in enumerate(analysis.symbols)
        }
        for row, prefix in enumerate(analysis.prefixes)
    }


def _coupling(row: Coupling) -> dict[str, Any]:
    entry = {"value": row.value, "error": row.error, "status": status(row.value)}
    entry |= {"significant": row.significant, "meaning": row.meaning}
    return entry | ({} if math.isnan(row.correlation) else {"correlation": row.correlation})


def _records(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def strict(content: Any) -> Any:
    """Replace every infinity and nan, which JSON lacks, with None."""
    if isinstance(content, dict):
        return {key: strict(value) for key, value in content.items()}
    if isinstance(content, list):
        return [strict(value) for value in content]
    return None if isinstance(content, float) and not math.isfinite(content) else content
