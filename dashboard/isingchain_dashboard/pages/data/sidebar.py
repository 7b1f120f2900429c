"""Which of the page's controls apply to the file, and what they offer."""

from ...reading.options import Options
from ...settings.combined import names_of
from ...settings.data import RareDataSettings
from ...ui.controls import Controls
from .source import Outcome
from .texts import cut, signs

BACK = "Back to your file"
MOST_OFFERED = 40
LONGEST_WINDOW = 16
RARE = names_of(RareDataSettings)


def arrange(
    controls: Controls, outcome: Outcome, options: Options, more: bool, can_go_back: bool
) -> None:
    """Offers the file's columns and symbols. A control that is set is never hidden."""
    table, sample = outcome.table, outcome.sample
    summary = sample is not None and sample.codes is None
    correlations = sample is not None and sample.correlations is not None
    snapshots = sample is not None and sample.sites > 0
    names = []
    if table and not summary and not outcome.roles.along_rows and len(table.columns) > 1:
        keys = outcome.roles.keys.columns
        names = [column.name for column in table.candidates[:MOST_OFFERED] if column not in keys]
    labels = outcome.notes.labels[:MOST_OFFERED]
    legs = (len(sample.legs) if sample else len(options.columns)) or 1
    windows = sorted({*range(legs, LONGEST_WINDOW + 1, legs), options.window} - {0})
    controls.offer("data_columns", _labelled([*names, *options.columns]))
    controls.offer("data_by", _labelled(list(options.by)))
    controls.offer("data_up", _labelled([*labels, *options.up]))
    controls.redescribe(
        "data_up", label="Group: these are up" if len(labels) > 2 else "Choose which is up"
    )
    automatic = "all of the table" if correlations else "the best by BIC"
    controls.offer("data_window", {automatic: 0} | {str(window): window for window in windows})

    applies = dict.fromkeys(RARE, more) | {
        "data_columns": len(names) > 1,
        "data_coding": not summary,
        "data_threshold": options.coding in ("above", "at-least"),
        "data_ties": options.by_rule and options.coding != "at-least",
        "data_up": len(labels) > 2 or (more and len(labels) == 2),
        "data_period": correlations
        or options.layout == "correlations"
        or "period" in outcome.problem,
        "data_model": len(labels) > 2 and not options.up,
        "data_smoothing": not correlations,
        "data_boundary": snapshots,
        "data_by_site": snapshots,
        "data_pairs_only": snapshots and sample is not None and len(sample.symbols) == 2,
        # The preview chooses the groups; here they can be undone.
        "data_by": False,
    }
    # Where these do not apply, they do nothing.
    unused = {"data_threshold", "data_ties", "data_model"}

    def is_set(name: str) -> bool:
        field = name.removeprefix("data_")
        return name not in unused and getattr(options, field) != getattr(Options, field)

    hidden = [name for name, shown in applies.items() if not (shown or is_set(name))]
    controls.hidden = hidden + [BACK] * (not can_go_back)


def _labelled(values: list[str]) -> dict[str, str]:
    """Options by label. Long labels are cut, unless that would make two alike."""
    values = list(dict.fromkeys(values))
    short = {cut(signs(value), 22): value for value in values}
    return short if len(short) == len(values) else {value: value for value in values}
