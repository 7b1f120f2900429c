"""The public plots of one chain."""

from collections.abc import Mapping
from typing import Any

import holoviews as hv
import numpy as np

from isingchain import Chain, IsingError, State, ring
from isingchain.errors import finite_number, one_of
from isingchain.exact import nearest, subsets
from isingchain.experiments import renormalisation
from isingchain.phases.meanfield import Branch, Landscape
from isingchain.phases.model import Model

from .. import rings
from ..chain import coupling_bars, entropy_map
from ..chain.coarse_graining import couplings, path, plane
from ..chain.entropy_surface import VIEW, surface
from ..chain.free_energy import around_loops, sweep
from ..chain.free_energy import free_energy as free_energy_drawing
from ..engine.display import displayed, require
from .checking import is_nothing, solved


def entropy(state: Any = None) -> hv.Overlay:
    """Plot the contours of the nearest-neighbour entropy s(m, g), with states on them.

    Here m = ⟨s⟩ and g = ⟨s₁ s₂⟩, and the entropy is in nats per spin.

    Parameters
    ----------
    state : Chain, State, branch, list or mapping, optional
        What to mark: a chain or its state, one of `isingchain.branches`, or a list of one of these
        kinds. A mapping gives measured correlations, of which "1" and "1,2" are used.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> plot = plots.entropy(ic.Chain({(1, 2): 0.5}))
    >>> plot.State.State["g"].round(3).tolist()  # tanh 0.5
    [0.462]
    """
    if isinstance(state, Mapping):
        given = {subsets.parse(key): value for key, value in state.items()}
        m, g = (finite_number(given.get(s), f"The correlation of {s}") for s in ((1,), (1, 2)))
        return displayed(entropy_map.measurement(m, g))
    states = _listed(state)
    if states and all(isinstance(each, Branch) for each in states):
        others = any(branch.kind != "stable" for branch in states)
        return displayed(entropy_map.branches_on_map(states, every_kind=others))
    places = [_place(solved(each)) for each in states]
    return displayed(entropy_map.states_on_map([m for m, _ in places], [g for _, g in places]))


def entropy_surface(
    state: State | Chain | list[State] | None = None,
    turn: float = VIEW["turn"],
    tilt: float = VIEW["tilt"],
) -> hv.Overlay:
    """Plot the nearest-neighbour entropy s(m, g) as a surface in space.

    Parameters
    ----------
    state : Chain, State or list of them, optional
        Each is marked at its m, g and entropy per spin, which longer couplings put below the
        surface. The tangent plane above the last is drawn too; its slopes are −h and −j.
    turn : float, optional
        The camera's angle about the s axis, in radians. At 0, m runs to the right.
    tilt : float, optional
        Its angle above the floor, between 0 and π/2.

    Returns
    -------
    holoviews.Overlay
        A projection, whose own axes mean nothing.

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> plot = plots.entropy_surface(ic.Chain({}), turn=0.3)
    >>> plot.State.State["s"].round(3).tolist()  # ln 2
    [0.693]
    """
    turn, tilt = finite_number(turn, "turn"), finite_number(tilt, "tilt")
    if not 0 < tilt < np.pi / 2:
        raise IsingError(f"tilt is {tilt:g}; give an angle between 0 and π/2.")
    points = [[*_place(s), s.entropy / s.chain.period] for s in map(solved, _listed(state))]
    if not points:
        return displayed(surface(turn=turn, tilt=tilt))
    m, g, _ = points[-1]
    with np.errstate(all="ignore"):
        slopes = -np.array(nearest.couplings(m, g))
    touch = [m, g, float(nearest.entropy(m, g))]
    tangent = slopes.tolist() if np.isfinite(slopes).all() else None
    return displayed(surface(points, touch, tangent, turn, tilt))


def pair_correlation(state: State | Chain, distance: int = 30) -> hv.Overlay:
    """Plot the connected correlation ⟨s s′⟩ − m² against the distance between the two spins.

    Parameters
    ----------
    state : Chain or State
        Of period 1.
    distance : int, optional
        The longest distance, in sites.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> plot = plots.pair_correlation(ic.Chain({(1, 2): -0.5}), distance=2)
    >>> plot.Pair_correlation.I["correlation"].round(3).tolist()
    [1.0, -0.462, 0.214]
    """
    state = solved(state)
    if state.chain.period > 1:
        raise IsingError("This plot is for chains of period 1; use state.pair_correlation.")
    values = state.pair_correlation(distance) - state.magnetisation**2
    return displayed(coupling_bars.pair_correlation(values))


