"""Explore, in a complex field: how can a sum of smooth terms have a phase transition?"""

import numpy as np

from isingchain import Chain
from isingchain.experiments.closing_zeros import gap, on_unit_circle, zeros_by_size
from isingchain.phases.meanfield import Landscape
from isingchain.phases.resolution import FLAT

from ...plots.chain import lee_yang
from ...plots.style.text import significant
from ...settings.shared import CHAIN
from ...ui.controls import Controls
from ...ui.layout import Layout, Row
from ...ui.plot_card import PlotCard
from ...ui.session import Session
from ..page import Page
from ..scripts import program, written

_SHOWN = (*CHAIN, "zero_sites")
_NEARLY_CRITICAL = 0.99  # a slope that is sampled this high may reach 1 between the samples


class ZerosView(Page):
    """The Lee–Yang zeros of a ring, and how near they come to the real fields as it grows."""

    shown_when = (("explore_view", "matrix"), ("matrix_view", "zeros"))

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        presets = self.presets("matrix")
        self.controls = Controls(
            session, "explore_view", "matrix_view", presets, *CHAIN, "zero_sites"
        )
        self.zeros = PlotCard(session, "Lee–Yang zeros", help="lee-yang", to_scale=True)
        self.gap = PlotCard(session, "Do they close in?", help="lee-yang")
        rows = [Row(self.zeros, self.gap, widths=[1.45, 1])]
        self.layout = Layout([self.controls, self.calculator.job], rows)
        self.name_cards(zeros=self.zeros, gap=self.gap)
        self.follow(self._show, _SHOWN, [self.zeros, self.gap])

    def script(self) -> str:
        settings = self.settings
        text = f"""temperature = {written(settings.temperature)}
energies = {written(settings.energies())}
chain = ic.Chain({{subset: j / temperature for subset, j in energies.items()}})
sites, j_mf = {settings.zero_sites}, {written(settings.j_mf)} / temperature

# Without the chain's own field, z = exp(-2h/T) is of the whole field h.
bare = chain.plus({{(1,): -chain.couplings[(1,)]}})
zeros = ic.ring(bare, sites, j_mf).zeros
print(zeros)
print(f"The nearest is at the angle {{np.abs(np.angle(zeros)).min():.3f}}")
"""
        return program("zeros", text, ["plots.lee_yang_zeros(chain, sites, j_mf)"], numpy=True)

    def _show(self) -> None:
        chain, j_mf = self.settings.chain(), self.settings.mean_field()
        sites, h = self.settings.zero_sites, chain.couplings[(1,)]
        bare = chain.plus({(1,): -h})  # the field is the plane itself, so its slider costs nothing
        by_size = self.calculator.value(zeros_by_size, bare, sites, j_mf)
        zeros = by_size[sites]

        self.zeros.show(lee_yang.zeros_in_plane(zeros, h))
        self.zeros.table = lambda: {"Re z": zeros.real, "Im z": zeros.imag}
        text = f"{sites} zeros in z = exp(−2h/T){_whereabouts(zeros)}."
        self.zeros.assign(caption=text, description=text)

        self.gap.show(lee_yang.gap_against_size(by_size))
        verdict = self._verdict(bare, j_mf, by_size)
        text = f"θ = {significant(gap(zeros))} at N = {sites}. {verdict}"
        self.gap.assign(caption=text, description=text)

    def _verdict(self, bare: Chain, j_mf: float, by_size: lee_yang.ZerosBySize) -> str:
        """Say whether the gap closes as N grows, which only the infinite chain can tell."""
        slope = self.calculator.value(_steepest_slope, bare, j_mf) if j_mf > 0 else 0
        if slope > 1 + FLAT:
            return "The mean field makes m jump at some h, so θ falls to 0 like 1/N."
        if slope >= 1 - FLAT:
            return "At this critical point θ falls to 0, but more slowly than 1/N."
        if slope > _NEARLY_CRITICAL:
            return "So near a critical point, only a far larger ring could tell."
        if _seems_to_close(by_size):
            return "In the end a gap stays (θ > 0), but only a larger ring would show it."
        if j_mf <= 0:
            return "With no mean field to order the chain, a gap stays: θ never reaches 0."
        return "The mean field is too weak to order the chain, so a gap stays: θ never reaches 0."


def _seems_to_close(by_size: lee_yang.ZerosBySize) -> bool:
    """Tell whether the two largest rings point, at 1/N = 0, to under half of the present gap."""
    large, small = list(by_size)[:2]
    present, before = gap(by_size[large]), gap(by_size[small])
    still_to_fall = (before - present) * small / (large - small)
    return still_to_fall > present / 2


def _steepest_slope(chain: Chain, j_mf: float) -> float:
    return Landscape(chain, j_mf).steepest_slope()


def _whereabouts(zeros: np.ndarray) -> str:
    """End the sentence that counts the zeros."""
    if np.all(zeros == -1):
        return ", all at z = −1"
    if on_unit_circle(zeros):
        return ", all on the unit circle"
    beyond = np.count_nonzero(np.abs(zeros) > lee_yang.FAR)
    text = ", all on the negative axis" if np.all(zeros.imag == 0) else ""
    return f"{text}; the {beyond} beyond |z| = {lee_yang.FAR} are not drawn" if beyond else text
