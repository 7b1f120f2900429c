"""The public plots of inferred couplings, beside the truth and beside the rival methods."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from isingchain import Chain, Inversion, IsingError
from isingchain import ladder as ladders
from isingchain.errors import finite_number
from isingchain.exact import subsets
from isingchain.exact.mappings import SubsetMap
from isingchain.exact.subsets import Subset
from isingchain.experiments.comparison import total_error, true_couplings
from isingchain.experiments.entropy_curve import entropy_curve
from isingchain.experiments.longrange import LongRange
from isingchain.experiments.montecarlo import Run
from isingchain.inference.analysis.result import Analysis
from isingchain.inference.fitting import measured_correlations
from isingchain.inference.observations import observed_counts

from ..chain import coupling_bars
from ..chain import ladder as ladder_plots
from ..engine.display import displayed, require
from ..engine.marks import INTERVAL
from ..fits import checks as checks_plots
from ..fits import errors as errors_plots
from ..fits import rivals as rivals_plots
from ..style import palette
from ..style.text import literal

Truth = Chain | LongRange | Mapping[Any, float]

_AGAINST = {
    "window": errors_plots.WINDOW,
    "spins": errors_plots.SPINS,
    "1/T": rivals_plots.BETA,
    "reach": rivals_plots.REACH,
}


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
    """Couplings by spin pattern with 95% intervals, before the `true` ones.

    `rivals` has the chain that each of `isingchain.rivals.METHODS` found. `log` shows sizes.
    The subsets in `marked` stand out from the noise, and those in `held` were not inferred.
    `bare_field` is h itself, where a mean field adds to it.
    """
    if isinstance(result, Analysis):
        if true is None and not rivals and not log:
            return displayed(checks_plots.couplings(result))
        if not result.model.spins:
            raise IsingError("Only the couplings of spins can be drawn beside others, or as sizes.")
        result = result.model.spins
    require(result, Inversion, "the result of invert, fit or analyse")
    truth = true_values(true, result.period)
    # A chain's couplings beyond the window are drawn too; a tail has too many.
    short = true.chain.couplings if isinstance(true, LongRange) else truth
    keys = list(dict.fromkeys([*result.couplings, *(key for key, j in short.items() if j)]))
    if bare_field is not None:
        if rivals or log or held or marked is not None or result.period > 1:
            raise IsingError("bare_field goes with the true couplings of a plain chain alone.")
        drawing = coupling_bars.couplings(
            coupling_bars.labelled(keys, effective=True),
            list(result.couplings.values()),
            INTERVAL * np.array(list(result.errors.values())),
            None if true is None else [truth.get(key, 0.0) for key in keys],
            bare_field=finite_number(bare_field, "bare_field"),
        )
        return displayed(drawing)
    axis = errors_plots.Patterns(keys, result.period)
    errors = {key: INTERVAL * error for key, error in result.errors.items()}
    free = set(result.couplings) - {subsets.parse(key, result.period) for key in held}
    clear = None if marked is None else {subsets.parse(key, result.period) for key in marked}
    sources = [axis.true("true", truth)] * (true is not None)
    sources += axis.inferred(dict(result.couplings), errors, free, clear)
    for turn, (method, chain) in enumerate((rivals or {}).items()):
        if method not in rivals_plots.RIVALS:
            raise IsingError(
                f"{method!r} is no rival; choose from {', '.join(rivals_plots.RIVALS)}."
            )
        require(chain, Chain | None, "a chain for each rival")
        sources.append(axis.rival(method, turn, chain, chain.range - 1 if chain else result.window))
    return displayed(axis.couplings(sources).drawing(log))


def correlations(
    exact: SubsetMap, measured: Any = None, log: bool = False, inferred: Inversion | None = None
) -> hv.Overlay:
    """The correlations of a window by spin pattern, with those of an `inferred` chain.

    `measured` is drawn as points: correlations by subset, spins, or a Monte Carlo run.
    """
    require(exact, SubsetMap, "the result of state.correlations")
    period, window = exact.period, max(key[-1] for key in exact)
    axis = errors_plots.Patterns(list(exact), period)
    sources = [axis.true("exact", exact)]
    if isinstance(measured, Run):
        measured = measured_correlations(measured.probabilities(window).array, period)
    elif measured is not None and not isinstance(measured, Mapping):
        counts = observed_counts(measured, window, period)
        if not counts.any():
            raise IsingError(f"The data hold no {window} spins in a row.")
        measured = measured_correlations(counts / counts.sum(), period)
    if measured is not None:
        given = {subsets.parse(key, period): g for key, g in measured.items()}
        sources.append(axis.measured("measured", {k: given[k] for k in exact if k in given}))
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
    """j(r) against the distance r, from one window or from several; or j(r) less the true one."""
    if minus_true and true is None:
        raise IsingError("minus_true needs the true couplings.")
    fits: list[Any] = list(results) if isinstance(results, list | tuple) and results else [results]
    for result in fits:
        require(result, Inversion, "results of invert or fit")
        if result.window < 2:
            raise IsingError("A window of 1 has no pairs; fit a longer one.")
    truth = None if true is None else true_values(true, fits[0].period)
    plot, excess = errors_plots.pairs_against_distance(fits, truth, INTERVAL)
    return displayed((excess if minus_true and excess else plot).drawing(log))


def coupling_error(
    results: Mapping[str, Mapping[float, Inversion | Chain | None]],
    true: Truth,
    against: str = "window",
) -> hv.Overlay:
    """√Σ (j − true j)² of each method's results, `against` "window", "spins", "reach" or "1/T".

    `results` maps a label or a rival's name to its result at each of these values, or to None where
    it broke down. Against 1/T, the truth is multiplied by it.
    """
    if against not in _AGAINST:
        raise IsingError(f"Plot the error against one of {', '.join(_AGAINST)}, not {against!r}.")
    require(results, Mapping, "results by method")
    curves = {}
    for method, by_value in results.items():
        require(by_value, Mapping, f"each method's results by {against}")
        errors = []
        for value, found in sorted(by_value.items()):
            require(found, Inversion | Chain | None, "results of invert, fit or reconstruct")
            scale = value if against == "1/T" else 1
            truth = true_values(true, found.period) if found else {}
            scaled = {subset: scale * j for subset, j in truth.items()}
            errors.append(total_error(found.couplings, scaled) if found else np.nan)
        curves[literal(str(method))] = sorted(by_value), errors
    if not any(by_value for by_value in results.values()):
        raise IsingError("There is no result to plot.")
    return displayed(
        rivals_plots.errors_by_method(_AGAINST[against], curves, logx=against == "spins").drawing()
    )


def entropy_check(chain: Chain, window: int, varied: Sequence[Any] = ("1", "1,2")) -> hv.Layout:
    """The entropy from a window's correlations and from the transfer matrix, and their gap.

    Each of the `varied` couplings runs from −2 to 2.
    """
    require(chain, Chain, "a chain")
    if isinstance(varied, str) or not 0 < len(varied) <= len(palette.SERIES):
        raise IsingError(f"Give a list of 1 to {len(palette.SERIES)} couplings to vary.")
    keys = [subsets.parse(key, chain.period) for key in varied]
    both, gaps = errors_plots.two_entropies(
        {key: entropy_curve(chain, key, window) for key in keys}
    )
    return displayed(both.drawing()) + displayed(gaps.drawing())


def ladder(chain: Chain) -> hv.Overlay:
    """The bonds and plaquettes of `isingchain.ladder.chain`, on the ladder and along the chain."""
    require(chain, Chain, "the result of ladder.chain")
    legs = chain.period
    joining = {s: j for s, j in chain.couplings.items() if j and len(s) > 1}
    if legs < 2 or not 0 < len(joining) <= 3 * len(palette.SERIES):
        raise IsingError("This plot takes a ladder with 1 to 21 couplings, as from ladder.chain.")
    named = {ladders.name(s, legs).replace(",", ""): ([s], j) for s, j in joining.items()}
    return displayed(
        ladder_plots.ladder_and_chain(named, legs, max(4, -(-chain.range // legs)), 12)
    )


def true_values(true: Truth | None, period: int) -> dict[Subset, float]:
    if true is None:
        return {}
    true = true if isinstance(true, Chain | LongRange) else Chain(true, period)
    if true.period != period:
        raise IsingError(f"The result has period {period}, and the true chain {true.period}.")
    return true_couplings(true) if isinstance(true, LongRange) else dict(true.couplings)
