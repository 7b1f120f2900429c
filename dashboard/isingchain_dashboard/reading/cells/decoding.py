"""Bytes to text, and a cell's text to the form in which it is compared."""

import codecs
import re
import unicodedata

import charset_normalizer

from isingchain.errors import IsingError
from isingchain.inference.analysis.sample import Notes
from isingchain.wording import shown

CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949"]
SAMPLE = 1 << 16
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_INVISIBLE = re.compile(
    r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\u200b\u200e\u200f\ufeff\ufe0f]"
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑‒", "-"))


def decode(data: bytes, encoding: str, notes: Notes) -> str:
    """The file's text with \\n line ends. An empty `encoding` is detected."""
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
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.removeprefix("\ufeff").removesuffix("\x1a")


def clean(text: str) -> str:
    """One spelling for text that looks the same: no padding, wide forms or typographic minus."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFKC", _INVISIBLE.sub("", text)).translate(_DASHES)
        text = " ".join(text.encode(errors="replace").decode().split())
    return text.strip()


def name_key(name: str) -> str:
    """Names match whatever their case and whatever separates their words."""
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
        return _STRAY_BYTE.sub(
            lambda match: bytes([ord(match[0]) - 0xDC00]).decode("cp1252", "replace"),
            data.decode(errors="surrogateescape"),
        )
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
