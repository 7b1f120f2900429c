"""The public plots of inferred couplings, beside the truth and beside the rival methods."""

import math
from collections.abc import Collection, Mapping, Sequence, Sized
from typing import Any

import holoviews as hv
import numpy as np

from isingchain import Chain, Inversion, IsingError
from isingchain.errors import finite_number, one_of
from isingchain.exact import subsets
from isingchain.exact.mappings import SubsetMap
from isingchain.exact.subsets import Subset
from isingchain.experiments.comparison import observed_correlations, total_error
from isingchain.experiments.entropy_curve import entropy_curve
from isingchain.experiments.longrange import LongRange
from isingchain.inference.analysis.result import Analysis

from ..chain import coupling_bars
from ..chain.ladder import ladder_and_chain
from ..engine.display import displayed, require
from ..engine.drawing import Drawing
from ..engine.marks import INTERVAL
from ..fits import checks
from ..fits.errors import SPINS, WINDOW, Patterns, pairs_against_distance, short_name, two_entropies
from ..fits.rivals import BETA, REACH, errors_by_method
from ..style import palette
from ..style.text import literal
from .checking import (
    Truth,
    check_rival,
    is_nothing,
    parsed_subsets,
    require_numbers,
    true_values,
)

_AGAINST = {"window": WINDOW, "spins": SPINS, "1/T": BETA, "reach": REACH}


def couplings(
    result: Inversion | Analysis,
    true: Truth | None = None,
    rivals: Mapping[str, Chain | None] | None = None,
    log: bool = False,
    *,
    marked: Collection[Any] | None = None,
    held: Collection[Any] = (),
    bare_field: float | None = None,
) -> hv.Overlay:
    """Plot inferred couplings by spin pattern, in units of T, with 95% intervals.

    At the edge of the frame, ✕ is a coupling that is not determined, and ±∞ one that diverges.

    Parameters
    ----------
    result : Inversion, or result of `isingchain.analyse`
        An analysis alone shows its eight clearest couplings. With `true`, `rivals` or `log` it
        must be of spins, and shows all.
    true : Chain, LongRange or mapping, optional
        The true couplings, drawn as bars behind the points. A mapping gives them by subset.
    rivals : mapping, optional
        For any of `isingchain.rivals.METHODS`, the chain that it found, or None if it broke down.
    log : bool, optional
        Whether to show sizes on a logarithmic axis.
    marked : list of subsets, optional
        Those that stand out from the noise. The others are then drawn hollow.
    held : list of subsets, optional
        Those that were held fixed, and not inferred.
    bare_field : float, optional
        The field h itself in units of T, where a mean field adds to it. It is drawn as a line, and
        goes with `true` alone.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> chain = ic.Chain({(1,): 0.2, (1, 2): 0.5})
    >>> result = ic.fit(chain.solve().sample(100_000, seed=1), window=2)
    >>> plot = plots.couplings(result, true=chain)
    >>> plot.Points.Inferred["j"].round(1).tolist()
    [0.2, 0.5]
    """
    rivals = _checked_rivals(rivals)
    if isinstance(result, Analysis):
        if true is None and not rivals and not log:
            return displayed(checks.couplings(result))
        if not result.model.spins:
            raise IsingError("Only the couplings of spins can be drawn beside others, or as sizes.")
        result = result.model.spins
    require(result, Inversion, "the result of invert, fit or analyse")
    period, truth = result.period, true_values(true, result.period)
    # A chain's couplings beyond the window are drawn too; a tail has too many.
    short = true.chain.couplings if isinstance(true, LongRange) else truth
    keys = list(dict.fromkeys([*result.couplings, *(key for key, j in short.items() if j)]))
    if bare_field is not None:
        has_extras = rivals or log or not is_nothing(held) or marked is not None
        if has_extras or period > 1:
            raise IsingError("bare_field goes with the true couplings of a plain chain alone.")
        bars = None if true is None else [truth.get(key, 0.0) for key in keys]
        return displayed(_with_bare_field(result, keys, bars, bare_field))

    axis = Patterns(keys, period)
    errors = {key: INTERVAL * error for key, error in result.errors.items()}
    free = set(result.couplings) - set(parsed_subsets(held, "held", period))
    clear = None if marked is None else parsed_subsets(marked, "marked", period)
    sources = [] if true is None else [axis.true("true", truth)]
    sources += axis.inferred(dict(result.couplings), errors, free, clear)
    for turn, (method, chain) in enumerate(rivals.items()):
        sources.append(axis.rival(method, turn, chain, chain.range - 1 if chain else result.window))
    return displayed(axis.couplings(sources).drawing(log))


