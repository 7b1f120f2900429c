"""The settings that belong to no one page."""

import param

import isingchain as ic
from isingchain.exact import subsets

from .cards import EVERY_CARD
from .kinds import Couplings, LogInteger, LogNumber

MAX_RANGE = 6
MULTISPIN = [subset for subset in subsets.classes(MAX_RANGE) if subset[-1] > 2]
PAGES = {
    "Explore": "explore",
    "Phase diagram": "phase",
    "Dynamics": "dynamics",
    "Reconstruct": "reconstruct",
    "Your data": "data",
    "Lessons": "lessons",
}

# The names that together fix the chain.
CHAIN = ("h", "j", "couplings", "j_mf", "temperature")


class ViewSettings(param.Parameterized):
    page = param.Selector(default="explore", objects=PAGES)
    theme = param.Selector(default="auto", objects=["auto", "light", "dark"])
    projector = param.Boolean(False)
    focus = param.ListSelector(default=[], objects=EVERY_CARD, doc="The cards that fill the page.")
    pinned = param.String("", doc="A state to draw faintly behind the present one: pinning.py.")


class ChainSettings(param.Parameterized):
    h = param.Number(0.0, bounds=(-4, 4), step=0.01, label="Field h")
    j = param.Number(0.0, bounds=(-2, 2), step=0.01, label="Neighbours j")
    couplings = Couplings(MULTISPIN, bounds=(-2, 2), label="Multispin couplings")
    j_mf = param.Number(
        0.0,
        bounds=(-3, 3),
        step=0.01,
        label="Mean field j_{MF}",
        doc="Every spin feels the mean of all: the energy per spin gains −j_MF m².",
    )
    temperature = LogNumber(
        1.0, bounds=(0.02, 5), label="Temperature T", doc="Every coupling is divided by T."
    )

    def energies(self) -> dict[subsets.Subset, float]:
        """The finite-range couplings as set, before they are divided by the temperature."""
        multispin = {subsets.parse(name): value for name, value in self.couplings.items()}
        return {(1,): self.h, (1, 2): self.j, **multispin}

    def chain(self) -> ic.Chain:
        """The finite-range chain at the temperature."""
        return ic.Chain({subset: j / self.temperature for subset, j in self.energies().items()})

    def mean_field(self) -> float:
        """j_MF at the temperature."""
        return float(self.j_mf / self.temperature)


class ExploreSettings(param.Parameterized):
    explore_view = param.Selector(
        default="state", objects={"State": "state", "Zoom out": "zoom"}, label="View"
    )
    coarsening = param.Selector(
        default="decimation-2",
        objects={
            "Keep 1 spin of 2": "decimation-2",
            "Keep 1 spin of 3": "decimation-3",
            "Majority of 3": "majority-3",
            "Majority of 5": "majority-5",
        },
        label="At each step",
    )
    window = param.Integer(
        4, bounds=(1, MAX_RANGE), label="Window", doc="How many adjacent spins the inversion sees."
    )
    sampled = param.Boolean(False, label="From a finite sample")
    sample_size = LogInteger(10_000, bounds=(100, 1_000_000), label="Spins")
    seed = param.Integer(1, bounds=(0, 2**31 - 1), label="Seed")
    entropy_view = param.Selector(
        default="map", objects={"Map": "map", "3D": "3d"}, label="View of the entropy"
    )
    energy_view = param.Selector(
        default="landscape",
        objects={
            "f against m": "landscape",
            "m against h": "m-h",
            "f against h": "f-h",
            "m against j_{MF}": "m-j_mf",
            "f against j_{MF}": "f-j_mf",
        },
        label="View of the free energy",
    )
    finite_ring = param.Boolean(
        False,
        label="A finite ring on f(m)",
        doc="Draws −(1/N) ln P(m) of a ring of N sites, which tends to f(m).",
    )
    lower_view = param.Selector(
        default="couplings",
        objects={"Couplings": "couplings", "Pair correlation": "pairs"},
        label="Lower plot",
    )


class StepSettings(param.Parameterized):
    """What a step may ask of the page. Without an open lesson they do nothing."""

    controls = param.List([], item_type=str, doc="The only controls on show: names or labels.")
    captions = param.Boolean(True, doc="If false, captions are hidden until the answer.")


class LessonSettings(param.Parameterized):
    lesson = param.String("", doc="The file name of the open lesson, without its ending.")
    step = param.Integer(1, bounds=(1, 1000))
    revealed = param.Boolean(False)
    puzzle = param.Integer(1, bounds=(1, 2**31 - 1), doc="The seed of the hidden couplings.")
