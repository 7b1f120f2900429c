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
    """A result opts in by giving `_columns`; a dataclass also says `repr=False`."""

    _index: tuple[str, ...] = ()  # the columns that label the rows of the frame

    def _columns(self) -> Columns:
        """Columns of one length. Long ones may be generators: a display reads only their start."""
        raise NotImplementedError

    def _title(self) -> str:
        return ""

    def _remarks(self) -> Sequence[str]:
        """Sentences that are shown below the table."""
        return ()

    def to_frame(self) -> "DataFrame":
        """The whole table, for pandas."""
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
        columns = self._columns()
        first = islice(zip(*columns.values(), strict=True), _SHOWN_ROWS + 1)
        rows = [[cell(value) for value in row] for row in first]
        more = [f"The first {_SHOWN_ROWS} rows; to_frame() has all."] * (len(rows) > _SHOWN_ROWS)
        return [list(columns), *rows[:_SHOWN_ROWS]], [*more, *self._remarks()]


class Records(list[Record], Tabular):
    """A list of dataclasses or named tuples, as a table of the given attributes or all fields."""

    def __init__(self, records: Iterable[Record] = (), names: Sequence[str] = ()) -> None:
        super().__init__(records)
        self._names = names

    def _columns(self) -> Columns:
        first: Any = self[0] if self else None
        names = self._names or getattr(first, "_fields", ())
        if self and not names:
            names = [field.name for field in fields(first)]
        return {name: [getattr(record, name) for record in self] for name in names}


def cell(value: object) -> str:
    return f"{value:z.6g}" if isinstance(value, float) else str(value)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows of texts as the lines of an indented table."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]


def html_table(rows: Sequence[Sequence[object]]) -> str:
    """The first row holds the headings. Every cell is escaped."""

    def row(cells: Iterable[object], tag: str) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(str(text))}</{tag}>' for text in cells)}</tr>"

    body = "".join(row(cells, "td") for cells in rows[1:])
    return f"<table><thead>{row(rows[0], 'th')}</thead><tbody>{body}</tbody></table>"
