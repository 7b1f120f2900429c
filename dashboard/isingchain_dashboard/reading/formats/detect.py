"""Any supported file to a grid. The content decides the format, so a name cannot mislead."""

import ast
import json
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from isingchain.errors import IsingError

from ..cells.decoding import decode
from ..options import Context, Limits
from ..pacing import PIECE, pieces
from ..table.grid import Grid, grid_from_rows
from .archives import Archive, asking_within, unpack
from .arrays import array_grid, load_npy, read_npz
from .bitmaps import is_pbm, read_pbm
from .delimited import lines_of, read_delimited
from .fasta import read_fasta
from .json_tables import read_json
from .matlab import is_mat, read_mat
from .printed import has_column_titles, have_labels, without_column_titles
from .workbooks import read_xlsx

_SAVE = "Save the data as CSV, xlsx, JSON, .npy or FASTA."
_TO_FASTA = 'Export it as FASTA, as with Biopython: SeqIO.convert(file, "{}", "out.fa", "fasta").'
_FROM_R = 'In R, {} it and use write.csv(data, "data.csv", row.names = FALSE).'
# How a file begins, what it is, and how to get its data out.
UNSUPPORTED = [
    (rb"\xd0\xcf\x11\xe0", "an old or password-protected Excel workbook", _SAVE),
    (rb"%PDF", "a PDF document", _SAVE),
    (rb"\x89PNG|\xff\xd8\xff", "an image", _SAVE),
    (rb"\x89HDF", "an HDF5 file", _SAVE),
    (rb"MATLAB 7\.3", "a MATLAB 7.3 file", "In MATLAB, save it again with save -v7."),
    (rb"PAR1", "a Parquet file", _SAVE),
    (rb"\x80[\x04\x05]\x95", "a Python pickle, which is never loaded", _SAVE),
    (rb"\{\\rtf", "a rich-text document", _SAVE),
    (rb"<!DOCTYPE", "a web page", _SAVE),
    (rb"<\?xml", "an XML document", _SAVE),
    (
        rb"(?s).{257}ustar[\0 ]",
        "a tar archive",
        "Unpack it, and give the file that holds the data.",
    ),
    (rb"RD[XAB][23]\n", "an R data file (.rda)", _FROM_R.format("load")),
    (rb"X\n\0\0\0[\2\3]", "an R data file (.rds)", _FROM_R.format("readRDS")),
    (rb"\$FL[23]", "an SPSS file (.sav)", "In SPSS, use File > Export > CSV Data."),
    (rb"<stata_dta>", "a Stata file (.dta)", "In Stata, use export delimited."),
]
UNSUPPORTED_TEXT = [
    (r"@.*\n[A-Za-z.]+\n\+", "a FASTQ file, with qualities", "fastq"),
    (r"LOCUS +\S+ +\d+ (bp|aa)\b|LOCUS {3}.*\n[A-Z]{5}", "a GenBank file", "genbank"),
    (r"ID {3}\S+;.*\n(XX|AC)", "an EMBL file", "embl"),
    (r"CLUSTAL\b|MUSCLE \(", "a Clustal alignment", "clustal"),
    (r"# STOCKHOLM", "a Stockholm alignment", "stockholm"),
    (r"#(?i:NEXUS)\s", "a Nexus file", "nexus"),
    (
        r"\d+[ \t]+\d+[ IS]*\n+(?=.*[A-Za-z])(\S+[ \t]+|.{10})([A-Za-z?*-]{5}|[01?-]{5})",
        "a Phylip alignment",
        "phylip-relaxed",
    ),
]
_FASTA = re.compile(r"(?:[ \t]*+(?:[;#`].*)?\n){0,100}>")
_COMPARISONS = re.compile(r">=? ?\d+\S*\n[<>]|[<>]{2}")  # symbols such as >5, and no titles
_FENCED = re.compile(r"\s*+```\w*\n(.*)```\s*", re.DOTALL)
_COMMENTED_JSON = re.compile(r"(?:(?://|#).*\n){1,100}(?=[\[{])")
_LIST = re.compile(
    r"\s*+(?:\w+ ?(?:=|<-) ?|[^\W\d][\w ]{0,60}: ?(?=\{'|Counter\())?"
    r"(?:(?:np\.)?array\(|tensor\(|Counter\(|c(?=\())?([\[({])"
)
_OBJECT = re.compile(r'(\[\s*)?\{[^:]*:|\{\s*"')
_PRINTED_MATRIX = re.compile(r"(?m)^\[\[[-+\d. \n]++\](?:\n \[[-+\d. \n]++\])++\]$")
_LIST_OF_STRINGS = re.compile(r"\[\s*'")
_BRACKETED_VALUE = re.compile(r"\s*\([^\s()]{1,20}\)[^)]")  # such as (3.5) in a table
_BETWEEN_ITEMS = r"[\s\[({,]+"
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)|np\.(True|False)_")
_ARRAY_DETAILS = re.compile(r",\s*(?:dtype|shape)=[^\]]*\Z")
_R_VECTOR = re.compile(r"(?:> .*\n)?\s*+\[1\] +\S")
_R_LINE = re.compile(r"(?m)^ *\[(\d+)\] (.*)")
# As in |0101>: 42. Bare bits need a space after the colon, which a time such as 10:11 lacks.
_BITS_AND_COUNT = re.compile(
    r"""[ \t]*+(?:\|([01]+)[>⟩][ \t]*+[:=,;]?|['"]?([01]{2,})['"]? ?:[ \t])[ \t]*+([\d.]+),?\s*"""
)
_LONGEST_DICT = 1 << 18
_DICT_MEMORY = 300  # for each character, in Python's syntax tree


