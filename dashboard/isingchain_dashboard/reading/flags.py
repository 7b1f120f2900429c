"""Options written as the command's flags, so that a shell reads them back as they are."""

import re
import shlex
import subprocess
import sys
from collections.abc import Callable
from dataclasses import fields
from functools import partial
from typing import Any

from isingchain.inference.analysis.labels import label_texts
from isingchain.inference.analysis.sample import FitOptions

from .options import Changes, Options

# Writes a keyword with its value, or alone if the value is None.
Write = Callable[[str, Any], str]

_OF_COLUMNS = {"columns", "sites", "by", "time", "weights"}
_NEEDS_NO_QUOTES = re.compile(r"[\w./:=+-]+")
# What one of sh, PowerShell and cmd.exe takes for more than text, even between double quotes.
_SPECIAL_IN_QUOTES = re.compile(r'["“”„$`!]|\\\\|\\\Z|%.*%')


def flag(keyword: str) -> str:
    """Spell a keyword as the command's flag: --by-site for by_site."""
    return f"--{keyword.replace('_', '-')}"


def repeating_flags(options: Options, has_names: bool) -> str:
    """Write the flags that repeat the reading of complete options, with guessing switched off.

    Unless the table `has_names`, its columns are given by their positions.
    """
    of_fit = {field.name for field in fields(FitOptions)}
    names = [field.name for field in fields(Options) if field.name not in {*of_fit, "guess"}]
    changes = {name: getattr(options, name) for name in names}
    changes = {name: value for name, value in changes.items() if value != getattr(Options, name)}
    # Without guessing, there is no header and no splitting unless they are asked for.
    if options.header == "no" or options.header_line:
        changes.pop("header", None)
    if options.split == "none":
        del changes["split"]
    if options.coding in ("above", "at-least"):
        changes["threshold"] = options.threshold
    if options.up and not any("," in symbol for symbol in options.up):
        changes["up"] = ",".join(options.up)
    if "terms" in changes:
        changes["terms"] = ",".join(options.terms)
    if not has_names:
        for name in changes.keys() & _OF_COLUMNS:
            changes[name] = tuple(
                text.replace("column ", "") for text in label_texts(changes[name])
            )
    return written_flags({"guess": "no"} | changes)


def written_flags(changes: Changes, windows: bool = sys.platform == "win32") -> str:
    """Write the flags that make these changes to `Options`.

    Nearly all flags are written so that sh, PowerShell and cmd.exe read them alike. For the rest
    `windows` gives the two forms of its shells, in place of that of sh.
    """

    def written(quote: Callable[[str], str]) -> str:
        return " ".join(written_parts(changes, partial(_flags, quote)))

    text = written(_for_powershell if windows else shlex.quote)
    if windows and (for_cmd := written(_for_cmd)) != text:
        return f"{text} (in PowerShell), or {for_cmd} (in cmd.exe)"
    return text


def written_parts(changes: Changes, write: Write) -> list[str]:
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
        elif name == "lattice" and value == "auto":
            parts.append(write(keyword, True))
        elif is_default:
            parts.append(f"leave out {write(keyword, None)}")
        else:
            parts.append(write(keyword, value))
    return parts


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
