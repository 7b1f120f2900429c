"""The pictures of a square lattice that a table holds, and their fit."""

import math
from dataclasses import dataclass, replace

import numpy as np

from isingchain import lattice
from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.sample import Notes, Sample
from isingchain.inference.counting import GAP
from isingchain.inference.lattices import as_spins
from isingchain.lattice import terms
from isingchain.lattice.analysis import LatticeAnalysis
from isingchain.progress import Progress
from isingchain.wording import counted, listed, shown

from ..apply.coding import code_column
from ..apply.layouts import apply
from ..apply.roles import Roles, site_range
from ..apply.rows import NO_BREAKS
from ..apply.tidying import selected
from ..audit import symbols, unused
from ..audit.doubts import Reading
from ..audit.verdict import audit
from ..flags import repeating_flags
from ..guess.layouts import complete
from ..options import Context, Limits, Options
from ..pacing import reporting_to
from ..table.columns import Column
from ..table.table import Table
from . import shapes
from .choices import DETECT_SIZE, Shape, given_shape, given_terms, size_text
from .drift import warn_of_drift
from .site_lists import SiteList, find_site_list, laid_out

_MEMORY_PER_CELL = 4  # as columns are compared
_MEMORY_PER_SITE = 5  # as codes are cut into pictures of spins
_TO_FIT, _TO_FIT_SITE = 30_000_000, 30  # bytes
_OF_CHAINS = ("Layout", "Length", "Gaps", "Order", "Bits")  # topics of the notes
_PARAMETER_CHECKS = (unused.parameters, unused.labelled_parameters)
_ROW_CHECKS = (symbols.unsplit, symbols.first_row, unused.dropped_sites, *_PARAMETER_CHECKS)


@dataclass
class Pictures:
    """Spins [picture, row, column] of ±1, with 0 for a missing one, and how often each was seen."""

    spins: np.ndarray
    weights: np.ndarray | None
    notes: Notes


def read_pictures(
    table: Table, options: Options, notes: Notes, progress: Progress, limits: Limits
) -> Pictures:
    """Find the pictures that a table holds. `notes` is told each decision."""
    given = given_shape(options.lattice)
    with reporting_to(progress) as report, table.grid.naming_defect():
        context = Context(**vars(options), notes=notes, progress=report, limits=limits)
        limits.reserve(_MEMORY_PER_CELL * table.cells.size)
        context, weights = replace(context, **table.settled), None
        table = selected(table, context)
        _check_not_uniform(table)
        if table.grid.stack:
            cells = Column("the array", table.grid, table.grid.cells, table.grid.lines)
            codes = shapes.from_stack(_coded(cells, context), table.grid, given, context)
        elif not options.sites and (sites := find_site_list(table, options.columns)):
            codes = _from_sites(table, sites, given, options, context)
        else:
            codes, weights, context = _from_rows(table, given, options, context)
        limits.reserve(_MEMORY_PER_SITE * codes.size)
        spins = np.ascontiguousarray(as_spins(codes))
    count, *shape = spins.shape
    notes.state("Lattice", "{} of {} × {}".format(counted(count, "picture"), *shape))
    if missing := spins.size - int(np.count_nonzero(spins)):
        notes.state("Gaps", f"{counted(missing, 'missing site')}, left out with their neighbours")
    repeated = replace(context, lattice=size_text((shape[0], shape[1])))
    notes.state("Flags", repeating_flags(repeated, has_names=bool(table.headers)))
    return Pictures(spins, weights, notes)


def _check_not_uniform(table: Table) -> None:
    """Refuse a table whose every cell holds the same spin."""
    cells = table.cells
    if cells.shape[1] > 3 and cells.min() == cells.max():
        raise IsingError(
            "Every spin is the same, so the couplings have no finite value: the lattice is far "
            "below its critical temperature, in a strong field, or was never updated. Save more "
            "frames, or warmer ones."
        )


def _coded(cells: Column, context: Context) -> np.ndarray:
    """Give the codes of cells, which must be spins."""
    names, codes = code_column(cells, NO_BREAKS, context)
    _check_spins(names, context)
    return codes


def _check_spins(names: tuple[str, ...], context: Context) -> None:
    """Refuse more than two symbols. Of three, ask whether one marks the missing sites."""
    if len(names) == 2:
        return
    marks = sorted(names, key=lambda name: name != "0") if len(names) == 3 else []
    raise Question(
        f"A lattice is fitted to two symbols, and the file has {len(names)}: "
        f"{listed(map(shown, names))}. Say which are up, or which mark a missing site.",
        [(f"{mark} is missing", {"missing": (*context.missing, mark)}) for mark in marks],
    )


