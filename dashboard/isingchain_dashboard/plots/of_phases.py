"""The public plots of a chain with a mean field, as its parameters or its energy vary."""

import holoviews as hv

from isingchain import Chain, IsingError
from isingchain.errors import finite_number
from isingchain.exact import subsets
from isingchain.phases import shell
from isingchain.phases.diagram import Diagram
from isingchain.phases.meanfield import Landscape
from isingchain.phases.model import Model
from isingchain.phases.thermal import ThermalBranches

from . import diagrams, ensembles, sweeps
from .notebook import displayed, require

_LABELS = {
    "h": "field h",
    "j": "neighbours j",
    "j_mf": "mean field j_{MF}",
    "temperature": "temperature T",
    "k": "neighbour coupling K/J",
    "k2": "next-neighbour coupling K₂/J",
}
_BEYOND = 100  # the branches are traced, sparsely, to this multiple of the highest temperature


def phase_diagram(diagram: Diagram) -> hv.Overlay:
    """|m| with the lines and special points; of both ensembles, if the diagram has both."""
    require(diagram, Diagram, "the result of phases.phase_diagram")
    x, y = map(_parameter, diagram.names)
    window = (diagram.x[0], diagram.x[-1]), (diagram.y[0], diagram.y[-1])
    shapes = diagrams.computed_shapes(diagram, diagram.microcanonical is not None)
    return displayed(diagrams.diagram(x, y, window, diagram, shapes))


def magnetisation(thermal: ThermalBranches) -> hv.Overlay:
    """m against the temperature, on every branch."""
    span = (0, _hottest(thermal))
    return displayed(sweeps.magnetisation(sweeps.heating(thermal)[0], span))


def entropy_path(thermal: ThermalBranches) -> hv.Overlay:
    """The branches on the contours of s(m, g)."""
    _hottest(thermal)
    return displayed(sweeps.path(sweeps.heating(thermal)[1]))


def entropy_curve(thermal: ThermalBranches, tilted: bool = False) -> hv.Overlay:
    """s(e) and its concave envelope; if `tilted`, less the tangent of the largest jump."""
    chain = ensembles.Isolated(thermal, None, None, _hottest(thermal))
    return displayed(ensembles.entropy_curve(chain, tilted))


def caloric_curve(thermal: ThermalBranches) -> hv.Overlay:
    """T(e) in both ensembles, around the largest latent heat if there is one."""
    chain = ensembles.Isolated(thermal, None, None, _hottest(thermal))
    return displayed(ensembles.caloric_curve(chain))


def entropy_at_energy(model: Model, energy: float) -> hv.Overlay:
    """s(m) at one energy per spin, with the gaps that break ergodicity."""
    require(model, Model, "a phases.Model")
    stretches = shell.entropy_on_shell(model, finite_number(energy, "energy"))
    if not stretches:
        raise IsingError(f"At the energy {energy:g} the chain is frozen, or has no state.")
    return displayed(ensembles.shell(stretches, shell.summits(model, energy, stretches)))


def hysteresis(chain: Chain, j_mf: float) -> hv.Overlay:
    """m as the field rises and as it falls, for a chain that stays in its minimum."""
    found = Landscape(chain, j_mf)
    reach = sweeps.loop_reach(found, chain.couplings.get((1, 2), 0.0))
    return displayed(sweeps.hysteresis(found, (-reach, reach)))


def _parameter(name: str) -> hv.Dimension:
    if name in _LABELS:
        return hv.Dimension(name, label=_LABELS[name])
    subset = subsets.parse(name)
    label = f"coupling {subsets.dots(subset)} j_{{{subsets.name(subset)}}}"
    return hv.Dimension("j_" + "_".join(map(str, subset)), label=label)


def _hottest(thermal: ThermalBranches) -> float:
    require(thermal, ThermalBranches, "the result of phases.thermal_branches")
    return float(thermal.states.temperature.max()) / _BEYOND
