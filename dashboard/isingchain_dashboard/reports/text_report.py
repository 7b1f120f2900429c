"""An analysis as text for a terminal."""

import math
import textwrap

from isingchain.exact import subsets
from isingchain.exact.tabular import aligned
from isingchain.inference.analysis.models import Coupling
from isingchain.inference.analysis.result import Analysis

from .tables import (
    CHECK_TITLES,
    bic_remark,
    commonest_prefixes,
    entropy_unit,
    estimate,
    score_columns,
    stationary,
    strongest,
    transition,
)

MOST_ROWS = 64
WIDTH = 100


def as_text(analysis: Analysis, name: str) -> str:
    facts = analysis.sample.notes.facts
    lines = [f"Understood from {name}", *aligned([[t, text] for t, text in facts.items()])]
    chain = f"{analysis.model.name}, window {analysis.window} (Markov order {analysis.steps - 1})"
    lines += ["", chain + bic_remark(analysis)]
    if analysis.scores:
        scores = score_columns(analysis)
        rows = zip(scores["window"], scores["parameters"], scores["above_best"], strict=True)
        lines += aligned(
            [["window", "parameters", "BIC above the best"]]
            + [[str(window), f"{count:,}", f"{above:,.1f}"] for window, count, above in rows]
        )
    marks = " (* stands out from the noise)" if analysis.is_counted else ""
    lines += ["", f"Couplings{marks}", *_wrapped(analysis.model.gauge)]
    lines += _coupling_lines(analysis.model.couplings)
    if analysis.by_site:
        lines += ["", "Couplings site by site", *_coupling_lines(analysis.by_site)]
    lines += ["", "Transition probabilities (counts in brackets)", *_transition_lines(analysis)]
    lines += _wrapped(stationary(analysis))
    rate, excess = analysis.entropy_rate, analysis.excess_entropy
    lines += [
        "",
        f"Entropy rate    {_nats(rate)} per {entropy_unit(analysis)}",
        f"Excess entropy  {_nats(excess)}",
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


def _wrapped(text: str, hanging: str = "") -> list[str]:
    return textwrap.wrap(
        text, WIDTH, initial_indent="  ", subsequent_indent="  " + hanging, break_on_hyphens=False
    )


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
    lines = aligned(rows)
    if len(couplings) > MOST_ROWS:
        lines.append(f"  The {MOST_ROWS} clearest of {len(couplings):,}; --json gives them all.")
    return lines


def _transition_lines(analysis: Analysis) -> list[str]:
    probabilities, _, counts = analysis.transition_table
    prefixes = analysis.prefixes
    rows = [["after", *analysis.symbols]]
    for row in commonest_prefixes(analysis, MOST_ROWS):
        cells = map(transition, probabilities[row], counts[row])
        rows.append([prefixes[row] or "anything", *cells])
    lines = aligned(rows)
    if len(prefixes) > MOST_ROWS:
        lines.append(f"  The {MOST_ROWS} commonest of {len(prefixes):,}; --json gives them all.")
    return lines


def _nats(entropy: float) -> str:
    return f"{entropy:.4f} nats ({entropy / math.log(2):.4f} bits)"
