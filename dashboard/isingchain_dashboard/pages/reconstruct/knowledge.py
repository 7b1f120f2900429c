"""Partial information: which couplings are inferred, and at what the others are held."""

from typing import Any

from isingchain import IsingError, ladder
from isingchain.errors import finite_number
from isingchain.exact import subsets
from isingchain.exact.subsets import Subset

from ...settings.combined import Settings
from .models import model_of


def may_hold_some(arguments: dict[str, Any]) -> bool:
    """Tell whether, with these `inference_arguments`, some couplings may be held fixed."""
    return "free" in arguments or "only_significant" in arguments


def inference_arguments(settings: Settings) -> dict[str, Any]:
    """Turn the settings into the arguments of `infer_couplings`, for the page and its script."""
    period = model_of(settings).period
    window = subsets.check_window(settings.r_max, period)
    known = parse_list(settings.known, period, window)
    unmeasured = parse_list(settings.unmeasured, period, window)
    if any(value is not None for value in unmeasured.values()):
        raise IsingError("A missing correlation has no value; list only subsets, as in 1,3; 1,2,4.")
    everything, listed = list(subsets.classes(window, period)), known | unmeasured
    free = [key for key in everything if key not in listed and _allowed(key, settings.assume)]

    arguments = {"window": window, "smoothing": settings.smoothing}
    if free != everything:
        arguments["free"] = free
    if known:
        arguments["known"] = known
    if settings.assume == "significant":
        if settings.source == "exact":
            raise IsingError(
                "Exact correlations have no noise to stand out from. Choose exact samples or "
                "Monte Carlo as the data."
            )
        arguments["only_significant"] = True
    return arguments


def parse_list(text: str, period: int, window: int) -> dict[Subset, float | None]:
    """Read subsets with or without values, as in "1,3: 0.1; 1,2,4". A ladder's may be "A1,B2"."""
    found: dict[Subset, float | None] = {}
    for entry in filter(str.strip, text.split(";")):
        key, given, value = (part.strip(" {}") for part in entry.replace("=", ":").partition(":"))
        if period > 1 and key[:1].isalpha():
            subset = ladder.subset(key, period)
        else:
            subset = subsets.parse({"h": "1", "j": "1,2"}.get(key, key), period)
        if subset[-1] > window:
            raise IsingError(f"{{{key}}} does not fit in a window of {window}. Widen the window.")
        if subset in found:
            raise IsingError(f"{{{key}}} is listed twice; list it once.")
        found[subset] = _number(value, key) if given else None
    return found


def _number(text: str, key: str) -> float:
    try:
        value = finite_number(float(text.replace("−", "-")), key)
    except ValueError:
        raise IsingError(f"“{text}” is no value for {{{key}}}; write as in 1,3: 0.1.") from None
    if abs(value) > 5:
        raise IsingError(f"The coupling of {{{key}}} is {value:g}; give one between −5 and 5.")
    return value


def _allowed(subset: Subset, assumption: str) -> bool:
    if assumption == "even":
        return len(subset) % 2 == 0
    if assumption == "pairs":
        return len(subset) <= 2
    return True
