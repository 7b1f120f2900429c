"""The pictures of lessons. They go into the page as data URIs, so no file is ever served."""

import base64
from pathlib import Path

from isingchain import IsingError

LARGEST = 1_000_000  # bytes of one picture
MOST_IN_A_STEP = 6
MOST_IN_ALL = 30_000_000  # bytes, of all the lessons in a folder
# By the ending of a file's name: its media type, and bytes that are near the start of such a file.
_KINDS = {
    ".png": ("image/png", b"\x89PNG"),
    ".jpg": ("image/jpeg", b"\xff\xd8\xff"),
    ".jpeg": ("image/jpeg", b"\xff\xd8\xff"),
    ".gif": ("image/gif", b"GIF8"),
    ".webp": ("image/webp", b"WEBP"),
    ".svg": ("image/svg+xml", b"<svg"),  # as the source of an <img>, it can run and fetch nothing
}
_HEAD = 4000  # bytes in which those are sought


class Pictures:
    """The pictures in a folder of lessons.

    `paths` has those that were sought, found or not, by the names that the lessons give them.
    """

    def __init__(self, folder: Path) -> None:
        self.paths: dict[str, Path] = {}
        self._folder = folder.resolve()
        self._embedded: dict[Path, str] = {}
        self._total = 0

    def embed(self, name: str) -> str:
        """Return the file at this path from the folder as a data URI.

        The message of an error goes on from "the picture …".
        """
        try:
            path = (self._folder / name).resolve()
            if not path.is_relative_to(self._folder):
                raise IsingError("is outside the lesson's folder; copy it there.")
            self.paths[name] = path
            if path not in self._embedded:
                self._embedded[path] = self._read(path)
        except IsingError:
            raise
        except (OSError, ValueError, RuntimeError):  # no permission, a bad name, a loop of links
            raise IsingError("cannot be read.") from None
        return self._embedded[path]

    def _read(self, path: Path) -> str:
        if path.suffix.lower() not in _KINDS:
            raise IsingError("must be a PNG, JPEG, GIF, WebP or SVG file.")
        if not path.is_file():
            raise IsingError("is not in the lesson's folder.")
        size = path.stat().st_size
        if size > LARGEST:
            raise IsingError(f"is over the limit of {LARGEST / 1e6:g} MB; make it smaller.")
        if self._total + size > MOST_IN_ALL:
            raise IsingError(f"takes the folder's pictures past {MOST_IN_ALL / 1e6:g} MB.")
        media_type, mark = _KINDS[path.suffix.lower()]
        data = path.read_bytes()
        if mark not in data[:_HEAD]:
            raise IsingError(f"is not really a {path.suffix} file; save it as one.")
        self._total += size
        return f"data:{media_type};base64,{base64.b64encode(data).decode()}"
