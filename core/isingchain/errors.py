"""The one error that bad input raises, and the checks of plain values."""

import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real
from typing import Any


class IsingError(ValueError):
    """Input that cannot be used. The message names the cause and the cure."""


class Question(IsingError):
    """The input allows several readings. Each answer is a label and the options that select it.

    The page shows the answers as buttons and the command as flags.
    """

    def __init__(self, message: str, answers: Iterable[tuple[str, dict[str, Any]]] = ()) -> None:
        super().__init__(message)
        self.answers = list(answers)


def one_of(value: object, name: str, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise IsingError(f"{name} is {value!r}; choose from {', '.join(choices)}.")


def finite_number(value: object, name: str) -> float:
    """`value` as a float, or an error that calls it `name`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        try:
            if math.isfinite(value):
                return float(value)
        except OverflowError:
            raise IsingError(f"{name} is too large; give a finite number.") from None
    raise IsingError(f"{name} is {value!r}; give a finite number.")


def whole_number(value: object, name: str, least: int, most: int) -> int:
    """`value` as an int from `least` to `most`, or an error that calls it `name`."""
    if isinstance(value, float) and value.is_integer():  # as in 1e6
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise IsingError(f"{name} is {value!r}; give a whole number from {least} to {most:,}.")
    if int(value) > most:
        raise IsingError(f"{name} is {value}, past the limit of {most:,}; choose a smaller one.")
    if int(value) < least:
        raise IsingError(f"{name} is {value}; it must be at least {least}.")
    return int(value)
