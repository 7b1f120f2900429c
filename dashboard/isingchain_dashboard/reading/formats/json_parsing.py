"""JSON and JSON Lines, parsed a piece at a time.

`json.loads` of a large text stops every other thread, and its lists can take thirty times the
memory of the text. Here it is given only short runs of items, and a long list stays as text.
"""

import json
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from isingchain.errors import IsingError
from isingchain.progress import give_way

from ..options import Limits
from ..pacing import PIECE, pieces

DEEPEST = 30
_STRING = r'"(?:[^"\\\n]++|\\.)*+"'
_SPACE = re.compile(r"[ \t\n\r]*")
_NO_BRACKET = bytes(set(range(256)) - set(b"[]{}"))
_END_OF_PIECE = "\0"  # never in valid JSON
_TOO_DEEP = "The JSON is nested too deeply. Give a list or a table."
# The memory of parsed JSON: for each character, each value, each key and each list or object.
_PER_CHARACTER, _PER_VALUE, _PER_KEY, _PER_BRACKET = 2, 70, 170, 200


def _items_pattern() -> re.Pattern[str]:
    """Build the pattern of whole items of a list or an object, each with its comma."""
    inside = rf'(?:[^"\[\]{{}}]++|{_STRING})*+'
    for _ in range(DEEPEST):
        inside = rf'(?:[^"\[\]{{}}]++|{_STRING}|[\[{{]{inside}[\]}}])*+'
    return re.compile(rf'(?:(?:[^"\[\]{{}},]++|{_STRING}|[\[{{]{inside}[\]}}])++,)++')


_ITEMS = _items_pattern()
_DECODER = json.JSONDecoder()


class LongList:
    """A JSON list whose items are parsed anew, a run at a time, whenever it is gone through."""

    def __init__(self) -> None:
        self._runs: list[Callable[[], list[Any]]] = []
        self._length = 0

    def add_run(self, parse: Callable[[], list[Any]], length: int) -> None:
        """Append the `length` items that `parse` gives whenever it is called."""
        self._length += length
        self._runs.append(parse)

    def append(self, item: Any) -> None:
        """Append one item that is already parsed."""
        self.add_run(lambda: [item], 1)

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[Any]:
        for parse in self._runs:
            give_way()
            yield from parse()


def parse_json(text: str, limits: Limits) -> Any:
    """Parse JSON, or JSON Lines as a list. Any list in the result may be a `LongList`.

    Raises json.JSONDecodeError for text that is neither.
    """
    limits.check_cells(text.count(","))
    _check_nesting(text, limits)
    try:
        return _Parser(text, limits).document()
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return _Parser(text, limits).lines()


