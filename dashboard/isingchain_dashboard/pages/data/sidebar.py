"""The controls of the page, of which only those that apply to the file are shown."""

from collections.abc import Callable, Mapping

from ...reading.options import Options
from ...ui.controls import Button, Controls, Heading, Menu
from ...ui.session import Session
from .source import Outcome
from .texts import cut, signs

BACK = "Back to your file"
MOST_OFFERED = 40
LONGEST_WINDOW = 16
_RARE = (
    "data_layout",
    "data_by",
    "data_time",
    "data_sites",
    "data_weights",
    "data_bin",
    "data_recode",
    "data_case",
    "data_order",
    "data_header",
    "data_separator",
    "data_decimal",
    "data_blank_rows",
    "data_comments",
    "data_skip",
    "data_missing",
    "data_encoding",
    "data_sheet",
)
Action = Callable[[], object]


def make_controls(
    session: Session,
    examples: Mapping[str, Action],
    back: Action,
    explore: Action,
    downloads: Mapping[str, Action],
) -> Controls:
    controls = Controls(
        session,
        Menu("Examples", examples),
        Button(BACK, back),
        Heading("Reading"),
        "data_columns",
        "data_coding",
        "data_threshold",
        "data_ties",
        "data_up",
        "data_period",
        "data_more",
        *_RARE,
        Heading("Fit"),
        "data_model",
        "data_window",
        "data_smoothing",
        "data_boundary",
        "data_by_site",
        "data_pairs_only",
        Heading("Take it away"),
        Button("Open in Explore", explore),
        Menu("Download", downloads),
    )
    controls.redescribe("data_missing", placeholder="such as -999")
    controls.redescribe("data_recode", placeholder="such as T=0")
    for name in ("data_time", "data_sites", "data_weights", "data_encoding", "data_sheet"):
        controls.redescribe(name, placeholder="detected")
    controls.redescribe("data_period", slider=False)
    return controls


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

    applies = dict.fromkeys(_RARE, more) | {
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
