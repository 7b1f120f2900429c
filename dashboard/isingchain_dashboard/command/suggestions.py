"""The answers to a question, written as flags to type or as keywords of `fit_file`."""

import re
import shlex
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.labels import label_texts

from ..reading.options import Options
from .keywords import flag

# Writes a keyword with its value, or alone if the value is None.
Write = Callable[[str, Any], str]

_NEEDS_NO_QUOTES = re.compile(r"[\w./:=+-]+")
# What one of sh, PowerShell and cmd.exe takes for more than text, even between double quotes.
_SPECIAL_IN_QUOTES = re.compile(r'["“”„$`!]|\\\\|\\\Z|%.*%')


def as_keywords(error: IsingError) -> list[str]:
    """Write a line of keywords for each answer; none if the error is no question."""
    return [
        f"  {label}: {', '.join(_parts(changes, _keyword))}" for label, changes in _answers(error)
    ]


def as_flags(error: IsingError, windows: bool = sys.platform == "win32") -> list[str]:
    """Write a line of flags for each answer; none if the error is no question.

    Nearly all flags are written so that sh, PowerShell and cmd.exe read them alike. For the rest
    `windows` gives the two forms of its shells, in place of that of sh.
    """

    def written(changes: dict[str, Any], quote: Callable[[str], str]) -> str:
        return " ".join(_parts(changes, partial(_flags, quote)))

    lines = []
    for label, changes in _answers(error):
        text = written(changes, _for_powershell if windows else shlex.quote)
        if windows and (for_cmd := written(changes, _for_cmd)) != text:
            text = f"{text} (in PowerShell), or {for_cmd} (in cmd.exe)"
        lines.append(f"  {label}: {text}")
    return lines


def _answers(error: IsingError) -> list[tuple[str, dict[str, Any]]]:
    return error.answers if isinstance(error, Question) else []


def _parts(changes: dict[str, Any], write: Write) -> list[str]:
    """Say what to give, or to leave out, for each of these changes to `Options`."""
    parts = []
    for name, value in changes.items():
        if name == "threshold":  # it is the value of its coding's keyword
            continue
        keyword = "column" if name == "columns" else name
        is_default = value == getattr(Options(), name)
        if name == "coding" and is_default:
            parts.append("leave out the coding")
        elif name == "coding":
            parts.append(write(value, changes.get("threshold", True)))
        elif is_default:
            parts.append(f"leave out {write(keyword, None)}")
        else:
            parts.append(write(keyword, value))
    return parts


def _keyword(keyword: str, value: Any) -> str:
    if isinstance(value, tuple) and len(value) == 1:
        (value,) = value
    return keyword if value is None else f"{keyword}={value!r}"


def _flags(quote_special: Callable[[str], str], keyword: str, value: Any) -> str:
    """Write a flag for each of the values. `quote_special` quotes what shells disagree on."""
    if value is None or value is True:
        return flag(keyword)

    def quoted(text: str) -> str:
        if _NEEDS_NO_QUOTES.fullmatch(text):
            return text
        return quote_special(text) if _SPECIAL_IN_QUOTES.search(text) else f'"{text}"'

    # After a space, a value that begins with a dash would be taken for a flag.
    return " ".join(
        quoted(f"{flag(keyword)}={text}")
        if text.startswith("-")
        else f"{flag(keyword)} {quoted(text)}"
        for text in label_texts(value)
    )


def _for_powershell(text: str) -> str:
    """Quote in single quotes, within which any kind of single quote is doubled."""
    return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", text) + "'"


def _for_cmd(text: str) -> str:
    """Quote as Windows programs expect, and hide each special sign from cmd.exe with a caret."""
    return re.sub(r'["%!^&|<>()]', r"^\g<0>", subprocess.list2cmdline([text]))
