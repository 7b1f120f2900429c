"""The settings of this page: an example, and the fields of `Options` with data_ before them."""

from dataclasses import fields
from typing import Any

import param

from ..reading.examples import EXAMPLES
from ..reading.options import CHOICES, Options
from .declaration import PageDeclaration

OWN_FILE = "own"
_TYPED_LISTS = ("missing", "recode", "where", "ignore")  # typed into one box, apart by semicolons


def _choice(name: str, label: str, *titles: str, doc: str | None = None) -> param.Selector:
    """Make the control of the option `name`, with a title for each of its `CHOICES`."""
    objects = dict(zip(titles, CHOICES[name], strict=True))
    return param.Selector(default=CHOICES[name][0], objects=objects, label=label, doc=doc)


class DataSettings(param.Parameterized):
    """Which data are on show, and the options that are often needed to read and fit them."""

    example = param.Selector(default="chain", objects=[*EXAMPLES, OWN_FILE])
    data_columns = param.List([], label="Column, or a ladder's legs")
    data_coding = _choice(
        "coding",
        "Values are",
        "detected",
        "symbols",
        "up above a threshold",
        "up from a threshold on",
        "up above the median",
        "up after a rise",
    )
    data_threshold = param.Number(0.0, label="Threshold")
    data_ties = _choice(
        "ties",
        "Ties count as",
        "down",
        "up",
        "the spin before",
        "gaps",
        doc="A tie is a value equal to the threshold or the median, or a change of zero.",
    )
    data_up = param.List([], label="Group into two: these are up")
    data_model = _choice(
        "model", "Model", "Potts", "Blume–Emery–Griffiths", "Several spins a symbol"
    )
    data_window = param.Integer(0, bounds=(0, 16), label="Window")
    data_smoothing = param.Number(
        0.0,
        bounds=(0, None),
        label="Smoothing",
        doc="Added to every count. It keeps couplings finite, and biases them.",
    )
    data_by_site = param.Boolean(False, label="Fit each site")
    data_pairs_only = param.Boolean(False, label="Each site, pairs only")
    data_design = _choice(
        "design",
        "The rows are",
        "detected",
        "subjects in time",
        "independent snapshots",
        "successive sweeps",
        doc="Subjects have no order and no boundary. Sweeps may resemble those before them.",
    )
    data_boundary = _choice(
        "boundary", "Snapshots are", "detected", "stretches of a chain", "rings", "open chains"
    )
    data_period = param.Integer(1, bounds=(1, 6), label="Spins in a cell")
    data_lattice = param.String(
        "",
        label="Lattice, rows x columns",
        doc="The size of one picture, such as 32x32; auto detects it. Empty fits a chain.",
    )
    data_terms = param.List(["h", "j"], label="Terms")
    data_periodic = param.Boolean(
        False,
        label="Edges wrap round",
        doc="It lets the sites at the edges count. Left off, the fit is right for any boundary.",
    )
    data_more = param.Boolean(False, label="More ways to read it")


class RareDataSettings(param.Parameterized):
    """The further options that `data_more` shows, in this order."""

    data_layout = _choice(
        "layout",
        "Layout",
        "detected",
        "down the columns",
        "a sequence a row",
        "all rows joined",
        "window counts",
        "correlations",
        "transition counts",
        "a snapshot a column",
        "all columns joined",
    )
    data_split = _choice(
        "split",
        "A cell holds",
        "detected",
        "one value",
        "letters",
        "a list",
        "a > b > a",
        "a-b-a",
        "a/b/a",
        "a number's bits",
    )
    data_width = param.Integer(
        0,
        bounds=(0, None),
        label="Sites in a pattern",
        doc="Shorter patterns get back their leading zeros, and joined rows are cut to this width. "
        "0 leaves them as they are.",
    )
    data_where = param.String("", label="Only rows with (apart by ;)")
    data_by = param.List([], label="A sequence for each")
    data_time = param.String("", label="Time column")
    data_sites = param.String("", label="Sites, first:last")
    data_weights = param.String("", label="Weight column")
    data_durations = param.String("", label="Duration column")
    data_bin = param.Number(
        0.0,
        bounds=(0, None),
        label="Bin event times",
        doc="The width of a bin, which is up if an event falls in it; for dates, in seconds. "
        "With a column of durations, the length of an epoch.",
    )
    data_recode = param.String("", label="Recode (apart by ;)")
    data_case = _choice("case", "Letter case", "detected", "kept", "merged")
    data_order = _choice(
        "order",
        "Order",
        "by date, if any",
        "as in the file",
        "reversed",
        "dates, day first",
        "dates, month first",
    )
    data_header = _choice("header", "Header", "detected", "yes", "no")
    data_header_line = param.Integer(
        0, bounds=(0, None), label="Line of the header", doc="0 leaves it to be detected."
    )
    data_lines = param.String("", label="Lines of data, first:last")
    data_ignore = param.String("", label="Skip lines that begin")
    data_separator = _choice(
        "separator",
        "Separator",
        *("detected", "comma", "semicolon", "tab", "space", "bar", "none"),
        *("signs, as in 1-1-1", "a label, then a list", "none: a picture"),
    )
    data_decimal = _choice("decimal", "Decimal mark", "detected", "point", "comma")
    data_blank_rows = _choice("blank_rows", "Blank rows", "skipped", "gaps")
    data_comments = _choice("comments", "Lines with # or %", "detected", "skipped", "data")
    data_skip = param.Integer(0, bounds=(0, None), label="Lines to skip")
    data_missing = param.String("", label="Also missing (apart by ;)")
    data_encoding = param.String("", label="Encoding")
    data_sheet = param.String("", label="Sheet, array or file")
    data_guess = _choice("guess", "What is not chosen", "is detected", "is left out")


OPTIONS = [f"data_{field.name}" for field in fields(Options)]


def options_of(settings: param.Parameterized) -> Options:
    """Collect the options from the values of the settings."""
    values = {name.removeprefix("data_"): getattr(settings, name) for name in OPTIONS}
    for name in _TYPED_LISTS:
        values[name] = [part.strip() for part in values[name].split(";") if part.strip()]
    lists: dict[str, Any] = {name: tuple(v) for name, v in values.items() if isinstance(v, list)}
    return Options(**values | lists)


def as_settings(options: dict[str, Any]) -> dict[str, Any]:
    """Turn some fields of `Options` into values of the settings."""
    values = {name: list(v) if isinstance(v, tuple) else v for name, v in options.items()}
    values |= {name: "; ".join(values[name]) for name in _TYPED_LISTS if name in values}
    return {f"data_{name}": value for name, value in values.items()}


PAGE = PageDeclaration(
    "data",
    "Your data",
    settings=(
        DataSettings,
        RareDataSettings,
    ),
    cards=(
        "understood",
        "chain",
        "advice",
        "preview",
        "sites",
        "couplings",
        "transitions",
        "window",
        "beyond",
        "halves",
        "checks",
        "coupling-table",
        "transition-table",
        "window-table",
        "lattice",
        "lattice-picture",
        "lattice-couplings",
        "lattice-check",
    ),
    views=("data_more",),
    needs=("scipy", "pandas"),
)