class _Parser:
    """Methods that take a `start` in the text return what stands there, and where it ends."""

    def __init__(self, text: str, limits: Limits) -> None:
        self._text, self._limits = text, limits

    def document(self) -> Any:
        content, end = self._value(self._after_space(0))
        if (end := self._after_space(end)) < len(self._text):
            raise json.JSONDecodeError("Extra data", self._text, end)
        return content

    def lines(self) -> LongList:
        items, start = LongList(), 0
        while start < len(self._text):
            give_way()
            end = self._text.rfind("\n", start, start + PIECE) + 1
            if end:
                checked = self._lines_between(start, end, json.loads)
                items.add_run(partial(self._valid_lines, start, end), len(checked))
            else:  # a long line, or the last one
                end = self._text.find("\n", start) + 1 or len(self._text)
                for item in self._lines_between(start, end, self._long_line):
                    items.append(item)
            start = end
        return items

    def _lines_between(self, start: int, end: int, parse: Callable[[str], Any]) -> list[Any]:
        items = []
        for line in self._text[start:end].split("\n"):
            try:
                if line.strip():
                    items.append(parse(line))
            except json.JSONDecodeError as error:
                raise json.JSONDecodeError(error.msg, self._text, start + error.pos) from None
            start += len(line) + 1
        return items

    def _valid_lines(self, start: int, end: int) -> Any:
        """Parse lines that have been checked one by one. Together they take a third of the time."""
        lines = filter(str.strip, self._text[start:end].split("\n"))
        return json.loads(f"[{','.join(lines)}]")

    def _long_line(self, line: str) -> Any:
        self._limits.reserve(_PER_CHARACTER * len(line))
        return _Parser(line, self._limits).document()

    def _value(self, start: int) -> tuple[Any, int]:
        if not self._text.startswith(("[", "{"), start):
            value, end = _DECODER.raw_decode(self._text, start)
            self._limits.reserve(_PER_VALUE + _PER_CHARACTER * (end - start))
            return value, end
        try:
            value, length = _DECODER.raw_decode(self._text[start : start + PIECE])
        except json.JSONDecodeError:  # it is longer, or has a fault that will be found again
            return self._list(start) if self._text[start] == "[" else self._object(start)
        self._reserve(start, start + length)
        return value, start + length

    def _list(self, start: int) -> tuple[LongList, int]:
        items, position, closed = LongList(), self._after_space(start + 1), False
        if self._text.startswith("]", position):
            return items, position + 1
        while not closed:
            if run := self._run_at(position):
                parse = partial(self._parse_run, run, "[", "]")
                items.add_run(parse, len(parse()))
                position = self._after_space(run.end())
            else:
                item, position = self._value(position)
                items.append(item)
                closed, position = self._after_item(position, "]")
        return items, position

    def _object(self, start: int) -> tuple[dict[str, Any], int]:
        entries: dict[str, Any] = {}
        position, closed = self._after_space(start + 1), False
        if self._text.startswith("}", position):
            return entries, position + 1
        while not closed:
            if run := self._run_at(position):
                self._reserve(*run.span())
                entries.update(self._parse_run(run, "{", "}"))
                position = self._after_space(run.end())
            else:
                key, position = self._key(position)
                entries[key], position = self._value(position)
                closed, position = self._after_item(position, "}")
        return entries, position

    def _key(self, start: int) -> tuple[str, int]:
        if not self._text.startswith('"', start):
            problem = "Expecting property name enclosed in double quotes"
            raise json.JSONDecodeError(problem, self._text, start)
        key, end = self._value(start)
        colon = self._after_space(end)
        if not self._text.startswith(":", colon):
            raise json.JSONDecodeError("Expecting ':' delimiter", self._text, colon)
        return key, self._after_space(colon + 1)

    def _after_item(self, end: int, closing: str) -> tuple[bool, int]:
        """Step over the comma or the closing bracket, and say whether it was the bracket."""
        sign = self._after_space(end)
        if not self._text.startswith((",", closing), sign):
            raise json.JSONDecodeError("Expecting ',' delimiter", self._text, sign)
        return self._text[sign] == closing, self._after_space(sign + 1)

    def _run_at(self, start: int) -> re.Match[str] | None:
        give_way()
        return _ITEMS.match(self._text, start, start + PIECE)

    def _parse_run(self, run: re.Match[str], opening: str, closing: str) -> Any:
        try:
            return json.loads(opening + run[0].removesuffix(",") + closing)
        except json.JSONDecodeError as error:
            position = run.start() + error.pos - len(opening)
            raise json.JSONDecodeError(error.msg, self._text, position) from None

    def _after_space(self, start: int) -> int:
        space = _SPACE.match(self._text, start)
        assert space
        return space.end()

    def _reserve(self, start: int, end: int) -> None:
        """Reserve the memory that this part of the text takes once it is parsed and kept."""
        part = self._text[start:end]
        self._limits.reserve(
            _PER_CHARACTER * len(part)
            + _PER_VALUE * part.count(",")
            + _PER_KEY * part.count(":")
            + _PER_BRACKET * (part.count("[") + part.count("{"))
        )


def _check_nesting(text: str, limits: Limits) -> None:
    """Refuse lists that nest too deeply or are too many, before any of them is built."""
    if text.count("[") + text.count("{") <= DEEPEST:
        return
    depth = brackets = 0
    for outside in _outside_strings(text):
        found = np.frombuffer(outside.encode(errors="replace").translate(None, _NO_BRACKET), "B")
        steps = np.where(np.isin(found, list(b"[{")), 1, -1)
        if depth + np.cumsum(steps).max(initial=0) > DEEPEST:
            raise IsingError(_TOO_DEEP)
        depth += int(steps.sum())
        brackets += len(found)
    # A table has a list or record for each row; lists of lists of lists hold no cells at all.
    limits.check_cells(brackets // 2)
    if brackets // 2 > 2 * (text.count(",") + text.count("\n")) + 10 * DEEPEST:
        raise IsingError(_TOO_DEEP)


def _outside_strings(text: str) -> Iterator[str]:
    """Yield, in pieces, the text without its strings. An unclosed one ends with its line."""
    opening = ""
    for piece in pieces(text, r"[^\\]"):  # so that no escape is cut in two
        outside = re.sub(_STRING + "?", "", opening + piece + _END_OF_PIECE)
        # A string that runs on into the next piece has swallowed the mark.
        opening = "" if outside.endswith(_END_OF_PIECE) else '"'
        yield outside