def _checked_rivals(rivals: Any) -> Mapping[str, Chain | None]:
    if is_nothing(rivals):
        return {}
    require(rivals, Mapping, "a mapping from each rival's name to its chain")
    for method, chain in rivals.items():
        check_rival(method)
        require(chain, Chain | None, "a chain for each rival")
    return rivals


def _with_bare_field(
    result: Inversion, keys: list[Subset], true: list[float] | None, bare_field: float
) -> Drawing:
    return coupling_bars.couplings(
        coupling_bars.labelled(keys, effective=True),
        list(result.couplings.values()),
        INTERVAL * np.array(list(result.errors.values())),
        true,
        bare_field=finite_number(bare_field, "bare_field"),
    )


def correlations(
    exact: SubsetMap, measured: Any = None, log: bool = False, inferred: Inversion | None = None
) -> hv.Overlay:
    """Plot the correlations of a window by spin pattern.

    Parameters
    ----------
    exact : result of `State.correlations`
        Drawn as bars.
    measured : mapping, spins or result of `isingchain.simulate`, optional
        Drawn as points: correlations by subset, or data in which to measure them.
    log : bool, optional
        Whether to show sizes on a logarithmic axis.
    inferred : Inversion, optional
        A result of `invert` or `fit`. The correlations of its chain are drawn as diamonds.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> exact = ic.Chain({(1, 2): 0.5}).solve().correlations(2)
    >>> plot = plots.correlations(exact, measured={"1": 0.01, "1,2": 0.45})
    >>> plot.Points.Measured["g"].tolist()
    [0.01, 0.45]
    """
    require(exact, SubsetMap, "the result of state.correlations")
    period, window = exact.period, max(key[-1] for key in exact)
    axis = Patterns(list(exact), period)
    sources = [axis.true("exact", exact)]
    if measured is not None:
        if not isinstance(measured, Mapping):
            measured = observed_correlations(measured, window, period)
        given = {subsets.parse(key, period): g for key, g in measured.items()}
        shown = {key: given[key] for key in exact if key in given}
        try:
            sources.append(axis.measured("measured", shown))
        except (TypeError, ValueError):
            raise IsingError("Give each of the `measured` correlations as one number.") from None
    if inferred is not None:
        require(inferred, Inversion, "the result of invert or fit as `inferred`")
        sources.append(axis.refitted(inferred.couplings, window))
    return displayed(axis.correlations(sources).drawing(log))


def pair_couplings(
    results: Inversion | Sequence[Inversion],
    true: Truth | None = None,
    log: bool = False,
    minus_true: bool = False,
) -> hv.Overlay:
    """Plot the pair coupling j(r), in units of T, against the distance r, with 95% intervals.

    Parameters
    ----------
    results : Inversion or list of them
        Results of `invert` or `fit` in windows of 2 or more. Each has its own colour and marker.
    true : Chain, LongRange or mapping, optional
        The true couplings, drawn as a line. A mapping gives them by subset.
    log : bool, optional
        Whether to show sizes on a logarithmic axis.
    minus_true : bool, optional
        Whether to show j(r) less the true one, which needs `true`.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> model = ic.LongRange(0.3, xi=1.6)
    >>> state = model.cut(8).solve()
    >>> results = [ic.invert(state.correlations(window)) for window in (3, 5)]
    >>> plot = plots.pair_couplings(results, true=model)
    >>> plot.Points.Window_5["at"].tolist()
    [1, 2, 3, 4]
    """
    if minus_true and true is None:
        raise IsingError("minus_true needs the true couplings.")
    fits: list[Any] = list(results) if isinstance(results, list | tuple) and results else [results]
    for result in fits:
        require(result, Inversion, "results of invert or fit")
        if result.window < 2:
            raise IsingError("A window of 1 has no pairs; fit a longer one.")
    truth = None if true is None else true_values(true, fits[0].period)
    plot, excess = pairs_against_distance(fits, truth, INTERVAL)
    return displayed((excess if minus_true and excess else plot).drawing(log))


