"""The chain of the sliders, in the units in which this page plots it."""

from dataclasses import dataclass, replace

import isingchain as ic
from isingchain.caching import cached_property
from isingchain.phases.boundaries import special_point
from isingchain.phases.ensembles import States, bath_state
from isingchain.phases.meanfield import Branch, Landscape
from isingchain.phases.model import Model

from ...settings.combined import Settings


@dataclass(frozen=True)
class Situation:
    model: Model
    unit: float  # of energy, on the sliders' scale
    per: str  # what follows the name of an energy: "/J", or nothing

    @cached_property
    def landscape(self) -> Landscape:
        return self.model.landscape()

    @cached_property
    def branches(self) -> list[Branch]:
        return self.landscape.branches()

    @property
    def coexisting(self) -> list[Branch]:
        return [branch for branch in self.branches if branch.kind == "stable"]

    @cached_property
    def point(self) -> str:
        return special_point(self.model, self.branches)

    @cached_property
    def state(self) -> States:
        return bath_state(self.model, self.coexisting[-1])

    @property
    def energy(self) -> float:
        return float(self.state.energy)


def axes_of(settings: Settings) -> tuple[str, str]:
    """The settings that the diagram varies; a multispin coupling goes by its subset."""
    usual = {"kardar": ("j", "temperature"), "sliders": ("j", "j_mf")}
    return usual.get(settings.plane, (settings.diagram_x, settings.diagram_y))


def uses_kardar_units(settings: Settings) -> bool:
    return settings.plane == "kardar" or (settings.j_mf > 0 and "j_mf" not in axes_of(settings))


def situation_of(settings: Settings) -> Situation:
    """In Kardar's units beside Kardar's diagram, where they exist."""
    if uses_kardar_units(settings) and settings.j_mf > 0:
        return Situation(kardar_model(settings), 2 * settings.j_mf, "/J")
    return Situation(slider_model(settings), 1.0, "")


def slider_model(settings: Settings) -> Model:
    return Model(ic.Chain(settings.energies()), settings.j_mf, settings.temperature)


def kardar_model(settings: Settings) -> Model:
    """Without an attractive mean field there is no J; the diagram then is the one for J = 1."""
    model = slider_model(settings)
    return model.in_kardar_units() if settings.j_mf > 0 else replace(model, j_mf=0.5)