def _from_sites(
    table: Table, sites: SiteList, given: Shape | None, options: Options, context: Context
) -> np.ndarray:
    """Read the pictures of a list of sites."""
    codes = _coded(sites.spin, context)
    # Without a name, a column of whole numbers is taken to count the pictures.
    steps = [] if table.headers else [c for c in table.columns if "".join(c.sample).isdecimal()]
    roles = Roles([sites.x, sites.y, sites.spin, *steps], along_rows=True)
    sample = Sample(context.notes, ("+", "-"), codes)
    audit(Reading(table, options, context, roles, sample), _PARAMETER_CHECKS)
    pictures = laid_out(sites, codes, table, context)
    if given not in (None, pictures.shape[1:]):
        raise Question(
            "The coordinates span {} rows and {} columns, which is not the size that was "
            "given.".format(*pictures.shape[1:]),
            [DETECT_SIZE],
        )
    return pictures


def _from_rows(
    table: Table, given: Shape | None, options: Options, context: Context
) -> tuple[np.ndarray, np.ndarray | None, Context]:
    """Read rows as snapshots of a chain are read, and cut them into pictures.

    Returns their codes, their weights, and the context with its options complete.
    """
    roles = Roles()
    if context.layout == "auto" and _has_rows_of_spins(table, context):
        context = replace(context, layout="rows")
    if context.guess == "yes":
        context = replace(context, sites=context.sites or _plain_sites(table, context))
        context = replace(context, **complete(table, roles, context.silent().during(0, 0.4)))
    sample = apply(table, roles, context.during(0.4, 1))
    if sample.codes is None or len(sample.legs) > 1:
        raise IsingError(
            "A lattice is fitted to pictures of its spins, and this file was read as a summary or "
            "as a ladder. Choose the layout with a sequence a row."
        )
    _check_spins(sample.symbols, context)
    table = roles.table or table
    audit(Reading(table, options, context, roles, sample), _ROW_CHECKS)
    for topic in _OF_CHAINS:
        context.notes.facts.pop(topic, None)

    context.limits.reserve(_MEMORY_PER_SITE * sample.codes.size)
    rows, are_counted = _rows_of(sample, context), sample.weights is not None
    rows = shapes.with_emptied_lines(rows, table, given)
    shape, reason = (given, "") if given else shapes.find_shape(rows, table, are_counted)
    pictures = shapes.cut(rows, shape, context)
    if are_counted and len(pictures) != len(rows):
        raise IsingError("Rows with counts must each hold one whole picture. Check the size.")
    if reason:
        context.state("Size", reason)
    elif not are_counted:
        shapes.doubt_size(rows, table, shape, context)
    return pictures, sample.weights, context


def _has_rows_of_spins(table: Table, context: Context) -> bool:
    """Say whether the table is too wide for its spins to stand in one column."""
    return table.cells.shape[1] > 3 and not context.columns


def _plain_sites(table: Table, context: Context) -> str:
    """Give the option `sites` where comparing the columns would not find it, or else "".

    A single row has nothing to compare, and in an ordered lattice one flipped spin looks odd.
    """
    spins = None if context.columns or context.weights else shapes.spin_columns(table)
    if spins is None:
        return ""
    sites, width = table.columns[spins], table.cells.shape[1]
    is_bare_square = not table.headers and len(sites) == width == math.isqrt(width) ** 2
    return site_range(sites) if len(table.cells) == 1 or is_bare_square else ""


def _rows_of(sample: Sample, context: Context) -> np.ndarray:
    """Give the codes of a sample as rows. One sequence is a single row."""
    assert sample.codes is not None
    if sample.sites:
        return sample.codes.reshape(-1, sample.sites + 1)[:, :-1]
    if sample.panel is not None:
        context.warn(
            "The rows differ in length. The shorter ones were filled up with missing sites on the "
            "right; if lines were wrapped, choose the layout that joins them."
        )
        return sample.panel
    if sample.has_rows:
        raise IsingError("The rows differ in length, so they are no pictures of one lattice.")
    ends_in_gap = context.layout != "columns" and sample.codes[-1] == GAP  # as every row does
    return (sample.codes[:-1] if ends_in_gap else sample.codes)[None]


def fit_pictures(
    pictures: Pictures, options: Options, progress: Progress, limits: Limits
) -> LatticeAnalysis:
    """Fit the chosen terms to the pictures, and note what was assumed."""
    chosen, notes = given_terms(options.terms), pictures.notes
    limits.reserve(_TO_FIT + _TO_FIT_SITE * pictures.spins.size)
    notes.state("Terms", f"{listed(map(terms.name, chosen), 12)}, and no others")
    if options.periodic:
        notes.state("Edges", "assumed to wrap round")
    else:
        notes.state("Edges", "not assumed to wrap round")
    notes.facts["Flags"] = notes.facts.pop("Flags")  # the longest comes last
    spins = np.ma.MaskedArray(pictures.spins, pictures.spins == 0)
    with reporting_to(progress):
        fitted = lattice.fit(spins, chosen, periodic=options.periodic, weights=pictures.weights)
        if pictures.weights is None:
            warn_of_drift(spins, chosen, options.periodic, notes)
    return LatticeAnalysis(
        **vars(replace(fitted, warnings=(*notes.warnings, *fitted.warnings))),
        pictures=spins,
        weights=pictures.weights,
        periodic=options.periodic,
        understood=dict(notes.facts),
    )
