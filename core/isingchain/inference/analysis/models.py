"""The couplings of each model as rows of one table, with the names that a reader needs."""

from dataclasses import dataclass, replace
from functools import partial
from string import ascii_uppercase

import numpy as np

from ...errors import IsingError, Question
from ...exact import subsets, walsh
from ...exact.inversion import Inversion
from ...exact.mappings import SubsetMap
from ...exact.subsets import Subset
from ...exact.walsh import Array
from ...forward import ladder
from ...progress import Progress, paced
from ...wording import listed
from .. import fitting, potts, selection
from ..significance import significant
from ..snapshots import fitted, sitewise
from ..snapshots.fitted import UniformFit
from ..snapshots.sweeps import Scatter
from .sample import MAX_PATTERNS, FitOptions, Sample

_BY_SITE = ("by_site", "pairs_only")
_SPIN_NAMES = {(1,): "field h", (1, 2): "neighbours j"}
_BEG_NAMES = {"S1": "field", "S1²": "crystal field", "S1 S2": "bilinear", "S1² S2²": "biquadratic"}


@dataclass(frozen=True)
class Coupling:
    """One fitted coupling with its error: an entry of `Analysis.by_site`.

    Attributes
    ----------
    name : str
        Its sites, as "1,2"; with more than two symbols, those too, as "1,2:A,C".
    subset : tuple of int
        The sites, counted from 1.
    meaning : str
        What the coupling is, in words. It is empty in a fit by site.
    value, error : float
        The coupling and its standard error, in units of the temperature.
    correlation : float
        The measured mean product of its spins, or nan.
    significant : bool
        Whether it stands out from the noise, allowing for the number of couplings.
    """

    name: str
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
    """The kind of chain that was fitted, with its couplings."""

    name: str
    gauge: str  # what the couplings mean
    couplings: list[Coupling]
    spins: Inversion | None = None  # the same couplings by subset, if they are an Ising chain's

    @property
    def period(self) -> int:
        """The number of spins in a unit cell; 1 if the symbols are not spins."""
        return self.spins.period if self.spins else 1


def fit_model(
    sample: Sample,
    counts: np.ndarray,
    options: FitOptions,
    progress: Progress,
    noise: Array | None = None,
) -> Model:
    """Fit a stretch of an infinite chain. Draws of the `noise` in the counts widen its errors."""
    symbols = len(sample.symbols)
    window, period = selection.window_length(counts, symbols), _spins_per_symbol(sample, options)
    if not period:
        smoothed = counts + options.smoothing
        read = partial(potts.linear_estimate, counts=smoothed, symbols=symbols, noise=noise)
        return _fit_symbols(read, window, sample.symbols, options.model, progress)
    if 1 << (period * window) > MAX_PATTERNS:
        raise IsingError(
            f"{window} symbols of {period} spins each have more than {MAX_PATTERNS:,} patterns. "
            "Choose a shorter window, or the Potts model."
        )

    def padded(table: np.ndarray) -> np.ndarray:
        """Add counts of zero for the cells of spins that stand for no symbol."""
        return np.pad(table.reshape((symbols,) * window), (0, (1 << period) - symbols)).ravel()

    noise = None if noise is None else np.array([padded(draw) for draw in noise])
    result = fitting.fit_counts(padded(counts), period, smoothing=options.smoothing, noise=noise)
    return _counted_spins(sample, result, padded(counts), progress)


def system_model(
    sample: Sample, fit: UniformFit, window: int, options: FitOptions, progress: Progress
) -> Model:
    """List the couplings of a fitted ring or open chain."""
    rows, is_ring = fit.scatter.snapshots, fit.system.is_ring
    if period := _spins_per_symbol(sample, options):
        size = 1 << period * window
        values, errors = fit.read(subsets.fold(walsh.transform(np.eye(size)), period).T / size)
        result = Inversion(SubsetMap(values, period), SubsetMap(errors, period))
        counts = rows.counts(window, around=is_ring)
        model = _counted_spins(sample, result, counts, progress)
    else:
        model = _fit_symbols(fit.read, window, sample.symbols, options.model, progress)
    sums = "Every term wraps round the ring." if is_ring else "Each term counts wherever it fits."
    return replace(model, gauge=f"{model.gauge} {sums}")


def site_functions(sample: Sample, options: FitOptions) -> Array | None:
    """Return the gauge's functions of one site, as [function, symbol]; None for the zero-sum gauge.

    The gauge decides which terms an open chain has at its ends.
    """
    if options.model == "beg" and len(sample.symbols) == 3:
        return np.array([[1.0, 1, 1], [1, 0, -1], [1, 0, 1]])  # 1, S and S²
    return None


def has_spare_cells(sample: Sample, options: FitOptions) -> bool:
    """Whether the symbols are spelt in spins, with patterns left over that stand for none."""
    return len(sample.symbols) < 1 << _spins_per_symbol(sample, options)


def _spins_per_symbol(sample: Sample, options: FitOptions) -> int:
    """Count the spins that spell one symbol; 0 if the symbols are not spelt in spins."""
    spelt = sample.legs or len(sample.symbols) == 2 or options.model == "spins"
    return (len(sample.symbols) - 1).bit_length() if spelt else 0


