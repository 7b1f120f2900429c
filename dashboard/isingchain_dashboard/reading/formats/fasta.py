"""FASTA: records of a line that begins with >, and the lines of a sequence below it."""

import re
import sys

import numpy as np

from isingchain.progress import give_way
from isingchain.wording import counted

from ..options import Context
from ..pacing import BATCH, pieces
from ..table.grid import MEMORY_PER_VALUE, Grid, Values

_NO_SEQUENCE = re.compile(r"(?m)^(;|```).*")
_HOLES_PER_RECORD = 24  # bytes; few, since no dict of the distinct records is built


def read_fasta(text: str, context: Context) -> Grid:
    """Read each record as a row with one cell, its sequence."""
    count = text.count("\n>") + 1
    context.limits.check_cells(count - 1)
    context.limits.reserve(MEMORY_PER_VALUE * count + sys.getsizeof(text) + 3 * len(text))
    records = [""]  # the blank value of a grid
    start = text.index(">")
    while start < len(text):
        end = text.find("\n>", start) + 1 or len(text)
        below_title = text.find("\n", start, end) + 1 or end
        records.append(_sequence(text[below_title:end], context.case == "keep"))
        if len(records) % BATCH == 2:
            context.progress(end / len(text))
        start = end
    context.state("File", f"FASTA, {counted(len(records) - 1, 'record')}")
    values = np.array(records, object)
    rows = np.flatnonzero(values != "")
    sequences = Values(values, holes_per_value=_HOLES_PER_RECORD)
    return Grid(rows[:, None], sequences, rows, names=["sequence"], fasta=True)


def _sequence(lines: str, keep_case: bool) -> str:
    """Join a record's lines, without comments, spaces or the numbers of the lines."""
    give_way()
    if ";" in lines or "`" in lines:
        lines = "".join(_NO_SEQUENCE.sub("", piece) for piece in pieces(lines, "\n"))
    symbols = lines.encode(errors="replace").translate(None, b" \t\n")
    del lines  # as large as the file
    give_way()
    if not keep_case:
        symbols = symbols.upper()
    # Among letters, digits number the lines; without any, they are the symbols.
    has_letters = symbols[:1000].upper().isupper()
    if has_letters:
        give_way()
        symbols = symbols.translate(None, b"0123456789")
    return symbols.decode()
