"""Estimates from above, in bytes, of the memory of a table, of an analysis, and of its result.

The readers reserve their own working memory. tests/benchmarks/upload_memory.py compares all of
these estimates with the measured growth of the process.
"""

import numpy as np

from isingchain.inference.analysis.result import Analysis
from isingchain.inference.analysis.sample import MAX_PATTERNS, Sample
from isingchain.inference.counting import FEW_COUNTS, GAP
from isingchain.inference.snapshots.sitewise import MOST_COUPLINGS
from isingchain.lattice.analysis import LatticeAnalysis

from ...reading.options import MOST_UNTRIMMED, Options
from ...reading.table.table import Table

TO_START = 500_000  # any stage of the work, for samples of the text and the like
_PER_COUPLING = 900  # its row of the model, with its name and meaning
_TO_FIT_COUPLING = 1400
_TO_DRAW_PICTURE = 3_000_000
_LONGEST_COMPARED = 12  # of the windows that BIC chooses from
_LONGEST_TIMED_ROW, _MOST_TIMED_CELLS = 2048, 1 << 24  # in the test for correlated rows
_PER_SITE_COUNT, _MOST_SITE_COUNTS = 80, 1 << 22  # in the test of site against site


def of_table(table: Table) -> int:
    """Estimate what a table keeps, once its columns have been looked into."""
    grid = table.grid
    arrays = grid.cells.nbytes + grid.lines.nbytes
    if not np.may_share_memory(table.cells, grid.cells):
        arrays += table.cells.nbytes + table.lines.nbytes
    return arrays + arrays // 8 + grid.values.memory + table.memory_of_columns


def of_sample(sample: Sample) -> int:
    """Estimate what a sample keeps, with the freed copies of it that the allocator holds on to."""
    size = sum(
        a.nbytes
        for a in (sample.codes, sample.panel, sample.counts, sample.weights)
        if a is not None
    )
    correlations = len(sample.correlations or ())
    # Counted patterns have been Python objects, which leave holes among those that last.
    patterns = sum(a.size for a in (sample.counts, sample.weights) if a is not None)
    return size + min(3 * size + 400 * patterns, MOST_UNTRIMMED) + _PER_COUPLING * correlations


def to_analyse(sample: Sample, options: Options) -> int:
    """Estimate what the analysis of a sample takes while it runs."""
    memory = _TO_FIT_COUPLING * _most_patterns(sample, options)
    if sample.codes is None:
        return memory
    size, gaps = sample.codes.size, int(np.count_nonzero(sample.codes == GAP))
    sites = sample.sites
    if sample.panel is not None:  # it takes the place of the codes
        rows, sites = sample.panel.shape
        size, gaps = rows * (sites + 1), rows + gaps
    to_count = 5 * size + 50 * gaps
    if sample.why_subjects or options.design == "subjects":  # they are put in an order of their own
        memory += 3 * size + (40 if sites else 150) * gaps
    if sites:
        rows = size // (sites + 1)
        timed_sites = min(sites, _LONGEST_TIMED_ROW)
        timed_rows = min(rows, _MOST_TIMED_CELLS // timed_sites)
        per_cell = 12 if gaps == rows else 22  # a gap follows each row; others need masks
        to_time = timed_rows * (per_cell * timed_sites + 70)
        to_compare_sites = _PER_SITE_COUNT * _site_counts(sample, rows, sites)
        # The rows are timed before the fit begins, and the sites compared after the counting.
        memory = max(to_time, memory + max(to_count, to_compare_sites))
    else:
        memory += to_count
    if options.by_site or options.pairs_only:
        couplings = sites << min(max(options.window, 2), _LONGEST_COMPARED)
        memory += _TO_FIT_COUPLING * min(couplings, MOST_COUPLINGS)
    return memory


def of_analysis(analysis: Analysis) -> int:
    """Estimate what a result keeps beside its sample."""
    couplings = len(analysis.model.couplings) + len(analysis.by_site)
    memory = _PER_COUPLING * couplings + 100 * analysis.table.size
    if analysis.design and analysis.sample.codes is not None:  # they may have been laid out anew
        memory += analysis.sample.codes.size
    if analysis.scatter:
        snapshots = analysis.scatter.snapshots.codes
        memory += snapshots.size + 16 * len(snapshots)
    return memory + (of_analysis(analysis.runner_up) if analysis.runner_up else 0)


def of_pictures(spins: np.ndarray) -> int:
    """Estimate what a lattice's spins keep, with the freed copies that the allocator holds."""
    return spins.size + min(4 * spins.size, MOST_UNTRIMMED)


def of_lattice(fitted: LatticeAnalysis) -> int:
    """Estimate what a lattice's result keeps beside its spins: their mask, and its table."""
    return fitted.pictures.size + _PER_COUPLING * len(fitted.neighbourhoods) + _TO_DRAW_PICTURE


def _site_counts(sample: Sample, rows: int, sites: int) -> int:
    """Estimate the size of the table of patterns by site, in which each must be seen often."""
    observed = rows if sample.weights is None else sample.weights.sum()
    patterns = min(len(sample.symbols) ** 2, observed / FEW_COUNTS)
    return int(min(sites * patterns, _MOST_SITE_COUNTS))


def _most_patterns(sample: Sample, options: Options) -> int:
    """Bound the number of patterns in the window that will be fitted."""
    if sample.counts is not None:
        return sample.counts.size
    if sample.codes is None:
        window = max(subset[-1] for subset in sample.correlations or [(1,)])
        return min(1 << window, MAX_PATTERNS)
    symbols, legs = len(sample.symbols), len(sample.legs) or 1
    if options.window:
        return int(min(symbols ** max(options.window // legs, 1), MAX_PATTERNS))
    # BIC never chooses a window whose patterns are nearly as many as the data.
    observed = sample.codes.size if sample.weights is None else sample.sites * sample.weights.sum()
    return int(min(symbols**_LONGEST_COMPARED, MAX_PATTERNS, observed // 8))
