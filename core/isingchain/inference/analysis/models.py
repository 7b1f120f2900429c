"""The couplings of each model as rows of one table, with the names that a reader needs."""

from dataclasses import dataclass, replace
from string import ascii_uppercase

import numpy as np

from ...errors import IsingError, Question
from ...exact import subsets
from ...exact.inversion import Inversion
from ...exact.subsets import Subset
from ...forward import ladder
from ...progress import Progress, paced
from ...wording import listed
from .. import finite, fitting, potts, selection
from ..significance import significant
from .sample import MAX_PATTERNS, FitOptions, Sample

MAX_SITE_COUPLINGS = 20_000
MAX_SITE_WINDOW = 8
_SPIN_NAMES = {(1,): "field h", (1, 2): "neighbours j"}
_BEG_NAMES = {"S1": "field", "S1²": "crystal field", "S1 S2": "bilinear", "S1² S2²": "biquadratic"}


@dataclass(frozen=True)
class Coupling:
    name: str  # "1,2"; with more than two symbols "1,2:A,C"
    subset: Subset
    meaning: str
    value: float
    error: float
    correlation: float = np.nan
    significant: bool = False

    @property
    def short(self) -> str:
        """The meaning without its kind, to fit under a plot: A1,B1 for rung A1,B1."""
        return self.meaning.rpartition(": ")[2]


@dataclass(frozen=True)
class Model:
    name: str
    gauge: str  # what the couplings mean
    couplings: list[Coupling]
    spins: Inversion | None = None  # the same couplings by subset, if they are an Ising chain's

    @property
    def period(self) -> int:
        return self.spins.period if self.spins else 1


def fit_model(sample: Sample, counts: np.ndarray, options: FitOptions, progress: Progress) -> Model:
    if sample.legs or len(sample.symbols) == 2:
        return _fit_spins(counts, len(sample.legs) or 1, options, sample.legs, progress)
    if options.model == "spins":
        return _fit_encoded(counts, sample.symbols, options, progress)
    return _fit_symbols(counts + options.smoothing, sample.symbols, options.model, progress)


def spin_model(
    result: Inversion, correlations: np.ndarray, legs: tuple[str, ...], progress: Progress
) -> Model:
    """`correlations` are indexed by mask, with nan where there is none."""
    gauge = "The weight is exp Σ j × (product of its spins), with up = +1 and down = −1."
    if legs:
        names = (f"{letter} is {leg}" for letter, leg in zip(ascii_uppercase, legs, strict=False))
        gauge += f" Sites run along each row of the file in turn; leg {listed(names)}."
    table = np.stack([result.couplings.array, result.errors.array, correlations], axis=1)
    rows = [
        Coupling(
            subsets.name(subset),
            subset,
            _spin_meaning(subset, result.period),
            *table[subsets.mask(subset)].tolist(),
        )
        for subset in paced(result.couplings, progress, 1024)
    ]
    return Model("Ising ladder" if legs else "Ising chain", gauge, rows, result)


def fit_by_site(
    sample: Sample, window: int, options: FitOptions, progress: Progress
) -> list[Coupling]:
    snapshots = sample.snapshots
    if snapshots is None or len(sample.symbols) != 2:
        raise Question(
            "A fit for each site needs snapshots of equal length, with two symbols.",
            [("Fit one set of couplings", {"by_site": False})],
        )
    if window > MAX_SITE_WINDOW or sample.sites << (window - 1) > MAX_SITE_COUPLINGS:
        raise Question(
            f"A fit for each site takes windows up to {MAX_SITE_WINDOW} and at most "
            f"{MAX_SITE_COUPLINGS:,} couplings. Choose a shorter window or fewer sites.",
            [("Fit one set of couplings", {"by_site": False})],
        )
    found = finite.fit_sites(snapshots, window, options.smoothing, progress)
    return _marked([Coupling(subsets.name(sites), sites, "", *found[sites]) for sites in found])


