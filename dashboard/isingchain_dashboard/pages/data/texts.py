"""The written parts of the page, as HTML in which every text from a file is escaped."""

import math
from html import escape

from isingchain.exact import subsets
from isingchain.inference.analysis.checks import Check
from isingchain.inference.analysis.models import Coupling
from isingchain.inference.analysis.result import Analysis
from isingchain.inference.analysis.sample import Sample
from isingchain.inference.counting import GAP
from isingchain.wording import counted

from ...plots.style.text import cut, signs
from ...reports import tables
from ...ui.text import table
from .source import Outcome, Source

MOST_ROWS = 32
_MARKS = {"passed": "✓", "failed": "✗", "untested": "–"}
_BADGES = {
    "correlations": {"passed": "predicts further", "failed": "misses correlations"},
    "stationarity": {"passed": "stationary", "failed": "not stationary"},
    "drift": {"passed": "no drift between rows", "failed": "rows drift"},
    "sites": {"passed": "sites alike", "failed": "sites differ"},
    "reversibility": {"passed": "reversible", "failed": "not reversible"},
    "independence": {"passed": "independent", "failed": "correlated"},
}


def understood(source: Source, outcome: Outcome) -> str:
    """Write the file's name, and each decision that was taken while reading it."""
    facts = dict(outcome.notes.facts)
    if outcome.analysis:  # which knows what the rows are
        facts |= outcome.analysis.sample.notes.facts
    if source.credit:  # how an example is stored is of no interest
        of_storage = ("File", "Skipped", "Header", "Flags")
        facts = {topic: text for topic, text in facts.items() if topic not in of_storage}
    if outcome.sample and outcome.sample.codes is not None:
        facts["Begins"] = _beginning(outcome.sample)
    if "Flags" in facts:  # the longest comes last
        facts["Flags"] = facts.pop("Flags")
    chips = "".join(
        f"<div><dt>{topic}</dt><dd>{escape(cut(text, 300))}</dd></div>"
        for topic, text in facts.items()
    )
    return (
        f'<p class="source"><b>{escape(source.name)}</b> '
        f'<span class="muted">{escape(source.credit)}</span></p><dl class="facts">{chips}</dl>'
    )


def warnings(messages: list[str], role: str = "note") -> str:
    """Write a marked paragraph for each message, with this role for screen readers."""
    return "".join(f'<p class="warning" role="{role}">{escape(text)}</p>' for text in messages)


def summary(analysis: Analysis) -> str:
    """Write the window, the entropies, and a badge for the verdict of each check."""
    rate, excess = analysis.entropy_rate, analysis.excess_entropy
    badges = [
        f'<li class="{c.verdict}">{mark(c.verdict)}{_badge(c, analysis)}</li>'
        for c in analysis.checks
        if c.verdict != "untested"
    ]
    if untested := len(analysis.checks) - len(badges):
        badges.append(f'<li class="untested">{counted(untested, "check")} not possible</li>')
    remarks = filter(None, [analysis.design_remark, tables.boundary_remark(analysis)])
    boundary = "".join(f'<p class="entropies note">{escape(text)}</p>' for text in remarks)
    return (
        f'<p class="headline">{analysis.system}, window&nbsp;{analysis.window}</p>'
        f'<p class="entropies">Markov order {analysis.steps - 1}{tables.bic_remark(analysis)}</p>'
        f"{boundary}"
        f'<p class="entropies">Entropy rate <b>{rate:.3f}</b> nats per '
        f"{tables.entropy_unit(analysis)}<br>Excess entropy <b>{excess:.3f}</b> nats</p>"
        f'<ul class="verdicts">{"".join(badges)}</ul>'
    )


def windows(analysis: Analysis) -> str:
    """Write the table of the windows that were compared."""
    return table(tables.score_texts(analysis)) + _note(tables.score_remark(analysis))


def checks(analysis: Analysis) -> str:
    """Write each check's verdict, and the sentence that explains it."""
    entries = "".join(
        f'<div class="{check.verdict}"><dt>{mark(check.verdict)}{tables.CHECK_TITLES[check.name]}: '
        f"{check.verdict}</dt><dd>{escape(check.sentence)}</dd></div>"
        for check in analysis.checks
    )
    return f'<dl class="checks">{entries}</dl>'


def couplings(analysis: Analysis) -> str:
    """Write the table of the clearest couplings."""
    every = analysis.model.couplings
    rows = tables.known_first(tables.strongest(every, MOST_ROWS))
    columns = {
        "sites": [f"{subsets.dots(row.subset)} {subsets.name(row.subset)}" for row in rows],
        "term": [cut(row.meaning, 40) for row in rows],
        "coupling": [_coupling(row) for row in rows],
    }
    if analysis.model.spins:
        columns["correlation"] = [
            "" if math.isnan(row.correlation) else f"{row.correlation:z.3f}".replace("-", "−")
            for row in rows
        ]
    return table(columns) + _note(analysis.model.gauge + _part(len(every), "clearest"))


def transitions(analysis: Analysis) -> str:
    """Write the table of what follows the commonest prefixes."""
    cells = analysis.transition_table
    prefixes = analysis.prefixes
    rows = tables.commonest_prefixes(analysis, MOST_ROWS)
    columns = {"after": [cut(signs(prefixes[row]), 40) or "anything" for row in rows]}
    for column, symbol in enumerate(analysis.symbols):
        columns[f"then {signs(symbol)}"] = [
            tables.transition(*(part[row, column] for part in cells)) for row in rows
        ]
    brackets = tables.transition_remark(analysis)
    return (
        table(columns)
        + _note(brackets + _part(len(prefixes), "commonest"))
        + _note(tables.stationary(analysis))
    )


def _badge(check: Check, analysis: Analysis) -> str:
    # The halves of snapshots are rows, which say nothing of a change along each.
    if check.name == "stationarity" and analysis.design in ("snapshots", "sweeps"):
        return _BADGES["drift"][check.verdict]
    return _BADGES[check.name][check.verdict]


def signed(estimate: str) -> str:
    """Give the text of an estimate its proper signs for minus and infinity."""
    return estimate.replace("-", "−").replace("infinity", "∞")


def _coupling(row: Coupling) -> str:
    text = signed(tables.estimate(row.value, row.error))
    return f"* {text}" if row.significant else text


def _beginning(sample: Sample) -> str:
    """Write the first symbols of a sample, with a bar for a gap."""
    assert sample.codes is not None
    short = max(map(len, sample.symbols)) == 1
    codes = sample.codes[: 24 if short else 6]
    words = ["|" if code == GAP else signs(cut(sample.symbols[code], 12)) for code in codes]
    text = "".join(words) if short else " ".join(words)
    return f"{text}…" if len(sample.codes) > len(codes) else text


def mark(verdict: str) -> str:
    """Write the sign of a check's verdict."""
    return f'<span class="mark" aria-hidden="true">{_MARKS[verdict]}</span>'


def _note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>'


def _part(total: int, which: str) -> str:
    """Say that a table holds only the clearest or commonest of `total` rows, if that is so."""
    if total <= MOST_ROWS:
        return ""
    return f" These are the {MOST_ROWS} {which} of {total:,}; the download has them all."
