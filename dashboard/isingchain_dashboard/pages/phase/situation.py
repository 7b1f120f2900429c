"""The chain of the sliders, in the units in which this page plots it."""

from contextlib import suppress
from dataclasses import dataclass, replace

import isingchain as ic
from isingchain.caching import cached_property
from isingchain.phases.boundaries import special_point
from isingchain.phases.ensembles import States, bath_state
from isingchain.phases.fixed_energy import infinite_temperature_energy, lowest_energy
from isingchain.phases.meanfield import Branch, Landscape
from isingchain.phases.model import ENERGY, Model
from isingchain.phases.thermal import ThermalBranches

from ...settings.combined import Settings
from ...ui.calculator import Calculator, NotReadyError

KARDAR_PLANES = ("kardar", "energy")  # values of `plane`, whose unit is always J


@dataclass(frozen=True)
class Situation:
    """A model and its equilibrium. Whatever needs solving may raise `NotReadyError`."""

    model: Model
    calculator: Calculator
    unit: float = 1.0  # of energy, on the sliders' scale
    per: str = ""  # what follows the name of an energy: "/J", or nothing

    @property
    def landscape(self) -> Landscape:
        """The free energy f(m)."""
        return self._stationary[0]

    @property
    def branches(self) -> list[Branch]:
        """The stationary points of f(m), in order of m."""
        return self._stationary[1]

    @property
    def coexisting(self) -> list[Branch]:
        """The branches of least free energy."""
        return [branch for branch in self.branches if branch.kind == "stable"]

    @cached_property
    def point(self) -> str:
        """The name of the special point of the diagram that the model is on, if any."""
        return special_point(self.model, self.branches)

    @cached_property
    def state(self) -> States:
        """The equilibrium in a heat bath; of several, the one with the largest m."""
        return bath_state(self.model, self.coexisting[-1])

    @property
    def energy(self) -> float:
        """The energy per spin in a heat bath."""
        return float(self.state.energy)

    @property
    def energy_limits(self) -> tuple[float, float, float]:
        """The lowest energy per spin, that of infinite temperature, and the highest."""
        return self.calculator.value(_energy_limits, replace(self.model, temperature=1.0))

    def isolated_state(self, thermal: ThermalBranches, energy: float) -> States | None:
        """The equilibrium at an energy. Of phases that tie, it is that of the model's temperature.

        So a click on a point at which phases meet can choose the one that is marked there.
        """
        best = thermal.isolated(energy)
        if best is None:
            return None
        with suppress(NotReadyError):
            for branch in reversed(self.branches):
                state = bath_state(self.model, branch)
                if abs(state.energy - energy) < 1e-8 and state.entropy > best.entropy - 1e-6:
                    return state
        return best

    @cached_property
    def _stationary(self) -> tuple[Landscape, list[Branch]]:
        return self.calculator.value(_solve, self.model)


def _solve(model: Model) -> tuple[Landscape, list[Branch]]:
    landscape = model.landscape()
    return landscape, landscape.branches()


def _energy_limits(model: Model) -> tuple[float, float, float]:
    systems = model.varied({})
    lowest, highest = lowest_energy(systems)[0], -lowest_energy(systems.scaled(-1))[0]
    return float(lowest), float(infinite_temperature_energy(systems)[0]), float(highest)


def axes_of(settings: Settings) -> tuple[str, str]:
    """The settings that the diagram varies; a multispin coupling goes by its subset."""
    usual = {"kardar": ("j", "temperature"), "energy": ("j", ENERGY), "sliders": ("j", "j_mf")}
    return usual.get(settings.plane, (settings.diagram_x, settings.diagram_y))


def uses_kardar_units(settings: Settings) -> bool:
    """Whether energies are plotted in units of J = 2 j_MF, which no axis may then vary."""
    if settings.plane in KARDAR_PLANES:
        return True
    return bool(settings.j_mf > 0 and "j_mf" not in axes_of(settings))


def energy_unit(settings: Settings) -> float:
    """The unit in which energies are plotted and held, on the sliders' scale."""
    return 2 * settings.j_mf if uses_kardar_units(settings) and settings.j_mf > 0 else 1.0


def situation_of(settings: Settings, calculator: Calculator) -> Situation:
    """Describe the present state, in Kardar's units if the diagram uses them and J is positive."""
    if uses_kardar_units(settings) and settings.j_mf > 0:
        return Situation(kardar_model(settings), calculator, energy_unit(settings), "/J")
    return Situation(slider_model(settings), calculator)


def slider_model(settings: Settings) -> Model:
    """The model with the values that the sliders show."""
    return Model(ic.Chain(settings.energies()), settings.j_mf, settings.temperature)


def kardar_model(settings: Settings) -> Model:
    """Without an attractive mean field there is no J; the diagram then is the one for J = 1."""
    model = slider_model(settings)
    return model.in_kardar_units() if settings.j_mf > 0 else replace(model, j_mf=0.5)
