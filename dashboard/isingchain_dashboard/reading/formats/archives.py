"""Files that hold another file: gzip, bz2, xz and zip.

Every codec is read in small steps and stopped by the size of its output, whatever is declared.
"""

import copy
import importlib
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO, Any, NamedTuple

from isingchain.errors import IsingError, Question
from isingchain.progress import give_way
from isingchain.wording import listed, shown

from ..cells.decoding import name_key
from ..options import Context, Limits
from ..pacing import BATCH, give_way_in_libraries, with_pauses

ZIP = b"PK\x03\x04"
_SIGNATURES = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)", "xz": rb"\xfd7zXZ\0"}
_MODULES = {"gzip": "gzip", "bz2": "bz2", "xz": "lzma"}
_DIRECTORY_ENTRY = b"PK\x01\x02"
_HAS_END_MARK = 0x2  # the flag of an LZMA member that does not rely on its declared size
_NO_DATA = re.compile(
    r"(.*/)?(__MACOSX/.*|(\.|~\$)[^/]*|(read_?me|licen[cs]e)[^/]*|)", re.IGNORECASE
)
_DEEPEST = 3
_MOST_FOLDERS = 100
_STEP = 1 << 16  # bytes unpacked at a time
_MEMORY_PER_MEMBER = 1200
_LEFT_PER_MEMBER = 600  # of the freed directory, which the allocator keeps


class Archive:
    """An open zip file. Its `kind` is "xlsx", "npz" or "zip", and `names` are its members'."""

    def __init__(self, data: bytes, limits: Limits) -> None:
        self._limits = limits
        members = data.count(_DIRECTORY_ENTRY)
        limits.reserve(_MEMORY_PER_MEMBER * members)
        limits.leave_behind(_LEFT_PER_MEMBER * members)
        give_way_in_libraries(members > BATCH)
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except Exception:
            raise IsingError(
                "The file begins like a zip archive, but is not a readable xlsx, .npz or zip file. "
                "Fetch or save it again."
            ) from None
        finally:
            give_way_in_libraries(False)
        self.names = self._zip.namelist()
        self.kind = _zip_kind(self.names)

    def size(self, names: list[str]) -> int:
        """Add up the bytes that these members declare. `read` never gives more."""
        return sum(self._zip.getinfo(name).file_size for name in with_pauses(names))

    def read(self, name: str) -> bytes:
        """Unpack one member."""
        member = self._zip.getinfo(name)
        self._limits.check_size(member.file_size, "Unpacked, the file is")
        with _refusing_damage("zip"):  # also a password, or a method that zipfile lacks
            content = _read_at_most(self._open(member), member.file_size, self._limits)
        if zlib.crc32(content) != member.CRC:
            raise _damaged("zip")
        return content

    def _open(self, member: zipfile.ZipInfo) -> IO[bytes]:
        if member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            return self._zip.open(member)
        # For the other methods, zipfile unpacks all that it has read, however little was asked for.
        as_stored: Any = copy.copy(member)
        as_stored.compress_type, as_stored.CRC = zipfile.ZIP_STORED, None
        as_stored.file_size = member.compress_size
        self._limits.reserve(3 * member.compress_size)
        packed = self._zip.open(as_stored).read()
        if member.compress_type == zipfile.ZIP_BZIP2:
            return _open_stream("bz2", packed)
        if member.compress_type == zipfile.ZIP_LZMA:
            return _open_stream("xz", _as_lzma_file(packed, member))
        raise NotImplementedError


class Unpacked(NamedTuple):
    """A file without its packing. A workbook or an .npz file is given as its `Archive`.

    The option `sheet` is a path, such as "runs/a.xlsx/Sheet2". Its start, `path`, has led to this
    file, and the rest, `chosen`, names a part of it.
    """

    content: bytes | Archive
    path: str
    chosen: str


def unpack(data: bytes, context: Context) -> Unpacked:
    """Take the file that is meant out of any packing."""
    limits, path, chosen = context.limits, "", context.sheet
    for _ in range(_DEEPEST):
        if codec := _codec_of(data):
            with _refusing_damage(codec):
                data = _read_at_most(_open_stream(codec, data), limits.size + 1, limits)
            limits.check_size(len(data), "Unpacked, the file is")
            context.state("File", codec)
        elif data.startswith(ZIP):
            archive = Archive(data, limits)
            if archive.kind != "zip":
                return Unpacked(archive, path, chosen)
            names = [name for name in with_pauses(archive.names) if not _NO_DATA.fullmatch(name)]
            with asking_within(path):
                name, chosen = _choose_file(list(dict.fromkeys(names)), chosen)
            context.state("File", f"zip, {shown(name)}")
            data, path = archive.read(name), f"{path}{name}/"
    if data.startswith(ZIP) and (archive := Archive(data, limits)).kind != "zip":
        return Unpacked(archive, path, chosen)
    return Unpacked(data, path, chosen)


