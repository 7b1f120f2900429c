"""The public plots of a chain with a mean field, as its parameters or its energy vary."""

import holoviews as hv
import numpy as np

from isingchain import Chain, IsingError, phases
from isingchain.errors import finite_number
from isingchain.exact import subsets
from isingchain.phases import shell
from isingchain.phases.diagram import Diagram
from isingchain.phases.meanfield import Branch
from isingchain.phases.model import Model
from isingchain.phases.shading import Shades
from isingchain.phases.thermal import ThermalBranches

from ..engine.display import displayed, require
from ..engine.layers import Layers
from ..phases import diagrams, heating_and_field, microcanonical, shading
from ..phases.ground_states import has_place_for_them

_LABELS = {
    "h": "field h",
    "j": "neighbours j",
    "j_mf": "mean field j_{MF}",
    "temperature": "temperature T",
    "energy": "energy e",
    "k": "neighbour coupling K/J",
    "k2": "next-neighbour coupling K₂/J",
    # A diagram pickled by the first release does not name its parameters.
    "x": "first parameter",
    "y": "second parameter",
}
_BEYOND = 100  # the branches are traced, sparsely, to this multiple of the highest temperature


def phase_diagram(
    diagram: Diagram,
    state: tuple[float, float] | None = None,
    *,
    model: Model | None = None,
    shade: str = "m",
    ground_states: bool = True,
) -> hv.Overlay:
    """Plot a phase diagram: a shading, with the lines and special points over it.

    First-order lines are solid, second-order ones dashed, and spinodals dotted. A diagram that was
    computed with `microcanonical=True` shows both ensembles, and no spinodals. On an axis of energy
    the shade is microcanonical, and grey where no state has that energy. A canonical jump then
    shows as the two edges of its latent heat.

    Parameters
    ----------
    diagram : result of `isingchain.phases.phase_diagram`
    state : (float, float), optional
        A point to mark, in the units of the diagram's two axes.
    model : isingchain.phases.Model, optional
        The model whose diagram it is. Other shades than "m", and the ground states, need it.
    shade : str, default "m"
        What the colour shows: "m" (its size), "g", "entropy", "specific_heat", "susceptibility",
        "correlation_length", "wavenumber" or "temperature". `isingchain.phases.shades` has them.
    ground_states : bool, default True
        Whether, given the `model`, to name the patterns at T = 0. Over two couplings their borders
        are drawn too.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> kardar = ic.phases.Model(ic.Chain({}), j_mf=0.5)
    >>> diagram = ic.phases.phase_diagram(kardar, ("k", -0.5, 0), ("temperature", 0.3, 1.1))
    >>> plot = plots.phase_diagram(diagram, state=(-0.2, 0.5))
    >>> plot.Points.Tricritical["temperature"].round(3).tolist()  # 1/√3
    [0.577]
    >>> plot = plots.phase_diagram(diagram, model=kardar, shade="susceptibility")
    """
    require(diagram, Diagram, "the result of phases.phase_diagram")
    x, y = map(_parameter, diagram.names)
    window = (diagram.x[0], diagram.x[-1]), (diagram.y[0], diagram.y[-1])
    shapes = diagrams.computed_shapes(diagram, diagram.microcanonical is not None)
    picture = shading.shading(_shaded(diagram, model, shade), shade)
    patterns = None
    if model is not None and ground_states and has_place_for_them(diagram.names, window):
        across, up = ((name, *span) for name, span in zip(diagram.names, window, strict=True))
        patterns = phases.ground_states(model, across, up)
    drawing = diagrams.diagram(x, y, window, picture, shapes, patterns)
    if state is not None:
        if np.array(state, dtype=object).shape != (2,):
            raise IsingError(f"The state is {state!r}; give its two coordinates.")
        place = tuple([finite_number(value, "A coordinate of the state")] for value in state)
        drawing = drawing.plus({diagrams.STATE: place})
    return displayed(drawing)


def magnetisation(thermal: ThermalBranches, temperature: float | None = None) -> hv.Overlay:
    """Plot the magnetisation m against the temperature, on every branch.

    Parameters
    ----------
    thermal : result of `isingchain.phases.thermal_branches`
    temperature : float, optional
        Where to mark the stationary states, in the unit of the model's couplings.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> thermal = ic.phases.thermal_branches(ic.phases.Model(ic.Chain({}), j_mf=0.5), 0.1, 1.5)
    >>> plot = plots.magnetisation(thermal, temperature=0.5)
    >>> plot.Stationary.Stable["m"].round(3).tolist()  # m = tanh 2m
    [-0.958, 0.958]
    """
    span, states = (0, _hottest(thermal)), _branches_at(thermal, temperature)
    arcs = heating_and_field.heating(thermal).against_temperature
    return displayed(heating_and_field.magnetisation(arcs, span, "", temperature or 0, states))


def entropy_path(thermal: ThermalBranches, temperature: float | None = None) -> hv.Overlay:
    """Plot the path of every branch over the contours of s(m, g), as the temperature varies.

    Parameters
    ----------
    thermal : result of `isingchain.phases.thermal_branches`
    temperature : float, optional
        Where to mark the stable states, in the unit of the model's couplings.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> thermal = ic.phases.thermal_branches(ic.phases.Model(ic.Chain({}), j_mf=0.5), 0.1, 1.5)
    >>> plot = plots.entropy_path(thermal, temperature=0.5)
    >>> plot.State.State["g"].round(3).tolist()  # with no bonds, g = m²
    [0.917, 0.917]
    """
    _check_thermal(thermal)
    states = [branch for branch in _branches_at(thermal, temperature) if branch.kind == "stable"]
    return displayed(heating_and_field.path(heating_and_field.heating(thermal).on_map, states))


