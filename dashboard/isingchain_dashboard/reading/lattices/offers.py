"""Where a lattice is about to be read as a chain: the warning, or the question."""

from dataclasses import replace

from isingchain.errors import Question
from isingchain.inference.analysis.lattices import holds_spins, sample_likeness
from isingchain.inference.analysis.sample import Sample
from isingchain.inference.lattices import likeness
from isingchain.lattice.recognising import Likeness
from isingchain.wording import shown

from ..options import Answer, Limits, Options
from ..table.table import Table
from .choices import DETECT, size_text
from .shapes import marked_height, spin_columns
from .site_lists import find_site_list

AS_LATTICE: Answer = ("Fit a square lattice", {"lattice": DETECT})
_MOST_CELLS_AT_ONCE = 4_000_000  # a larger table is first read as a chain, with a warning
_TO_RECOGNISE, _TO_RECOGNISE_CELL = 10_000_000, 150  # bytes: the most, and for each cell


def is_plainly_lattice(table: Table) -> bool:
    """Say whether a table holds pictures by its very form: an array, or columns x and y."""
    sites = find_site_list(table)
    is_listed = sites is not None and sites.is_named and len(set(sites.spin.sample)) == 2
    return table.grid.stack is not None or is_listed


def certain_lattice(table: Table, limits: Limits) -> str:
    """Return the option `lattice` for a table that can only hold pictures, or else ""."""
    if is_plainly_lattice(table):
        return DETECT
    if not 0 < table.cells.size <= _MOST_CELLS_AT_ONCE:
        return ""
    limits.reserve(min(_TO_RECOGNISE, _TO_RECOGNISE_CELL * table.cells.size) + table.cells.nbytes)
    cells = table.cells[:, spin_columns(table) or slice(None)]
    is_other = cells != cells[0, 0]
    second = cells.flat[int(is_other.argmax())]
    has_two_symbols = is_other.any() and (is_other == (cells == second)).all()
    found = likeness(is_other.astype("uint8")) if has_two_symbols else None
    if found is None or found.may_be_sweeps or found.is_ordered:
        return ""
    return size_text(_with_marked_frames(found, table).shape)


def refuse_stack(table: Table) -> None:
    """Ask for the option `lattice` if the file is a bitmap, or an array of three dimensions."""
    if table.grid.stack:
        raise Question(
            f"The array has shape {table.grid.stack}, as pictures of a square lattice do. Fit it "
            "as a lattice; for a chain, save one sequence, or one snapshot a row.",
            [AS_LATTICE],
        )


def offer_lattice(question: Question, table: Table) -> None:
    """Add the lattice to the answers of a question, if the table may list its sites."""
    if find_site_list(table) and (is_plainly_lattice(table) or not table.headers):
        question.args = (f"{question} Or the rows may be the sites of a lattice, as x, y, spin.",)
        question.answers.append(AS_LATTICE)


def warn_of_lattice(table: Table, sample: Sample, options: Options, limits: Limits) -> str:
    """Warn if a sample looks like a lattice. Return the option `lattice` that fits it, or ""."""
    if sample.codes is None:
        return ""
    are_spins = holds_spins(sample)
    if not (are_spins or len(table.cells) == 1):
        return ""
    limits.reserve(min(_TO_RECOGNISE, _TO_RECOGNISE_CELL * sample.codes.size))
    sites = find_site_list(table)
    if sites and sites.is_named:
        sample.notes.warn(
            f"{shown(sites.x.name)} and {shown(sites.y.name)} look like places on a square lattice "
            f"of {sites.y.levels} × {sites.x.levels}. Fitted as a chain, its spins give wrong "
            "couplings. To fit the lattice, use --lattice."
        )
        return DETECT
    found = sample_likeness(sample, options) if are_spins else _between_observables(table)
    if found is None:
        return ""
    found = _with_marked_frames(found, table)
    size = DETECT if sites else size_text(found.shape)
    flag = "--lattice" if sites else f"--lattice {size}"
    sample.notes.warn(f"{found.sentence} To fit the lattice, use {flag}.")
    return size


def _between_observables(table: Table) -> Likeness | None:
    """Look for a lattice in a single row whose observables were taken for further symbols."""
    columns = spin_columns(table)
    if columns is None:
        return None
    cells = table.cells[:, columns]
    return likeness((cells != cells[0, 0]).astype("uint8"))


def _with_marked_frames(found: Likeness, table: Table) -> Likeness:
    """Take the height of the frames from the lines between them, where there are any."""
    rows = found.count * found.shape[0]
    height = marked_height(table, rows) if found.layout in ("grid", "frames") else 0
    if not height:
        return found
    return replace(found, layout="frames", shape=(height, found.shape[1]), count=rows // height)
