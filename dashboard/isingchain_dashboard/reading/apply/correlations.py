"""Tables of correlations by subset, perhaps with their errors."""

import re

from isingchain.errors import IsingError
from isingchain.exact import subsets
from isingchain.inference.analysis.sample import Sample
from isingchain.wording import counted, shown

from ..options import Context
from ..table.table import Table
from .tabulated import key_texts, named_columns, numbers_in

CORRELATION_NAMES = {"correlation", "correlations", "g", "value"}
SUBSET_NAMES = {"subset", "subsets", "sites"}
_ERROR_NAME = re.compile(
    r"(g|std?\.?|standard)?(err(or)?s?|dev)|sigma|sem?|sd|std|uncertainty|dg|±|σ"
)
HEADINGS = (SUBSET_NAMES.__contains__, CORRELATION_NAMES.__contains__)
_SUBSET = re.compile(r"(?:g_?)?[{(\[]? ?(\d{1,3}(?:(?:[,;] ?|[ _-])\d{1,3})*),? ?[})\]]?")


def read_correlations(table: Table, context: Context) -> Sample:
    """Read a table of subsets, their correlations and perhaps the errors of those."""
    columns = named_columns(table, *HEADINGS) or table.columns
    named = named_columns(table, _ERROR_NAME.fullmatch)
    spread = named or (columns[2:] if len(columns) == 3 and not table.headers else [])
    columns = [column for column in columns if column not in spread]
    if len(columns) != 2:
        raise IsingError(
            'A table of correlations has two columns: the subset, such as "1,2" in quotes, and '
            f"its correlation; a third may hold its error. This one has {len(table.columns)}."
        )
    keys, values = columns
    correlations: dict[subsets.Subset, float] = {}
    for text, value, line in zip(
        key_texts(keys), numbers_in(values, context), table.lines, strict=True
    ):
        sites = sites_in(text)
        if not sites:
            raise IsingError(f'{shown(text)} (row {line}) is no subset; write it like "1,2,4".')
        subset = subsets.parse(sites, context.period)
        if subset in correlations:
            raise IsingError(
                f"{shown(text)} (row {line}) repeats an earlier subset or a translate of it. "
                "Give each once; for a ladder, set the period to its number of legs."
            )
        correlations[subset] = float(value)
    context.state("Layout", f"a table of {counted(len(correlations), 'correlation')}")
    if context.period > 1:
        context.state("Layout", f"period {context.period}")
    errors = None
    for column in spread:
        errors = dict(zip(correlations, numbers_in(column, context).tolist(), strict=True))
        context.state("Layout", f"standard errors in {shown(column.name)}")
    return Sample(context.notes, ("+", "-"), correlations=correlations, errors=errors)


def sites_in(text: str) -> list[int]:
    """Read the sites of a subset such as "1,2,4"; none if the text is no subset."""
    match = _SUBSET.fullmatch(text.removeprefix("'"))
    return [int(site) for site in re.findall(r"\d+", match[1])] if match else []