def entropy_curve(
    thermal: ThermalBranches, tilted: bool = False, energy: float | None = None
) -> hv.Overlay:
    """Plot the microcanonical entropy s(e), in nats per spin, and its concave envelope.

    Where the two part, the canonical ensemble has a latent heat.

    Parameters
    ----------
    thermal : result of `isingchain.phases.thermal_branches`
    tilted : bool, optional
        Whether to subtract the envelope's straight line, and zoom in on it. Only then can the eye
        see that s(e) is convex there. Without a latent heat, it changes nothing.
    energy : float, optional
        An energy per spin at which to mark the state, in the unit of the model's couplings. Of
        several latent heats it chooses the nearest; by default the largest is shown.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> kardar = ic.phases.Model(ic.Chain({(1, 2): -0.2}), j_mf=0.5)  # K/J = −0.4
    >>> plot = plots.entropy_curve(ic.phases.thermal_branches(kardar, 0.05, 1.4), tilted=True)
    """
    return displayed(microcanonical.entropy_curve(_isolated(thermal, energy), tilted))


def caloric_curve(thermal: ThermalBranches, energy: float | None = None) -> hv.Overlay:
    """Plot the microcanonical temperature T(e), with the Maxwell line of the canonical ensemble.

    Stretches of negative specific heat stand out, and jumps of the temperature are dotted. If
    there is a latent heat, the plot zooms in on it.

    Parameters
    ----------
    thermal : result of `isingchain.phases.thermal_branches`
    energy : float, optional
        An energy per spin at which to mark the state, in the unit of the model's couplings. Of
        several latent heats it chooses the nearest; by default the largest is shown.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> thermal = ic.phases.thermal_branches(ic.phases.Model(ic.Chain({}), j_mf=0.5), 0.1, 1.5)
    >>> plot = plots.caloric_curve(thermal, energy=-0.125)  # e = −m²/2, so m = 1/2
    >>> plot.State.State["temperature"].round(3).tolist()  # m / atanh m
    [0.91]
    """
    return displayed(microcanonical.caloric_curve(_isolated(thermal, energy)))


def entropy_at_energy(model: Model, energy: float) -> hv.Overlay:
    """Plot the entropy s(m) of an isolated chain, in nats per spin, at one energy.

    Its highest points are marked. Values of m that no state of this energy has are hatched, if
    they lie between others: such gaps break ergodicity.

    Parameters
    ----------
    model : isingchain.phases.Model
        Its temperature plays no part.
    energy : float
        Per spin, in the unit of the model's couplings. A bond counts as −j (s s′ − 1).

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> kardar = ic.phases.Model(ic.Chain({(1, 2): -0.2}), j_mf=0.5)  # K/J = −0.4
    >>> plot = plots.entropy_at_energy(kardar, energy=-0.325)
    >>> len(plot.Gap.get(0))
    2
    """
    require(model, Model, "a phases.Model")
    stretches, summits = shell.shell_with_summits(model, finite_number(energy, "energy"))
    if not stretches:
        raise IsingError(f"At the energy {energy:g} the chain is frozen, or has no state.")
    return displayed(microcanonical.shell(stretches, summits))


def hysteresis(chain: Chain, j_mf: float, temperature: float = 1.0) -> hv.Overlay:
    """Plot m as the field rises and as it falls, for a chain that stays in its minimum of f(m).

    It jumps only at a spinodal, where that minimum vanishes. The stable states at the chain's own
    field are marked.

    Parameters
    ----------
    chain : Chain
        Of period 1. Its couplings are energies, as is the x axis, and `temperature` divides them.
    j_mf : float
        The mean-field coupling, an energy too.
    temperature : float, optional
        In the unit of the couplings.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> plot = plots.hysteresis(ic.Chain({}), j_mf=0.5, temperature=0.5)
    >>> plot.Chain.Chain["m"].round(3).tolist()  # m = tanh 2m
    [-0.958, 0.958]
    """
    require(chain, Chain, "a chain")
    model = Model(chain, j_mf, temperature)
    found, unit = model.landscape(), model.temperature
    reach = heating_and_field.loop_reach(found, model.coupling(1, 2) / unit, unit)
    m = [branch.m for branch in found.branches() if branch.kind == "stable"]
    state: Layers = {heating_and_field.CHAIN: ([model.coupling(1)] * len(m), m)}
    return displayed(heating_and_field.hysteresis(found, (-reach, reach), unit).plus(state))


def _shaded(diagram: Diagram, model: Model | None, shade: str) -> Diagram | Shades:
    """Compute the quantity that is to be shaded, unless the diagram has it."""
    if not isinstance(shade, str) or shade not in shading.LABELS:
        raise IsingError(f"There is no shade {shade!r}; choose from {', '.join(shading.LABELS)}.")
    if model is not None:
        require(model, Model, "a phases.Model")
    if shade == "m":
        return diagram
    if shade == "susceptibility" and "energy" in diagram.names:
        raise IsingError("χ is shaded at fixed temperature only; choose another shade.")
    if model is None:
        raise IsingError(f"To shade {shade}, also give the diagram's model, as model=….")
    return phases.shades(model, diagram)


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


def _check_thermal(thermal: ThermalBranches) -> None:
    require(thermal, ThermalBranches, "the result of phases.thermal_branches")


def _hottest(thermal: ThermalBranches) -> float:
    """Recover the highest temperature that `thermal_branches` was asked for."""
    _check_thermal(thermal)
    return float(thermal.states.temperature.max()) / _BEYOND
