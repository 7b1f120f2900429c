"""The two steps of reading a file, each by guess, apply and audit."""

from dataclasses import replace
from functools import partial

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.sample import Notes, Sample
from isingchain.progress import Progress, no_progress

from .apply.layouts import apply
from .apply.roles import Roles
from .apply.tidying import filled_rows, selected, tidy
from .audit.choices import NotTriedError, try_answers
from .audit.doubts import Reading
from .audit.verdict import audit
from .flags import repeating_flags
from .formats.detect import read_grid
from .formats.matlab import is_mat
from .guess.headers import guess_frame
from .guess.layouts import complete
from .lattices.offers import offer_lattice, refuse_stack, warn_of_lattice
from .options import COMMAND_LIMITS, TABLE_OPTIONS, Changes, Context, Limits, Options
from .pacing import reporting_to
from .table.table import Table

_MEMORY_PER_CELL = 4  # as columns are compared; each step that takes more reserves it
# The answers to a question are tried on all of a file up to these sizes, else on its first rows.
_TRIED_BYTES, _TRIED_CELLS = 100_000, 50_000
_TRIED_ROWS = 200


def read_table(
    data: bytes, options: Options, limits: Limits, notes: Notes, progress: Progress
) -> Table:
    """Read a file's bytes as a table. `notes` is told each decision as it is taken."""
    is_small = len(data) <= _TRIED_BYTES and not is_mat(data)  # those need a program of their own
    with reporting_to(progress) as report:
        context = Context(**vars(options), notes=notes, progress=report, limits=limits)
        try:
            table = _table(data, context)
        except Question as question:
            if is_small:
                try_answers(question, options, partial(_try_file, data), limits, is_whole=True)
            raise
    table.source = data if is_small else b""
    return table


def understand(
    table: Table,
    options: Options,
    notes: Notes,
    progress: Progress,
    roles: Roles | None = None,
    limits: Limits = COMMAND_LIMITS,
) -> Sample:
    """Find the sample that a table holds. `notes` and `roles` are told each decision."""
    refuse_stack(table)
    roles = roles or Roles()
    with reporting_to(progress) as report, table.grid.naming_defect():
        context = Context(**vars(options), notes=notes, progress=report, limits=limits)
        try:
            sample = _sample(table, roles, context)
        except Question as question:
            _try_answers(question, table, options, limits)
            offer_lattice(question, table)
            raise
        roles.lattice = warn_of_lattice(roles.table or table, sample, options, limits)
    return sample


def _table(data: bytes, context: Context) -> Table:
    grid = read_grid(data, context.during(0, 0.9))
    if context.ignore and not grid.separator:
        context.warn("Only lines of text can be ignored, so no row of this file was.")
    with grid.naming_defect():
        rows = filled_rows(grid, context)
        if grid.defect and len(rows) == 1:  # only the names are left, which are no sequence
            raise IsingError(grid.defect)
        frame = guess_frame(grid, rows, context) if context.guess == "yes" else {}
        table = tidy(grid, rows, replace(context, **frame))
    table.settled = grid.settled | frame
    return table


def _sample(table: Table, roles: Roles, given: Context) -> Sample:
    given.limits.reserve(_MEMORY_PER_CELL * table.cells.size)
    table = selected(table, given)
    guessed: Changes = {}
    if given.guess == "yes":
        guessed = complete(table, roles, given.silent().during(0, 0.4))
    context = replace(given, **table.settled | guessed)
    sample = apply(table, roles, context.during(0.4, 1))
    audit(Reading(roles.table or table, given, context, roles, sample))
    given.state("Flags", repeating_flags(context, has_names=bool(table.headers)))
    return sample


def _try_answers(question: Question, table: Table, options: Options, limits: Limits) -> None:
    """Try the answers on the whole table if it is small, and otherwise on its first rows."""
    is_whole = table.cells.size <= _TRIED_CELLS and table.grid.values.memory <= 50 * _TRIED_BYTES
    height, width = table.cells.shape
    if not is_whole:
        rows = min(_TRIED_ROWS, _TRIED_CELLS // width)
        if not 1 < rows < height:
            return
        table = replace(table.rows(np.arange(rows)), source=b"")

    def read(tried: Options, trial_limits: Limits) -> Sample:
        if all(getattr(tried, name) == getattr(options, name) for name in TABLE_OPTIONS):
            return _sample(table, Roles(), _trial(tried, trial_limits))
        if not table.source:
            raise NotTriedError
        return _try_file(table.source, tried, trial_limits)

    try_answers(question, options, read, limits, is_whole)


def _try_file(data: bytes, options: Options, limits: Limits) -> Sample:
    context = _trial(options, limits)
    return _sample(_table(data, context), Roles(), context)


def _trial(options: Options, limits: Limits) -> Context:
    return Context(**vars(options), progress=no_progress, limits=limits)