def free_energy(
    chain: Chain, j_mf: float = 0.0, ringed: float | None = None, sites: int | None = None
) -> hv.Overlay:
    """Plot the free energy f(m) of a chain with a mean field, and its stationary states.

    The height is per cell, in units of T, and is measured from the lowest state.

    Parameters
    ----------
    chain : Chain
        With its couplings in units of T.
    j_mf : float, optional
        The mean-field coupling in units of T, as for `isingchain.branches`.
    ringed : float, optional
        A value of m. The stationary state nearest to it gets a ring.
    sites : int, optional
        A number of spins N. With it, −(1/N) ln P(m) of the finite ring is drawn too.

    Returns
    -------
    holoviews.Overlay
        The states are in `Stationary.Stable`, `Stationary.Metastable` and `Stationary.Unstable`,
        as far as there are any, with the columns "m" and "f".

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> plot = plots.free_energy(ic.Chain({(1, 2): -0.5}), j_mf=1.25)
    >>> plot.Stationary.Stable["m"].round(3).tolist()
    [-0.801, 0.801]
    """
    require(chain, Chain, "a chain")
    found, chosen = Landscape(chain, j_mf), None
    states = found.branches()
    if ringed is not None:
        m = finite_number(ringed, "ringed")
        chosen = min(states, key=lambda branch: abs(branch.m - m))
    drawing = free_energy_drawing(found, states, chosen)
    if sites is not None:
        drawing = rings.with_finite_ring(drawing, ring(chain, sites, j_mf), states)
    return displayed(drawing)


def branches(
    chain: Chain,
    j_mf: float = 0.0,
    quantity: str = "m",
    against: str = "h",
    span: tuple[float, float] | None = None,
    temperature: float = 1.0,
) -> hv.Overlay:
    """Plot every stationary state as the field or the mean field varies.

    Stable, metastable and unstable branches differ in colour and dashes, and the chain's own states
    are marked.

    Parameters
    ----------
    chain : Chain
        Of period 1. Its couplings are energies, which `temperature` divides.
    j_mf : float, optional
        The mean-field coupling, an energy too.
    quantity : {"m", "f"}, optional
        The y axis: the magnetisation, or the free energy per spin in units of T.
    against : {"h", "j_mf"}, optional
        The x axis, an energy.
    span : (float, float), optional
        The ends of the x axis. By default it holds the chain's own value and any loop.
    temperature : float, optional
        In the unit of the couplings.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> plot = plots.branches(ic.Chain({}), j_mf=1, against="j_mf", span=(0, 2))
    >>> plot.Stationary.Stable["m"].round(3).tolist()  # m = tanh 2m
    [-0.958, 0.958]
    """
    require(chain, Chain, "a chain")
    one_of(quantity, "quantity", ("m", "f"))
    one_of(against, "against", ("h", "j_mf"))
    model = Model(chain, j_mf, temperature)
    found, now, unit = model.landscape(), model.value(against), model.temperature
    if span is None and against == "h":
        span = around_loops(found, now, widest=max(4, 1.2 * abs(now), 2 * abs(j_mf)), unit=unit)
    elif is_nothing(span):
        span = min(-0.5, 1.2 * now), max(3, 1.2 * now)
    drawing = sweep(found, found.branches(), quantity, against, _checked_span(span), now, unit)
    return displayed(drawing)


def coarse_graining(
    chain: Chain,
    block: int = 2,
    window: int = 4,
    rule: renormalisation.Rule = "decimation",
    steps: int = 4,
) -> hv.Layout:
    """Plot what happens to a chain as it is seen from further and further away.

    Parameters
    ----------
    chain : Chain
        Of period 1, with its couplings in units of T.
    block : int, optional
        How many spins become one at each step. It is odd for the majority rule.
    window : int, optional
        How many of the new spins the couplings may span, from 2 to 12.
    rule : {"decimation", "majority"}, optional
        Whether a new spin is the first of its block, or the block's majority.
    steps : int, optional
        How often the rule is applied, from 1 to 20.

    Returns
    -------
    holoviews.Layout
        Three plots: the flow of tanh h and tanh j, the path on s(m, g), and every coupling.

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> flow, path, couplings = plots.coarse_graining(ic.Chain({(1, 2): 1}), steps=2)
    >>> flow.Steps.Steps["j"].round(3).tolist()  # each step squares tanh j
    [0.58, 0.336]
    """
    flow = renormalisation.uniform_flow(chain, block, window, rule, steps)
    drawings = [
        plane(flow, block, rule),
        path(flow),
        couplings(flow),
    ]
    return hv.Layout([displayed(drawing) for drawing in drawings]).cols(2)


def _checked_span(span: Any) -> tuple[float, float]:
    ends = [finite_number(end, "An end of the span") for end in np.array(span, object).flat]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise IsingError(f"{span!r} is no span; give the lowest and the highest value.")
    return ends[0], ends[1]


def _listed(states: Any) -> list[Any]:
    if states is None:
        return []
    return states if isinstance(states, list) else [states]


def _place(state: State) -> tuple[float, float]:
    """Give a state's m and g, as means over a cell."""
    period = state.chain.period
    g, sites = state.correlations(period + 1), range(1, period + 1)
    return sum(g[(i,)] for i in sites) / period, sum(g[i, i + 1] for i in sites) / period
