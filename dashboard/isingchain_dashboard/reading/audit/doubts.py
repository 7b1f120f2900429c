"""A finished reading, and a doubt about it."""

from dataclasses import dataclass, field

from isingchain.caching import cached_property
from isingchain.inference.analysis.sample import Sample

from ..apply.bouts import duration_columns
from ..apply.roles import Roles
from ..options import Answer, Options
from ..table.columns import Column
from ..table.table import Table


@dataclass
class Reading:
    """A table, the options that the user has `given`, the complete `options`, and the result."""

    table: Table
    given: Options
    options: Options
    roles: Roles
    sample: Sample

    @cached_property
    def unused(self) -> list[Column]:
        """The columns near the table's sides that hold something, and have no role."""
        roles, table = self.roles, self.table
        if roles.fixed or (self.options.bin and self.options.layout == "rows"):
            return []
        used = {*roles.values, *roles.keys.columns, roles.weights}
        used.update(duration_columns(table, self.options))
        outer = dict.fromkeys([*table.judged, *table.columns[-10:]])
        return [c for c in outer if c not in used and c.name not in table.selectors and c.sample]

    @property
    def sites(self) -> list[Column]:
        """The columns that were read as sites; none for any other layout."""
        values = self.roles.values
        return values if self.roles.along_rows and len(values) > 1 else []

    @property
    def is_layout_guessed(self) -> bool:
        """Whether the user has left it open along which cells the sequences run."""
        return self.given.layout == "auto" and not self.given.sites

    @property
    def symbols(self) -> list[str]:
        """The symbols as the file spells them; none where numbers became spins by a rule."""
        return self.sample.notes.labels


@dataclass
class Doubt:
    """Something that counts against a reading.

    With `answers`, the reading is probably wrong, and the user is asked. Each answer must settle
    the doubt, and one of them should keep the reading. Without any, the user is warned.
    """

    problem: str
    answers: list[Answer] = field(default_factory=list)
