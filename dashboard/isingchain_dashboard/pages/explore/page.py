"""Explore: what do these couplings do, and can I get them back?"""

from functools import partial

from isingchain import IsingError

from ...settings.combined import names_of
from ...settings.explore import ExploreSettings
from ...settings.formats import opening
from ...settings.shared import CHAIN
from ...ui.card import Card, Markup
from ...ui.controls import Button, Controls, Formula, Heading
from ...ui.layout import Layout, Row
from ...ui.session import Session
from ..page import Page
from . import hamiltonian
from .couplings import CouplingsCard
from .curves import CurvesView
from .energy import EnergyCard
from .entropy import EntropyCard
from .matrix import MatrixView
from .mean_field import MeanFieldView
from .observation import Observation, observe, reconstruct, response
from .script import script
from .summary import figures_html, in_words, stretch_html
from .tree import TreeView
from .zeros import ZerosView
from .zoom import ZoomView

_SAMPLE = ("sample_size", "seed", "Draw again")


class ExplorePage(Page):
    """One state: its entropy, its free energy, its couplings and a stretch of its spins."""

    shown_when = (("explore_view", "state"),)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        reset = partial(session.apply, opening("explore"), (*CHAIN, *names_of(ExploreSettings)))
        self.controls = Controls(
            session,
            "explore_view",
            self.presets("explore", "window", "lower_view"),
            Button("Reset", reset),
            Formula("Hamiltonian", hamiltonian.MEANING),
            *CHAIN,
            "finite_ring",
            "ring_sites",
            Heading("Reconstruction"),
            "window",
            "sampled",
            "sample_size",
            "seed",
            Button("Draw again", self.draw_again),
        )
        self.entropy = EntropyCard(session, self.calculator)
        self.energy = EnergyCard(session, self.calculator)
        self.couplings = CouplingsCard(session)
        self.stretch, self.figures = Markup(), Markup(css_classes=["readout"])
        state = Card(session, "A typical stretch", self.stretch, help="state", tools=[self.figures])
        self.layout = Layout(
            [self.controls, self.calculator.job],
            [
                Row(self.entropy, self.energy, height=1.3),
                Row(self.couplings),
                Row(state, height=0),
            ],
        )
        self.name_cards(
            entropy=self.entropy, energy=self.energy, couplings=self.couplings, stretch=state
        )
        inversion = ("window", "sampled", "sample_size", "seed", "lower_view")
        self.follow(self._show_hamiltonian, CHAIN)
        self.follow(self._arrange, ["sampled", "finite_ring", "energy_view"])
        self.follow(
            lambda: self.entropy.show_observation(self.seen),
            (*CHAIN, "entropy_view", "projector"),
            [self.entropy],
        )
        self.follow(
            lambda: self.energy.show_observation(self.seen),
            (*CHAIN, "energy_view", "finite_ring", "ring_sites"),
            [self.energy],
        )
        self.follow(self._show_lower, (*CHAIN, *inversion), [self.couplings])
        self.follow(self._show_summary, (*CHAIN, "seed"), [state])

    @property
    def seen(self) -> Observation:
        """The present state. The calculator solves it once for all cards."""
        return observe(self.settings, self.calculator)

    def script(self) -> str:
        words = in_words(self.seen, *self._response())
        return script(self.settings, self.entropy.surface.camera, self.energy.canvas.x.span, words)

    def twin(self, session: Session) -> Page:
        twin = ExplorePage(session)
        twin.entropy.surface.camera = self.entropy.surface.camera
        return twin

    def _arrange(self) -> None:
        settings = self.settings
        on_landscape = settings.energy_view == "landscape"
        self.controls.show_if(
            {
                **dict.fromkeys(_SAMPLE, settings.sampled),
                "finite_ring": on_landscape,
                "ring_sites": on_landscape and settings.finite_ring,
            }
        )

    def _show_hamiltonian(self) -> None:
        self.controls.assign(formulas={"Hamiltonian": hamiltonian.terms(self.settings)})

    def _show_lower(self) -> None:
        if self.settings.lower_view == "pairs":
            self.couplings.show_pairs(self.seen)
        else:
            self.couplings.show_couplings(self.seen, reconstruct(self.seen, self.settings))

    def _show_summary(self) -> None:
        try:
            seen = self.seen
            specific_heat, susceptibility = self._response()
        except IsingError:
            self.figures.html = ""  # the card's notice does not cover them
            raise
        self.stretch.html = stretch_html(seen, self.settings.seed)
        self.figures.html = figures_html(seen, specific_heat, susceptibility)

    def _response(self) -> tuple[float, float]:
        """Give the specific heat and the susceptibility."""
        specific_heat, t_chi = self.calculator.value(response, self.seen)
        return specific_heat, t_chi / self.settings.temperature


VIEWS = (ExplorePage, CurvesView, ZoomView, MeanFieldView, MatrixView, ZerosView, TreeView)
