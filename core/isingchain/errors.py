"""The one error that bad input raises, and the checks of arguments that raise it."""

import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real
from typing import Any

_PLAIN_NAMES = {"ndarray": "array", "str": "long text", "bytes": "string of bytes"}


class IsingError(ValueError):
    """The error for input that cannot be used. Its message names the cause and the cure.

    It is a `ValueError`, and is also raised for an argument of the wrong type.

    Examples
    --------
    >>> import isingchain as ic
    >>> try:
    ...     ic.Chain({(0, 1): 0.5})
    ... except ic.IsingError as error:
    ...     print(error)
    Subset (0, 1) has site 0; sites are counted from 1.
    """


class Question(IsingError):
    """The input allows several readings. Each answer is a label and the options that select it.

    The page shows the answers as buttons and the command as flags. `previews` say, by label, what
    those answers give that have been tried.
    """

    def __init__(self, message: str, answers: Iterable[tuple[str, dict[str, Any]]] = ()) -> None:
        super().__init__(message)
        self.answers = list(answers)
        self.previews: dict[str, str] = {}


def require(value: object, name: str, kind: Any, expected: str) -> None:
    """Refuse the argument called `name` unless its value is an instance of `kind`.

    `kind` is whatever `isinstance` takes, and `expected` says it in the user's words. So
    ``require(chain, "model", Model, "a phases.Model")`` raises "model is a Chain; give a
    phases.Model." A public function calls this first, for each argument that is an object.
    """
    if not isinstance(value, kind):
        raise wrong_type(value, name, expected)


def wrong_type(value: object, name: str, expected: str) -> IsingError:
    """Make the error of `require`, for a check that `isinstance` cannot express."""
    return IsingError(f"{name} is {described(value)}; give {expected}.")


def described(value: object) -> str:
    """Name a value in a message: a short, plain one by itself, and any other by its type."""
    if isinstance(value, type):
        return f"the class {value.__name__} itself"
    is_huge = isinstance(value, Integral) and abs(int(value)) >= 10**15
    if value is None or (isinstance(value, Real) and not is_huge):
        return str(value)
    if isinstance(value, str) and len(value) <= 40:
        return repr(str(value))
    kind = _PLAIN_NAMES.get(type(value).__name__, type(value).__name__)
    article = "an" if kind[0] in "AEIOUaeiou" else "a"
    return f"{article} {kind}"


def is_iterable(value: Any) -> bool:
    """Whether a loop can run over the value. An array of no dimensions only claims so."""
    return isinstance(value, Iterable) and getattr(value, "ndim", 1) != 0


def check_progress(progress: object) -> None:
    """Refuse a `progress` argument that is neither a function nor left out."""
    is_left_out = progress is None or (isinstance(progress, int) and not progress)
    if not (is_left_out or callable(progress)):
        raise wrong_type(progress, "progress", "a function that takes the fraction done, or None")


def one_of(value: object, name: str, choices: Collection[str]) -> None:
    """Refuse the argument called `name` unless its value is among the choices."""
    if not isinstance(value, str) or value not in choices:
        raise IsingError(f"{name} is {described(value)}; choose from {', '.join(choices)}.")


def yes_or_no(value: object, name: str) -> bool:
    """Return `value` as a bool, or raise an error that calls it `name`."""
    try:
        return bool(value)
    except (TypeError, ValueError):  # an array is neither true nor false
        raise wrong_type(value, name, "True or False") from None


def finite_number(value: object, name: str) -> float:
    """Return `value` as a float, or raise an error that calls it `name`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        try:
            if math.isfinite(value):
                return float(value)
        except OverflowError:
            raise IsingError(f"{name} is too large; give a finite number.") from None
    raise wrong_type(value, name, "a finite number")


def whole_number(value: object, name: str, least: int, most: int) -> int:
    """Return `value` as an int from `least` to `most`, or raise an error that calls it `name`."""
    if isinstance(value, float) and value.is_integer():  # as in 1e6
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise wrong_type(value, name, f"a whole number from {least} to {most:,}")
    if int(value) > most:
        raise IsingError(f"{name} is {value}, past the limit of {most:,}; choose a smaller one.")
    if int(value) < least:
        raise IsingError(f"{name} is {value}; it must be at least {least}.")
    return int(value)
