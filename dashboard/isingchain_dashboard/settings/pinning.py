"""The setting `pinned`: up to four further states, each written as the query of a link.

The queries are joined by |. Each has the letter of its place, and keeps it when another is removed.
"""

from functools import lru_cache
from urllib.parse import parse_qsl

from isingchain import IsingError

from . import formats
from .combined import NAMES, Values, names_of
from .pages import PAGES, ViewSettings
from .shared import LessonSettings, StepSettings

LETTERS = ("A", "B", "C", "D")
_SEPARATOR = "|"  # a query has it only as %7C
_LEFT_OUT = {
    *(name for page in PAGES.values() for name in page.views),
    *(name for part in (ViewSettings, StepSettings, LessonSettings) for name in names_of(part)),
}
_STATE = [name for name in NAMES if name not in _LEFT_OUT]


def state_of(values: Values) -> Values:
    """Keep the settings that a pin holds: all but those of views, the display and lessons."""
    return {name: values[name] for name in _STATE}


def written(values: Values) -> str:
    """Write these settings as one pin. Alone, that is a value of `pinned`."""
    return formats.to_query(state_of(values))


def queries(pinned: str) -> dict[str, str]:
    """Split the value of `pinned` into the query of each pin, by letter."""
    parts = zip(LETTERS, pinned.split(_SEPARATOR), strict=False)
    return {letter: query for letter, query in parts if query}


def letter_of(values: Values) -> str:
    """Give the letter under which the state of these settings is pinned, or "" if it is not."""
    for letter, query in queries(values["pinned"]).items():
        if read(query)[0] == state_of(values):
            return letter
    return ""


def with_state(values: Values) -> str:
    """Give the value of `pinned` that holds the state of these settings too."""
    pins = queries(values["pinned"])
    if letter_of(values):
        return _joined(pins)
    free = [letter for letter in LETTERS if letter not in pins]
    if not free:
        raise IsingError(
            "Four states are pinned already. Remove one with its ✕, then pin this one."
        )
    return _joined(pins | {free[0]: written(values)})


def replaced(pinned: str, letter: str, values: Values) -> str:
    """Give the value of `pinned` in which the pin of this letter holds other settings."""
    return _joined(queries(pinned) | {letter: written(values)})


def without(pinned: str, letters: list[str]) -> str:
    """Give the value of `pinned` that is left when the pins of these letters are removed."""
    pins = queries(pinned)
    return _joined({letter: pins[letter] for letter in pins if letter not in letters})


@lru_cache(maxsize=256)  # each step of a slider is compared with the pins
def read(query: str) -> tuple[Values | None, str]:
    """Read one pin: its settings, which the caller must not change, and "".

    After a fault, give None and the message: a part of the settings would be another state.
    """
    arguments = {"v": str(formats.VERSION)} | dict(parse_qsl(query, keep_blank_values=True))
    values, faults = formats.from_query(arguments)
    if faults:
        return None, f"The pinned state is not drawn. {faults[0]}"
    return state_of(values), ""


def problems(pinned: str) -> list[str]:
    """List a message for each fault in the value of `pinned`."""
    found = [fault for _, fault in map(read, queries(pinned).values()) if fault]
    if any(pinned.split(_SEPARATOR)[len(LETTERS) :]):
        found.append("Only the first four pinned states are drawn.")
    return found


def _joined(pins: dict[str, str]) -> str:
    return _SEPARATOR.join(pins.get(letter, "") for letter in LETTERS).rstrip(_SEPARATOR)
