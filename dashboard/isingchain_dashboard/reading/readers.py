"""Any supported file to a grid. The content decides the format, so a name cannot mislead."""

import ast
import gzip
import io
import json
import re
import zlib

from isingchain.errors import IsingError
from isingchain.inference.analysis.sample import Notes
from isingchain.progress import Progress

from .decoding import decode
from .delimited import read_delimited
from .grid import Grid
from .options import Limits, Options
from .structured import read_fasta, read_json, read_npy, read_xlsx

UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"%PDF": "a PDF document",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"\x89HDF": "an HDF5 file",
    b"PAR1": "a Parquet file",
    b"\x80\x04\x95": "a Python pickle, which is never loaded",
    b"\x80\x05\x95": "a Python pickle, which is never loaded",
    b"{\\rtf": "a rich-text document",
    b"<!DOCTYPE": "a web page",
    b"<?xml": "an XML document",
}
_FASTA = re.compile(r"(?:[ \t]*+(?:[;#`].*)?\n){0,100}>")
_FASTQ = re.compile(r"@.*\n[A-Za-z.]+\n\+")
_FENCED = re.compile(r"\s*+```\w*\n(.*)```\s*", re.DOTALL)
_COMMENTED_JSON = re.compile(r"(?:(?://|#).*\n){1,100}(?=[\[{])")
_LIST = re.compile(r"\s*+(?:\w+ ?(?:=|<-) ?)?(?:(?:np\.)?array\(|Counter\(|c(?=\())?([\[({])")
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)|np\.(True|False)_")
_ARRAY_DETAILS = re.compile(r",\s*(?:dtype|shape)=[^\]]*\Z")
_R_VECTOR = re.compile(r"(?:> .*\n)?\s*+\[1\] +\S")
_LONGEST_DICT = 1 << 18


def read_grid(
    data: bytes, options: Options, limits: Limits, notes: Notes, progress: Progress
) -> Grid:
    limits.check_size(len(data))
    if data.startswith(b"\x1f\x8b"):
        data = _gunzip(data, limits)
        notes.state("File", "gzip")
    if data.startswith(b"\x93NUMPY"):
        return read_npy(data, limits, notes, progress)
    if data.startswith(b"PK\x03\x04"):
        return read_xlsx(data, options, limits, notes, progress)
    for signature, kind in UNSUPPORTED.items():
        if data.startswith(signature):
            raise IsingError(f"This is {kind}. Save the data as CSV, xlsx, JSON, .npy or FASTA.")

    text = decode(data, options.encoding, notes)
    if fenced := _FENCED.fullmatch(text):
        text = fenced[1]
    if _R_VECTOR.match(text):  # R numbers the lines, from 1 for each vector
        lines = re.findall(r"(?m)^ *\[(\d+)\] (.*)", text)
        text = "".join(("\n" if index == "1" else " ") + line for index, line in lines)
    if _FASTA.match(text) and not re.match(r">=? ?\d+\S*\n[<>]|[<>]{2}", text):
        return read_fasta(text, limits, notes, progress)
    if _FASTQ.match(text):
        raise IsingError("This is a FASTQ file, with qualities. Convert it to FASTA.")
    if commented := _COMMENTED_JSON.match(text):
        text = "\n" * commented[0].count("\n") + text[commented.end() :]
    closed = text.rstrip("; \t\n").endswith(("]", ")", "}"))
    if (bracket := _LIST.match(text)) and (closed or "=" not in bracket[0]):
        try:
            return read_json(text, limits, notes, progress)
        except json.JSONDecodeError as error:
            if re.match(r"(\[\s*)?\{[^:]*:|\{\s*\"", text[bracket.start(1) :]):
                if content := _printed_dict(text[bracket.start(1) :]):
                    return read_json(content, limits, notes, progress)
                raise IsingError(
                    f"The JSON is not valid at line {error.lineno}, column {error.colno}: "
                    f"{error.msg}. Mend it there."
                ) from None
        if closed and not re.match(r"\s*\([^\s()]{1,20}\)[^)]", text):
            text = _printed_list(text[bracket.start(1) :].rstrip("; \n"))
    return read_delimited(text, options, limits, notes, progress)


def _gunzip(data: bytes, limits: Limits) -> bytes:
    try:
        unpacked = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.size + 1)
    except (OSError, EOFError, zlib.error):
        raise IsingError("The gzip file is damaged or cut short. Fetch or pack it again.") from None
    limits.check_size(len(unpacked), "Unpacked, the file is")
    return unpacked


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