def _spin_meaning(subset: Subset, period: int) -> str:
    if period > 1:
        return f"{ladder.kind(subset, period)}: {ladder.name(subset, period)}"
    general = f"pair {subset[-1] - 1} apart" if len(subset) == 2 else f"{len(subset)} spins"
    return _SPIN_NAMES.get(subset, general)


def _marked(rows: list[Coupling]) -> list[Coupling]:
    marks = significant(np.array([r.value for r in rows]), np.array([r.error for r in rows]))
    return [
        replace(row, significant=True) if mark else row
        for row, mark in zip(rows, marks, strict=True)
    ]


def _fit_spins(
    counts: np.ndarray, period: int, options: FitOptions, legs: tuple[str, ...], progress: Progress
) -> Model:
    result = fitting.fit_counts(counts, period, smoothing=options.smoothing)
    model = spin_model(result, fitting.measured_correlations(counts, period).array, legs, progress)
    return replace(model, couplings=_marked(model.couplings))


def _fit_encoded(
    counts: np.ndarray, symbols: tuple[str, ...], options: FitOptions, progress: Progress
) -> Model:
    """The paper's route: each symbol is a cell of spins that spells its number in binary."""
    size, window = len(symbols), selection.window_length(counts, len(symbols))
    period = (size - 1).bit_length()
    if 1 << (period * window) > MAX_PATTERNS:
        raise IsingError(
            f"{window} symbols of {period} spins each have more than {MAX_PATTERNS:,} patterns. "
            "Choose a shorter window, or the Potts model."
        )
    padded = np.pad(counts.reshape((size,) * window), (0, (1 << period) - size))
    model = _fit_spins(padded.ravel(), period, options, (), progress)
    spelling = [
        f"{symbol} is {subsets.pattern(code, period)}" for code, symbol in enumerate(symbols)
    ]
    gauge = f"Each symbol is {period} spins: {', '.join(spelling)}. {model.gauge}"
    if size < 1 << period:
        gauge += " The patterns left over stand for no symbol, so couplings diverge to forbid them."
    return replace(model, name=f"Ising chain, {period} spins a symbol", gauge=gauge)


def _fit_symbols(
    counts: np.ndarray, symbols: tuple[str, ...], model: str, progress: Progress
) -> Model:
    if model == "potts":
        name, gauge = "Potts chain", potts.zero_sum(len(symbols))
        meaning = (
            "The weight is exp Σ J(symbols on those sites), in the zero-sum gauge: each J sums "
            "to zero over any one of its symbols."
        )
    elif len(symbols) == 3:
        name, gauge = "Blume–Emery–Griffiths chain", potts.BLUME_EMERY_GRIFFITHS
        meaning = (
            f"S = +1 for {symbols[0]}, 0 for {symbols[1]} and −1 for {symbols[2]}. The weight is "
            "exp Σ J × (product of S or S²), so every term vanishes where a site has S = 0."
        )
    else:
        raise Question(
            f"The Blume–Emery–Griffiths model has three states, but there are {len(symbols)} "
            "symbols.",
            [("Fit the Potts model", {"model": "potts"})],
        )
    found = potts.couplings(counts, gauge, progress)
    rows = []
    for subset, (values, errors) in found.items():
        for terms in np.ndindex(values.shape):
            if model == "potts":
                labels = [symbols[term] for term in terms]
                on_site = dict(zip(subset, labels, strict=True))
                text = " ".join(on_site.get(site, "·") for site in range(1, subset[-1] + 1))
            else:
                labels = [("S", "S2")[term] for term in terms]
                text = " ".join(f"S{s}{'²' * t}" for s, t in zip(subset, terms, strict=True))
                text = f"{_BEG_NAMES[text]}: {text}" if text in _BEG_NAMES else text
            key = f"{subsets.name(subset)}:{','.join(labels)}"
            rows.append(Coupling(key, subset, text, float(values[terms]), float(errors[terms])))
    largest = max(map(len, found))
    if largest < selection.window_length(counts, len(symbols)):
        meaning += f" Terms of more than {largest} sites are fitted but too many to list."
    return Model(name, meaning, _marked(rows))