def coupling_error(
    results: Mapping[str, Mapping[float, Inversion | Chain | None]],
    true: Truth,
    against: str = "window",
) -> hv.Overlay:
    """Plot each method's error √Σ (j − true j)², in units of T, on a logarithmic axis.

    Parameters
    ----------
    results : mapping of mappings
        `results[method][x]` is an Inversion or a Chain, or None where the method broke down. A
        method is one of `isingchain.rivals.METHODS`, or any label.
    true : Chain, LongRange or mapping
        The true couplings. Against 1/T they are those at T = 1, and are multiplied by x.
    against : {"window", "spins", "reach", "1/T"}, optional
        What x is.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> chain = ic.Chain({(1, 2): 0.3, (1, 3): 0.1})
    >>> tap = {reach: ic.rivals.reconstruct(chain.solve(), "tap", reach) for reach in (4, 6)}
    >>> plot = plots.coupling_error({"tap": tap}, true=chain, against="reach")
    >>> plot.Points.TAP["reach"].tolist()
    [4.0, 6.0]
    """
    one_of(against, "against", _AGAINST)
    require(results, Mapping, "results by method")

    def error(x: float, found: Inversion | Chain | None) -> float:
        require(found, Inversion | Chain | None, "results of invert, fit or reconstruct")
        if found is None:
            return np.nan
        scale = x if against == "1/T" else 1
        truth = {subset: scale * j for subset, j in true_values(true, found.period).items()}
        return total_error(found.couplings, truth)

    curves = {}
    for method, by_value in results.items():
        require(by_value, Mapping, f"each method's results by {against}")
        require_numbers(by_value, f"the values of {against}")
        places = sorted(by_value)
        curves[literal(str(method))] = places, [error(x, by_value[x]) for x in places]
    if not any(results.values()):
        raise IsingError("There is no result to plot.")
    return displayed(errors_by_method(_AGAINST[against], curves, logx=against == "spins").drawing())


def entropy_check(chain: Chain, window: int, varied: Sequence[Any] = ("1", "1,2")) -> hv.Layout:
    """Plot the entropy from a window's correlations beside that from the transfer matrix.

    They agree to rounding if the window is as long as the chain's range.

    Parameters
    ----------
    chain : Chain
        With its couplings in units of T.
    window : int
        The number of sites whose correlations the formula uses.
    varied : list of subsets, optional
        One to seven couplings. Each in turn runs from −2 to 2, while the others stay.

    Returns
    -------
    holoviews.Layout
        Two plots: both entropies, in nats per cell, and their difference.

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> both, difference = plots.entropy_check(ic.Chain({(1, 2): 0.5}), window=2, varied=["1"])
    """
    require(chain, Chain, "a chain")
    is_list = isinstance(varied, Sized) and not isinstance(varied, str)
    if not is_list or not 0 < len(varied) <= len(palette.SERIES):
        raise IsingError(f"Give a list of 1 to {len(palette.SERIES)} couplings to vary.")
    keys = parsed_subsets(varied, "varied", chain.period)
    both, gaps = two_entropies({key: entropy_curve(chain, key, window) for key in keys})
    return displayed(both.drawing()) + displayed(gaps.drawing())


def ladder(chain: Chain) -> hv.Overlay:
    """Draw a ladder's bonds and plaquettes, on the ladder and along the chain that it becomes.

    A line's width shows the size of its coupling, and a negative one is dashed. Fields are not
    drawn.

    Parameters
    ----------
    chain : Chain
        A result of `isingchain.ladder.chain`, with 1 to 21 couplings of two spins or more.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> plot = plots.ladder(ic.ladder.chain({"A1,B1": 0.5, "A1,A2": -0.3}))
    """
    require(chain, Chain, "the result of ladder.chain")
    legs = chain.period
    joining = {subset: j for subset, j in chain.couplings.items() if j and len(subset) > 1}
    if legs < 2 or not 0 < len(joining) <= 3 * len(palette.SERIES):
        raise IsingError("This plot takes a ladder with 1 to 21 couplings, as from ladder.chain.")
    named = {short_name(subset, legs): ([subset], j) for subset, j in joining.items()}
    rungs = max(4, math.ceil(chain.range / legs))
    return displayed(ladder_and_chain(named, legs, rungs, type_size=12))
