"""The public plots of one chain."""

from typing import Any

import holoviews as hv
import numpy as np

from isingchain import Chain, IsingError, State
from isingchain.errors import finite_number
from isingchain.exact import nearest
from isingchain.experiments import renormalisation
from isingchain.phases.meanfield import Landscape

from . import landscape, patterns, scales, surface, triangle
from .notebook import displayed, require


def entropy(state: State | Chain | None = None) -> hv.Overlay:
    """The contours of the nearest-neighbour entropy s(m, g), with a state on them."""
    if state is None:
        return displayed(triangle.states_on_map([], []))
    m, g = _place(_solved(state))
    return displayed(triangle.states_on_map([m], [g]))


def entropy_surface(
    state: State | Chain | None = None,
    turn: float = surface.VIEW["turn"],
    tilt: float = surface.VIEW["tilt"],
) -> hv.Overlay:
    """s(m, g) in space, with a state and the tangent plane above it. The angles are in radians."""
    turn, tilt = finite_number(turn, "turn"), finite_number(tilt, "tilt")
    if not 0 < tilt < np.pi / 2:
        raise IsingError(f"tilt is {tilt:g}; give an angle between 0 and π/2.")
    if state is None:
        return displayed(surface.surface(turn=turn, tilt=tilt))
    state = _solved(state)
    m, g = _place(state)
    with np.errstate(all="ignore"):
        slopes = -np.array(nearest.couplings(m, g))
    point = [m, g, state.entropy / state.chain.period]
    touch = [m, g, float(nearest.entropy(m, g))]
    tangent = slopes.tolist() if np.isfinite(slopes).all() else None
    return displayed(surface.surface([point], touch, tangent, turn, tilt))


def pair_correlation(state: State | Chain, distance: int = 30) -> hv.Overlay:
    """⟨s s′⟩ − m² at distances 0 to `distance`, for a chain of period 1."""
    state = _solved(state)
    if state.chain.period > 1:
        raise IsingError("This plot is for chains of period 1; use state.pair_correlation.")
    values = state.pair_correlation(distance) - state.magnetisation**2
    return displayed(patterns.pair_correlation(values))


def free_energy(chain: Chain, j_mf: float = 0.0) -> hv.Overlay:
    """f(m) above its lowest value, with the stable, metastable and unstable states."""
    found = Landscape(chain, j_mf)
    return displayed(landscape.free_energy(found, found.branches()))


def branches(
    chain: Chain,
    j_mf: float = 0.0,
    quantity: str = "m",
    against: str = "h",
    span: tuple[float, float] | None = None,
) -> hv.Overlay:
    """The `quantity` "m" or "f" of every stationary state, `against` "h" or "j_mf"."""
    if quantity not in ("m", "f") or against not in landscape.PARAMETERS:
        raise IsingError('Plot the quantity "m" or "f" against "h" or "j_mf".')
    found = Landscape(chain, j_mf)
    now = found.h if against == "h" else found.j_mf
    if span is None and against == "h":
        span = landscape.around_loops(found, now, max(4, 1.2 * abs(now), 2 * abs(j_mf)))
    span = _checked_span(span or (min(-0.5, 1.2 * now), max(3, 1.2 * now)))
    drawing = landscape.sweep(found, found.branches(), quantity, against, span, now)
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
    drawings = [scales.plane(flow, block, rule), scales.path(flow), scales.couplings(flow)]
    return hv.Layout([displayed(drawing) for drawing in drawings]).cols(2)


def _checked_span(span: Any) -> tuple[float, float]:
    ends = [finite_number(end, "An end of the span") for end in np.ravel(span).tolist()]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise IsingError(f"{span!r} is no span; give the lowest and the highest value.")
    return ends[0], ends[1]


def _solved(state: State | Chain) -> State:
    state = state.solve() if isinstance(state, Chain) else state
    require(state, State, "a chain or its state")
    return state


def _place(state: State) -> tuple[float, float]:
    """m and g, as means over a cell."""
    period = state.chain.period
    g, sites = state.correlations(period + 1), range(1, period + 1)
    return sum(g[(i,)] for i in sites) / period, sum(g[i, i + 1] for i in sites) / period
