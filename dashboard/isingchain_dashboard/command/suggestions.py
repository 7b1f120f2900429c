"""The answers to a question, written as flags to type or as keywords of `fit_file`."""

import sys
from typing import Any

from isingchain.errors import IsingError, Question

from ..reading.flags import written_flags, written_parts


def as_keywords(error: IsingError) -> list[str]:
    """Write a line of keywords for each answer; none if the error is no question."""
    if not isinstance(error, Question):
        return []
    return [
        f"  {label}: {', '.join(written_parts(changes, _keyword))}"
        for label, changes in error.answers
    ]


def with_previews(error: IsingError) -> str:
    """Give an error's message, followed by what each answer gives if it is a question."""
    previews = error.previews if isinstance(error, Question) else {}
    lines = [f"  {label} gives {preview}" for label, preview in previews.items()]
    return "\n".join([str(error), *lines])


def as_flags(error: IsingError, windows: bool = sys.platform == "win32") -> list[str]:
    """Write a line for each answer, with what it gives and its flags; none for other errors.

    `windows` chooses the quotes of PowerShell and cmd.exe, in place of those of sh.
    """
    if not isinstance(error, Question):
        return []
    lines = []
    for label, changes in error.answers:
        preview = f" ({error.previews[label]})" if label in error.previews else ""
        lines.append(f"  {label}{preview}: {written_flags(changes, windows)}")
    return lines


def _keyword(keyword: str, value: Any) -> str:
    if isinstance(value, tuple) and len(value) == 1:
        (value,) = value
    return keyword if value is None else f"{keyword}={value!r}"
