"""Which of the page's controls apply to the file, and what they offer."""

from dataclasses import fields

from isingchain.inference.analysis.sample import FitOptions

from ...reading.options import Options
from ...reports.lattice_report import MEANINGS
from ...settings.combined import names_of
from ...settings.data import RareDataSettings
from ...ui.controls import Controls
from .source import Outcome
from .texts import cut, signs

BACK = "Back to your file"
AS_LATTICE, AS_CHAIN = "Fit a square lattice", "Fit a chain"
EXPLORE = "Open in Explore"
MOST_OFFERED = 40
LONGEST_WINDOW = 16
RARE = names_of(RareDataSettings)
_OF_CHAIN = (*(f"data_{field.name}" for field in fields(FitOptions)), AS_LATTICE, EXPLORE)
_OF_LATTICE = ("data_lattice", "data_terms", "data_periodic", AS_CHAIN)


def arrange(
    controls: Controls,
    outcome: Outcome,
    options: Options,
    more: bool,
    can_go_back: bool,
    has_chain: bool,
) -> None:
    """Offer the file's columns and symbols, and hide the controls that do not apply to it.

    `more` shows the rare controls, and `can_go_back` the button that leaves an example.
    `has_chain` says whether the data on show can be fitted as a chain.
    """
    columns, labels = _value_columns(outcome), outcome.notes.labels[:MOST_OFFERED]
    controls.offer("data_columns", _labelled([*columns, *options.columns]))
    controls.offer("data_by", _labelled(list(options.by)))
    controls.offer("data_up", _labelled([*labels, *options.up]))
    controls.redescribe(
        "data_up", label="Group: these are up" if len(labels) > 2 else "Choose which is up"
    )
    controls.offer("data_window", _windows(outcome, options))
    controls.offer("data_terms", _labelled([*MEANINGS, *options.terms]))
    applies = _applicable(outcome, options, more, len(columns), len(labels))
    hidden = [name for name in applies if not (applies[name] or _has_effect(name, options))]
    hidden += _OF_CHAIN if options.lattice else _OF_LATTICE
    if not has_chain:
        hidden.append(AS_CHAIN)
    controls.hidden = hidden if can_go_back else [*hidden, BACK]


def _value_columns(outcome: Outcome) -> list[str]:
    """List the columns that may be chosen as the sequence; none if there is no such choice."""
    table, roles = outcome.table, outcome.roles
    if (
        not table
        or len(table.columns) < 2
        or roles.along_rows
        or roles.fixed
        or _is_summary(outcome)
    ):
        return []
    candidates = table.candidates[:MOST_OFFERED]
    keys = {column.name for column in roles.keys.columns}
    return [column.name for column in candidates if column.name not in keys]


def _is_summary(outcome: Outcome) -> bool:
    """Say whether the file holds counts or correlations, rather than the sequence itself."""
    return outcome.sample is not None and outcome.sample.codes is None


def _holds_correlations(outcome: Outcome) -> bool:
    return outcome.sample is not None and outcome.sample.correlations is not None


def _windows(outcome: Outcome, options: Options) -> dict[str, int]:
    """Give the windows on offer by their labels. A ladder's are whole numbers of rows."""
    legs = len(outcome.sample.legs if outcome.sample else options.columns) or 1
    windows = sorted({*range(legs, LONGEST_WINDOW + 1, legs), options.window} - {0})
    automatic = "all of the table" if _holds_correlations(outcome) else "the best by BIC"
    return {automatic: 0} | {str(window): window for window in windows}


def _applicable(
    outcome: Outcome, options: Options, more: bool, columns: int, labels: int
) -> dict[str, bool]:
    """Tell, for each control that can be hidden, whether it applies to the file."""
    sample, correlations = outcome.sample, _holds_correlations(outcome)
    has_rows = sample is not None and sample.has_rows
    snapshots = sample is not None and (sample.sites > 0 or sample.panel is not None)
    are_subjects = outcome.analysis is not None and outcome.analysis.design == "subjects"
    spins = sample is not None and len(sample.symbols) == 2
    needs_period = options.layout == "correlations" or "period" in outcome.problem
    return dict.fromkeys(RARE, more) | {
        "data_columns": columns > 1,
        "data_coding": not _is_summary(outcome),
        "data_threshold": options.coding in ("above", "at-least"),
        "data_ties": options.by_rule and options.coding != "at-least",
        "data_up": labels > 2 or (more and labels == 2),
        "data_period": correlations or needs_period,
        "data_model": labels > 2 and not options.up,
        "data_smoothing": not correlations,
        "data_design": has_rows,
        "data_boundary": snapshots and not are_subjects,
        "data_by_site": snapshots,
        "data_pairs_only": snapshots and spins,
        # The preview chooses the groups; here they can be undone.
        "data_by": False,
    }


def _has_effect(name: str, options: Options) -> bool:
    """Say whether a control is set, and changes the reading even where it does not apply."""
    if name in ("data_threshold", "data_ties", "data_model"):
        return False
    field = name.removeprefix("data_")
    return bool(getattr(options, field) != getattr(Options, field))


def _labelled(values: list[str]) -> dict[str, str]:
    """Give a control's values by their labels. Long ones are cut, unless two would be alike."""
    values = list(dict.fromkeys(values))
    short = {cut(signs(value), 22): value for value in values}
    return short if len(short) == len(values) else {value: value for value in values}
