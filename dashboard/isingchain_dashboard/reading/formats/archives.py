"""Files that hold another file: gzip, bz2, xz and zip."""

import bz2
import gzip
import io
import lzma
import re
import zipfile

from isingchain.errors import IsingError, Question
from isingchain.wording import listed, shown

from ..cells.decoding import name_key
from ..options import Context, Limits

_STREAMS = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bz2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\0", lzma.open),
}
ZIP = b"PK\x03\x04"
_NO_DATA = re.compile(r"(.*/)?(__MACOSX/.*|\.[^/]*|(read_?me|licen[cs]e)[^/]*|)", re.IGNORECASE)
_DEEPEST = 3


def unpack(data: bytes, context: Context) -> bytes:
    """The file inside. Workbooks and .npz files, which are zip archives too, stay as they are."""
    for _ in range(_DEEPEST):
        kind = next((k for k, (start, _) in _STREAMS.items() if re.match(start, data)), "")
        if kind:
            try:
                data = _STREAMS[kind][1](io.BytesIO(data)).read(context.limits.size + 1)  # type: ignore
            except Exception:  # each library has errors of its own
                raise _damaged(kind) from None
            context.limits.check_size(len(data), "Unpacked, the file is")
            context.state("File", kind)
        elif zip_kind(data) == "zip":
            names = [name for name in open_zip(data).namelist() if not _NO_DATA.fullmatch(name)]
            name = choose_part(names, context.sheet, "file")
            context.state("File", f"zip, {shown(name)}")
            data = members(data, [name], context.limits)[0]
    return data


def zip_kind(data: bytes) -> str:
    """xlsx, npz or plain zip; empty for any other file."""
    if not data.startswith(ZIP):
        return ""
    names = open_zip(data).namelist()
    if "mimetype" in names or "word/document.xml" in names:
        raise IsingError("This is an OpenDocument or Word file. Save the table as xlsx or CSV.")
    if any(name.startswith("xl/") for name in names):
        return "xlsx"
    return "npz" if names and all(name.endswith(".npy") for name in names) else "zip"


def members(data: bytes, names: list[str], limits: Limits) -> list[bytes]:
    archive = open_zip(data)
    sizes = [archive.getinfo(name).file_size for name in names]
    limits.check_size(sum(sizes), "Unpacked, the file is")
    try:
        # Asking for the declared size bounds what a member that lies about it can unpack to.
        return [archive.open(name).read(size + 1) for name, size in zip(names, sizes, strict=True)]
    except Exception:  # also a password, or a method that zipfile lacks
        raise _damaged("zip") from None


def choose_part(names: list[str], chosen: str, kind: str) -> str:
    """The sheet, file or array that is meant: the chosen one, or the only one."""
    if not names:
        raise IsingError(f"There is no {kind} of data inside. Check that this is the right file.")
    found = [name for name in names if name == chosen]
    found = found or [name for name in names if name_key(name) == name_key(chosen)]
    # The only file of an archive is taken whatever is chosen, which may be a sheet inside it.
    if len(names) == 1 and (kind == "file" or not chosen):
        found = names
    if len(found) == 1:
        return found[0]
    problem = f"There is no {kind} {shown(chosen)}." if chosen else f"Several {kind}s hold data."
    raise Question(
        f"{problem} Choose one of {listed(map(shown, names))}.",
        [(name, {"sheet": name}) for name in names[:12]],
    )


def open_zip(data: bytes) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(io.BytesIO(data))
    except Exception:
        raise IsingError(
            "The file begins like a zip archive, but is not a readable xlsx, .npz or zip file. "
            "Fetch or save it again."
        ) from None


def _damaged(kind: str) -> IsingError:
    return IsingError(f"The {kind} file is damaged, locked or cut short. Fetch or pack it again.")
