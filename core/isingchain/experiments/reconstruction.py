"""The experiments of the Reconstruct page: how well does the inversion recover known couplings?

The page runs these functions, and Copy as Python copies their source into a program, along with
whatever else they use that is not public. So keep to NumPy, to public names and to short helpers,
and word docstrings and comments for the reader of such a program.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import IsingError
from ..exact.inversion import Inversion
from ..exact.subsets import Subset
from ..forward.chain import Chain
from ..forward.state import State
from ..inference.significance import significant
from ..progress import Progress, no_progress
from . import rivals
from .comparison import total_error
from .datasets import Data, ExactData, NoisyData
from .longrange import LongRange
from .rivals import MAX_PSEUDOLIKELIHOOD_REACH

TEMPERATURES = 20  # the steps of a sweep
REACH_STEPS = (11, 15, 19)  # the steps, counted from 0, at which the rivals try every reach

FitPairs = dict[int, tuple[Inversion, Inversion]]


class Inference(NamedTuple):
    """Couplings, of which some may have been held fixed."""

    result: Inversion
    free: list  # the subsets that were inferred
    held: list  # all the others
    marked: list  # those that stand out from the noise
    tested: int  # how many were tested for that


def infer_couplings(
    data: Data,
    window: int,
    smoothing: float,
    free: list[Subset] | None = None,
    known: Mapping[Subset, float | None] | None = None,
    only_significant: bool = False,
    progress: Progress = no_progress,
) -> Inference:
    """Infer the couplings of the `free` subsets, or of all, and test which stand out.

    The others are zero unless they are `known`, where None stands for the true value. With
    `only_significant`, those that stand out are then fitted again, alone.
    """
    values = {}
    for subset, value in (known or {}).items():
        values[subset] = data.true.get(subset, 0.0) if value is None else value

    def infer(only: list[Subset] | None) -> Inversion:
        if only is None:
            return data.infer(window, smoothing=smoothing)
        return data.infer(window, smoothing=smoothing, only=only, known=values, progress=progress)

    result = infer(free)
    tested = list(result.couplings) if free is None else free
    errors = [result.errors[subset] for subset in tested]
    stands_out = significant([result.couplings[subset] for subset in tested], errors)
    marked = [subset for subset, mark in zip(tested, stands_out, strict=True) if mark]
    if only_significant and not np.isfinite(errors).all():
        raise IsingError(
            "Some patterns never occur, so not every coupling can be tested. Take more spins or a "
            "shorter window, or add smoothing."
        )
    free = marked if only_significant else tested
    if free != tested:
        result = infer(free)
    held = [subset for subset in result.couplings if subset not in free]
    return Inference(result, free, held, marked, len(tested))


def infer_in_windows(
    data: Data, windows: Sequence[int], smoothing: float, progress: Progress = no_progress
) -> list[Inversion]:
    """Infer the couplings from the same data, in each of the windows."""
    results = []
    for done, window in enumerate(windows):
        progress(done / len(windows))
        results.append(data.infer(window, smoothing=smoothing))
    return results


def fits_by_window(
    data: Data, windows: Sequence[int], smoothing: float, progress: Progress = no_progress
) -> FitPairs:
    """For each window, pair the couplings from the data with those from exact correlations."""
    pairs = {}
    for found in infer_in_windows(data, windows, smoothing, progress):
        noiseless = ExactData(data.state).infer(found.window) if data.size else found
        pairs[found.window] = found, noiseless
    return pairs


def fits_by_size(
    data: NoisyData, window: int, smoothing: float, progress: Progress = no_progress
) -> FitPairs:
    """For ever more of the spins, pair their couplings with those from exact correlations."""
    noiseless = ExactData(data.state).infer(window)
    sizes = np.geomspace(min(1000, data.size / 10), data.size, 14)
    pairs = {}
    for done, size in enumerate(sizes):
        progress(done / len(sizes))
        part = data.first(round(size))
        if part.size not in pairs:
            pairs[part.size] = part.infer(window, smoothing=smoothing), noiseless
    return pairs


def try_rival(data: Data, method: str, reach: int) -> tuple[Chain | None, str]:
    """Return the chain that a rival method infers, or None and why it has broken down."""
    if method == "pseudolikelihood":
        reach = min(reach, MAX_PSEUDOLIKELIHOOD_REACH)
    try:
        return rivals.reconstruct(data.observed, method, reach), ""
    except rivals.Breakdown as failure:
        return None, str(failure)


class Cooling:
    """The data that `observe` gives of a model at each 1/T, from hot to `coldest`.

    `betas` lists the values of 1/T so far. If the chain gets too cold, `note` says so.
    """

    def __init__(
        self, model: LongRange, observe: Callable[[LongRange], Data], coldest: float
    ) -> None:
        self.model, self.observe, self.coldest = model, observe, coldest
        self.betas: list[float] = []
        self.note = ""

    def __iter__(self) -> Iterator[tuple[float, Data]]:
        self.betas, self.note = [], ""
        for step in range(TEMPERATURES):
            beta = self.coldest * (step + 1) / TEMPERATURES
            try:
                data = self.observe(self.model.scaled(beta))
            except IsingError as error:
                if step == 0:
                    raise
                self.note = f"No data from 1/T = {beta:.3g} on. {error}"
                return
            self.betas.append(beta)
            yield beta, data


class Outcome(NamedTuple):
    """What one method finds at one temperature."""

    beta: float
    method: str
    chain: Chain | None  # None if the method has broken down
    state: State | None  # None also if its chain is too cold to solve
    error: float  # of its couplings


def compare_methods(
    cooling: Cooling,
    window: int,
    smoothing: float,
    methods: Sequence[str],
    reach: int,
    solve: Callable[[Chain], State] = Chain.solve,
) -> Iterator[Outcome]:
    """At each 1/T, yield the outcome of the "true" chain, the exact inversion, and each rival."""

    def outcome(beta: float, data: Data, method: str, chain: Chain | None) -> Outcome:
        if chain is None:
            return Outcome(beta, method, None, None, np.nan)
        error = total_error(chain.couplings, data.true)
        try:
            return Outcome(beta, method, chain, solve(chain), error)
        except IsingError:
            return Outcome(beta, method, chain, None, error)

    for beta, data in cooling:
        yield Outcome(beta, "true", data.state.chain, data.state, 0.0)
        couplings = data.infer(window, smoothing=smoothing).couplings
        chain = Chain(couplings) if np.isfinite(list(couplings.values())).all() else None
        yield outcome(beta, data, f"exact inversion, window {window}", chain)
        for method in methods:
            chain, _ = try_rival(data, method, reach)
            yield outcome(beta, data, method, chain)


def reaches_tried(longest: int) -> tuple[range, list[int]]:
    """Choose the reaches to try at `REACH_STEPS`, and the few to try at every temperature."""
    every = range(min(2, longest), longest + 1)
    return every, sorted({max(longest * thirds // 3, every[0]) for thirds in (1, 2, 3)})


def rivals_by_reach(
    cooling: Cooling, methods: Sequence[str], longest: int, progress: Progress = no_progress
) -> dict[str, dict[tuple[float, int], Chain | None]]:
    """Find each rival's chain by (1/T, reach), or None where it has broken down."""
    every, few = reaches_tried(longest)
    chains: dict[str, dict] = {method: {} for method in methods}
    for step, (beta, data) in enumerate(cooling):
        reaches = every if step in REACH_STEPS else few
        for method in methods:
            for reach in reaches:
                progress((step + 1) / TEMPERATURES)
                chains[method][beta, reach], _ = try_rival(data, method, reach)
    return chains


def betas_with_every_reach(cooling: Cooling) -> list[float]:
    """List the values of 1/T at those of `REACH_STEPS` that the cooling got to."""
    return [beta for step, beta in enumerate(cooling.betas) if step in REACH_STEPS]
