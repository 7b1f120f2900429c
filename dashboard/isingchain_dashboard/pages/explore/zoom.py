"""Explore, zoomed out: what does the chain look like from further away?"""

from functools import partial
from html import escape

from isingchain import IsingError
from isingchain.experiments import renormalisation
from isingchain.experiments.renormalisation import CoarseGraining, Rule

from ... import assets
from ...plots import scales
from ...settings.formats import presets
from ...settings.shared import CHAIN
from ...ui.card import Card, Markup
from ...ui.controls import Controls, Menu
from ...ui.layout import Layout, Row
from ...ui.plot_card import PlotCard
from ...ui.session import Session
from ...ui.text import number, scientific
from ..page import Page
from ..scripts import program
from .observation import Observation, observe
from .summary import length, strip

STEPS = 4
_STRIP = 60
_SHOWN = (*CHAIN, "coarsening", "window")


class ZoomView(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        chosen = {
            title: partial(session.apply, values, reset=CHAIN)
            for title, values in presets("explore").items()
        }
        self.controls = Controls(
            session, "explore_view", Menu("Presets", chosen), *CHAIN, "coarsening", "window"
        )
        explanation = assets.text("help/zoom-out.md")
        self.plane, self.path, self.couplings = (
            PlotCard(session, title, help=explanation)
            for title in ("Flow of h and j", "Path on s(m, g)", "Couplings, step by step")
        )
        self.strips = Markup()
        spins = Card(
            session,
            "The spins at each scale",
            self.strips,
            help=explanation,
            caption="By step. A frame holds the whole row above.",
        )
        rows = [Row(self.plane, self.path, height=1.1), Row(self.couplings, spins, widths=[1.6, 1])]
        self.layout = Layout([self.controls], rows)
        self.name_cards(flow=self.plane, path=self.path, couplings=self.couplings, scales=spins)
        self.follow(self._show, (*_SHOWN, "seed"), [self.plane, self.path, self.couplings, spins])

    @property
    def rule(self) -> tuple[int, Rule]:
        rule, block = self.settings.coarsening.split("-")
        return int(block), rule

    @property
    def window(self) -> int:
        return max(int(self.settings.window), 2)  # the flow needs j

    def script(self) -> str:
        (block, rule), field = self.rule, observe(self.settings).branch.field
        energies, temperature = self.settings.energies(), self.settings.temperature
        text = f"""chain = ic.Chain({energies!r}).scaled(1 / {temperature!r})
chain = chain.plus({{(1,): {field:.15g}}})  # what the mean field adds in the stable state
for steps in range(1, {STEPS + 1}):
    print(ic.coarse_grain(chain, {block}, {self.window}, {rule!r}, steps=steps))
"""
        call = f"plots.coarse_graining(chain, {block}, {self.window}, {rule!r}, steps={STEPS})"
        return program("zoom-out", text, [call])

    def _show(self) -> None:
        seen, (block, rule) = observe(self.settings), self.rule
        if not seen.resolved:
            raise IsingError("The domains of this state are too long for rounding to resolve.")
        flow = renormalisation.flow(seen.state, block, self.window, rule, STEPS)
        first, last = flow[0], flow[-1]
        self.plane.show(scales.plane(flow, block, rule))
        self.path.show(scales.path(flow))
        self.couplings.show(scales.couplings(flow))
        h, j = number(last.couplings[(1,)]), number(last.couplings[1, 2])
        text = f"At step {STEPS}, 1 spin for {block**STEPS}: h/T = {h}, j/T = {j}."
        self.plane.assign(caption=text, description=text)
        text = f"g goes from {number(first.g)} to {number(last.g)}"
        text += (
            f", and m stays {number(first.m)}."
            if rule == "decimation"
            else f", and m from {number(first.m)} to {number(last.m)}."
        )
        self.path.assign(caption=text, description=text)
        text = _left_out(flow)
        if self.settings.j_mf:
            text = f"In the stable state's field, h + 2 j_{{MF}} m. {text}"
        self.couplings.assign(caption=text, description=text)
        self.strips.html = _strips(seen, block, rule, self.settings.seed)


def _left_out(flow: list[CoarseGraining]) -> str:
    most = max(scale.left_out for scale in flow)
    missed = f"at most {scientific(most)} nats a spin" if most else "nothing measurable"
    return f"The window leaves out {missed}."


def _strips(seen: Observation, block: int, rule: Rule, seed: int) -> str:
    spins, rows = seen.state.sample(_STRIP * block**STEPS, seed), []
    for step in range(STEPS + 1):
        xi = length(seen.state.correlation_length / block**step)
        framed = _STRIP / block if step else 0
        rows.append(
            f"<span>{step}</span>{strip(spins[:_STRIP], framed)}<span>ξ {escape(xi)}</span>"
        )
        spins = renormalisation.coarser_spins(spins, block, rule)
    return f'<div class="scales">{"".join(rows)}</div>'
