"""A lesson from its Markdown file. docs/teaching.md describes the format."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from isingchain import IsingError
from isingchain.exact import subsets

from ...settings import pinning
from ...settings.combined import PARAMETERS, Values, names_of
from ...settings.pages import PAGES
from ...settings.shared import MAX_RANGE, LessonSettings
from ...settings.validation import validate

_CHOICE = re.compile(r"[-*] \[([ xX])\] +(.+)")
_NUMERIC_ANSWER = re.compile(r"[-*] \[=\] *(.*)")
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?"
_WITH_TOLERANCE = re.compile(rf"([-+]?{_NUMBER})(?: ?(?:±|\+-|\+/-) ?({_NUMBER}) ?(%?))?")
_LONGEST_NUMBERS = 60  # characters of a numeric answer
_MOST_FAULTS = 10  # that are named at once
_FENCE = re.compile(r"(```+|~~~+)\s*(.*)")
_OPENS_FORMULA = re.compile(r"[-+*>\d.) ]*\$\$(?!.*\$\$)")
# Each formula is slow to typeset, and each one left open is sought to the end of the text.
_MOST_DOLLARS = 2000  # in one step
_MOST_UNCLOSED = 20
_OUTSIDE_STEP = "this belongs in a step; begin one with “## Title”."


@dataclass
class Part:
    """A question or its answer: some text, and the controls that it sets, if any."""

    text: str = ""
    values: Values | None = None


@dataclass(frozen=True)
class NumericAnswer:
    """The number that students are asked to type, how far they may miss it, and both as text."""

    value: float
    tolerance: float
    stated: str


@dataclass
class Step:
    """One screen of a lesson. Each choice is its text, and whether it is right."""

    title: str
    line: int
    question: Part = field(default_factory=Part)
    answer: Part = field(default_factory=Part)
    choices: list[tuple[str, bool]] = field(default_factory=list)
    hidden: list[subsets.Subset] = field(default_factory=list)  # the couplings of a game
    numeric_answer: NumericAnswer | None = None
    pictures: dict[str, str] = field(default_factory=dict)  # data URIs by name; see pictures.py

    @property
    def has_answer(self) -> bool:
        """Whether there is anything to reveal."""
        asks = self.choices or self.numeric_answer or self.hidden
        return bool(asks or self.answer.text.strip() or self.answer.values)

    @property
    def texts(self) -> list[str]:
        """All of its Markdown."""
        return [self.question.text, *(text for text, _ in self.choices), self.answer.text]


@dataclass
class Lesson:
    """A parsed lesson file."""

    title: str = ""
    summary: Part = field(default_factory=Part)
    steps: list[Step] = field(default_factory=list)


def parse(text: str, file_name: str) -> Lesson:
    """Read a lesson, or raise an error that names the file and the line of each fault.

    Bad values are all named. A fault in the file's structure ends the reading.
    """
    reader = _Reader()
    try:
        for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
            reader.line = number
            reader.read(line)
        reader.finish()
    except IsingError as error:
        reader.faults.append(f"line {reader.line}: {error}")
    if reader.faults:
        named = reader.faults[:_MOST_FAULTS]
        raise IsingError("\n".join(f"{file_name}, {fault}" for fault in named))
    return reader.lesson


class _Fence(NamedTuple):
    """An open block, such as ```set."""

    marks: str
    kind: str
    line: int


class _Reader:
    """Builds `lesson` line by line. After an error, `line` is where the fault lies."""

    def __init__(self) -> None:
        self.lesson = Lesson()
        self.line = 1
        self.faults: list[str] = []  # those after which reading goes on
        self._part = self.lesson.summary
        self._fence: _Fence | None = None
        self._dollars = 0
        self._unclosed: list[int] = []  # the lines of $$ since the last that ended a formula

    def read(self, line: str) -> None:
        bare = " ".join(line.split())  # also no-break spaces, as word processors leave
        if not self._fence:
            self._count_formulas(bare)
        if self._fence:
            self._read_fenced(line, bare, self._fence.marks, self._fence.kind)
        elif not self.lesson.title:
            if bare and not bare.startswith("# "):
                raise IsingError("a lesson begins with its title, as in “# Frustration”.")
            self.lesson.title = bare[2:].strip()
        elif fence := _FENCE.fullmatch(bare):
            self._open_fence(line, fence[1], fence[2].lower())
        elif bare.startswith("## "):
            self.lesson.steps.append(Step(bare[3:].strip(), self.line))
            self._part = self._step.question
        elif re.fullmatch(r"### +answer:?", bare, re.IGNORECASE):
            if self._part is self._step.answer:
                raise IsingError("this step already has an answer; begin another with “## Title”.")
            self._part = self._step.answer
        elif choice := _CHOICE.fullmatch(bare):
            self._step.choices.append((choice[2], choice[1] != " "))
        elif numeric := _NUMERIC_ANSWER.fullmatch(bare):
            if self._step.numeric_answer:
                raise IsingError("this step already asks for a number; begin another step.")
            with self._noting_fault():
                self._step.numeric_answer = _numeric_answer(numeric[1])
        else:
            self._part.text += line + "\n"

    def finish(self) -> None:
        if self._fence:
            self.line = self._fence.line
            raise IsingError(f"this block is never closed; end it with {self._fence.marks}.")
        if not self.lesson.steps:
            self.line = 1
            raise IsingError("the lesson has no step; begin one with “## Title”.")
        if self.faults:  # with a setting missing, the checks below would blame others
            return
        values: Values = {}
        for step in self.lesson.steps:
            self.line = step.line
            values = dict(values if step.question.values is None else step.question.values)
            _check_focus(values)
            values |= step.answer.values or {}
            _check_focus(values)
            if step.choices and not any(right for _, right in step.choices):
                raise IsingError("no choice of this step is right; mark one with “- [x]”.")
            if step.numeric_answer and (step.choices or step.hidden):
                raise IsingError("a step that asks for a number has no choices and no game.")

    @contextmanager
    def _noting_fault(self) -> Iterator[None]:
        try:
            yield
        except IsingError as error:
            self.faults.append(f"line {self.line}: {error}")
            if len(self.faults) >= _MOST_FAULTS:
                raise

    @property
    def _step(self) -> Step:
        if not self.lesson.steps:
            raise IsingError(_OUTSIDE_STEP)
        return self.lesson.steps[-1]

    def _count_formulas(self, bare: str) -> None:
        if bare.startswith("## "):
            self._dollars, self._unclosed = 0, []
        self._dollars += bare.count("$")
        if self._dollars > _MOST_DOLLARS:
            raise IsingError(
                f"a step holds at most {_MOST_DOLLARS:,} $ signs; check that each formula is "
                "closed, or split the step."
            )
        if bare.endswith("$$"):
            self._unclosed = []
        elif _OPENS_FORMULA.match(bare):
            self._unclosed.append(self.line)
        if len(self._unclosed) > _MOST_UNCLOSED:
            self.line = self._unclosed[0]
            raise IsingError("this formula is never closed, nor are many after it; end it with $$.")

    def _open_fence(self, line: str, marks: str, kind: str) -> None:
        self._fence = _Fence(marks, kind, self.line)
        if kind not in ("set", "game"):
            self._part.text += line + "\n"
            return
        if not self.lesson.steps:
            raise IsingError(_OUTSIDE_STEP)
        if kind == "set":
            self._part.values = self._part.values or {}

    def _read_fenced(self, line: str, bare: str, marks: str, kind: str) -> None:
        if kind not in ("set", "game"):
            self._part.text += line + "\n"
        if bare == marks:
            self._fence = None
        elif bare and kind == "set":
            if "=" not in bare:
                raise IsingError(
                    "write one setting a line, as in “h = 0.2”, and close the block with ```."
                )
            with self._noting_fault():
                self._part.values = (self._part.values or {}) | _setting(bare)
        elif bare and kind == "game":
            subset = subsets.parse(bare)
            if subset[-1] > MAX_RANGE or subset in self._step.hidden:
                raise IsingError(f"list each hidden coupling once, within {MAX_RANGE} sites.")
            self._step.hidden.append(subset)


