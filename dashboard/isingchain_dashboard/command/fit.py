"""`isingchain fit`: the Your data page for a terminal."""

import argparse
import math
import os
import sys
from pathlib import Path
from typing import Any

from isingchain.errors import IsingError

from ..reading.flags import flag
from ..reading.options import CHOICES, Options
from .keywords import CODINGS, KEYWORDS, options_from
from .suggestions import as_flags

_MODELS = "Potts, Blume-Emery-Griffiths, or several spins a symbol"
_LAYOUTS = (
    "sequences down the columns, one a row, all rows joined, a summary table, a snapshot a column "
    "(transposed), or all columns joined (stacked)"
)
_TERMS = "of h, j, jx, jy, diagonal, plaquette, or offsets such as (0,0)(0,2) (default: h,j)"
# Each group of --help, with its flags' placeholders and texts. A placeholder sets the type.
_FLAGS = {
    "the columns' roles (detected unless given; none switches off)": [
        ("column", "NAME", "by name or position; several make a ladder"),
        ("by", "COLUMN", "a separate sequence for each of its values"),
        ("time", "COLUMN", "orders the rows and shows their gaps"),
        ("sites", "FIRST:LAST", "each row is a sequence along these columns"),
        ("weights", "COLUMN", "how often each row was seen"),
        ("durations", "COLUMN", "how long each row lasts, or START:END; --bin is then an epoch"),
        ("where", "COLUMN=VALUE", "only the rows with this value, such as one temperature"),
    ],
    "from values to spins": [
        ("bin", "WIDTH", "for times of events: a bin with an event is up (seconds, for dates)"),
        ("recode", "OLD=NEW", "replace a value, as in --recode T=0"),
        ("above", "X", "values above X are up"),
        ("at_least", "X", "values of X or more are up"),
        ("median", "", "values above the median are up"),
        ("changes", "", "a rise from the previous value is up"),
        ("symbols", "", "each distinct value is a symbol"),
        ("up", "SYMBOLS", "these are up and the rest down, as in --up A,G"),
        ("missing", "VALUE", "one more mark of a missing value"),
        ("ties", "", "what a value equal to the threshold, or a zero change, becomes"),
        ("case", "", "whether labels that differ only in letter case are kept apart"),
    ],
    "the fit": [
        ("window", "R", "in sites (default: the best by BIC)"),
        ("smoothing", "X", "added to every count, to keep couplings finite"),
        ("by_site", "", "for snapshots: also fit each site's own couplings"),
        ("pairs_only", "", "as --by-site, with fields and pairs alone"),
        ("period", "N", "for a table of correlations: spins in a cell"),
        ("model", "", f"for more than two symbols: {_MODELS}"),
        ("design", "", "what the rows are: subjects in time, independent snapshots, or sweeps"),
        ("boundary", "", "for snapshots: a stretch of an infinite chain, a ring or an open chain"),
    ],
    "a square lattice, in place of a chain": [
        ("lattice", "ROWSxCOLUMNS", "fit pictures of this size (default: detected); after FILE"),
        ("terms", "TERMS", _TERMS),
        ("periodic", "", "the edges wrap round; without it the fit suits any boundary"),
    ],
    "reading the file (detected unless given)": [
        ("layout", "", _LAYOUTS),
        ("split", "", "how a cell holds a sequence; bits writes whole numbers in binary"),
        ("width", "N", "sites in a pattern: restores leading zeros, or cuts joined rows anew"),
        ("order", "", "by the dates, if any; as in the file; reversed; or how dates are written"),
        ("header", "", "whether the table begins with names"),
        ("header_line", "N", "the line that holds the names"),
        ("lines", "FIRST:LAST", "the lines that hold the data"),
        ("ignore", "TEXT", "skip lines that begin so; numbers skips those of up to three numbers"),
        ("separator", "", "between the cells of a row; signs, label and picture read printouts"),
        ("decimal", "", "the decimal mark"),
        ("blank_rows", "", "skip blank rows, or let them split the sequence"),
        ("comments", "", "lines that begin with #, %% or //: skip them all, or keep them as data"),
        ("encoding", "NAME", "such as utf-8 or cp1251"),
        ("sheet", "NAME", "the sheet, array or file within the file"),
        ("skip", "N", "lines above the table"),
        ("guess", "", "no takes the other flags as complete, as a report's Flags do"),
    ],
}
_REPEATED = ("column", "by", "recode", "up", "missing", "where", "ignore", "terms")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Give the parser of `isingchain fit` its arguments."""
    formats = (
        "CSV, text, xlsx, JSON, NumPy, .mat, PBM or FASTA, also packed; - reads standard input"
    )
    parser.add_argument("file", metavar="FILE", help=formats)
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")
    for title, flags in _FLAGS.items():
        group = parser.add_argument_group(title)
        has_codings = any(name in CODINGS for name, _, _ in flags)
        one_coding = group.add_mutually_exclusive_group() if has_codings else group
        for name, placeholder, text in flags:
            container = one_coding if name in CODINGS else group
            container.add_argument(flag(name), **_declaration(name, placeholder, text))


def _declaration(name: str, placeholder: str, text: str) -> dict[str, Any]:
    """Give the keywords with which argparse declares a flag."""
    if name in CHOICES:
        return {"choices": CHOICES[name], "help": f"{text} (default: {CHOICES[name][0]})"}
    if name == "lattice":
        return {"nargs": "?", "const": True, "metavar": placeholder, "help": text}
    if name in _REPEATED:
        return {"action": "append", "metavar": placeholder, "help": text}
    if placeholder:
        types = {"X": _number, "WIDTH": _number, "R": _count, "N": _count}
        return {"type": types.get(placeholder, str), "metavar": placeholder, "help": text}
    return {"action": "store_true", "help": text}


def run(arguments: argparse.Namespace) -> int:
    """Fit the file and print the report, or a refusal. Return the exit status."""
    # Imported here so that the other commands, and --help, start quickly.
    from ..reading.cells.decoding import clean
    from .fit_file import read_file

    try:
        options = options_from({name: getattr(arguments, name) for name in KEYWORDS}, flag)
        file = sys.stdin.buffer if arguments.file == "-" else arguments.file
        name = "standard input" if arguments.file == "-" else clean(Path(arguments.file).name)
        text = _report(read_file(file), name, options, arguments.json)
    except IsingError as error:
        print(f"isingchain fit: {error}", *as_flags(error), sep="\n", file=sys.stderr)
        return 1
    try:
        print(printable(text), flush=True)
    except BrokenPipeError:  # as when piped into head; without this Python complains at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _report(data: bytes, name: str, options: Options, is_json: bool) -> str:
    """Fit the bytes of the file called `name`, and write the report."""
    from ..reports import json_report, lattice_report, text_report
    from .fit_file import analyse_file, analyse_lattice_file

    if options.lattice:
        write_lattice = lattice_report.as_json if is_json else lattice_report.as_text
        return write_lattice(analyse_lattice_file(data, options), name)
    write = json_report.as_json if is_json else text_report.as_text
    return write(analyse_file(data, options), name)


def printable(text: str) -> str:
    """Reduce a text to what the terminal can show, with plain stand-ins for our own signs."""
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
        "…": "...",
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
