"""Explore, as mean field is taught: where does order come from, and how does it set in?"""

import numpy as np

from isingchain import IsingError
from isingchain.phases.expansion import tidy_expansion
from isingchain.phases.meanfield import Landscape
from isingchain.phases.model import Model

from ...plots.chain import mean_field
from ...plots.chain.free_energy import described
from ...plots.chain.mean_field import POWERS, TERMS
from ...plots.style.text import significant
from ...settings.shared import CHAIN
from ...ui.calculator import COMPUTING, Task
from ...ui.controls import Controls
from ...ui.landscape_card import LandscapeCard
from ...ui.layout import Layout, Row
from ...ui.plot_card import PlotCard
from ...ui.session import Session
from ...ui.text import listed_numbers
from ..page import Page
from ..scripts import program, written
from .observation import Observation, observe


class MeanFieldView(Page):
    """The equation m = m_chain(h + 2 j_MF m) solved by eye, and f(m) expanded about m = 0."""

    shown_when = (("explore_view", "mean-field"),)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.controls = Controls(session, "explore_view", self.presets("mean-field"), *CHAIN)
        self.solution = PlotCard(session, "Graphical solution", help="graphical-solution")
        self.landau = LandscapeCard(session, "Landau's expansion", help="landau")
        self.terms = PlotCard(session, "Landau's coefficients", help="landau")
        rows = [Row(self.solution, self.landau, height=1.7), Row(self.terms)]
        self.layout = Layout([self.controls, self.calculator.job], rows)
        self.name_cards(solution=self.solution, landau=self.landau, terms=self.terms)
        self.follow(self._show_solution, CHAIN, [self.solution])
        self.follow(self._show_expansion, CHAIN, [self.landau])
        self.follow(self._show_terms, CHAIN, [self.terms])

    @property
    def seen(self) -> Observation:
        """The present state. The calculator solves it once for all cards."""
        return observe(self.settings, self.calculator)

    @property
    def model(self) -> Model:
        """The chain and its mean field, in units of the temperature."""
        return Model(self.settings.chain(), self.settings.mean_field())

    def script(self) -> str:
        text = f"""temperature = {written(self.settings.temperature)}
energies = {written(self.settings.energies())}
model = ic.phases.Model(ic.Chain(energies), {written(self.settings.j_mf)}, temperature)
chain, j_mf = model.chain.scaled(1 / temperature), model.j_mf / temperature

for branch in ic.branches(chain, j_mf):
    print(f"{{branch.kind}}: m = {{branch.m:z.3f}}")
"""
        figures = ["plots.graphical_solution(chain, j_mf)"]
        try:
            self.calculator.value(tidy_expansion, self.model)
        except IsingError:
            return program("mean-field", text, [*figures, "plots.free_energy(chain, j_mf)"])
        if self.model.symmetric:
            text += 'print("a2, a4 and a6:", ic.phases.landau_terms(model))\n'
        figures += ["plots.landau_expansion(chain, j_mf)", "plots.landau_coefficients(chain, j_mf)"]
        return program("mean-field", text, figures)

    def _show_solution(self) -> None:
        seen = self.seen
        m, response = self.calculator.value(Landscape.self_consistency, seen.landscape)
        self.solution.show(mean_field.graphical_solution(m, response, seen.branches))
        self.solution.assign(
            caption=_crossings(seen),
            description=f"The solutions are {described(seen.branches)}.",
        )

    def _show_expansion(self) -> None:
        seen = self.seen
        terms = self.calculator.ask(Task(tidy_expansion, (self.model,)))
        self.landau.show(mean_field.landau_expansion(seen.landscape, seen.branches, terms.answer))
        self.landau.describe(seen.branches)
        if terms.answer is None:
            self.landau.caption = terms.trouble or COMPUTING
        else:
            self.landau.caption = _polynomial(terms.answer)

    def _show_terms(self) -> None:
        seen = self.seen
        terms = self.calculator.value(tidy_expansion, self.model)
        self.terms.show(mean_field.landau_coefficients(terms))
        self.terms.table = lambda: {"power of m": range(len(terms)), "coefficient in f/T": terms}
        listed = (f"{TERMS[n]} is {significant(terms[n])}" for n in range(1, len(terms)))
        self.terms.assign(caption=_meaning(terms, seen), description=f"{', '.join(listed)}.")


def _crossings(seen: Observation) -> str:
    """Say where the curve meets the diagonal."""
    solutions = [branch.m for branch in seen.branches]
    places = f"m = {listed_numbers(solutions)}"
    if seen.landscape.j_mf == 0:
        return f"With no mean field the curve is flat: {places}."
    if len(solutions) > 1:
        return f"{len(solutions)} crossings, at m = {listed_numbers(solutions, 2, most=5)}."
    if seen.point:
        return f"Tangent to the diagonal at {places}: a {seen.point}."
    return f"One crossing, at {places}."


def _polynomial(terms: np.ndarray) -> str:
    """Write the expansion out, as far as its first three terms that are not zero."""
    written_terms = [
        f"{'−' if terms[power] < 0 else '+'} {significant(abs(terms[power]))} {POWERS[power]}"
        for power in range(1, len(terms))
        if terms[power]
    ]
    return f"f/T = a₀ {' '.join(written_terms[:3])} + …"


def _meaning(terms: np.ndarray, seen: Observation) -> str:
    """Say what the signs of the terms tell."""
    if terms[3] or terms[5]:
        return "Couplings of an odd number of spins make m and −m differ, so f has odd terms."
    if terms[1]:
        return "The field adds only the term −(h/T) m, which tilts f. The others are as at h = 0."
    if seen.landscape.j_mf <= 0:
        return "Here a₂ > 0 and f has one minimum, at any T. Only j_{MF} > 0 can change that."
    a2, a4 = terms[2], terms[4]
    if a2 == 0 and seen.point:
        vanishing = "a₂ = a₄ = 0" if a4 == 0 else "a₂ = 0 and a₄ > 0"
        return f"{vanishing}: this is a {seen.point}."
    if a2 > 0:
        is_lowest = any(branch.m == 0 for branch in seen.coexisting)
        quadratic = f"a₂ > 0, so m = 0 is a minimum{'' if is_lowest else ', but not the lowest'}."
    elif a2 < 0:
        quadratic = "a₂ < 0, so m = 0 is unstable."
    else:
        quadratic = "a₂ = 0, so f is flat at m = 0."
    # a₄ changes with T but not with j_MF. So its sign here does not tell what cooling does.
    if a4 > 0:
        return f"{quadratic} a₄ > 0: at this T, raising j_{{MF}} can move m from 0 continuously."
    if a4 < 0:
        return f"{quadratic} a₄ < 0: at this T, raising j_{{MF}} makes m jump from 0."
    return f"{quadratic} a₄ = 0, between a continuous onset and a jump."