@contextmanager
def asking_within(path: str) -> Iterator[None]:
    """Put `path` before each part that a question offers, so that its answer keeps the file."""
    try:
        yield
    except Question as question:
        for _, changes in question.answers:
            if "sheet" in changes:
                changes["sheet"] = path + changes["sheet"]
        raise


def _choose_file(names: list[str], chosen: str) -> tuple[str, str]:
    """Split a chosen path into one of an archive's files, and the part within that file."""
    slashes = [slash.start() for slash in islice(re.finditer("/", chosen), _MOST_FOLDERS)]
    keys = set(map(name_key, with_pauses(names))) if chosen else set()
    for end in [len(chosen), *reversed(slashes)]:
        if name_key(chosen[:end]) in keys:
            return choose_part(names, chosen[:end], "file"), chosen[end + 1 :]
    if len(names) == 1:  # the only file need not be named
        return names[0], chosen
    return choose_part(names, chosen, "file"), ""


def choose_part(names: list[str], chosen: str, kind: str) -> str:
    """Pick the sheet, file or array that is meant: the chosen one, or the only one."""
    if not names:
        raise IsingError(f"There is no {kind} of data inside. Check that this is the right file.")
    found = [name for name in names if name == chosen]
    found = found or [name for name in names if name_key(name) == name_key(chosen)]
    if len(names) == 1 and not chosen:
        found = names
    if len(found) == 1:
        return found[0]
    problem = f"There is no {kind} {shown(chosen)}." if chosen else f"Several {kind}s hold data."
    raise Question(
        f"{problem} Choose one of {listed(map(shown, names), total=len(names))}.",
        [(name, {"sheet": name}) for name in names[:12]],
    )


def _zip_kind(names: list[str]) -> str:
    if "mimetype" in names or "word/document.xml" in names:
        raise IsingError("This is an OpenDocument or Word file. Save the table as xlsx or CSV.")
    if any(name.startswith("xl/") for name in with_pauses(names)):
        return "xlsx"
    return "npz" if names and all(name.endswith(".npy") for name in with_pauses(names)) else "zip"


def _codec_of(data: bytes) -> str:
    """Name the codec whose signature begins the data; empty if there is none."""
    return next((codec for codec, start in _SIGNATURES.items() if re.match(start, data)), "")


class _PackedBytes(io.BytesIO):
    """The input of a codec, which may read a great deal of it before it gives any output."""

    def read(self, size: int | None = -1, /) -> bytes:
        give_way()
        return super().read(size)


def _open_stream(codec: str, packed: bytes) -> IO[bytes]:
    try:
        # Imported only now, since Python can be built without bz2 or lzma.
        module = importlib.import_module(_MODULES[codec])
    except ImportError:
        raise IsingError(
            f"This Python was built without its {_MODULES[codec]} module, which is needed to "
            "unpack the file. Unpack it first, or pack it with gzip."
        ) from None
    stream: IO[bytes] = module.open(_PackedBytes(packed))
    return stream


def _as_lzma_file(packed: bytes, member: zipfile.ZipInfo) -> bytes:
    """Give a zip's LZMA member the header of an .lzma file: the codec's properties, then a size."""
    properties, body = packed[4:9], packed[9:]  # after a version, and the length of the properties
    size = -1 if member.flag_bits & _HAS_END_MARK else member.file_size
    return properties + size.to_bytes(8, "little", signed=True) + body


def _read_at_most(stream: IO[bytes], size: int, limits: Limits) -> bytes:
    content = io.BytesIO()
    while step := stream.read(min(_STEP, size - content.tell())):
        limits.reserve(2 * len(step))  # a codec may keep as much again to refer back to
        content.write(step)
        give_way()
    return content.getvalue()


@contextmanager
def _refusing_damage(kind: str) -> Iterator[None]:
    try:
        yield
    except IsingError:
        raise
    except Exception:  # each library has errors of its own
        raise _damaged(kind) from None


def _damaged(kind: str) -> IsingError:
    return IsingError(f"The {kind} file is damaged, locked or cut short. Fetch or pack it again.")
