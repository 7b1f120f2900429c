"""Explore, zoomed out: what does the chain look like from further away?"""

from html import escape

from isingchain import IsingError
from isingchain.experiments import renormalisation
from isingchain.experiments.renormalisation import CoarseGraining, Rule

from ...plots.chain import coarse_graining
from ...settings.shared import CHAIN
from ...ui.card import Card, Markup
from ...ui.controls import Controls
from ...ui.layout import Layout, Row
from ...ui.plot_card import PlotCard
from ...ui.session import Session
from ...ui.text import number, scientific
from ..page import Page
from ..scripts import program
from .observation import UNRESOLVED, Observation, observe
from .script import chain_in_its_field
from .summary import length, strip

STEPS = 4
_STRIP = 60
_SHOWN = (*CHAIN, "coarsening", "window")


class ZoomView(Page):
    """The chain after each of a few steps of coarse-graining."""

    shown_when = (("explore_view", "zoom"),)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.controls = Controls(
            session, "explore_view", self.presets("explore"), *CHAIN, "coarsening", "window"
        )
        self.plane, self.path, self.couplings = (
            PlotCard(session, title, help="zoom-out")
            for title in ("Flow of h and j", "Path on s(m, g)", "Couplings, step by step")
        )
        self.strips = Markup()
        spins = Card(
            session,
            "The spins at each scale",
            self.strips,
            help="zoom-out",
            caption="One row for each step. The box is the whole row above, shrunk.",
        )
        rows = [Row(self.plane, self.path, height=1.1), Row(self.couplings, spins, widths=[1.6, 1])]
        self.layout = Layout([self.controls, self.calculator.job], rows)
        self.name_cards(flow=self.plane, path=self.path, couplings=self.couplings, scales=spins)
        self.follow(self._show, (*_SHOWN, "seed"), [self.plane, self.path, self.couplings, spins])

    @property
    def rule(self) -> tuple[int, Rule]:
        rule, block = self.settings.coarsening.split("-")
        return int(block), rule

    @property
    def window(self) -> int:
        return renormalisation.flow_window(self.settings.chain(), int(self.settings.window))

    def script(self) -> str:
        if not observe(self.settings, self.calculator).resolved:
            raise IsingError(UNRESOLVED)
        block, rule = self.rule
        text = chain_in_its_field(self.settings, "What is coarse-grained is the chain")
        text += f"""
block, window, rule = {block}, {self.window}, "{rule}"
xi = chain.solve().correlation_length
for steps in range(1, {STEPS + 1}):
    new = ic.coarse_grain(chain, block, window, rule, steps=steps)
    print(f"Step {{steps}}: m = {{new.m:z.3f}}, g = {{new.g:z.3f}}, xi = {{xi / block**steps:.2f}}")
    print(new)
"""
        call = f"plots.coarse_graining(chain, block, window, rule, steps={STEPS})"
        return program("zoom-out", text, [call])

    def _show(self) -> None:
        seen = observe(self.settings, self.calculator)
        block, rule = self.rule
        if not seen.resolved:
            raise IsingError(UNRESOLVED)
        flow = self.calculator.value(
            renormalisation.flow, seen.state, block, self.window, rule, STEPS
        )
        first, last, effective = flow[0], flow[-1], bool(self.settings.j_mf)
        self.plane.show(coarse_graining.plane(flow, block, rule))
        self.path.show(coarse_graining.path(flow))
        self.couplings.show(coarse_graining.couplings(flow, effective))
        h, j = number(last.couplings[(1,)]), number(last.couplings[1, 2])
        text = f"At step {STEPS} one spin replaces {block**STEPS}: h/T = {h}, j/T = {j}."
        if effective:
            text = f"The flow starts at the field h + 2 j_{{MF}} m. {text}"
        self.plane.assign(caption=text, description=text)
        text = f"{_change('g', first.g, last.g)}, and {_change('m', first.m, last.m)}."
        self.path.assign(caption=text, description=text)
        text = _left_out(flow, self.window if self.window > self.settings.window else None)
        if effective:
            text = f"In the stable state's field, h + 2 j_{{MF}} m. {text}"
        self.couplings.assign(caption=text, description=text)
        self.strips.html = _strips(seen, block, rule, self.settings.seed)


def _change(name: str, before: float, after: float) -> str:
    start, end = number(before), number(after)
    return f"{name} stays {start}" if start == end else f"{name} goes from {start} to {end}"


def _left_out(flow: list[CoarseGraining], widened: int | None) -> str:
    most = max(scale.left_out for scale in flow)
    effect = f"at most {scientific(most)}" if most else "nothing measurable"
    window = f"the window, widened to {widened}," if widened else "the window"
    return f"Couplings longer than {window} are not drawn; they change s by {effect}."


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
