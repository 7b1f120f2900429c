"""Any supported file to a grid. The content decides the format, so a name cannot mislead."""

import ast
import json
import re
from dataclasses import replace

from isingchain.errors import IsingError

from ..cells.decoding import decode
from ..options import Context
from ..table.grid import Grid, grid_from_rows
from .archives import unpack, zip_kind
from .arrays import array_grid, load_npy, read_mat, read_npz
from .delimited import read_delimited
from .json_fasta import read_fasta, read_json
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
_FENCED = re.compile(r"\s*+```\w*\n(.*)```\s*", re.DOTALL)
_COMMENTED_JSON = re.compile(r"(?:(?://|#).*\n){1,100}(?=[\[{])")
_LIST = re.compile(r"\s*+(?:\w+ ?(?:=|<-) ?)?(?:(?:np\.)?array\(|Counter\(|c(?=\())?([\[({])")
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)|np\.(True|False)_")
_ARRAY_DETAILS = re.compile(r",\s*(?:dtype|shape)=[^\]]*\Z")
_R_VECTOR = re.compile(r"(?:> .*\n)?\s*+\[1\] +\S")
# As in |0101>: 42. Bare bits need a space after the colon, which a time such as 10:11 lacks.
_BITS_AND_COUNT = re.compile(
    r"""[ \t]*+(?:\|([01]+)[>⟩][ \t]*+[:=,;]?|['"]?([01]{2,})['"]? ?:[ \t])[ \t]*+([\d.]+),?\s*"""
)
_LONGEST_DICT = 1 << 18


def read_grid(data: bytes, context: Context) -> Grid:
    context.limits.check_size(len(data))
    data = unpack(data, context)
    if data.startswith(b"\x93NUMPY"):
        return array_grid(load_npy(data, context.limits), context)
    if data.startswith(b"MATLAB 5.0"):
        return read_mat(data, context)
    if reader := {"xlsx": read_xlsx, "npz": read_npz}.get(zip_kind(data)):
        return reader(data, context)
    for signature, kind, cure in UNSUPPORTED:
        if re.match(signature, data):
            raise IsingError(f"This is {kind}. {cure}")

    text = decode(data, context.encoding, context.notes)
    for start, kind, name in UNSUPPORTED_TEXT:
        if re.match(start, text[:100_000].lstrip()):
            raise IsingError(f"This is {kind}. {_TO_FASTA.format(name)}")
    if fenced := _FENCED.fullmatch(text):
        text = fenced[1]
    if _R_VECTOR.match(text):  # R numbers the lines, from 1 for each vector
        lines = re.findall(r"(?m)^ *\[(\d+)\] (.*)", text)
        text = "".join(("\n" if index == "1" else " ") + line for index, line in lines)
    if _FASTA.match(text) and not re.match(r">=? ?\d+\S*\n[<>]|[<>]{2}", text):
        return read_fasta(text, context)
    if context.separator == "auto" and (grid := _printed_counts(text, context)):
        return grid
    if commented := _COMMENTED_JSON.match(text):
        text = "\n" * commented[0].count("\n") + text[commented.end() :]
    closed = text.rstrip("; \t\n").endswith(("]", ")", "}"))
    if (bracket := _LIST.match(text)) and (closed or "=" not in bracket[0]):
        try:
            return read_json(text, context)
        except json.JSONDecodeError as error:
            if re.match(r"(\[\s*)?\{[^:]*:|\{\s*\"", text[bracket.start(1) :]):
                if content := _printed_dict(text[bracket.start(1) :]):
                    return read_json(content, context)
                raise IsingError(
                    f"The JSON is not valid at line {error.lineno}, column {error.colno}: "
                    f"{error.msg}. Mend it there."
                ) from None
        if closed and not re.match(r"\s*\([^\s()]{1,20}\)[^)]", text):
            text = _printed_list(text[bracket.start(1) :].rstrip("; \n"))
    return read_delimited(text, context)


def _printed_counts(text: str, context: Context) -> Grid | None:
    """A bit string and its count on every line, as a loop over the shots of a circuit prints."""
    if context.skip or not _BITS_AND_COUNT.fullmatch(text[:10_000].lstrip().partition("\n")[0]):
        return None
    context.limits.check_cells(2 * text.count("\n"))
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        if match := _BITS_AND_COUNT.fullmatch(line):
            rows.append((number, [match[1] or match[2], match[3]]))
        elif line.strip():
            return None
    context.state("File", "bit strings with counts")
    return replace(grid_from_rows(rows, context.limits), names=["pattern", "count"])


def _printed_list(text: str) -> str:
    """A list or matrix as Python, NumPy or R prints it, with one line for each inner list."""
    if "..." in text:
        raise IsingError(
            'The list was shortened with "..." when it was printed. Save all of it to a file.'
        )
    text = _NUMPY_SCALAR.sub(r"\1\2", _ARRAY_DETAILS.sub("", text))
    rows = re.split(r"[\])}]", text.replace("'", '"'))
    return "\n".join(" ".join(re.sub(r"[\[({,]", " ", row).split()) for row in rows)


def _printed_dict(text: str) -> str:
    """A dict or Counter as Python prints it, as JSON; empty if it is none."""
    if len(text) > _LONGEST_DICT:
        return ""
    try:
        content = ast.literal_eval(_NUMPY_SCALAR.sub(r"\1\2", text).rstrip().removesuffix(")"))
        keys = [",".join(map(str, key)) if isinstance(key, tuple) else key for key in content]
        return json.dumps(dict(zip(keys, content.values(), strict=True)))
    except (SyntaxError, ValueError, TypeError, AttributeError, MemoryError, RecursionError):
        return ""
