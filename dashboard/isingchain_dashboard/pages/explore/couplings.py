"""The lower plot: true against reconstructed couplings, or the pair correlation."""

import math
from functools import cached_property

import numpy as np
from bokeh.models import GlyphRenderer

import isingchain as ic
from isingchain.exact import subsets

from ... import assets
from ...ui import palette
from ...ui.controls import Controls
from ...ui.couplings_plot import INTERVAL, CouplingsPlot
from ...ui.plot import rounded_up
from ...ui.session import Session
from ...ui.text import coupling_name, number, scientific
from .observation import Observation

DISTANCES = 30
_TITLE, _LABEL = "Couplings, true and reconstructed", "coupling / T"


class CouplingsCard(CouplingsPlot):
    def __init__(self, session: Session) -> None:
        super().__init__(
            session,
            _TITLE,
            _LABEL,
            help=assets.text("help/couplings.md"),
            tools=[Controls(session, "lower_view", inline=True)],
        )
        self._bare_field = self.add(
            "segment", x0="x0", x1="x1", y0="y", y1="y", color=palette.INK, line_width=2.5
        )

    @cached_property
    def _pairs(self) -> list[GlyphRenderer]:
        hover = [("r", "@x"), ("correlation", "@y{0.0000}")]
        return [
            self.add("line", color=palette.STATE, line_width=1.5),
            self.add("scatter", "pair correlation", hover, color=palette.STATE, size=8),
        ]

    def show_pairs(self, seen: Observation) -> None:
        self._turn_to("Pair correlation", "distance r", "⟨s s′⟩ − m²")
        if not seen.resolved:
            raise ic.IsingError("The domains of this state are too long for rounding to resolve.")
        distances = np.arange(DISTANCES + 1)
        values = seen.state.pair_correlation(DISTANCES) - seen.branch.m**2
        self.patterns.show([f"{r}" if r % 5 == 0 else " " for r in distances])
        for layer in self._pairs:
            self.fill(layer, x=distances, y=values)
        top = 1.1 * rounded_up(max(values[0], 1e-3))
        self.fit(y=(-top, top), at_once=values[0] > self.fitted("y")[1])
        self.table = lambda: {"distance r": distances, "connected correlation": values}
        listed = ", ".join(number(value) for value in values[1:6])
        description = f"At distances 1 to 5 the connected correlation is {listed}."
        self.assign(key=[], caption="", description=description)

    def _turn_to(self, title: str, x_label: str, y_label: str) -> None:
        if title != self.title:
            self.title = title
            self.label(x_label, y_label)
            for layer in self.figure.renderers[1:]:  # all but the zero line
                self.fill(layer)

    def show_couplings(self, seen: Observation, result: ic.Inversion) -> None:
        self._turn_to(_TITLE, "", _LABEL)
        settings, acting = self._session.settings, seen.state.chain.couplings
        inside = list(result.couplings)
        beyond = [subset for subset, j in acting.items() if j and subset[-1] > result.window]
        names = [coupling_name(subset) for subset in inside + beyond]
        labels = [
            f"{subsets.dots(s)}\n{name}" for s, name in zip(inside + beyond, names, strict=True)
        ]
        true = [acting.get(subset, 0.0) for subset in inside + beyond]
        masks = [subsets.mask(subset) for subset in inside]
        values, errors = result.couplings.array[masks], result.errors.array[masks]
        key = [("▮", palette.TRUE, "true")]
        if settings.sampled:
            errors = INTERVAL * errors
            key.append(("●", palette.RECONSTRUCTED, "from the sample, with 95% interval"))
        else:
            values = np.where(np.isfinite(errors), values, np.nan)  # the truth never diverges
            key.append(("●", palette.RECONSTRUCTED, "from the correlations alone"))
        if settings.j_mf:
            names[0], labels[0] = "h + 2 j_MF m", "●\nh_eff"
            key.append(("━", palette.INK, "h itself: the inversion sees h_{eff} = h + 2 j_{MF} m"))
            self.fill(self._bare_field, x0=[-0.36], x1=[0.36], y=[seen.chain.couplings[(1,)]])
        else:
            self.fill(self._bare_field)
        self.show(labels, true, values.tolist(), errors.tolist())
        self.table = lambda: {
            "pattern": [subsets.dots(subset) for subset in inside + beyond],
            "sites": [f"{{{subsets.name(subset)}}}" for subset in inside + beyond],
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
            key=key,
            caption=_caption(result, beyond, errors, settings.sampled),
            description="; ".join(listed) + "."
            if listed
            else "No coupling acts inside the window.",
        )


def _caption(
    result: ic.Inversion, beyond: list[subsets.Subset], errors: np.ndarray, sampled: bool
) -> str:
    parts = []
    if beyond:
        longest = max(subset[-1] for subset in beyond)
        parts.append(
            f"A window of {result.window} is too short for a range of {longest}: "
            "the couplings inside make up for those it cannot see."
        )
    if math.isinf(errors.max()):
        cause = "never occur in the sample" if sampled else "are rarer than rounding"
        parts.append(f"? is not determined: some patterns {cause}.")
    elif sampled and result.warnings:
        parts.append("Some patterns are rare in the sample, so the intervals are rough.")
    if not parts and sampled:
        return f"The widest interval is ±{errors.max():.2g}."
    # Only the power of ten is given, so that the line is still during a drag.
    bound = (
        scientific(10 ** math.ceil(math.log10(errors.max()))).replace("1.0×", "")
        if not parts
        else ""
    )
    return (
        " ".join(parts)
        or f"The window covers the range, and rounding moves no coupling by more than {bound}."
    )
