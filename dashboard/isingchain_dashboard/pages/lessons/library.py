"""The lessons on offer, and the settings that each step stands for."""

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
from .parsing import Lesson, parse

_LARGEST_FILE = 200_000


class Library:
    """The built-in lessons, then a teacher's. A faulty file is left out and noted in `problems`."""

    def __init__(self, folder: Path | None = None) -> None:
        self.lessons: dict[str, Lesson] = {}
        self.problems: list[str] = []
        self._add(assets.FOLDER / "lessons")
        if folder is not None:
            if not folder.is_dir():
                raise IsingError(f"{folder} is not a folder; give --lessons a folder of .md files.")
            if not self._add(folder):
                self.problems.append(f"{folder.name} holds no file that ends in .md.")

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

    def _add(self, folder: Path) -> int:
        files = [p for p in folder.iterdir() if p.suffix.lower() == ".md" and p.name[0] != "."]
        files.sort(key=lambda path: re.sub(r"^\d+", lambda n: n[0].zfill(9), path.name))  # 9, 10
        taken: dict[str, str] = {}
        for path in files:
            name = re.sub(r"^\d+[-_ ]+(?=.)", "", path.stem)  # a number only sets the order
            try:
                if name in taken:
                    raise IsingError(f"{path.name} has the same name as {taken[name]}; rename one.")
                self.lessons[name], taken[name] = parse(_read(path), path.name), path.name
            except IsingError as error:
                self.problems.append(str(error))
        return len(files)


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
