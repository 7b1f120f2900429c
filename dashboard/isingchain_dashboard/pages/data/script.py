"""A fit and its plots as a Python program. It carries the coded data, so it needs no file."""

import string
import textwrap
from collections.abc import Sequence
from itertools import product
from pprint import pformat

import numpy as np

from isingchain import IsingError
from isingchain.exact import subsets
from isingchain.inference.analysis.result import Analysis
from isingchain.inference.counting import GAP

from ...reading.options import Options
from ...reports.tables import whole
from ..scripts import program

_MOST_CARRIED = 2_000_000  # symbols in a script
_LONGEST_SEQUENCE = 500_000  # a longer one is carried as the counts of its windows
_FIT_FILE = "import io\n\nfrom isingchain_dashboard import fit_file\n\n"
_PRINT = """for subset, value in result.couplings.items():
    print(f"{subset}: {value:z.3f} +- {result.errors[subset]:.3f}")
"""
_COUNTS_ONLY = (
    "# The data are too long to carry. For the plots that need their order, give the file to\n"
    "# isingchain_dashboard.fit_file.\n"
)


def script(analysis: Analysis, options: Options, drawn: Sequence[str]) -> str:
    """Write the program. `drawn` names the function of `plots` for each card that has a plot."""
    sample = analysis.sample
    if sample.correlations is not None:
        text = _correlations(analysis, options)
    elif analysis.by_site or (analysis.scatter and not _counts_suffice(analysis)):
        text = _snapshots(analysis, options)
    elif sample.codes is not None and sample.codes.size <= _LONGEST_SEQUENCE:
        text = _snapshots(analysis, options) if sample.sites else _sequence(analysis, options)
    elif sample.counts is not None and analysis.legs == 1:
        text = _counts(analysis, options, sample.counts, options.window or None)
    else:
        text = _COUNTS_ONLY + _counts(analysis, options, analysis.table, analysis.window)
        drawn = [name for name in drawn if name in ("couplings", "state_diagram")]
    if analysis.legs > 1 and _FIT_FILE not in text:  # then `result` is no analysis
        drawn = ["couplings"]
    return program("data", f"{text}\n{_PRINT}", [f"plots.{name}(result)" for name in drawn])


def _correlations(analysis: Analysis, options: Options) -> str:
    """Write a fit of the sample's table of correlations."""
    given, errors = analysis.sample.correlations or {}, analysis.sample.errors
    rows = [["subset", "correlation", "error"] if errors else ["subset", "correlation"]]
    for subset, correlation in given.items():
        numbers = [correlation, errors[subset]] if errors else [correlation]
        rows.append([subsets.name(subset), *(repr(float(number)) for number in numbers)])
    table = "\n".join(";".join(row) for row in rows)
    chosen = f'layout="correlations", period={analysis.model.period}, window={options.window}'
    return f'{_FIT_FILE}table = """{table}"""\nresult = fit_file(io.StringIO(table), {chosen})'


def _counts(analysis: Analysis, options: Options, table: np.ndarray, window: int | None) -> str:
    """Write a fit of the counts of windows in `table`."""
    if analysis.legs > 1:
        counts = {
            subsets.pattern(int(index), analysis.window): int(analysis.table[index])
            for index in np.flatnonzero(analysis.table)
        }
        call = (
            f"ic.fit(counts, {analysis.window}, {analysis.legs}, smoothing={options.smoothing!r})"
        )
        return f"counts = {pformat(counts, sort_dicts=False)}\nresult = {call}"
    steps = round(np.log(len(table)) / np.log(len(analysis.labels)))
    windows = {
        run[::-1]: int(count)
        for run, count in zip(product(analysis.labels, repeat=steps), table, strict=True)
        if count or len(set(run)) == 1  # so that every symbol is listed
    }
    call = f"ic.analyse(counts, {window}, {_arguments(analysis, options)})"
    return f"counts = {pformat(windows)}\nresult = {call}"


