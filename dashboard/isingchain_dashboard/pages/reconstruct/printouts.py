"""How the programs of Copy as Python print each experiment's results. They hold this source."""

import math
from collections.abc import Iterable, Mapping, Sequence

from isingchain import Chain, Inversion
from isingchain.exact.subsets import Subset
from isingchain.experiments.comparison import error_budget, response
from isingchain.experiments.datasets import Data
from isingchain.experiments.entropy_curve import CHECK_EVERY, EntropyCurve
from isingchain.experiments.longrange import LongRange
from isingchain.experiments.reconstruction import FitPairs, Outcome


def print_couplings(result: Inversion, data: Data) -> None:
    """Print each coupling with its standard error, beside the true one."""
    print(data)
    for subset, value in result.couplings.items():
        true = data.true.get(subset, 0)
        found = f"{value:z.5f} +- {result.errors[subset]:.1e}"
        if math.isinf(result.errors[subset]):
            # Without noise, a coupling is only lost to rounding: the truth never diverges.
            found = "diverges" if data.size and math.isinf(value) else "not determined"
        print(f"{subset}: {found}, true {true:z.5f}")


def print_rival(method: str, chain: Chain | None, failure: str) -> None:
    """Print a rival's couplings, or why it has none."""
    if chain is None:
        print(method, "has broken down.", failure)
    else:
        print(method, {subset: f"{j:z.5f}" for subset, j in chain.couplings.items()})


def print_pairs(results: Sequence[Inversion]) -> None:
    """Print each window, and then its pair couplings in order of distance."""
    for result in results:
        pairs = [result.couplings[1, site] for site in range(2, result.window + 1)]
        print(result.window, *(f"{value:z.5f}" for value in pairs))


def print_errors(against: str, pairs: FitPairs, data: Data) -> None:
    """Print the error of each fit, and its parts."""
    print(f"{against}, total error, window alone, sampling alone, sampling as predicted")
    for value, (found, noiseless) in pairs.items():
        print(value, *(f"{error:.5f}" for error in error_budget(found, noiseless, data.true)))


def print_outcomes(outcomes: Iterable[Outcome]) -> tuple[dict, dict]:
    """Print the outcomes as they come. Return their chains and their states, by method and 1/T."""
    chains: dict[str, dict] = {}
    states: dict[str, dict] = {}
    print("1/T, method, coupling error, 1/chi, specific heat")
    for beta, method, chain, state, error in outcomes:
        print(f"{beta:.4g}", method, *(f"{value:.5f}" for value in (error, *response(state))))
        states.setdefault(method, {})[beta] = state
        if method != "true":
            chains.setdefault(method, {})[beta] = chain
    return chains, states


def print_ratios(chains: Mapping[str, Mapping], model: LongRange) -> None:
    """Print each rival's couplings at distances 1 and 2, over the true one of neighbours."""
    print("method, 1/T, reach, j1 / true j1, j2 / true j1")
    for method, found in chains.items():
        for (beta, reach), chain in found.items():
            if chain is None:
                print(method, f"{beta:.4g}", reach, "has broken down")
                continue
            true = beta * model.coupling((1, 2))
            ratios = [chain.couplings.get(pair, 0) / true for pair in [(1, 2), (1, 3)]]
            print(method, f"{beta:.4g}", reach, *(f"{ratio:z.5f}" for ratio in ratios))


def print_entropies(subset: Subset, curve: EntropyCurve) -> None:
    """Print the value of the coupling, the transfer matrix's entropy and the formula's."""
    rows = zip(curve.checked, curve.exact[::CHECK_EVERY], curve.formula, strict=True)
    for value, exact, formula in rows:
        print(subset, f"{value:z.1f} {exact:.5f} {formula:.5f}")
