"""The chain of the sliders, in the units in which this page plots it."""

from dataclasses import dataclass, replace
from functools import cached_property

import isingchain as ic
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
    def energy(self) -> float:
        return self.model.energy(self.coexisting[-1])


def situation_of(settings: Settings) -> Situation:
    """In Kardar's units beside Kardar's diagram, where they exist."""
    if settings.plane == "kardar" and settings.j_mf > 0:
        return Situation(kardar_model(settings), 2 * settings.j_mf, "/J")
    return Situation(slider_model(settings), 1.0, "")


def slider_model(settings: Settings) -> Model:
    return Model(ic.Chain(settings.energies()), settings.j_mf, settings.temperature)


def kardar_model(settings: Settings) -> Model:
    """Without an attractive mean field there is no J; the diagram then is the one for J = 1."""
    model = slider_model(settings)
    return model.in_kardar_units() if settings.j_mf > 0 else replace(model, j_mf=0.5)


def without(model: Model, *subset: int) -> Model:
    """The model less one coupling, so that a diagram that varies it can be recognised."""
    return replace(model, chain=model.chain.plus({subset: -model.coupling(*subset)}))


def is_kardars(model: Model) -> bool:
    return model.chain.range <= 2 and model.chain.is_even
