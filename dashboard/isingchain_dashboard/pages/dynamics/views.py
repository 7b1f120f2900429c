"""What the page can show. A view draws its still layers, and describes its ring to the browser."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np

from isingchain.experiments.isolated_ring import Extremum
from isingchain.phases.meanfield import Branch

from ...plots import rings
from ...plots.chain import free_energy
from ...plots.engine.drawing import Drawing
from ...plots.style.axes import Span, rounded_up
from ...settings.combined import PARAMETERS
from ...ui.calculator import Calculator
from ...ui.controls import Controls
from ...ui.session import Session
from ...ui.text import listed_numbers, number
from ..phase.situation import Situation, slider_model
from ..tasks import finite_ring
from . import setups
from .live import LiveCard
from .setups import Setup

_ROOM = 4  # N f(m) up to which a ring wanders often, and the ball must stay in the frame
_CARDS = (
    *("picture", "trace", "landscape", "shell", "histogram", "demon"),
    *("escape", "loop", "caloric"),
)
BRANCHES = """for branch in ic.branches(chain, j_mf / temperature):
    print(f"{branch.kind}: m = {branch.m:z.3f}, f = {branch.free_energy:z.5f}")
"""


def with_error(value: float, error: float) -> tuple[str, int]:
    """Write "value ± error" to the second digit of the error. Return that, and its decimals."""
    decimals = max(1 - int(np.floor(np.log10(error))), 1)
    return f"{number(value, decimals)} ± {number(error, decimals)}", decimals


class Cards:
    """The cards of all views."""

    def __init__(self, session: Session) -> None:
        def live(title: str, topic: str, **card: Any) -> LiveCard:
            return LiveCard(session, title, help=f"dynamics-{topic}", **card)

        scale = Controls(session, "ring_scale", inline=True)
        self.picture = live("The ring in time", "ring")
        self.trace = live("m against time", "trace")
        self.landscape = live("Free energy f(m)", "ball")
        self.shell = live("Entropy s(m) at this energy", "shell")
        self.histogram = live("Distribution of m", "histogram", tools=[scale])
        self.demon = live("The demon's thermometer", "demon")
        self.escape = live("Escape time against N", "escape")
        self.loop = live("Hysteresis loop", "loop")
        self.caloric = live("Temperature against energy, in isolated rings", "caloric")

    def by_name(self) -> dict[str, LiveCard]:
        """Return every card, by the name of its attribute."""
        return {name: getattr(self, name) for name in _CARDS}


class View:
    """One experiment with the ring."""

    shown: tuple[str, ...]  # cards
    controls: tuple[str, ...]  # settings, beside those of the chain
    results: Mapping[str, Any] = MappingProxyType({})  # what the browser last reported of its run

    def __init__(self, session: Session, cards: Cards, calculator: Calculator) -> None:
        self.session, self.settings, self.cards = session, session.settings, cards
        self.calculator = calculator

    def situation(self) -> Situation:
        """The model that the ring follows."""
        return Situation(slider_model(self.settings), self.calculator)

    def starts(self, now: Situation) -> Sequence[Branch | Extremum]:
        """The branches in which the ring may start."""
        return now.branches

    def show(self, now: Situation, span: Span) -> Setup:
        """`span` is that of the time axis."""
        raise NotImplementedError

    def show_results(self) -> None:
        """Draw the `results`, after `show`."""

    def python(self) -> tuple[str, list[str]]:
        """Write this view's script: the code that prints its numbers, and its plots' calls."""
        raise NotImplementedError

    def chosen(self, now: Situation) -> Branch | Extremum:
        """The branch nearest to the setting `ring_branch`."""
        return min(self.starts(now), key=lambda b: abs(b.m - self.settings.ring_branch))

    def one_ring(self, now: Situation, span: Span, energy: float | None = None) -> Setup:
        """Shows the empty picture of the ring in time, and returns its tables and first spins."""
        settings, sites = self.settings, self.settings.ring_sites
        self.cards.picture.show(rings.space_time(sites, span))
        self.cards.picture.description = f"The {sites} spins of the ring, a column for each moment."
        start = self.calculator.value(
            setups.start, settings.ring_start, now.model, sites, self.chosen(now).m, settings.seed
        )
        return {"tables": setups.tables(now.model, sites, energy), "start": start}

    def ball_on(self, now: Situation, drawing: Drawing, sites: int) -> list[float]:
        """Shows a drawing of f(m), and returns its height for each number of spins up."""
        card, (m, f) = self.cards.landscape, now.landscape.curve()
        card.show(drawing.plus({rings.BALL: ()}))
        card.description = f"The free energy is {free_energy.described(now.branches)}."
        lowest = now.coexisting[0].free_energy
        return np.interp(np.linspace(-1, 1, sites + 1), m, f - lowest).round(7).tolist()


class Bath(View):
    """One ring in a heat bath, beside its exact distribution of m."""

    shown = ("picture", "landscape", "trace", "histogram")
    controls = ("ensemble", "ring_speed", "ring_sites", "ring_start", "h", "temperature")

    def python(self) -> tuple[str, list[str]]:
        numbers = (
            f"{BRANCHES}\nring = ic.ring(chain, {self.settings.ring_sites}, j_mf / temperature)\n"
            'print(f"ln Z = {ring.log_partition:.6f}")\n'
            "for m, p in zip(ring.m, ring.probabilities):\n"
            '    print(f"P({m:z.3f}) = {p:.4g}")\n'
        )
        histogram = f"plots.ring_distribution(ring, log={self.settings.ring_scale == 'log'})"
        return numbers, ["plots.free_energy(chain, j_mf / temperature)", histogram]

    def show(self, now: Situation, span: Span) -> Setup:
        settings, cards, sites = self.settings, self.cards, self.settings.ring_sites
        cards.trace.show(rings.trace(span, now.branches))
        cards.trace.assign(
            caption="", description=f"The chain is {free_energy.described(now.branches)}."
        )

        exact = finite_ring(self.calculator, settings.chain(), sites, settings.mean_field())
        ring = exact.answer
        tops = [branch.m for branch in now.branches if not branch.stable]
        cards.histogram.show(rings.distribution(ring, tops, settings.ring_scale == "log"))
        if ring:
            logs = ring.log_probabilities
            peaks = listed_numbers(ring.m[logs > logs.max() - 1e-9].tolist(), 2)
            told = f"The exact P(m) of {sites} sites is highest at m = {peaks}."
            cards.histogram.assign(caption="", description=told)
        else:
            missing = exact.trouble and f"{exact.trouble} The exact curve is missing."
            told = missing or "The exact curve is on its way."
            cards.histogram.assign(caption=told, description=told)

        drawing = rings.reaching(
            free_energy.free_energy(now.landscape, now.branches), _ROOM / sites
        )
        cards.landscape.assign(caption="")
        return self.one_ring(now, span) | {"heights": self.ball_on(now, drawing, sites)}


class Hysteresis(View):
    """One ring in a field that is swept up and down."""

    shown = ("picture", "loop")
    controls = ("ring_rate", "ring_speed", "ring_sites", "temperature")

    def situation(self) -> Situation:
        return Situation(slider_model(self.settings).moved({"h": 0.0}), self.calculator)

    def python(self) -> tuple[str, list[str]]:
        return "", ["plots.hysteresis(ic.Chain(energies), j_mf, temperature)"]

    def show(self, now: Situation, span: Span) -> Setup:
        temperature, widest = now.model.temperature, PARAMETERS["h"].bounds[1]
        spinodals = now.landscape.spinodal_fields() * temperature
        # Far enough to turn a ring that lags, or without a loop, to bend the curve.
        reach = (
            max(2.5 * np.abs(spinodals).max(), temperature / 10) if spinodals.size else widest / 2
        )
        loop = setups.loop(rounded_up(reach), self.settings.ring_rate)
        self.cards.loop.show(rings.loop(now.landscape, loop["reach"], temperature))
        told = "No minimum of f(m) vanishes, so a loop appears only if the ring lags behind h."
        if spinodals.size:
            told = (
                f"A minimum of f(m) vanishes at h = {listed_numbers(sorted(spinodals))}. "
                "The ring jumps later if h changes fast, and earlier if N is small."
            )
        self.cards.loop.assign(caption=told, description=told)
        sites = self.settings.ring_sites
        down = setups.start("down", now.model, sites, -1, 0)
        return self.one_ring(now, span) | {"loop": loop, "start": down}
