"""The public plots of one chain."""

from collections.abc import Mapping
from typing import Any

import holoviews as hv
import numpy as np

from isingchain import Chain, IsingError, State, ring
from isingchain.errors import finite_number
from isingchain.exact import nearest, subsets
from isingchain.experiments import renormalisation
from isingchain.phases.meanfield import Branch, Landscape
from isingchain.phases.model import Model

from .. import rings
from ..chain import coarse_graining as coarse_graining_plots
from ..chain import coupling_bars, entropy_map
from ..chain import entropy_surface as entropy_surface_plots
from ..chain import free_energy as free_energy_plots
from ..engine.display import displayed, require


def entropy(state: Any = None) -> hv.Overlay:
    """The contours of the nearest-neighbour entropy s(m, g), with states on them.

    `state` is a chain, its state or a branch; a list of one of these; or measured correlations.
    """
    if isinstance(state, Mapping):
        given = {subsets.parse(key): value for key, value in state.items()}
        m, g = (finite_number(given.get(s), f"The correlation of {s}") for s in ((1,), (1, 2)))
        return displayed(entropy_map.measurement(m, g))
    states = _listed(state)
    if states and all(isinstance(each, Branch) for each in states):
        others = any(branch.kind != "stable" for branch in states)
        return displayed(entropy_map.branches_on_map(states, every_kind=others))
    places = [_place(_solved(each)) for each in states]
    return displayed(entropy_map.states_on_map([m for m, _ in places], [g for _, g in places]))


def entropy_surface(
    state: State | Chain | list[State] | None = None,
    turn: float = entropy_surface_plots.VIEW["turn"],
    tilt: float = entropy_surface_plots.VIEW["tilt"],
) -> hv.Overlay:
    """s(m, g) in space, with states and the tangent plane above the last. Angles are in radians."""
    turn, tilt = finite_number(turn, "turn"), finite_number(tilt, "tilt")
    if not 0 < tilt < np.pi / 2:
        raise IsingError(f"tilt is {tilt:g}; give an angle between 0 and π/2.")
    points = [[*_place(s), s.entropy / s.chain.period] for s in map(_solved, _listed(state))]
    if not points:
        return displayed(entropy_surface_plots.surface(turn=turn, tilt=tilt))
    m, g, _ = points[-1]
    with np.errstate(all="ignore"):
        slopes = -np.array(nearest.couplings(m, g))
    touch = [m, g, float(nearest.entropy(m, g))]
    tangent = slopes.tolist() if np.isfinite(slopes).all() else None
    return displayed(entropy_surface_plots.surface(points, touch, tangent, turn, tilt))


def pair_correlation(state: State | Chain, distance: int = 30) -> hv.Overlay:
    """⟨s s′⟩ − m² at distances 0 to `distance`, for a chain of period 1."""
    state = _solved(state)
    if state.chain.period > 1:
        raise IsingError("This plot is for chains of period 1; use state.pair_correlation.")
    values = state.pair_correlation(distance) - state.magnetisation**2
    return displayed(coupling_bars.pair_correlation(values))


def free_energy(
    chain: Chain, j_mf: float = 0.0, ringed: float | None = None, sites: int | None = None
) -> hv.Overlay:
    """f(m) above its lowest value, with its stationary states; a ring marks that at m = `ringed`.

    With `sites`, it has −(1/N) ln P(m) at that N too.
    """
    found, chosen = Landscape(chain, j_mf), None
    states = found.branches()
    if ringed is not None:
        m = finite_number(ringed, "ringed")
        chosen = min(states, key=lambda branch: abs(branch.m - m))
    drawing = free_energy_plots.free_energy(found, states, chosen)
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
    """The `quantity` "m" or "f" of every stationary state, `against` "h" or "j_mf".

    The couplings and the axis are energies, which `temperature` divides.
    """
    if quantity not in ("m", "f") or against not in free_energy_plots.PARAMETERS:
        raise IsingError('Plot the quantity "m" or "f" against "h" or "j_mf".')
    model = Model(chain, j_mf, temperature)
    found, now, unit = model.landscape(), model.value(against), model.temperature
    if span is None and against == "h":
        span = free_energy_plots.around_loops(
            found, now, max(4, 1.2 * abs(now), 2 * abs(j_mf)), unit
        )
    span = _checked_span(span or (min(-0.5, 1.2 * now), max(3, 1.2 * now)))
    drawing = free_energy_plots.sweep(found, found.branches(), quantity, against, span, now, unit)
    return displayed(drawing)


def coarse_graining(
    chain: Chain,
    block: int = 2,
    window: int = 4,
    rule: renormalisation.Rule = "decimation",
    steps: int = 4,
) -> hv.Layout:
    """The flow of h and j, the path on s(m, g), and the couplings, for a chain of period 1."""
    flow = renormalisation.uniform_flow(chain, block, window, rule, steps)
    drawings = [
        coarse_graining_plots.plane(flow, block, rule),
        coarse_graining_plots.path(flow),
        coarse_graining_plots.couplings(flow),
    ]
    return hv.Layout([displayed(drawing) for drawing in drawings]).cols(2)


def _checked_span(span: Any) -> tuple[float, float]:
    ends = [finite_number(end, "An end of the span") for end in np.ravel(span).tolist()]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise IsingError(f"{span!r} is no span; give the lowest and the highest value.")
    return ends[0], ends[1]


def _listed(states: Any) -> list[Any]:
    return [] if states is None else states if isinstance(states, list) else [states]


def _solved(state: State | Chain) -> State:
    state = state.solve() if isinstance(state, Chain) else state
    require(state, State, "a chain or its state")
    return state


def _place(state: State) -> tuple[float, float]:
    """m and g, as means over a cell."""
    period = state.chain.period
    g, sites = state.correlations(period + 1), range(1, period + 1)
    return sum(g[(i,)] for i in sites) / period, sum(g[i, i + 1] for i in sites) / period
