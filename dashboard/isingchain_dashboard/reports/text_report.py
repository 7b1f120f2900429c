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

Section = list[str]  # its lines


def as_text(analysis: Analysis, name: str) -> str:
    """Write the report on the file called `name`, as sections apart by blank lines."""
    every = analysis.model.couplings
    mostly_known = 2 * sum(math.isfinite(row.value) for row in every) >= len(every)
    couplings, transitions = _couplings(analysis), _transitions(analysis)
    facts = analysis.sample.notes.facts
    sections = [
        [f"Understood from {name}", *aligned([[topic, text] for topic, text in facts.items()])],
        *_chain(analysis),
        *(couplings + transitions if mostly_known else transitions + couplings),
        *_doubts(analysis),
    ]
    return "\n\n".join("\n".join(lines) for lines in sections)


def _chain(analysis: Analysis) -> list[Section]:
    """Write the window with the others that were compared, what the rows are, and the boundary."""
    chain = f"{analysis.system}, window {analysis.window} (Markov order {analysis.steps - 1})"
    lines = [chain + tables.bic_remark(analysis)]
    if analysis.scores:
        scores = tables.score_texts(analysis)
        lines += aligned([list(scores), *zip(*scores.values(), strict=True)])
        lines += wrapped(tables.score_remark(analysis))
    remarks = {"Rows": analysis.design_remark, "Boundary": tables.boundary_remark(analysis)}
    return [lines, *([title, *wrapped(text)] for title, text in remarks.items() if text)]


def _couplings(analysis: Analysis) -> list[Section]:
    model = analysis.model
    marks = " (* stands out from the noise)" if analysis.has_standard_errors else ""
    sections = [[f"Couplings{marks}", *wrapped(model.gauge), *_coupling_lines(model.couplings)]]
    if analysis.by_site:
        sections.append(["Couplings site by site", *_coupling_lines(analysis.by_site)])
    return sections


def _transitions(analysis: Analysis) -> list[Section]:
    probabilities = [
        "Transition probabilities",
        *wrapped(tables.transition_remark(analysis)),
        *_transition_lines(analysis),
        *wrapped(tables.stationary(analysis)),
    ]
    entropies = [
        f"Entropy rate    {_nats(analysis.entropy_rate)} per {tables.entropy_unit(analysis)}",
        f"Excess entropy  {_nats(analysis.excess_entropy)}",
    ]
    return [probabilities, entropies]


def _doubts(analysis: Analysis) -> list[Section]:
    """Write the runner-up, the checks and the warnings, as far as there are any."""
    sections = []
    if other := analysis.runner_up:
        title = f"Transition probabilities in the runner-up, window {other.window}"
        sections.append([title, *_transition_lines(other)])
    verdicts = [
        f"{tables.CHECK_TITLES[check.name]}: {check.verdict}. {check.sentence}"
        for check in analysis.checks
    ]
    for title, texts in (("Checks", verdicts), ("Warnings", analysis.warnings)):
        if texts:
            sections.append([title, *(line for text in texts for line in wrapped(text, "  "))])
    return sections


def wrapped(text: str, hanging: str = "") -> list[str]:
    """Break a text into indented lines. All but the first also begin with `hanging`."""
    return textwrap.wrap(
        text, WIDTH, initial_indent="  ", subsequent_indent="  " + hanging, break_on_hyphens=False
    )


def _coupling_lines(couplings: list[Coupling]) -> list[str]:
    """Write a table of couplings: the finite ones first, and long lists of others summed up."""
    finite = [row for row in couplings if math.isfinite(row.value)]
    diverging = [row for row in couplings if math.isinf(row.value)]
    unknown = [row for row in couplings if math.isnan(row.value)]
    rows = [["sites", "", "", "coupling", "correlation"]]
    for row in tables.strongest(finite, MOST_ROWS) + diverging[:MOST_DIVERGING]:
        value = tables.estimate(row.value, row.error)
        if row.significant:
            value += " *"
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
            lines += wrapped(f"{len(rest):,} {fate}: {names}.", "  ")
    return lines


def _transition_lines(analysis: Analysis) -> list[str]:
    """Write a table of what follows the commonest prefixes, and name those never seen."""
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
        lines += wrapped(f"What follows is unknown after {names}.", "  ")
    return lines


def _nats(entropy: float) -> str:
    return f"{entropy:.4f} nats ({entropy / math.log(2):.4f} bits)"
