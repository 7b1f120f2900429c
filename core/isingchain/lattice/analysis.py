"""The fit of a file's pictures, and the temperature that it implies."""

import math
from dataclasses import dataclass

import numpy as np

from .fitting import LatticeFit

CRITICAL_TEMPERATURE = 2 / math.asinh(1)  # Onsager's T_c/|J|
_CLEAR = 3.0  # standard errors
_BOUND = 2.0  # standard errors


@dataclass(frozen=True, repr=False)
class LatticeAnalysis(LatticeFit):
    """The couplings of a square lattice in a file: what `fit_file` returns with `lattice`.

    It prints as a table, and `to_frame()` gives that table to pandas.

    Attributes
    ----------
    couplings, errors : dict from term to float
        In units of the temperature, and one standard error of each.
    warnings, check, neighbourhoods, sites, correlated
        As in the result of `lattice.fit`. The warnings include those about reading the file.
    pictures : masked array [picture, row, column]
        The spins of ±1 that were read. Missing ones are masked.
    weights : array [picture] or None
        How many times each picture was seen, if the file says so.
    periodic : bool
        Whether the pictures were taken to wrap round.
    understood : dict from str to str
        The decisions that were taken while reading the file, by topic.
    """

    pictures: np.ma.MaskedArray
    weights: np.ndarray | None
    periodic: bool
    understood: dict[str, str]

    @property
    def temperature(self) -> tuple[float, float] | None:
        """T/|J| = 1/|j| and its standard error.

        It is None unless "j" was fitted, is finite, and lies three errors or more from zero.
        """
        j, error = self.couplings.get("j", math.nan), self.errors.get("j", math.inf)
        if not (math.isfinite(j) and abs(j) >= _CLEAR * error > 0):
            return None
        return 1 / abs(j), error / j**2

    def _remarks(self) -> tuple[str, ...]:
        return (temperature_headline(self), temperature_remark(self), *super()._remarks())


def temperature_headline(fitted: LatticeAnalysis) -> str:
    """State T/J with its error, or the bound on it, or that there is none."""
    j, error = fitted.couplings.get("j", math.nan), fitted.errors.get("j", math.inf)
    ratio = "T/|J|" if j < 0 else "T/J"
    if fitted.temperature:
        value, spread = fitted.temperature
        digits = max(1 - math.floor(math.log10(spread)), 0)
        return f"{ratio} = {value:.{digits}f} ± {spread:.{digits}f}"
    if math.isfinite(j) and 0 < error < math.inf:
        least = float(f"{1 / (abs(j) + _BOUND * error):.2g}")
        return f"T/|J| > {least:,g}"
    return "No temperature"


def temperature_remark(fitted: LatticeAnalysis) -> str:
    """Say how the temperature follows from j, and where it lies beside the critical one."""
    if "j" not in fitted.couplings:
        return "T/J is 1/j, so it needs the term j: one bond for both axes."
    j = fitted.couplings["j"]
    if not math.isfinite(j):
        return "T/J is 1/j, and these pictures give j no finite value."
    critical = f"Onsager's T_c/{'|J|' if j < 0 else 'J'} = {CRITICAL_TEMPERATURE:.3f}"
    if fitted.temperature is None:
        return f"j = J/T is too uncertain to invert, so this is a bound. Compare {critical}."
    if fitted.check.verdict == "failed":
        return f"This is 1/j, but the model fails its check, so do not trust it. {critical}."
    value, error = fitted.temperature
    if abs(value - CRITICAL_TEMPERATURE) <= _BOUND * error:
        side = "within two errors of"
    else:
        side = "above" if value > CRITICAL_TEMPERATURE else "below"
    sentences = [f"From j = J/T. That is {side} {critical}."]
    if j < 0:
        sentences.append("J is negative: an antiferromagnet.")
    others = [term for term in fitted.couplings if term != "j"]
    if any(abs(fitted.couplings[term]) > _CLEAR * fitted.errors[term] for term in others):
        sentences.append("But that T_c holds only for bonds alone, and here other terms count.")
    return " ".join(sentences)
