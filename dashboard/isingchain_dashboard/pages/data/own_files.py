"""The files that one user has opened: the latest, and a few before it to go back to."""

from dataclasses import dataclass, field
from typing import Any

from isingchain.wording import shown

from ...reading.options import PAGE_LIMITS
from .source import Source

MOST_EARLIER = 3


@dataclass(eq=False)
class OwnFile:
    """A file, the page's settings when it was last on show, and whether it has had a result."""

    source: Source
    settings: dict[str, Any] = field(default_factory=dict)
    was_fitted: bool = False

    @property
    def key(self) -> int:
        """A number for its name and contents, which the undo history holds in their place."""
        return hash((self.source.name, self.source.data))


class OwnFiles:
    """The `latest` file, which the setting example=own shows, and `earlier` ones, newest first."""

    def __init__(self) -> None:
        self.latest: OwnFile | None = None
        self.earlier: list[OwnFile] = []

    def make_latest(self, file: OwnFile) -> None:
        """Put a new or an earlier file in front, and keep the one that was there."""
        others = [self.latest, *self.earlier]
        self.latest = file
        self.earlier = [other for other in others if other and not _is_spare(other, file)]
        while self._are_too_many():
            # The oldest goes, but any that never had a result goes before the others.
            self.earlier.remove(min(reversed(self.earlier), key=lambda other: other.was_fitted))

    def find(self, key: int) -> OwnFile | None:
        """Give the newest file with this key, if one is still kept."""
        files = [self.latest, *self.earlier]
        return next((file for file in files if file and file.key == key), None)

    def labelled(self) -> dict[str, OwnFile]:
        """Give the earlier files by the labels of their buttons, no two of which are alike."""
        files: dict[str, OwnFile] = {}
        for file in self.earlier:
            label = f"Back to {shown(file.source.name, 28)}"
            if namesakes := sum(other.startswith(label) for other in files):
                label += f" ({namesakes + 1})"
            files[label] = file
        return files

    def _are_too_many(self) -> bool:
        size = sum(len(file.source.data) for file in self.earlier)
        return len(self.earlier) > MOST_EARLIER or size > PAGE_LIMITS.size


def _is_spare(earlier: OwnFile, latest: OwnFile) -> bool:
    """Say whether going back to `earlier` would bring nothing: the same data and settings."""
    return earlier is latest or (
        earlier.source.data == latest.source.data
        and earlier.source.name == latest.source.name
        and earlier.settings == latest.settings
    )
