"""The lessons on offer, and the settings that each step stands for."""

import posixpath
import re
from collections.abc import Mapping
from pathlib import Path

from isingchain import IsingError

from ... import assets
from ...settings import pinning
from ...settings.combined import NAMES, Values, defaults
from ...settings.pages import PAGES
from ...settings.validation import validate
from ...ui.session import DISPLAY
from ...ui.text import pictures_in
from .parsing import Lesson, Step, parse
from .pictures import MOST_IN_A_STEP, Pictures

_LARGEST_FILE = 200_000
_MOST_MISSING_PICTURES = 10  # that are named for one lesson


class Library:
    """The built-in lessons, then a teacher's. A faulty file is left out and noted in `problems`.

    `faults` has the same messages by the lesson's name, and those about pictures, without which a
    lesson still opens. A library never changes: `refreshed` makes another.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self.lessons: dict[str, Lesson] = {}
        self.problems: list[str] = []
        self.faults: dict[str, list[str]] = {}
        self._folder = folder
        self._stamps: dict[Path, object] = {}  # of the teacher's files, as they were read
        self._own_pictures: dict[str, Path] = {}
        self._add(assets.FOLDER / "lessons")
        if folder is not None:
            if not folder.is_dir():
                raise IsingError(f"{folder} is not a folder; give --lessons a folder of .md files.")
            self._add_own(folder)

    def refreshed(self) -> "Library":
        """Return this library, or a new one if a lesson or a picture in its folder has changed."""
        if self._folder is None:
            return self
        try:
            paths = [*self._stamps, *_lesson_files(self._folder)]
            if self._stamps == {path: _stamp(path) for path in paths}:
                return self
            return Library(self._folder)
        except (OSError, IsingError):  # the folder has gone, as on a memory stick
            return self

    def own_files(self) -> dict[str, bytes]:
        """Read the teacher's lessons and the pictures that they show, by path in their folder."""
        if self._folder is None:
            return {}
        files = {path.name: path.read_bytes() for path in _lesson_files(self._folder)}
        # Under the lesson's name for it, which a link or the case of a letter may make another.
        for name, path in self._own_pictures.items():
            place = posixpath.normpath(name)
            if Path(place).is_absolute() or place.startswith("../"):
                raise IsingError(
                    f"The picture “{name}” would not be found on a site. Name it in its lesson "
                    f"as “{path.relative_to(self._folder.resolve()).as_posix()}”."
                )
            files[place] = path.read_bytes()
        return files

    @property
    def missing_pictures(self) -> list[str]:
        """The faults that have left no lesson out."""
        left_out = {line for problem in self.problems for line in problem.splitlines()}
        return [line for lines in self.faults.values() for line in lines if line not in left_out]

    def step_values(self, name: str, number: int, revealed: bool = False) -> Values:
        """The settings of a step: its own over the defaults, or else those of the step before.

        An answer that changes the state pins that of its question.
        """
        steps = self.lessons[name].steps[:number]
        values = defaults(n for n in NAMES if n not in (*DISPLAY, "puzzle"))
        first = max(
            (k for k, step in enumerate(steps) if step.question.values is not None), default=0
        )
        for step in steps[first:-1]:
            values |= (step.question.values or {}) | (step.answer.values or {})
        values |= steps[-1].question.values or {}
        if revealed:
            before, answer = pinning.written(values), steps[-1].answer.values or {}
            changes = pinning.written(values | answer) != before
            traced = PAGES[(values | answer)["page"]].shows_pins
            if changes and traced and not values["pinned"]:
                values["pinned"] = before
            values |= answer
        return values | {"lesson": name, "step": len(steps), "revealed": revealed}

    def pages_of(self, name: str) -> set[str]:
        """Name the pages that a lesson's questions and answers open."""
        parts = [part for step in self.lessons[name].steps for part in (step.question, step.answer)]
        return {part.values["page"] for part in parts if part.values and "page" in part.values}

    def opening(self, values: Values, arguments: Mapping[str, object]) -> Values:
        """A typed link that names a lesson opens it with the controls of its step.

        What else it sets goes over those, unless it cannot be read.
        """
        if "v" in arguments or values["lesson"] not in self.lessons:
            return values
        typed, _ = validate({name: text for name, text in arguments.items() if name != "step"})
        return (
            values | self.step_values(values["lesson"], values["step"], values["revealed"]) | typed
        )

    def _add_own(self, folder: Path) -> None:
        """Add a teacher's lessons, and note how their files stand."""
        # Before they are read, so that an edit meanwhile counts as a change.
        self._stamps = {path: _stamp(path) for path in _lesson_files(folder)}
        if not self._stamps:
            self.problems.append(f"{folder.name} holds no file that ends in .md.")
        self._own_pictures = self._add(folder).paths
        self._stamps |= {path: _stamp(path) for path in self._own_pictures.values()}

    def _add(self, folder: Path) -> Pictures:
        """Add the lessons in a folder, and return the pictures that they asked for."""
        pictures = Pictures(folder)
        taken: dict[str, str] = {}
        for path in _lesson_files(folder):
            name = re.sub(r"^\d+[-_ ]+(?=.)", "", path.stem)  # a number only sets the order
            try:
                if name in taken:
                    raise IsingError(f"{path.name} has the same name as {taken[name]}; rename one.")
                self.lessons[name], taken[name] = parse(_read(path), path.name), path.name
            except IsingError as error:
                self.problems.append(str(error))
                faults = str(error).splitlines()
            else:
                steps = self.lessons[name].steps
                missing = [fault for step in steps for fault in _embed_pictures(step, pictures)]
                faults = [f"{path.name}, {fault}" for fault in missing[:_MOST_MISSING_PICTURES]]
            self.faults.setdefault(name, []).extend(faults)
        return pictures


def _lesson_files(folder: Path) -> list[Path]:
    """List the lessons in a folder by name, with 9 before 10."""
    files = [p for p in folder.iterdir() if p.suffix.lower() == ".md" and p.name[0] != "."]
    return sorted(files, key=lambda path: re.sub(r"^\d+", lambda n: n[0].zfill(9), path.name))


def _stamp(path: Path) -> tuple[int, int, int] | None:
    """The times and the size of a file, which change when it does; None if there is no file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size


def _embed_pictures(step: Step, pictures: Pictures) -> list[str]:
    """Give a step the pictures that its texts name, and return a message for each that it lacks."""
    faults = []
    for name in dict.fromkeys(name for text in step.texts for name in pictures_in(text)):
        try:
            if len(step.pictures) == MOST_IN_A_STEP:
                raise IsingError(f"is past the limit of {MOST_IN_A_STEP} in a step.")
            step.pictures[name] = pictures.embed(name)
        except IsingError as error:
            faults.append(f"the step at line {step.line}: the picture “{name[:60]}” {error}")
    return faults


def _read(path: Path) -> str:
    try:
        if path.stat().st_size > _LARGEST_FILE:
            raise IsingError(f"{path.name} is over the limit of 200 kB; split it.")
        data = path.read_bytes()
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise IsingError(
            f"{path.name}, line {line}: this is not UTF-8; save it as UTF-8."
        ) from None
    except OSError as error:
        raise IsingError(f"{path.name} cannot be read: {error.strerror}.") from None
