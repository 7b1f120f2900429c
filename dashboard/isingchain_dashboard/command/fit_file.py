"""From a file to its analysis: `isingchain fit` as a function."""

import os
from typing import IO, Any

from isingchain.errors import IsingError
from isingchain.inference.analysis.pipeline import analyse_sample
from isingchain.inference.analysis.result import Analysis
from isingchain.inference.analysis.sample import Notes
from isingchain.progress import Progress, no_progress, stage

from ..reading.apply.layouts import read_table, understand
from ..reading.options import COMMAND_LIMITS, Limits, Options
from .keywords import as_keyword, cures, options_from

File = str | os.PathLike[str] | IO[Any]


def fit_file(path: File, *, progress: Progress | None = None, **keywords: Any) -> Analysis:
    """What `isingchain.analyse` gives, for a path or an open file in any format of the command.

    The keywords are the command's flags: `fit_file("rain.csv", column="mm", above=0)`. A flag
    without a value is given as True, and one that may be repeated takes a list.
    """
    try:
        options = options_from(keywords)
        return analyse_file(read_file(path), options, progress=progress or no_progress)
    except IsingError as error:
        for cure in cures(error, as_keyword, ", "):
            error.add_note(cure)
        raise


def analyse_file(
    data: bytes,
    options: Options,
    limits: Limits = COMMAND_LIMITS,
    progress: Progress = no_progress,
) -> Analysis:
    notes = Notes()
    table = read_table(data, options, limits, notes, stage(progress, 0, 0.3))
    sample = understand(table, options, notes, stage(progress, 0.3, 0.5))
    del table  # as large as the file
    return analyse_sample(sample, options, stage(progress, 0.5, 1))


def read_file(file: File) -> bytes:
    if not isinstance(file, str | os.PathLike):
        if not hasattr(file, "read"):
            raise IsingError("Give a path or an open file. For labels, use isingchain.analyse.")
        content = file.read(COMMAND_LIMITS.size + 1)
        return content.encode() if isinstance(content, str) else content
    try:
        with open(os.path.expanduser(file), "rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            COMMAND_LIMITS.check_size(size)
            return stream.read((size or COMMAND_LIMITS.size) + 1)  # a pipe has no size
    except OSError as error:
        raise IsingError(f"Cannot read {file}: {error.strerror}. Check the path.") from None
