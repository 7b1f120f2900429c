"""The settings that belong to no one page."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import param

import isingchain as ic
from isingchain.exact import subsets

from .kinds import Couplings, LogNumber

MAX_RANGE = 6
MULTISPIN = [subset for subset in subsets.classes(MAX_RANGE) if subset[-1] > 2]

Multispin = tuple[tuple[subsets.Subset, float], ...]  # pairs, so that they can be a key

# The names that together fix the chain.
CHAIN = ("h", "j", "couplings", "j_mf", "temperature")


class ChainSettings(param.Parameterized):
    """The chain, which most pages share."""

    h = param.Number(0.0, bounds=(-4, 4), step=0.01, label="Field h")
    j = param.Number(0.0, bounds=(-2, 2), step=0.01, label="Neighbours j")
    couplings = Couplings(MULTISPIN, bounds=(-2, 2), label="Multispin couplings")
    j_mf = param.Number(
        0.0,
        bounds=(-3, 3),
        step=0.01,
        label="Mean field j_{MF}",
        doc="Every spin feels the mean of all: the energy per spin falls by this times m².",
    )
    temperature = LogNumber(
        1.0, bounds=(0.02, 5), label="Temperature T", doc="Every coupling is divided by T."
    )

    def energies(self) -> dict[subsets.Subset, float]:
        """The finite-range couplings as set, before they are divided by the temperature."""
        return _energies(self.h, self.j, self.couplings.items())

    def chain(self) -> ic.Chain:
        """The finite-range chain at the temperature."""
        return _chain_at(self.h, self.j, tuple(self.couplings.items()), self.temperature)

    def multispin(self) -> Multispin:
        """The couplings beyond h and j that are not zero, at the temperature."""
        couplings = self.chain().couplings
        return tuple((subset, j) for subset, j in couplings.items() if subset[-1] > 2 and j)

    def mean_field(self) -> float:
        """j_MF at the temperature."""
        return float(self.j_mf / self.temperature)


def _energies(
    h: float, j: float, named: Iterable[tuple[str, float]]
) -> dict[subsets.Subset, float]:
    return {(1,): h, (1, 2): j} | {subsets.parse(name): value for name, value in named}


@lru_cache(maxsize=64)  # each card of a page asks for the same chain
def _chain_at(
    h: float, j: float, named: tuple[tuple[str, float], ...], temperature: float
) -> ic.Chain:
    energies = _energies(h, j, named)
    return ic.Chain({subset: value / temperature for subset, value in energies.items()})


class StepSettings(param.Parameterized):
    """What a step may ask of the page. Without an open lesson they do nothing."""

    controls = param.List([], item_type=str, doc="The only controls on show: names or labels.")
    captions = param.Boolean(True, doc="If false, captions are hidden until the answer.")


class LessonSettings(param.Parameterized):
    """Which lesson is open, and where."""

    lesson = param.String("", doc="The file name of the open lesson, without its ending.")
    step = param.Integer(1, bounds=(1, 1000))
    revealed = param.Boolean(False)
    puzzle = param.Integer(1, bounds=(1, 2**31 - 1), doc="The seed of the hidden couplings.")


def shows_captions(values: Mapping[str, Any]) -> bool:
    """Tell whether plots have their captions, which a lesson may hide until the answer."""
    return bool(values["captions"] or values["revealed"] or not values["lesson"])
