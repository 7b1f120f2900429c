"""`isingchain fit`: the Your data page for a terminal."""

import argparse
import math
import os
import shlex
import sys
from dataclasses import fields
from pathlib import Path
from typing import Any

from isingchain.errors import IsingError

from ..reading.options import CHOICES, COMMAND_LIMITS, Options, Question

_CHOICE_HELP = {
    "ties": "what a value equal to the threshold, or a zero change, becomes",
    "model": "for more than two symbols: Potts, Blume-Emery-Griffiths, or several spins a symbol",
    "layout": "sequences down the columns, one a row, all rows joined, or a summary table",
    "order": "by the dates, if any; as in the file; reversed; or how dates are written",
    "header": "whether the table begins with names",
    "separator": "between the cells of a row",
    "decimal": "the decimal mark",
    "blank_rows": "skip blank rows, or let them split the sequence",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="CSV, text, xlsx, JSON, .npy or FASTA; - reads standard input"
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")

    coding = parser.add_argument_group("from values to spins")
    coding.add_argument(
        "--column",
        dest="columns",
        action="append",
        metavar="NAME",
        help="by name or position; several make a ladder",
    )
    rule = coding.add_mutually_exclusive_group()
    rule.add_argument("--above", type=_number, metavar="X", help="values above X are up")
    rule.add_argument("--at-least", type=_number, metavar="X", help="values of X or more are up")
    for name, text in (
        ("median", "values above the median are up"),
        ("changes", "a rise from the previous value is up"),
        ("symbols", "each distinct value is a symbol"),
    ):
        rule.add_argument(f"--{name}", dest="coding", action="store_const", const=name, help=text)
    coding.add_argument(
        "--up",
        action="append",
        metavar="SYMBOLS",
        help="these are up and the rest down, as in --up A,G",
    )
    coding.add_argument(
        "--missing", action="append", metavar="VALUE", help="one more mark of a missing value"
    )

    fit = parser.add_argument_group("the fit")
    fit.add_argument(
        "--window", type=_count, metavar="R", help="in sites (default: the best by BIC)"
    )
    fit.add_argument(
        "--smoothing",
        type=_number,
        metavar="X",
        help="added to every count, to keep couplings finite",
    )
    fit.add_argument(
        "--by-site", action="store_true", help="for snapshots: also fit each site's own couplings"
    )
    fit.add_argument(
        "--period", type=_count, metavar="N", help="for a table of correlations: spins in a cell"
    )

    reading = parser.add_argument_group("reading the file (detected unless given)")
    for name, text in _CHOICE_HELP.items():
        group = {"ties": coding, "model": fit}.get(name, reading)
        flag = f"--{name.replace('_', '-')}"
        group.add_argument(
            flag, choices=CHOICES[name], help=f"{text} (default: {CHOICES[name][0]})"
        )
    reading.add_argument("--encoding", metavar="NAME", help="such as utf-8 or cp1251")
    reading.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")


def run(arguments: argparse.Namespace) -> int:
    # Imported here so that the other commands, and --help, start quickly.
    from ..reading import report
    from ..reading.analysis import analyse_file
    from ..reading.decoding import clean

    try:
        analysis = analyse_file(_read(arguments.file), _options(arguments))
    except IsingError as error:
        print(f"isingchain fit: {error}", file=sys.stderr)
        for label, changes in error.answers if isinstance(error, Question) else []:
            print(f"  {label}: {_flags(changes)}", file=sys.stderr)
        return 1
    name = "standard input" if arguments.file == "-" else clean(Path(arguments.file).name)
    text = (report.as_json if arguments.json else report.as_text)(analysis, name)
    try:
        print(_printable(text), flush=True)
    except BrokenPipeError:  # as when piped into head; without this Python complains at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _read(file: str) -> bytes:
    if file == "-":
        return sys.stdin.buffer.read(COMMAND_LIMITS.size + 1)
    try:
        size = Path(file).stat().st_size
        COMMAND_LIMITS.check_size(size)
        with open(file, "rb") as stream:
            return stream.read((size or COMMAND_LIMITS.size) + 1)  # a pipe has no size
    except OSError as error:
        raise IsingError(f"Cannot read {file}: {error.strerror}. Check the path.") from None


def _options(arguments: argparse.Namespace) -> Options:
    given = {field.name: getattr(arguments, field.name, None) for field in fields(Options)}
    for coding, threshold in (("above", arguments.above), ("at-least", arguments.at_least)):
        if threshold is not None:
            given |= {"coding": coding, "threshold": threshold}
    if arguments.at_least is not None and arguments.ties not in (None, "up"):
        raise IsingError("--at-least counts ties as up. For another rule, use --above with --ties.")
    if arguments.up and given["coding"] not in (None, "symbols"):
        raise IsingError(f"--{given['coding']} already says what is up. Leave out --up.")
    if (arguments.smoothing or 0) < 0:
        raise IsingError("--smoothing is a count; give 0 or more, such as 0.5.")
    chosen: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in given.items()
        if value is not None
    }
    return Options(**chosen)


def _flags(changes: dict[str, Any]) -> str:
    """The flags that make these changes to the options."""
    name, value = next(iter(changes.items()))
    flag = "--column" if name == "columns" else f"--{name.replace('_', '-')}"
    if value == getattr(Options(), name):
        return "leave out " + ("the coding" if name == "coding" else flag)
    if name == "coding":
        return f"--{value}" + (f" {changes['threshold']:g}" if "threshold" in changes else "")
    values = map(str, value if isinstance(value, tuple) else [value])
    return " ".join(flag + ("=" if v.startswith("-") else " ") + shlex.quote(v) for v in values)


def _printable(text: str) -> str:
    """The text in what the terminal can show, with plain stand-ins for our own signs."""
    encoding = sys.stdout.encoding or "utf-8"
    plain = {
        "●": "x",
        "○": "o",
        "±": "+/-",
        "−": "-",
        "–": "-",
        "Σ": "sum",
        "×": "*",
        "χ": "chi",
        "²": "^2",
        "·": ".",
    }
    for sign, stand_in in plain.items():
        if not sign.encode(encoding, "ignore"):
            text = text.replace(sign, stand_in)
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _number(text: str) -> float:
    try:
        if math.isfinite(number := float(text.replace("−", "-"))):
            return number
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a finite number; write it like 2.5")


def _count(text: str) -> int:
    if text.isdecimal() and len(text) < 10 and int(text) > 0:
        return int(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
