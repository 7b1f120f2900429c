"""Any supported file to a grid. The content decides the format, so a name cannot mislead."""

import gzip
import io
import json
import re
import zlib

from isingchain.errors import IsingError

from .decoding import decode
from .delimited import read_delimited
from .grid import Grid
from .options import Limits, Notes, Options, Progress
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
_LIST = re.compile(r"\s*+(?:(?:np\.)?array\(|c(?=\())?([\[({])")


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
    if _FASTA.match(text) and not re.match(r">=? ?\d+\S*\n[<>]|[<>]{2}", text):
        return read_fasta(text, limits, notes, progress)
    if _FASTQ.match(text):
        raise IsingError("This is a FASTQ file, with qualities. Convert it to FASTA.")
    if commented := _COMMENTED_JSON.match(text):
        text = "\n" * commented[0].count("\n") + text[commented.end() :]
    if bracket := _LIST.match(text):
        try:
            return read_json(text, limits, notes, progress)
        except json.JSONDecodeError as error:
            if bracket[1] == "{" or re.match(r"\s*\[\s*\{", text):
                raise IsingError(
                    f"The JSON is not valid at line {error.lineno}, column {error.colno}: "
                    f"{error.msg}. Mend it there."
                ) from None
        if text.rstrip().endswith(("]", ")")) and not re.match(r"\s*\([^\s()]{1,20}\)[^)]", text):
            text = _printed_list(text[bracket.start(1) :])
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
    rows = re.split(r"[\])]", text.replace("'", '"'))
    return "\n".join(" ".join(re.sub(r"[\[(,]", " ", row).split()) for row in rows)
