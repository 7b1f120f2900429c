"""The public plots of a chain with a mean field, as its parameters or its energy vary."""

import holoviews as hv
import numpy as np

from isingchain import Chain, IsingError
from isingchain.errors import finite_number
from isingchain.exact import subsets
from isingchain.phases import shell
from isingchain.phases.diagram import Diagram
from isingchain.phases.meanfield import Branch
from isingchain.phases.model import Model
from isingchain.phases.thermal import ThermalBranches

from ..engine.display import displayed, require
from ..engine.layers import Layers
from ..phases import diagrams, heating_and_field, microcanonical

_LABELS = {
    "h": "field h",
    "j": "neighbours j",
    "j_mf": "mean field j_{MF}",
    "temperature": "temperature T",
    "k": "neighbour coupling K/J",
    "k2": "next-neighbour coupling K₂/J",
    # A diagram pickled by the first release does not name its parameters.
    "x": "first parameter",
    "y": "second parameter",
}
_BEYOND = 100  # the branches are traced, sparsely, to this multiple of the highest temperature


def phase_diagram(diagram: Diagram, state: tuple[float, float] | None = None) -> hv.Overlay:
    """|m| with the lines and special points; of both ensembles, if the diagram has both."""
    require(diagram, Diagram, "the result of phases.phase_diagram")
    x, y = map(_parameter, diagram.names)
    window = (diagram.x[0], diagram.x[-1]), (diagram.y[0], diagram.y[-1])
    shapes = diagrams.computed_shapes(diagram, diagram.microcanonical is not None)
    drawing = diagrams.diagram(x, y, window, diagram, shapes)
    if state is not None:
        if np.shape(state) != (2,):
            raise IsingError(f"The state is {state!r}; give its two coordinates.")
        place = tuple([finite_number(value, "A coordinate of the state")] for value in state)
        drawing = drawing.plus({diagrams.STATE: place})
    return displayed(drawing)


def magnetisation(thermal: ThermalBranches, temperature: float | None = None) -> hv.Overlay:
    """m against the temperature on every branch, with the states at one `temperature`."""
    span, states = (0, _hottest(thermal)), _branches_at(thermal, temperature)
    arcs = heating_and_field.heating(thermal)[0]
    return displayed(heating_and_field.magnetisation(arcs, span, "", temperature or 0, states))


def entropy_path(thermal: ThermalBranches, temperature: float | None = None) -> hv.Overlay:
    """The branches on the contours of s(m, g), with the stable states at one `temperature`."""
    _hottest(thermal)
    states = [b for b in _branches_at(thermal, temperature) if b.kind == "stable"]
    return displayed(heating_and_field.path(heating_and_field.heating(thermal)[1], states))


def entropy_curve(
    thermal: ThermalBranches, tilted: bool = False, energy: float | None = None
) -> hv.Overlay:
    """s(e) and its concave envelope, with the state at `energy`; if `tilted`, less a tangent."""
    return displayed(microcanonical.entropy_curve(_isolated(thermal, energy), tilted))


def caloric_curve(thermal: ThermalBranches, energy: float | None = None) -> hv.Overlay:
    """T(e) in both ensembles, around the latent heat nearest to `energy`, or the largest."""
    return displayed(microcanonical.caloric_curve(_isolated(thermal, energy)))


def entropy_at_energy(model: Model, energy: float) -> hv.Overlay:
    """s(m) at one energy per spin, with the gaps that break ergodicity."""
    require(model, Model, "a phases.Model")
    stretches, summits = shell.shell_with_summits(model, finite_number(energy, "energy"))
    if not stretches:
        raise IsingError(f"At the energy {energy:g} the chain is frozen, or has no state.")
    return displayed(microcanonical.shell(stretches, summits))


def hysteresis(chain: Chain, j_mf: float, temperature: float = 1.0) -> hv.Overlay:
    """m as the field rises and as it falls, for a chain that stays in its minimum.

    The couplings and the axis are energies, which `temperature` divides.
    """
    model = Model(chain, j_mf, temperature)
    found, unit = model.landscape(), model.temperature
    reach = heating_and_field.loop_reach(found, model.coupling(1, 2) / unit, unit)
    m = [branch.m for branch in found.branches() if branch.kind == "stable"]
    state: Layers = {heating_and_field.CHAIN: ([model.coupling(1)] * len(m), m)}
    return displayed(heating_and_field.hysteresis(found, (-reach, reach), unit).plus(state))


def _branches_at(thermal: ThermalBranches, temperature: float | None) -> list[Branch]:
    if temperature is None:
        return []
    return Model(thermal.model.chain, thermal.model.j_mf, temperature).landscape().branches()


def _isolated(thermal: ThermalBranches, energy: float | None) -> microcanonical.Isolated:
    hottest = _hottest(thermal)
    state = None if energy is None else thermal.isolated(finite_number(energy, "energy"))
    return microcanonical.Isolated(thermal, energy, state, hottest)


def _parameter(name: str) -> hv.Dimension:
    if name in _LABELS:
        return hv.Dimension(name, label=_LABELS[name])
    subset = subsets.parse(name)
    label = f"coupling {subsets.dots(subset)} j_{{{subsets.name(subset)}}}"
    return hv.Dimension("j_" + "_".join(map(str, subset)), label=label)


def _hottest(thermal: ThermalBranches) -> float:
    require(thermal, ThermalBranches, "the result of phases.thermal_branches")
    return float(thermal.states.temperature.max()) / _BEYOND
