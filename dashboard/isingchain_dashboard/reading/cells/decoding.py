"""Bytes to text, and a cell's text to the form in which it is compared."""

import codecs
import re
import sys
import unicodedata

import charset_normalizer

from isingchain.errors import IsingError
from isingchain.inference.analysis.sample import Notes
from isingchain.progress import give_way
from isingchain.wording import shown

from ..options import Limits
from ..pacing import PIECE, pieces

CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949"]
SAMPLE = 1 << 16
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_INVISIBLE = re.compile(
    r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\u200b\u200e\u200f\ufeff\ufe0f]"
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_DASHES = re.compile("[−–—‐‑‒]")
# A long text can be cleaned in pieces that are cut before one of these: no accent or escape does.
_BEFORE_SYMBOL = r"(?=[^\W\x00-\x7f\u1100-\u11ff\uff9e\uff9f]|[+\-\u2190-\u2bff])"
_STRAY_AS_CP1252 = "isingchain-cp1252"  # the name of a handler of decoding errors


def decode(data: bytes, encoding: str, notes: Notes, limits: Limits) -> str:
    """Turn a file's bytes into text with \\n line ends. An empty `encoding` is detected."""
    # One rare character widens all the others, to as much as four bytes.
    limits.reserve(len(data) * (1 if data.isascii() else 5))
    encoding = encoding or _marked_encoding(data)
    try:
        text = data.decode(encoding) if encoding else _decode_unmarked(data, notes)
    except LookupError:
        raise IsingError(
            f"The encoding {shown(encoding)} is unknown. Try utf-8, utf-16 or cp1252."
        ) from None
    except ValueError:
        raise IsingError(
            f"The file is not valid {encoding} text. Choose another encoding, or save it as UTF-8."
        ) from None
    if encoding:
        notes.state("File", encoding.upper())
    sample = text[:SAMPLE]
    if len(_CONTROL.findall(sample)) > max(2, len(sample) // 50):
        raise IsingError(
            "This is a binary file of a kind that cannot be read. "
            "Save the data as CSV, xlsx, JSON, .npy or FASTA."
        )
    give_way()
    if "\r" in text or text.startswith("\ufeff") or text.endswith("\x1a"):
        limits.reserve(sys.getsizeof(text) + len(text))
    if "\r" in text:
        text = "".join(map(_with_plain_line_ends, pieces(text, "[^\r]")))
    return text.removeprefix("\ufeff").removesuffix("\x1a")


def clean(text: str) -> str:
    """Give one spelling to texts that look the same: no padding, wide forms or long dashes."""
    give_way()
    if text.isascii() and text.isprintable():
        return text.strip()
    if len(text) <= PIECE:
        return _normalised(text).strip()
    return "".join(map(_normalised, pieces(text, _BEFORE_SYMBOL))).strip()


def memory_to_clean(text: str) -> int:
    """Count the further bytes that `clean` takes if it spells out ligatures and the like."""
    if text.isascii():
        return 0
    growth = 0
    for part in pieces(text, ""):
        growth += len(unicodedata.normalize("NFKC", part)) - len(part)
    return 2 * 4 * max(growth, 0)  # in pieces and then joined, at up to four bytes a character


def _normalised(text: str) -> str:
    text = _DASHES.sub("-", unicodedata.normalize("NFKC", _INVISIBLE.sub("", text)))
    return re.sub(r"\s+", " ", text.encode(errors="replace").decode())


def _with_plain_line_ends(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def name_key(name: str) -> str:
    """Reduce a name to what is compared: neither its case nor what separates its words."""
    return re.sub(r"[\s_]+", "", clean(name).casefold())


def _marked_encoding(data: bytes) -> str:
    # UTF-32 comes first: its little-endian mark begins with that of UTF-16.
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, UTF-16 shows as a zero in every other byte.
    even, odd = data[0:SAMPLE:2], data[1:SAMPLE:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.4 * len(zeros) and others.count(0) < 0.05 * len(others):
            return encoding
    return ""


def _decode_unmarked(data: bytes, notes: Notes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        start = max(0, error.start - SAMPLE // 2)
    lines = data[start : start + SAMPLE].splitlines()
    sample = b"\n".join(line for line in lines if not line.isascii())
    as_utf8 = sample.decode(errors="surrogateescape")
    stray = len(_STRAY_BYTE.findall(as_utf8))
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) > 3 * stray:
        notes.warn("A few bytes of this UTF-8 file are not UTF-8; they were read as cp1252.")
        return data.decode(errors=_STRAY_AS_CP1252)
    encoding = "cp1252"
    # Western accents stand alone among ASCII letters; other scripts come in runs.
    if re.search(rb"[\x80-\xff]{3}", sample):
        best = charset_normalizer.from_bytes(sample, cp_isolation=CODE_PAGES).best()
        encoding = best.encoding if best else encoding
    notes.warn(
        f"The file is not UTF-8 and was read as {encoding}. "
        "If names or symbols look wrong, choose its encoding."
    )
    return data.decode(encoding, "replace")


def _stray_as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    give_way()
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_AS_CP1252, _stray_as_cp1252)
