"""The public plots of many reconstructions: where the error comes from, and how rivals fare."""

from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from isingchain import Chain, Inversion, IsingError, State
from isingchain.experiments.comparison import error_budget as budget
from isingchain.experiments.comparison import response

from ..engine.display import displayed, require
from ..fits import errors as errors_plots
from ..fits import rivals as rivals_plots
from ..style.text import literal
from .fits import Truth, true_values


def error_budget(
    results: Mapping[int, tuple[Inversion, Inversion]], true: Truth, against: str = "window"
) -> hv.Overlay:
    """The total error and its parts, `against` "window" or "spins".

    At each of these values, `results` has the fit and the inversion of the exact correlations in
    the same window. If the two are one object, only the error of the window is drawn.
    """
    axes = {"window": errors_plots.WINDOW, "spins": errors_plots.SPINS}
    if against not in axes:
        raise IsingError(f'Plot the error against "window" or "spins", not {against!r}.')
    _require_some(results, f"a fit and an exact inversion by {against}")
    rows = []
    for _, pair in sorted(results.items()):
        if not (isinstance(pair, tuple) and [*map(type, pair)] == [Inversion] * 2):
            raise IsingError("Give each result as a pair: the fit, and the exact inversion.")
        rows.append(budget(*pair, true_values(true, pair[0].period)))
    sampled = any(found is not noiseless for found, noiseless in results.values())
    return displayed(
        errors_plots.error_parts(
            axes[against], dict(zip(sorted(results), rows, strict=True)), sampled
        ).drawing()
    )


def predictions(
    states: Mapping[str, Mapping[float, State | None]], true: Mapping[float, State]
) -> hv.Layout:
    """Each method's specific heat and 1/χ over the true ones, then 1/χ and C themselves.

    `true` has the true chain's state by 1/T. `states` has the same for the chain that each method
    found, under a label or a rival's name, with None where it broke down.
    """
    _require_some(true, "the true state by 1/T")
    _require_some(states, "states by method")
    betas = sorted(true)

    def columns(by_beta: Any) -> np.ndarray:
        require(by_beta, Mapping, "each method's states by 1/T")
        found = [by_beta.get(beta) for beta in betas]
        for state in found:
            require(state, State | None, "solved chains")
        return np.array([response(state) for state in found])

    exact = columns(true)
    found = {literal(str(method)): columns(by_beta) for method, by_beta in states.items()}
    drawn = rivals_plots.response_plots(betas, exact, found, betas[-1])
    return hv.Layout([displayed(plot.drawing()) for plot in drawn])


def rival_couplings(
    results: Mapping[str, Mapping[tuple[float, int], Chain | None]],
    true: Truth,
    against: str,
    at: Sequence[float],
    distance: int = 1,
) -> hv.Overlay:
    """The coupling that rivals infer at `distance` 1 or 2, over the true one of neighbours.

    `results` has each rival's chain by (1/T, reach), or None where it broke down; `true` is the
    chain at T = 1. `against` is "1/T" or "reach"; `at` has up to three values of the other.
    """
    if against not in ("1/T", "reach") or distance not in (1, 2):
        raise IsingError('Plot distance 1 or 2 against "1/T" or "reach".')
    if not isinstance(at, list | tuple) or not 0 < len(at) <= 3:
        raise IsingError("Give `at` a list of one to three values.")
    _require_some(results, "chains by rival")
    j1, j2 = (true_values(true, 1).get((1, site), 0.0) for site in (2, 3))
    if not j1:
        raise IsingError("This plot divides by the true coupling of neighbours, which is 0.")
    for method, chains in results.items():
        if method not in rivals_plots.RIVALS:
            raise IsingError(
                f"{method!r} is no rival; choose from {', '.join(rivals_plots.RIVALS)}."
            )
        _require_some(chains, "each rival's chains by (1/T, reach)")
        for key, chain in chains.items():
            require(key, tuple, "each rival's chains by (1/T, reach)")
            require(chain, Chain | None, "each rival's chains by (1/T, reach)")
    by_reach = against == "reach"
    places = sorted({k[by_reach] for c in results.values() for k in c if k[not by_reach] in at})
    wanted = {(value, place) if by_reach else (place, value) for value in at for place in places}
    if not places or any(wanted - chains.keys() for chains in results.values()):
        raise IsingError(f"At each of {list(at)}, every rival needs the same values of {against}.")
    x, axis = (
        (rivals_plots.REACH, {})
        if by_reach
        else (rivals_plots.BETA, rivals_plots.sweep_axis(places[-1]))
    )
    plot = rivals_plots.near_couplings(results, (j1, j2), x, places, at, distance, **axis)
    return displayed(plot.drawing())


def _require_some(given: Any, what: str) -> None:
    require(given, Mapping, what)
    if not given:
        raise IsingError("There is no result to plot.")