def _numeric_answer(text: str) -> NumericAnswer:
    """Read "0.48 ± 0.02" or "27 ± 10%". With no tolerance, an answer must round to the number."""
    found = _WITH_TOLERANCE.fullmatch(text.replace("−", "-"))
    if not found or len(text) > _LONGEST_NUMBERS:
        raise IsingError(
            "write a number and its tolerance, as in “- [=] 0.48 ± 0.02” or “± 5%”, "
            "with a point for decimals and no unit."
        )
    number, margin, percent = found.groups()
    value, stated = float(number), number.replace("-", "−")
    if margin is None:
        last_digit = 10.0 ** int(Decimal(number).as_tuple().exponent)
        return NumericAnswer(value, last_digit / 2, stated)
    tolerance = abs(value) * float(margin) / 100 if percent else float(margin)
    return NumericAnswer(value, tolerance, f"{stated} ± {margin}{percent}")


def _setting(line: str) -> Values:
    name, _, value = (part.strip() for part in line.partition("="))
    if name in names_of(LessonSettings):
        raise IsingError(f"a lesson cannot set {name}.")
    values, problems = validate({name: value})
    problems += pinning.problems(values.get("pinned", ""))
    if problems:
        raise IsingError(problems[0])
    if name == "controls":
        values[name] = [_control(entry.strip()) for entry in values[name] if entry.strip()]
    return values


def _control(entry: str) -> str:
    """A setting's name, "none", or the label of a button, which alone begins with a capital."""
    is_label = entry[0].isupper() and len(entry) > 1 and entry.lower() not in PARAMETERS
    if entry in PARAMETERS or entry == "none" or is_label:
        return entry
    raise IsingError(
        f"there is no control called “{entry[:40]}”; give names of settings or labels of buttons, "
        "as in “controls = temperature; j; Draw again”."
    )


def _check_focus(values: Values) -> None:
    page = values.get("page", PARAMETERS["page"].default)
    cards = PAGES[page].cards
    for name in values.get("focus", ()):
        if name not in cards:
            known = f"; choose from {', '.join(cards)}" if cards else ""
            raise IsingError(f"the page {page} has no card called {name}{known}.")