def read_grid(data: bytes, context: Context) -> Grid:
    """Read a file of any supported format, which is told from its first bytes."""
    context.limits.check_size(len(data))
    content, path, chosen = unpack(data, context)
    context = replace(context, sheet=chosen)
    with asking_within(path):
        if grid := _read_binary(content, context):
            return grid
        assert isinstance(content, bytes)
        text = decode(content, context.encoding, context.notes, context.limits)
        del content  # as large as the text
        return _read_text(text, context)


def _read_binary(content: bytes | Archive, context: Context) -> Grid | None:
    """Read a workbook or arrays, and refuse formats that we know but do not read. None for text."""
    if isinstance(content, Archive):
        read = read_xlsx if content.kind == "xlsx" else read_npz
        return read(content, context)
    if content.startswith(b"\x93NUMPY"):
        return array_grid(load_npy(content, context.limits), context)
    if is_mat(content):
        return read_mat(content, context)
    if is_pbm(content):
        return read_pbm(content, context)
    for signature, kind, cure in UNSUPPORTED:
        if re.match(signature, content):
            raise IsingError(f"This is {kind}. {cure}")
    return None


def _read_text(text: str, context: Context) -> Grid:
    for start, kind, name in UNSUPPORTED_TEXT:
        if re.match(start, text[:100_000].lstrip()):
            raise IsingError(f"This is {kind}. {_TO_FASTA.format(name)}")
    text = _without_decoration(text, context)
    if _FASTA.match(text) and not _COMPARISONS.match(text):
        return read_fasta(text, context)
    if context.separator == "auto" and (grid := _printed_counts(text, context)):
        return grid
    if commented := _COMMENTED_JSON.match(text):
        context.limits.reserve(2 * sys.getsizeof(text))
        text = "\n" * commented[0].count("\n") + text[commented.end() :]
    if _has_labelled_matrices(text):
        context.limits.reserve(4 * sys.getsizeof(text))
        text = _PRINTED_MATRIX.sub(lambda matrix: _printed_list(matrix[0]), text)
    first_lines = [line.strip() for line in text[:20_000].split("\n")[:-1] if line.strip()]
    are_labelled = context.separator == "label" or have_labels(first_lines[:50])
    if not are_labelled and (opening := _LIST.match(text)):
        return _read_bracketed(text, opening, context)
    return read_delimited(text, context)


def _without_decoration(text: str, context: Context) -> str:
    """Take off Markdown's fences, and the indices and titles that R and MATLAB print."""
    if fenced := _FENCED.fullmatch(text):
        context.limits.reserve(sys.getsizeof(text))
        text = fenced[1]
    if _R_VECTOR.match(text):
        context.limits.reserve(3 * sys.getsizeof(text))
        text = "".join(map(_without_r_indices, pieces(text, "\n")))
    if has_column_titles(text):
        context.limits.reserve(8 * sys.getsizeof(text))
        text = without_column_titles(text)
    return text


def _has_labelled_matrices(text: str) -> bool:
    """Say whether the text has matrices as NumPy prints them, under lines such as "Step 3"."""
    matrix = _PRINTED_MATRIX.search(text[:100_000])
    return matrix is not None and bool(text[: matrix.start()].strip())


