"""Every check of a reading, and what becomes of their doubts."""

from collections.abc import Callable, Iterable, Iterator

from isingchain.errors import Question
from isingchain.progress import give_way

from . import arrangement, symbols, unused
from .doubts import Doubt, Reading

Check = Callable[[Reading], Iterator[Doubt]]

# In the order of asking: what the cells are, which way they run, and then which rows count.
CHECKS: list[Check] = [
    symbols.ellipses,
    symbols.repeat_counts,
    symbols.unsplit,
    symbols.first_row,
    arrangement.lost_zeros,
    arrangement.short_strings,
    unused.dropped_sites,
    unused.calendars,
    unused.waves,
    arrangement.wrapped_rows,
    arrangement.rows,
    arrangement.site_order,
    unused.counts,
    arrangement.counted_rows,
    unused.parameters,
    unused.labelled_parameters,
    arrangement.groups,
    arrangement.missed_groups,
    unused.durations,
    arrangement.periodic_gaps,
    unused.blank_rows,
    symbols.constant_ends,
    symbols.placeholders,
]


def audit(reading: Reading, checks: Iterable[Check] = CHECKS) -> None:
    """Raise a question if the reading is probably wrong, and note a warning for each lesser doubt.

    With guessing switched off, the options are the user's word, and nothing is asked.
    """
    if reading.roles.fixed:
        return
    for check in checks:
        give_way()
        for doubt in check(reading):
            if not doubt.answers:
                reading.sample.notes.warn(doubt.problem)
            elif reading.given.guess == "yes":
                raise Question(doubt.problem, doubt.answers)
