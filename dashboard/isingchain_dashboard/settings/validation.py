"""The one check that every value passes, from a control, link, file, preset or lesson."""

import difflib
import math
from collections.abc import Mapping
from typing import Any

import param

from isingchain import IsingError
from isingchain.exact import subsets

from .combined import PARAMETERS, Values
from .kinds import Couplings, LongString

_LONGEST_TEXT = 2000
_MOST_HINTS = 10  # each takes a search through all the names
DEEPEST = 20  # lists within lists; no setting needs more than one
_TRUTH = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}


def validate(raw: Mapping[str, Any]) -> tuple[Values, list[str]]:
    """Convert JSON types or text. Return the good values, and a message for each other one."""
    values: Values = {}
    problems: list[str] = []
    for name, value in raw.items():
        if name not in PARAMETERS:
            hint = _hint(name) if len(problems) < _MOST_HINTS else ""
            problems.append(f"There is no setting called {_quoted(name)}.{hint}")
            continue
        if isinstance(value, int) and value.bit_length() > 1024:  # Python refuses to print some
            problems.append(f"{name} is too large.")
            continue
        if is_too_deep(value):
            problems.append(f"{name} cannot be nested more than {DEEPEST} deep.")
            continue
        try:
            values[name] = _convert(PARAMETERS[name], value, problems)
        except IsingError as error:
            problems.append(f"{name} cannot be {_quoted(value)}: {error}")
    return values, problems


def read_number(value: Any, name: str, bounds: tuple[float, float]) -> float:
    """Convert a typed number that is no setting, and refuse it in the same words."""
    try:
        return _number(value, bounds)
    except IsingError as error:
        raise IsingError(f"{name} cannot be {_quoted(value)}: {error}") from None


def is_too_deep(value: Any) -> bool:
    """Tell whether lists nest past `DEEPEST`, without the recursion that they could break."""
    level = [value]
    for _ in range(DEEPEST + 1):
        nests = [member for member in level if isinstance(member, dict | list | tuple)]
        if not nests:
            return False
        level = []
        for nest in nests:
            level.extend(nest.values() if isinstance(nest, dict) else nest)
    return True


def as_text(value: Any) -> str:
    """Write a value in the form that `validate` reads from a link or a lesson."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, dict):
        return ";".join(f"{name}:{as_text(number)}" for name, number in value.items())
    if isinstance(value, list):
        return ";".join(as_text(member).replace("%", "%25").replace(";", "%3B") for member in value)
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def _hint(unknown: str) -> str:
    close = difflib.get_close_matches(unknown[:40].lower(), PARAMETERS, 1)
    return f" Did you mean {close[0]}?" if close else ""


def _convert(parameter: param.Parameter, value: Any, problems: list[str]) -> Any:
    if isinstance(parameter, Couplings):
        return _couplings(parameter, value, problems)
    if isinstance(parameter, param.Boolean):
        if str(value).strip().lower() not in _TRUTH:
            raise IsingError("give true or false.")
        return _TRUTH[str(value).strip().lower()]
    if isinstance(parameter, param.Number):
        return _number(value, parameter.bounds, whole=isinstance(parameter, param.Integer))
    if isinstance(parameter, param.ListSelector):
        return list(dict.fromkeys(_option(parameter, member) for member in _members(value)))
    if isinstance(parameter, param.Selector):
        return _option(parameter, value)
    if isinstance(parameter, param.List):
        return [_text(member) for member in _members(value)]
    if isinstance(parameter, LongString):
        return _text(value, 4 * _LONGEST_TEXT)
    return _text(value)


def _number(value: Any, bounds: tuple[Any, Any] | None, whole: bool = False) -> float:
    low, high = bounds or (None, None)
    wanted = "a whole number" if whole else "a number"
    if low is not None:
        wanted += f" from {as_text(low)}"
    if high is not None:
        wanted += f" to {as_text(high)}"
    try:
        number = float(str(value).replace("−", "-"))
    except ValueError:
        point = ", with a point for decimals" if "," in str(value) else ""
        raise IsingError(f"give {wanted}{point}.") from None
    too_low = low is not None and number < low
    too_high = high is not None and number > high
    of_right_kind = number.is_integer() if whole else math.isfinite(number)
    if too_low or too_high or not of_right_kind:
        raise IsingError(f"give {wanted}.")
    return int(number) if whole else number + 0.0  # which turns −0.0 into 0.0


def _option(parameter: param.Selector, value: Any) -> Any:
    for option in parameter.objects:
        if as_text(option).lower() == as_text(value).strip().lower():
            return option
    raise IsingError(f"choose from {', '.join(as_text(option) for option in parameter.objects)}.")


def _members(value: Any) -> list[Any]:
    if isinstance(value, str):
        value = [part.replace("%3B", ";").replace("%25", "%") for part in value.split(";") if part]
    if not isinstance(value, list) or len(value) > 100:
        raise IsingError("give a list of at most 100 entries.")
    return value


def _text(value: Any, longest: int = _LONGEST_TEXT) -> str:
    if not isinstance(value, str) or len(value) > longest:
        raise IsingError(f"give text of at most {longest:,} characters.")
    return value.encode(errors="replace").decode()


def _couplings(parameter: Couplings, value: Any, problems: list[str]) -> dict[str, float]:
    """One bad coupling is named, and the others still load."""
    if isinstance(value, str):
        pairs = [_split_at_colon(member) for member in _members(value)]
    elif isinstance(value, dict) and len(value) <= 100:
        pairs = list(value.items())
    else:
        raise IsingError("give subsets with values, as in 1,3:0.5;1,2,3:-0.2.")
    found: dict[str, float] = {}
    for key, number in pairs:
        try:
            subset = subsets.parse((key if isinstance(key, tuple) else str(key))[:40])
            if subset not in parameter.offered:
                longest = max(offered[-1] for offered in parameter.offered)
                raise IsingError(f"it must span 3 to {longest} sites; h and j are set by name.")
            if subsets.name(subset) in found:
                raise IsingError("it is given twice.")
            found[subsets.name(subset)] = _number(number, parameter.bounds)
        except IsingError as error:
            problems.append(f"The coupling {_quoted(key)} cannot be {_quoted(number)}: {error}")
    return found


def _split_at_colon(text: str) -> tuple[str, str]:
    before, _, after = text.partition(":")
    return before, after


def _quoted(value: Any) -> str:
    text = str(value).encode(errors="replace").decode()
    return f"“{text[:40]}…”" if len(text) > 40 else f"“{text}”"
