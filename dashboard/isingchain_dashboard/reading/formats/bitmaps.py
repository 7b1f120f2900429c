"""Portable bitmaps (PBM), plain or raw. A file may hold several pictures of one size."""

import re

import numpy as np

from isingchain.errors import IsingError
from isingchain.progress import give_way
from isingchain.wording import counted

from ..options import Context
from ..table.grid import Grid, grid_from_numbers

_SPACE = rb"(?:\s|#[^\r\n]*+)++"
_HEADER = re.compile(rb"\s*+P([14])" + _SPACE + rb"(\d{1,9})" + _SPACE + rb"(\d{1,9})\s")
_PLAIN_BITS = re.compile(rb"(?:[01\s]++|#[^\r\n]*+)*+")
_COMMENT = re.compile(rb"#[^\r\n]*+")
_END = re.compile(rb"\s*+\Z")
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"


def is_pbm(data: bytes) -> bool:
    """Say whether data begin as a bitmap, and not as a column of numbers that is named P1."""
    start = data[:10_000].removeprefix(_BYTE_ORDER_MARK)
    header = _HEADER.match(start)
    if header is None or min(int(header[2]), int(header[3])) < 2:
        return False
    body = start[header.end() :]
    if header[1] == b"4":
        return not re.fullmatch(rb"[-+.\d\s]*", body)
    return re.match(rb"\s*+(?:#|[01\s]*+(?:\Z|P1|#))", body) is not None


def read_pbm(data: bytes, context: Context) -> Grid:
    """Read the pictures of a bitmap, one under another, with 1 for black."""
    context.limits.reserve(3 * len(data))
    pictures, shape, count = bytearray(), None, 0
    at = len(_BYTE_ORDER_MARK) if data.startswith(_BYTE_ORDER_MARK) else 0
    while not _END.match(data, at):
        give_way()
        count += 1
        header = _HEADER.match(data, at)
        if header is None or shape not in (None, (int(header[3]), int(header[2]))):
            raise IsingError(
                f"Picture {count} of the bitmap is damaged, or is not of the size of the first. "
                "Save the pictures again, or one a file."
            )
        shape = height, width = int(header[3]), int(header[2])
        context.limits.check_cells(count * height * width)
        context.limits.reserve(3 * height * width)
        read = _plain_bits if header[1] == b"1" else _raw_bits
        bits, at = read(data, header.end(), shape)
        if bits.size != height * width:
            raise IsingError(
                f"Picture {count} of the bitmap holds {counted(bits.size, 'pixel')}, but its "
                f"header says {width} wide and {height} high. Check that the file is complete."
            )
        pictures += bits.tobytes()
    assert shape
    context.state("File", "PBM bitmap, in which 1 is black")
    grid = grid_from_numbers(np.frombuffer(pictures, np.uint8).reshape(-1, width), context.limits)
    grid.stack = (count, *shape)
    return grid


def _plain_bits(data: bytes, start: int, _: tuple[int, int]) -> tuple[np.ndarray, int]:
    """Read the digits of one picture. Give them, and the place at which they end."""
    body = _PLAIN_BITS.match(data, start)
    assert body
    digits = _COMMENT.sub(b"", body[0]).translate(None, b" \t\n\r\v\f")
    return np.frombuffer(digits, np.uint8) - ord("0"), body.end()


def _raw_bits(data: bytes, start: int, shape: tuple[int, int]) -> tuple[np.ndarray, int]:
    """Read one picture whose rows are packed into whole bytes. Give it, and its end."""
    height, width = shape
    row_bytes = (width + 7) // 8
    rows = min(height, (len(data) - start) // row_bytes)
    packed = np.frombuffer(data, np.uint8, rows * row_bytes, start).reshape(rows, row_bytes)
    return np.unpackbits(packed, axis=1, count=width), start + packed.size
