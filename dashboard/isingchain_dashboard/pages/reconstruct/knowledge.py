"""Partial information: which couplings are inferred, and at what the others are held."""

from dataclasses import dataclass

import numpy as np

from isingchain import Inversion, IsingError, ladder
from isingchain.errors import finite_number
from isingchain.exact import subsets
from isingchain.exact.subsets import Subset
from isingchain.inference.significance import significant

from ...settings.combined import Settings
from .lab import Data, Pace


@dataclass(frozen=True)
class Inference:
    result: Inversion
    free: list[Subset]
    known: dict[Subset, float]
    marked: list[Subset]  # those that stand out from the noise
    tested: int

    @property
    def is_partial(self) -> bool:
        return len(self.free) < len(self.result.couplings)


def infer(data: Data, settings: Settings, pace: Pace) -> Inference:
    window = subsets.check_window(settings.r_max, data.period)
    known = {
        subset: data.truth.get(subset, 0.0) if value is None else value
        for subset, value in parse_list(settings.known, data.period, window).items()
    }
    unmeasured = parse_list(settings.unmeasured, data.period, window)
    if any(value is not None for value in unmeasured.values()):
        raise IsingError("A missing correlation has no value; list only subsets, as in 1,3; 1,2,4.")
    everything = list(subsets.classes(window, data.period))
    free = [
        subset
        for subset in everything
        if subset not in known and subset not in unmeasured and _allowed(subset, settings.assume)
    ]

    def fit(chosen: list[Subset]) -> Inversion:
        if chosen == everything:
            return data.infer(window, settings.smoothing)
        if len(chosen) > 16 or window > 6:
            pace.expect_slow()
        return data.infer(window, settings.smoothing, only=chosen, known=known, progress=pace)

    result = fit(free)
    errors = [result.errors[subset] for subset in free]
    stands_out = significant([result.couplings[subset] for subset in free], errors)
    marked = [subset for subset, mark in zip(free, stands_out, strict=True) if mark]
    if settings.assume != "significant":
        return Inference(result, free, known, marked, len(free))
    if not data.size:
        raise IsingError(
            "Exact correlations have no noise to stand out from. Choose exact samples or "
            "Monte Carlo as the data."
        )
    if not np.isfinite(errors).all():
        raise IsingError(
            "Some patterns never occur, so not every coupling can be tested. Take more spins or a "
            "shorter window, or add smoothing."
        )
    return Inference(fit(marked), marked, known, marked, len(free))


def parse_list(text: str, period: int, window: int) -> dict[Subset, float | None]:
    """Subsets with or without values, as in "1,3: 0.1; 1,2,4". A ladder's may be "A1,B2"."""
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
    return {"even": len(subset) % 2 == 0, "pairs": len(subset) <= 2}.get(assumption, True)