def spin_model(
    result: Inversion, correlations: np.ndarray, legs: tuple[str, ...], progress: Progress
) -> Model:
    """List the couplings of an Ising chain, with its `correlations` by mask (nan for none)."""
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
    scatter: Scatter | None, window: int, boundary: str, options: FitOptions, progress: Progress
) -> tuple[list[Coupling], list[str]]:
    """Fit each site's own couplings, and return them with any warnings."""
    switched_off = {name: False for name in _BY_SITE if getattr(options, name)}
    as_one = ("Fit one set of couplings", switched_off)
    if scatter is None or scatter.snapshots.symbols != 2:
        raise Question(
            "A fit for each site needs snapshots of equal length, with two symbols.", [as_one]
        )
    is_ring, pairs_only = boundary == "ring", options.pairs_only
    if not sitewise.is_feasible(scatter.snapshots.sites, window, is_ring, pairs_only):
        raise Question(
            f"A fit for each site takes windows up to {sitewise.MAX_WINDOW} and at most "
            f"{sitewise.MOST_COUPLINGS:,} couplings; for a ring or pairs only, at most "
            f"{sitewise.MOST_SEARCHED:,}, and fewer in long windows. Choose a shorter window or "
            "fewer sites.",
            [as_one],
        )
    warnings: list[str] = []
    if sitewise.is_searched(window, is_ring, pairs_only):
        scatter, warnings = fitted.complete(scatter, "open")
    found = sitewise.fit_sites(scatter, window, is_ring, pairs_only, options.smoothing, progress)
    rows = [
        Coupling(subsets.name(sites), sites, "", value, error)
        for sites, (value, error) in found.items()
    ]
    return marked(rows), warnings


def _spin_meaning(subset: Subset, period: int) -> str:
    if period > 1:
        return f"{ladder.kind(subset, period)}: {ladder.name(subset, period)}"
    general = f"pair {subset[-1] - 1} apart" if len(subset) == 2 else f"{len(subset)} spins"
    return _SPIN_NAMES.get(subset, general)


def marked(rows: list[Coupling]) -> list[Coupling]:
    """Mark the couplings that are significant."""
    marks = significant(np.array([r.value for r in rows]), np.array([r.error for r in rows]))
    return [
        replace(row, significant=True) if mark else row
        for row, mark in zip(rows, marks, strict=True)
    ]


def _counted_spins(
    sample: Sample, result: Inversion, counts: np.ndarray, progress: Progress
) -> Model:
    """List couplings that were fitted to counts, with their correlations and significance."""
    period, symbols = result.period, sample.symbols
    correlations = fitting.measured_correlations(counts, period).array
    model = spin_model(result, correlations, sample.legs, progress)
    model = replace(model, couplings=marked(model.couplings))
    if sample.legs or period == 1:
        return model
    # The paper's route: each symbol is a cell of spins that spells its number in binary.
    spelling = [
        f"{symbol} is {subsets.pattern(code, period)}" for code, symbol in enumerate(symbols)
    ]
    gauge = f"Each symbol is {period} spins: {', '.join(spelling)}. {model.gauge}"
    if len(symbols) < 1 << period:
        gauge += " The patterns left over stand for no symbol, so couplings diverge to forbid them."
    return replace(model, name=f"Ising chain, {period} spins a symbol", gauge=gauge)


def _fit_symbols(
    read: potts.Reader, window: int, symbols: tuple[str, ...], model: str, progress: Progress
) -> Model:
    """List the couplings of a Potts or Blume–Emery–Griffiths chain, which `read` estimates."""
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
    found = potts.couplings(window, gauge, read, progress)
    rows = []
    for subset, (values, errors) in found.items():
        for terms in np.ndindex(values.shape):
            if model == "potts":
                labels, text = _potts_term(subset, terms, symbols)
            else:
                labels, text = _beg_term(subset, terms)
            key = f"{subsets.name(subset)}:{','.join(labels)}"
            rows.append(Coupling(key, subset, text, float(values[terms]), float(errors[terms])))
    largest = max(map(len, found))
    if largest < window:
        meaning += f" Terms of more than {largest} sites are fitted but too many to list."
    return Model(name, meaning, marked(rows))


def _potts_term(
    subset: Subset, terms: tuple[int, ...], symbols: tuple[str, ...]
) -> tuple[list[str], str]:
    """Name a Potts term: its symbol on each site, and a picture such as "A · C"."""
    labels = [symbols[term] for term in terms]
    on_site = dict(zip(subset, labels, strict=True))
    return labels, " ".join(on_site.get(site, "·") for site in range(1, subset[-1] + 1))


def _beg_term(subset: Subset, terms: tuple[int, ...]) -> tuple[list[str], str]:
    """Name a Blume–Emery–Griffiths term: S or S2 on each site, and its product in words."""
    labels, factors = [], []
    for site, is_squared in zip(subset, terms, strict=True):
        labels.append("S2" if is_squared else "S")
        factors.append(f"S{site}²" if is_squared else f"S{site}")
    product = " ".join(factors)
    return labels, f"{_BEG_NAMES[product]}: {product}" if product in _BEG_NAMES else product
