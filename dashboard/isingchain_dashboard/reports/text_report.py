"""An analysis as text for a terminal."""

import math
import textwrap

import numpy as np

from isingchain.exact import subsets
from isingchain.exact.tabular import aligned
from isingchain.inference.analysis.models import Coupling
from isingchain.inference.analysis.result import Analysis
from isingchain.wording import listed

from . import tables

MOST_ROWS = 64
MOST_DIVERGING = 8
WIDTH = 100


def as_text(analysis: Analysis, name: str) -> str:
    facts = analysis.sample.notes.facts
    lines = [f"Understood from {name}", *aligned([[t, text] for t, text in facts.items()])]
    chain = f"{analysis.system}, window {analysis.window} (Markov order {analysis.steps - 1})"
    lines += ["", chain + tables.bic_remark(analysis)]
    if analysis.scores:
        scores = tables.score_texts(analysis)
        lines += aligned([list(scores), *zip(*scores.values(), strict=True)])
        lines += _wrapped(tables.score_remark(analysis))
    if analysis.choice:
        lines += ["", "Boundary", *_wrapped(tables.boundary_remark(analysis))]
    every = analysis.model.couplings
    marks = " (* stands out from the noise)" if analysis.has_standard_errors else ""
    couplings = ["", f"Couplings{marks}", *_wrapped(analysis.model.gauge), *_coupling_lines(every)]
    if analysis.by_site:
        couplings += ["", "Couplings site by site", *_coupling_lines(analysis.by_site)]
    rate, excess = analysis.entropy_rate, analysis.excess_entropy
    transitions = [
        "",
        "Transition probabilities",
        *_wrapped(tables.transition_remark(analysis)),
        *_transition_lines(analysis),
        *_wrapped(tables.stationary(analysis)),
        "",
        f"Entropy rate    {_nats(rate)} per {tables.entropy_unit(analysis)}",
        f"Excess entropy  {_nats(excess)}",
    ]
    mostly_known = 2 * sum(math.isfinite(row.value) for row in every) >= len(every)
    lines += couplings + transitions if mostly_known else transitions + couplings
    if other := analysis.runner_up:
        lines += ["", f"Transition probabilities in the runner-up, window {other.window}"]
        lines += _transition_lines(other)
    if analysis.checks:
        lines += ["", "Checks"]
    for check in analysis.checks:
        lines += _wrapped(
            f"{tables.CHECK_TITLES[check.name]}: {check.verdict}. {check.sentence}", "  "
        )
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
    """What is finite comes first, and long lists of the rest are summed up."""
    finite = [row for row in couplings if math.isfinite(row.value)]
    diverging = [row for row in couplings if math.isinf(row.value)]
    unknown = [row for row in couplings if math.isnan(row.value)]
    rows = [["sites", "", "", "coupling", "correlation"]]
    for row in tables.strongest(finite, MOST_ROWS) + diverging[:MOST_DIVERGING]:
        value = tables.estimate(row.value, row.error) + " *" * row.significant
        correlation = "" if math.isnan(row.correlation) else f"{row.correlation: .3f}"
        dots = subsets.dots(row.subset) if row.meaning else ""
        padding = "" if value.startswith("-") else " "
        rows.append([subsets.name(row.subset), dots, row.meaning, padding + value, correlation])
    if not any(row[-1] for row in rows[1:]):
        rows[0][-1] = ""
    lines = aligned(rows) if len(rows) > 1 else []
    if len(finite) > MOST_ROWS:
        lines.append(f"  The {MOST_ROWS} clearest of {len(finite):,}; --json gives them all.")
    for fate, rest in (("also diverging", diverging[MOST_DIVERGING:]), ("not determined", unknown)):
        if rest:
            names = listed((f"{{{row.name}}}" for row in rest), 6, len(rest))
            lines += _wrapped(f"{len(rest):,} {fate}: {names}.", "  ")
    return lines


def _transition_lines(analysis: Analysis) -> list[str]:
    cells, prefixes = analysis.transition_table, analysis.prefixes
    unknown = np.isnan(cells[0]).all(axis=1)
    rows = [["after", *analysis.symbols]]
    for row in tables.commonest_prefixes(analysis, MOST_ROWS):
        if not unknown[row]:
            texts = map(tables.transition, *(part[row] for part in cells))
            rows.append([prefixes[row] or "anything", *texts])
    lines = aligned(rows)
    if (known := np.count_nonzero(~unknown)) > MOST_ROWS:
        lines.append(f"  The {MOST_ROWS} commonest of {known:,}; --json gives them all.")
    if unknown.any():
        names = listed((prefixes[row] for row in np.flatnonzero(unknown)), 6, int(unknown.sum()))
        lines += _wrapped(f"What follows is unknown after {names}.", "  ")
    return lines


def _nats(entropy: float) -> str:
    return f"{entropy:.4f} nats ({entropy / math.log(2):.4f} bits)"
