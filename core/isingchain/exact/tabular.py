"""What every result that is a table shares: `to_frame`, and its display."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from html import escape
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from pandas import DataFrame

Columns = Mapping[str, Iterable[Any]]
Record = TypeVar("Record")

_SHOWN_ROWS = 20


class Tabular:
    """The base of results that print as a table and have `to_frame`.

    A subclass gives `_columns`. A dataclass must also say `repr=False`, to keep this display.
    """

    _index: tuple[str, ...] = ()  # the columns that label the rows of the frame

    def _columns(self) -> Columns:
        """Return the columns by heading. A long one may be a generator, read only as needed."""
        raise NotImplementedError

    def _title(self) -> str:
        """Return the line that is shown above the table."""
        return ""

    def _remarks(self) -> Sequence[str]:
        """Return the sentences that are shown below the table."""
        return ()

    def to_frame(self) -> "DataFrame":
        """Give the whole table to pandas.

        Returns
        -------
        pandas.DataFrame
            The columns that printing shows, with every row. Subsets or patterns are its index.
        """
        from pandas import DataFrame

        frame = DataFrame({name: list(values) for name, values in self._columns().items()})
        return frame.set_index(list(self._index)) if self._index else frame

    def __repr__(self) -> str:
        rows, remarks = self._shown()
        return "\n".join(filter(None, [self._title(), *aligned(rows), *remarks]))

    def _repr_html_(self) -> str:
        rows, remarks = self._shown()
        below = "".join(f"<p>{escape(remark)}</p>" for remark in remarks)
        # The classes keep MathJax from reading a user's $a$ as a formula.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<b>{escape(self._title())}</b>{html_table(rows)}{below}</div>"
        )

    def _shown(self) -> tuple[list[list[str]], list[str]]:
        """Return the headings and first rows as texts, and the sentences below them."""
        columns = self._columns()
        first = islice(zip(*columns.values(), strict=True), _SHOWN_ROWS + 1)
        rows = [[cell(value) for value in row] for row in first]
        remarks = list(self._remarks())
        if len(rows) > _SHOWN_ROWS:
            remarks.insert(0, f"The first {_SHOWN_ROWS} rows; to_frame() has all.")
        return [list(columns), *rows[:_SHOWN_ROWS]], remarks


class Records(list[Record], Tabular):
    """A list of records that is also a table, with a row for each and `to_frame()`.

    Parameters
    ----------
    records : iterable of dataclasses or named tuples
        The rows.
    names : sequence of str, optional
        The attributes that are the columns. By default they are all the fields.
    """

    def __init__(self, records: Iterable[Record] = (), names: Sequence[str] = ()) -> None:
        super().__init__(records)
        self._names = names

    def _columns(self) -> Columns:
        return {name: [getattr(record, name) for record in self] for name in self._headings()}

    def _headings(self) -> Sequence[str]:
        if self._names or not self:
            return self._names
        first: Any = self[0]
        if hasattr(first, "_fields"):  # a named tuple
            return first._fields
        return [field.name for field in fields(first)]


def cell(value: object) -> str:
    """Write a value for a table: a float to six digits, and never as −0."""
    return f"{value:z.6g}" if isinstance(value, float) else str(value)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Lay out rows of texts as the lines of an indented table."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]


def html_table(rows: Sequence[Sequence[object]]) -> str:
    """Write a table whose first row holds the headings. Every cell is escaped."""

    def row(cells: Iterable[object], tag: str) -> str:
        tagged = "".join(f"<{tag}>{escape(str(text))}</{tag}>" for text in cells)
        return f"<tr>{tagged}</tr>"

    body = "".join(row(cells, "td") for cells in rows[1:])
    return f"<table><thead>{row(rows[0], 'th')}</thead><tbody>{body}</tbody></table>"