def _sequence(analysis: Analysis, options: Options) -> str:
    """Write a fit of the whole sequence, which is carried as a string of letters."""
    assert analysis.sample.codes is not None
    key, letters = _lettered(analysis, analysis.sample.codes)
    lines = "\n".join(textwrap.wrap("".join(letters), 96))
    text = f'labels = {key!r}\nletters = """\n{lines}\n"""\n'
    text += 'sequence = [labels[letter] for letter in "".join(letters.split())]\n'
    if analysis.legs == 1:
        arguments = f"{options.window or None}, {_arguments(analysis, options)}"
        return f"{text}result = ic.analyse(sequence, {arguments}{_design(analysis, options)})"
    legs = list("ABCDEFGHIJKLMNOP"[: analysis.legs])
    chosen = f"column=legs, window={options.window}, smoothing={options.smoothing!r}"
    return f"""{_FIT_FILE}{text}legs = {legs!r}
cells = {{"+": "1", "-": "-1", "?": "NA"}}
rows = [",".join(cells[spin] for spin in row or "?" * len(legs)) for row in sequence]
result = fit_file(io.StringIO("\\n".join([",".join(legs), *rows])), {chosen})"""


def _snapshots(analysis: Analysis, options: Options) -> str:
    """Write a fit of the snapshots: in their order, or counted if many and independent."""
    snapshots, scatter = analysis.sample.snapshots, analysis.scatter
    assert snapshots is not None
    codes, weights = snapshots.codes, snapshots.weights
    if codes.size > _LONGEST_SEQUENCE and not (scatter and scatter.is_correlated):
        codes, index = np.unique(codes, axis=0, return_inverse=True)
        weights = np.bincount(index.ravel(), weights).astype(float)
    if codes.size > _MOST_CARRIED:
        raise IsingError(
            "These snapshots are too many to carry in a script. In Python, give their file to "
            "isingchain_dashboard.fit_file."
        )
    key, letters = _lettered(analysis, codes)
    text = f"labels = {key!r}\nrows = {pformat(list(map(''.join, letters)), compact=True)}\n"
    text += "snapshots = [[labels[letter] for letter in row] for row in rows]\n"
    more = ""
    if weights is not None:
        text += f"weights = {pformat(list(map(whole, weights)), compact=True)}\n"
        more = ", weights=weights"
    if analysis.legs > 1:
        fitting = f"smoothing={options.smoothing!r}, boundary={analysis.boundary!r}{more}"
        return (
            f'{text}spins = [[{{"+": 1, "-": -1}}.get(spin) for cell in row for spin in cell or '
            f'"?" * {analysis.legs}] for row in snapshots]\n'
            f"result = ic.fit(spins, {analysis.window}, {analysis.legs}, {fitting})"
        )
    more += "".join(f", {n}=True" for n in ("by_site", "pairs_only") if getattr(options, n))
    more += f", boundary={analysis.boundary!r}{_design(analysis, options)}"
    arguments = f"{options.window or None}, {_arguments(analysis, options)}{more}"
    return f"{text}result = ic.analyse(snapshots, {arguments})"


def _lettered(analysis: Analysis, codes: np.ndarray) -> tuple[dict[str, str | None], np.ndarray]:
    """Give the label that each letter stands for, None for a gap, and the codes as letters."""
    used = np.unique(codes)
    letters = np.zeros(256, "U1")
    letters[used] = [_letter(number) for number in range(len(used))]
    key = {str(letters[code]): None if code == GAP else analysis.labels[code] for code in used}
    return key, letters[codes]


def _letter(number: int) -> str:
    """Give the letter with this number: a digit, then a to z, then accented ones."""
    plain = string.digits + string.ascii_lowercase
    return plain[number] if number < len(plain) else chr(ord("Ā") + number)


def _arguments(analysis: Analysis, options: Options) -> str:
    """Write the keywords that every call of `analyse` has."""
    two = len(analysis.labels) == 2
    choice = f"up={analysis.labels[0]!r}" if two else f"model={options.model!r}"
    return f"{choice}, smoothing={options.smoothing!r}"


def _design(analysis: Analysis, options: Options) -> str:
    """Write the keyword for the design, unless the carried data will show it by themselves."""
    if analysis.design == "subjects" or options.design != "auto":
        return f", design={analysis.design!r}"
    return ""


def _counts_suffice(analysis: Analysis) -> bool:
    """Say whether whole counts of windows give the same couplings and errors as the snapshots."""
    correlated = analysis.scatter is not None and analysis.scatter.is_correlated
    return analysis.boundary == "stretch" and not correlated and not (analysis.table % 1).any()