def _read_bracketed(text: str, opening: re.Match[str], context: Context) -> Grid:
    """Read text that opens a bracket: JSON, a printed dict or list, or after all a table."""
    is_closed = text[-PIECE:].rstrip("; \t\n").endswith(("]", ")", "}"))
    if "=" in opening[0] and not is_closed:
        return read_delimited(text, context)
    bracket = opening.start(1)
    try:
        return read_json(text, context)
    except json.JSONDecodeError as error:
        fault = f"line {error.lineno}, column {error.colno}: {error.msg}"
    if _OBJECT.match(text, bracket):
        if as_json := _printed_dict(text[bracket : bracket + _LONGEST_DICT + 1], context.limits):
            return read_json(as_json, context)
        raise IsingError(f"The JSON is not valid at {fault}. Mend it there.")
    if is_closed and not _BRACKETED_VALUE.match(text):
        context.limits.reserve(4 * sys.getsizeof(text))
        text = text[bracket:].rstrip("; \n")
        if _LIST_OF_STRINGS.match(text) and '"' not in text:
            with suppress(json.JSONDecodeError):
                return read_json(_strings_as_json(text), context)
        text = _printed_list(text)
    return read_delimited(text, context)


def _without_r_indices(printed: str) -> str:
    """Put each vector on a line. R begins its lines with an index, from [1] for each vector."""
    lines = _R_LINE.findall(printed)
    return "".join(("\n" if index == "1" else " ") + line for index, line in lines)


def _printed_counts(text: str, context: Context) -> Grid | None:
    """Read a bit string and its count on every line, as a loop over a circuit's shots prints."""
    if context.skip or not _BITS_AND_COUNT.fullmatch(text[:10_000].lstrip().partition("\n")[0]):
        return None
    context.limits.check_cells(2 * text.count("\n"))
    if not all(_BITS_AND_COUNT.fullmatch(line) or not line.strip() for line, _ in lines_of(text)):
        return None

    def rows() -> Iterator[tuple[int, list[str]]]:
        for number, (line, _) in enumerate(lines_of(text), 1):
            if match := _BITS_AND_COUNT.fullmatch(line):
                ket, bare_bits, count = match.groups()
                yield number, [ket or bare_bits, count]

    context.state("File", "bit strings with counts")
    return replace(grid_from_rows(rows(), context.limits), names=["pattern", "count"])


def _strings_as_json(text: str) -> str:
    """Rewrite a list of strings, as Python or NumPy prints it, with JSON's quotes and commas."""
    parts = pieces(text[: text.rfind("]") + 1], r"\w(?=')")
    return "".join(re.sub(r"'\s+'", "','", part).replace("'", '"') for part in parts)


def _printed_list(text: str) -> str:
    """Rewrite a list or matrix as Python, NumPy or R prints it, with a line for each inner list."""
    if "..." in text:
        raise IsingError(
            'The list was shortened with "..." when it was printed. Save all of it to a file.'
        )
    details = text.rfind("]") + 1
    if "dtype=" in text or "shape=" in text:
        text = text[:details] + _ARRAY_DETAILS.sub("", text[details:])
    if text.count("[") == 1:  # MATLAB ends each row with a semicolon
        text = re.sub(r";\s*", "]", text)
    if "np." in text:
        text = "".join(
            _NUMPY_SCALAR.sub(r"\1\2", piece) for piece in pieces(text, r"\)|(True|False)_")
        )

    def as_lines(piece: str) -> str:
        spaced = re.sub(_BETWEEN_ITEMS, " ", piece.replace("'", '"'))
        return re.sub(r" ?[\])}] ?", "\n", spaced)

    return "".join(map(as_lines, pieces(text, _BETWEEN_ITEMS))).lstrip(" ")


def _printed_dict(text: str, limits: Limits) -> str:
    """Rewrite a dict, a Counter or a list of dicts, as Python prints it, as JSON; else empty."""
    if len(text) > _LONGEST_DICT:
        return ""
    limits.reserve(_DICT_MEMORY * len(text))
    limits.leave_behind(_DICT_MEMORY * len(text) // 8)
    try:
        content = ast.literal_eval(_NUMPY_SCALAR.sub(r"\1\2", text).rstrip().removesuffix(")"))
        if isinstance(content, list):
            return json.dumps(content)
        keys = [",".join(map(str, key)) if isinstance(key, tuple) else key for key in content]
        return json.dumps(dict(zip(keys, content.values(), strict=True)))
    except (SyntaxError, ValueError, TypeError, AttributeError, MemoryError, RecursionError):
        return ""
