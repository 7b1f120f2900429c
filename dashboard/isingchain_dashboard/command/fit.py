"""`isingchain fit`: the Your data page for a terminal."""

import argparse
import math
import os
import sys
from pathlib import Path

from isingchain.errors import IsingError

from ..reading.options import CHOICES
from .keywords import KEYWORDS, as_flags, cures, flag, options_from

_CHOICE_HELP = {
    "ties": "what a value equal to the threshold, or a zero change, becomes",
    "model": "for more than two symbols: Potts, Blume-Emery-Griffiths, or several spins a symbol",
    "boundary": "for snapshots: a stretch of an infinite chain, a ring or an open chain",
    "layout": "sequences down the columns, one a row, all rows joined, or a summary table",
    "order": "by the dates, if any; as in the file; reversed; or how dates are written",
    "header": "whether the table begins with names",
    "separator": "between the cells of a row",
    "decimal": "the decimal mark",
    "blank_rows": "skip blank rows, or let them split the sequence",
    "comments": "lines that begin with #, %% or //: skip them all, or keep them as data",
    "case": "whether labels that differ only in letter case are kept apart",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="CSV, text, xlsx, JSON, NumPy, .mat or FASTA, also packed; - reads standard input",
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")

    roles = parser.add_argument_group(
        "the columns' roles (detected unless given; none switches off)"
    )
    roles.add_argument(
        "--column",
        action="append",
        metavar="NAME",
        help="by name or position; several make a ladder",
    )
    roles.add_argument(
        "--by", action="append", metavar="COLUMN", help="a separate sequence for each of its values"
    )
    roles.add_argument("--time", metavar="COLUMN", help="orders the rows and shows their gaps")
    roles.add_argument(
        "--sites", metavar="FIRST:LAST", help="each row is a sequence along these columns"
    )
    roles.add_argument("--weights", metavar="COLUMN", help="how often each row was seen")

    coding = parser.add_argument_group("from values to spins")
    coding.add_argument(
        "--bin",
        type=_number,
        metavar="WIDTH",
        help="for times of events: a bin with an event is up (seconds, for dates)",
    )
    coding.add_argument(
        "--recode", action="append", metavar="OLD=NEW", help="replace a value, as in --recode T=0"
    )
    rule = coding.add_mutually_exclusive_group()
    rule.add_argument("--above", type=_number, metavar="X", help="values above X are up")
    rule.add_argument("--at-least", type=_number, metavar="X", help="values of X or more are up")
    for name, text in (
        ("median", "values above the median are up"),
        ("changes", "a rise from the previous value is up"),
        ("symbols", "each distinct value is a symbol"),
    ):
        rule.add_argument(f"--{name}", action="store_true", help=text)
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
        "--pairs-only", action="store_true", help="as --by-site, with fields and pairs alone"
    )
    fit.add_argument(
        "--period", type=_count, metavar="N", help="for a table of correlations: spins in a cell"
    )

    reading = parser.add_argument_group("reading the file (detected unless given)")
    for name, text in _CHOICE_HELP.items():
        group = {"ties": coding, "case": coding, "model": fit, "boundary": fit}.get(name, reading)
        group.add_argument(
            flag(name), choices=CHOICES[name], help=f"{text} (default: {CHOICES[name][0]})"
        )
    reading.add_argument("--encoding", metavar="NAME", help="such as utf-8 or cp1251")
    reading.add_argument("--sheet", metavar="NAME", help="the sheet, array or file within the file")
    reading.add_argument("--skip", type=_count, metavar="N", help="lines above the table")


def run(arguments: argparse.Namespace) -> int:
    # Imported here so that the other commands, and --help, start quickly.
    from ..reading.decoding import clean
    from ..reports.json_report import as_json
    from ..reports.text_report import as_text
    from .fit_file import analyse_file, read_file

    try:
        options = options_from({name: getattr(arguments, name) for name in KEYWORDS}, flag)
        file = sys.stdin.buffer if arguments.file == "-" else arguments.file
        analysis = analyse_file(read_file(file), options)
    except IsingError as error:
        print(f"isingchain fit: {error}", *cures(error, as_flags), sep="\n", file=sys.stderr)
        return 1
    name = "standard input" if arguments.file == "-" else clean(Path(arguments.file).name)
    text = (as_json if arguments.json else as_text)(analysis, name)
    try:
        print(_printable(text), flush=True)
    except BrokenPipeError:  # as when piped into head; without this Python complains at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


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
