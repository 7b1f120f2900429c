"""The lower plot: true against reconstructed couplings, or the pair correlation."""

import math

import numpy as np

import isingchain as ic
from isingchain.exact import subsets

from ...plots.chain import coupling_bars
from ...plots.engine.marks import INTERVAL
from ...ui.controls import Controls
from ...ui.plot_card import PlotCard
from ...ui.session import Session
from ...ui.text import coupling_name, number, scientific
from .observation import UNRESOLVED, Observation

DISTANCES = 30
_TITLE = "Couplings, true and reconstructed"
_UNSEEN_SHIFT = 5e-4  # of a coupling, which rounds to 0.000


class CouplingsCard(PlotCard):
    """Shows the plot that the setting `lower_view` chooses."""

    def __init__(self, session: Session) -> None:
        super().__init__(
            session, _TITLE, help="couplings", tools=[Controls(session, "lower_view", inline=True)]
        )

    def show_pairs(self, seen: Observation) -> None:
        """Draw the connected correlation against distance."""
        self.assign(title="Pair correlation")
        if not seen.resolved:
            raise ic.IsingError(UNRESOLVED)
        distances = np.arange(DISTANCES + 1)
        values = seen.state.pair_correlation(DISTANCES) - seen.branch.m**2
        self.show(coupling_bars.pair_correlation(values))
        self.table = lambda: {"distance r": distances, "connected correlation": values}
        listed = ", ".join(number(value) for value in values[1:6])
        description = f"At distances 1 to 5 the connected correlation is {listed}."
        self.assign(caption="", description=description)

    def show_couplings(self, seen: Observation, result: ic.Inversion) -> None:
        """Draw the couplings that act on the state beside those of the inversion's `result`."""
        self.assign(title=_TITLE)
        settings, acting = self._session.settings, seen.state.chain.couplings
        inside = list(result.couplings)
        beyond = [subset for subset, j in acting.items() if j and subset[-1] > result.window]
        names = [coupling_name(subset) for subset in inside + beyond]
        labels = coupling_bars.labelled(inside + beyond, bool(settings.j_mf))
        true = [acting.get(subset, 0.0) for subset in inside + beyond]
        masks = [subsets.mask(subset) for subset in inside]
        values, errors = result.couplings.array[masks], result.errors.array[masks]
        if settings.sampled:
            errors, source = INTERVAL * errors, "from the sample, with 95% interval"
            values = np.where(np.isfinite(errors) | np.isinf(values), values, np.nan)
        else:
            values = np.where(np.isfinite(errors), values, np.nan)  # the truth never diverges
            source = "from the correlations alone"
        bare_field = None
        if settings.j_mf:
            names[0] = "h + 2 j_MF m"
            bare_field = seen.chain.couplings[(1,)]
        self.show(coupling_bars.couplings(labels, values, errors, true, source, bare_field))
        self.table = lambda: {
            "pattern": [subsets.dots(subset) for subset in inside + beyond],
            "sites": [subsets.braced(subset) for subset in inside + beyond],
            "true / T": true,
            "reconstructed / T": values,
            "half of 95% interval" if settings.sampled else "rounding bound": errors,
        }
        listed = [
            f"{name} is {number(j)}, reconstructed as {number(found)}"
            for name, j, found in zip(names, true, values, strict=False)
            if j
        ]
        self.assign(
            caption=_caption(result, beyond, true, values, errors, settings.sampled),
            description=("; ".join(listed) or "No coupling acts inside the window") + ".",
        )


def _caption(
    result: ic.Inversion,
    beyond: list[subsets.Subset],
    true: list[float],
    values: np.ndarray,
    errors: np.ndarray,
    sampled: bool,
) -> str:
    parts = []
    if beyond:
        longest = max(subset[-1] for subset in beyond)
        effect = "the shorter couplings shift to make up for it"
        if np.all(np.abs(values - true[: len(values)]) < _UNSEEN_SHIFT):
            effect = "it is missed, and the shorter couplings show no sign of it"
        parts.append(
            f"The window of {result.window} is too short for a coupling that spans {longest} "
            f"spins, so {effect}."
        )
    if math.isinf(errors.max()):
        cause = "never occur in the sample" if sampled else "are too rare to survive rounding"
        lost = "? is not determined" if np.isnan(values).any() else "±∞ diverges"
        parts.append(f"A coupling marked {lost}: some patterns of spins {cause}.")
    elif sampled and result.warnings:
        parts.append("Some patterns are rare in the sample, so the intervals are rough.")
    if parts:
        return " ".join(parts)
    if sampled:
        return f"The sample's noise leaves the couplings uncertain by up to ±{errors.max():.2g}."
    # Only the power of ten is given, so that the line is still during a drag.
    bound = scientific(10 ** math.ceil(math.log10(errors.max()))).replace("1.0×", "")
    return f"Every coupling fits in the window, so the only error is rounding: at most {bound}."
