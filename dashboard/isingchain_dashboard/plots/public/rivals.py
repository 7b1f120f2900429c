"""The public plots of many reconstructions: where the error comes from, and how rivals fare."""

from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv

from isingchain import Chain, Inversion, IsingError, State
from isingchain.errors import one_of
from isingchain.experiments import comparison

from ..engine.display import displayed, require
from ..fits.errors import SPINS, WINDOW, error_parts
from ..fits.rivals import BETA, REACH, near_couplings, response_plots, sweep_axis
from ..style.text import literal
from .checking import Truth, check_rival, require_numbers, require_results, true_values


def error_budget(
    results: Mapping[int, tuple[Inversion, Inversion]], true: Truth, against: str = "window"
) -> hv.Overlay:
    """Plot the error √Σ (j − true j)² of fits, and its parts from the window and from sampling.

    Parameters
    ----------
    results : mapping
        At each value of x, a pair: the fit, and the inversion of the exact correlations in the same
        window. If the two are always one object, only the error of the window is drawn.
    true : Chain, LongRange or mapping
        The true couplings, in units of T. A mapping gives them by subset.
    against : {"window", "spins"}, optional
        What x is.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> chain = ic.Chain({(1, 2): 0.3, (1, 3): 0.1})
    >>> state = chain.solve()
    >>> spins = state.sample(10_000, seed=1)
    >>> results = {w: (ic.fit(spins, w), ic.invert(state.correlations(w))) for w in (2, 3, 4)}
    >>> plot = plots.error_budget(results, true=chain)
    >>> plot.Points.Total["at"].tolist()
    [2, 3, 4]
    """
    axes = {"window": WINDOW, "spins": SPINS}
    one_of(against, "against", axes)
    require_results(results, f"a fit and an exact inversion by {against}")
    require_numbers(results, f"the values of {against}")
    budgets = {}
    for x in sorted(results):
        match results[x]:
            case [Inversion() as found, Inversion() as noiseless]:
                truth = true_values(true, found.period)
                budgets[x] = comparison.error_budget(found, noiseless, truth)
            case _:
                raise IsingError("Give each result as a pair: the fit, and the exact inversion.")
    sampled = any(found is not noiseless for found, noiseless in results.values())
    return displayed(error_parts(axes[against], budgets, sampled).drawing())


def predictions(
    states: Mapping[str, Mapping[float, State | None]], true: Mapping[float, State]
) -> hv.Layout:
    """Plot the specific heat C and the inverse susceptibility that each method predicts.

    Parameters
    ----------
    states : mapping of mappings
        `states[method][beta]` is the solved chain that a method found at 1/T = beta, or None where
        it broke down. A method is one of `isingchain.rivals.METHODS`, or any label.
    true : mapping
        The state of the true chain at each beta.

    Returns
    -------
    holoviews.Layout
        Three plots against 1/T: both quantities over the true ones, 1/(Tχ), and C. Here χ is
        ∂m/∂h, so Tχ is the variance of the total spin per site. A true C of 0 gives no ratio.

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> true = {beta: ic.Chain({(1, 2): beta}).solve() for beta in (0.1, 0.2)}
    >>> tap = {beta: ic.rivals.reconstruct(true[beta], "tap", 4).solve() for beta in true}
    >>> ratios, inverse_susceptibility, specific_heat = plots.predictions({"tap": tap}, true)
    """
    require_results(true, "the true state by 1/T")
    require_results(states, "states by method")
    require_numbers(true, "the values of 1/T")
    betas = sorted(true)

    def responses(by_beta: Any) -> list[tuple[float, float]]:
        require(by_beta, Mapping, "each method's states by 1/T")
        found = [by_beta.get(beta) for beta in betas]
        for state in found:
            require(state, State | None, "solved chains")
        return [comparison.response(state) for state in found]

    exact = responses(true)
    found = {literal(str(method)): responses(by_beta) for method, by_beta in states.items()}
    drawn = response_plots(betas, exact, found, coldest=betas[-1])
    return hv.Layout([displayed(plot.drawing()) for plot in drawn])


def rival_couplings(
    results: Mapping[str, Mapping[tuple[float, int], Chain | None]],
    true: Truth,
    against: str,
    at: Sequence[float],
    distance: int = 1,
) -> hv.Overlay:
    """Plot the coupling that rival methods infer at one distance, over the true j₁ of neighbours.

    Parameters
    ----------
    results : mapping of mappings
        `results[method][beta, reach]` is the chain that one of `isingchain.rivals.METHODS` found
        at 1/T = beta with that reach, or None where it broke down.
    true : Chain, LongRange or mapping
        The true couplings at T = 1, whose j₁ is not zero.
    against : {"1/T", "reach"}
        The x axis.
    at : list of float
        One to three values of the other of these two. Each gets a curve.
    distance : {1, 2}, optional
        The distance between the two spins, in sites.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> chain = ic.Chain({(1, 2): 1.0})
    >>> state = chain.scaled(0.2).solve()
    >>> tap = {(0.2, reach): ic.rivals.reconstruct(state, "tap", reach) for reach in (2, 4)}
    >>> plot = plots.rival_couplings({"tap": tap}, chain, against="reach", at=[0.2])
    """
    one_of(against, "against", ("1/T", "reach"))
    require_numbers([distance], "`distance`")
    if distance not in (1, 2):
        raise IsingError(f"distance is {distance}; give 1 or 2.")
    if not isinstance(at, list | tuple) or not 0 < len(at) <= 3:
        raise IsingError("Give `at` a list of one to three values.")
    require_numbers(at, "`at`")
    _check_chains(results)
    truth = true_values(true, 1)
    j1, j2 = truth.get((1, 2), 0.0), truth.get((1, 3), 0.0)
    if not j1:
        raise IsingError("This plot divides by the true coupling of neighbours, which is 0.")

    cases = {case for chains in results.values() for case in chains}
    places: list[Any]
    if against == "reach":
        places = sorted({reach for beta, reach in cases if beta in at})
        wanted = {(beta, reach) for beta in at for reach in places}
    else:
        places = sorted({beta for beta, reach in cases if reach in at})
        wanted = {(beta, reach) for beta in places for reach in at}
    if not places or any(wanted - chains.keys() for chains in results.values()):
        raise IsingError(f"At each of {list(at)}, every rival needs the same values of {against}.")
    x, axis = (REACH, {}) if against == "reach" else (BETA, sweep_axis(places[-1]))
    plot = near_couplings(results, (j1, j2), x, places, at, int(distance), **axis)
    return displayed(plot.drawing())


def _check_chains(results: Any) -> None:
    what = "each rival's chains by (1/T, reach)"
    require_results(results, "chains by rival")
    for method, chains in results.items():
        check_rival(method)
        require_results(chains, what)
        for case, chain in chains.items():
            require(case, tuple, what)
            require(chain, Chain | None, what)
            require_numbers(case, "1/T and the reach")
            if len(case) != 2:
                raise IsingError(f"This plot takes {what}, not by {case!r}.")
