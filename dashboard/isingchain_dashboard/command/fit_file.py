"""From a file to its analysis: `isingchain fit` as a function."""

import os
from typing import IO, Any, Literal, overload

from isingchain.errors import IsingError, wrong_type
from isingchain.inference.analysis.pipeline import analyse_sample
from isingchain.inference.analysis.result import Analysis
from isingchain.inference.analysis.sample import Notes
from isingchain.lattice.analysis import LatticeAnalysis
from isingchain.progress import Progress, no_progress, stage

from ..reading.lattices.pictures import fit_pictures, read_pictures
from ..reading.options import COMMAND_LIMITS, Limits, Options
from ..reading.pacing import reporting_to
from ..reading.pipeline import read_table, understand
from .keywords import options_from
from .suggestions import as_keywords, with_previews

File = str | os.PathLike[str] | IO[Any]

_A_FILE = "a path or an open file. For labels, use isingchain.analyse"


@overload
def fit_file(
    path: File,
    *,
    progress: Progress | None = None,
    lattice: Literal[False] | None = None,
    **keywords: Any,
) -> Analysis: ...


@overload
def fit_file(
    path: File,
    *,
    progress: Progress | None = None,
    lattice: Literal[True] | str | tuple[int, int],
    **keywords: Any,
) -> LatticeAnalysis: ...


def fit_file(
    path: File, *, progress: Progress | None = None, **keywords: Any
) -> Analysis | LatticeAnalysis:
    """Read a data file, find the chain that describes it, and check whether to believe it.

    This is the command ``isingchain fit`` as a function, with a keyword for each flag. Whatever
    is not given is detected, and ``result.understood`` says how the file was read. A column is
    given by its name or by its position from 1; "none" switches a role off.

    Parameters
    ----------
    path : str, path or open file
        CSV or other text, xlsx, JSON, .npy, .npz, .mat, PBM or FASTA, perhaps packed with gzip,
        bz2, xz or zip, of at most 500 MB. The content decides the format.
    progress : callable, optional
        Called now and then with the fraction of the work that is done, from 0 to 1.
    column : str, int or list, optional
        The column that holds the sequence. Several make a ladder, with a leg for each.
    by : str, int or list, optional
        Columns, such as a subject's name, with a separate sequence for each of their values.
    time : str or int, optional
        The column that orders the rows and shows their gaps.
    sites : str or pair, optional
        "FIRST:LAST" or (first, last): each row is a sequence along these columns.
    weights : str or int, optional
        The column that says how often each row was seen.
    where : dict, optional
        Keep only the rows with these values, such as ``{"T": 1.5}``; or texts "COLUMN=VALUE".
    durations : str, int or pair, optional
        The column that says how long each row lasts, or the two of its start and end. The rows are
        cut into epochs of the length `bin`, by default 1.
    above, at_least : float, optional
        A threshold, in the column's own unit. Values above it, or from it on, are up.
    median, changes, symbols : bool, optional
        Values above the median are up; or a rise is up; or each distinct value is a symbol. Give
        at most one of these three and the two thresholds.
    ties : {"down", "up", "previous", "gap"}, optional
        What a value equal to the threshold, or a change of zero, becomes.
    up : label or list, optional
        The symbols that become +1. The others become −1.
    missing : label or list, optional
        Further marks of a missing value. No window crosses one.
    recode : dict, optional
        Values to replace before anything else, such as ``{"T": 0}``; or texts "OLD=NEW".
    case : {"auto", "keep", "merge"}, optional
        Whether labels that differ only in letter case are kept apart.
    bin : float, optional
        For times of events, the width of a bin, in the times' unit or in seconds for dates. A bin
        that holds an event is up.
    window : int, optional
        The number of consecutive sites that a coupling may span, which is the Markov order plus
        one; for a ladder, legs × rows. By default, the best by BIC.
    smoothing : float, optional
        A number added to every count. It keeps the couplings finite, and biases them.
    model : {"potts", "beg", "spins"}, optional
        For more than two symbols: Potts, Blume–Emery–Griffiths, or several spins a symbol.
    design : {"auto", "subjects", "snapshots", "sweeps"}, optional
        What several sequences are: subjects that are followed through time, independent
        snapshots of one system, or its successive sweeps.
    boundary : {"auto", "stretch", "ring", "open"}, optional
        What snapshots are: stretches of an infinite chain, rings or open chains.
    by_site, pairs_only : bool, optional
        For snapshots, also fit each site's own couplings; or only its field and pairs.
    period : int, optional
        For a table of correlations, the number of spins in a cell.
    lattice : bool, str or pair, optional
        Fit a square lattice in place of a chain. Give the size of a picture as "ROWSxCOLUMNS" or
        (rows, columns), or True to have it detected.
    terms : sequence of terms, default ("h", "j")
        The terms of a lattice, as for `isingchain.lattice.fit`.
    periodic : bool, default False
        Whether a lattice wraps round. Without it, the fit is right for any boundary.

    Returns
    -------
    Analysis
        The same result as `isingchain.analyse` gives. ``couplings`` and their standard ``errors``
        are in units of k_B T, by subset of sites: (1,) is the field, and (1, 2) the bond of
        nearest neighbours. ``window`` is the window in use, ``transitions`` are the transition
        probabilities, ``checks`` are the verdicts, and ``warnings`` should be read first.
    LatticeAnalysis
        With `lattice`: the result of `isingchain.lattice.fit`, whose ``couplings`` and ``errors``
        are by term. It also has the ``pictures``, what was ``understood``, and the
        ``temperature`` T/|J| with its error.

    Other Parameters
    ----------------
    layout : str, optional
        Sequences down the "columns"; one in each of the "rows"; all rows "joined"; a snapshot in
        each column ("transposed"); all columns joined ("stacked"); or a table of window "counts",
        "transitions" or "correlations".
    split : {"auto", "none", "letters", "words", "arrows", "dashes", "slashes", "bits"}, optional
        How a cell holds a whole sequence. "bits" writes whole numbers in binary.
    width : int, optional
        The number of sites in patterns that have lost their leading zeros. With the layout
        "joined", that of the snapshots into which the joined rows are cut.
    order : {"auto", "file", "reversed", "day-first", "month-first"}, optional
        By the dates, if any; as in the file; reversed; or how the dates are written.
    header : bool, optional
        Whether the table begins with names.
    header_line : int, optional
        The number of the line that holds the names.
    lines : str or pair, optional
        "FIRST:LAST" or (first, last): the lines that hold the data.
    ignore : str or list, optional
        Lines that begin with this text are skipped. "numbers" skips lines of up to three numbers.
    separator : str, optional
        What stands between the cells of a row: "comma", "semicolon", "tab", "space", "bar" or
        "none". For printouts, "signs" splits 1-1-1, "label" reads Step 3: [1 -1], and "picture"
        takes a space for a symbol.
    decimal : {"auto", "point", "comma"}, optional
        The decimal mark.
    blank_rows : {"skip", "gap"}, optional
        Whether blank rows are skipped, or split the sequence.
    comments : {"auto", "skip", "keep"}, optional
        Whether lines that begin with #, % or // are skipped, or kept as data.
    skip : int, optional
        The number of lines above the table.
    encoding : str, optional
        Such as "utf-8" or "cp1251".
    sheet : str, optional
        The name of the sheet, array or file within the file.
    guess : bool, optional
        False takes the other keywords as complete. ``result.understood["flags"]`` lists those that
        repeat a reading in this way.

    Raises
    ------
    IsingError
        If the file cannot be read or fitted. Where it allows several readings, the error's notes
        list the keywords that choose each.

    Examples
    --------
    >>> import io
    >>> from isingchain_dashboard import fit_file
    >>> millimetres = [0, 0, 0, 2.5, 1.0, 0, 0, 4.2, 0.3, 0.8] * 20
    >>> table = "rain\\n" + "\\n".join(map(str, millimetres))
    >>> result = fit_file(io.StringIO(table), column="rain", above=0, window=2)
    >>> print(f"{result.couplings[1, 2]:.2f} ± {result.errors[1, 2]:.2f}")
    0.21 ± 0.07
    """
    try:
        if progress is not None and not callable(progress):
            raise wrong_type(progress, "progress", "a function that takes the fraction done")
        options = options_from(keywords)
        analyse = analyse_lattice_file if options.lattice else analyse_file
        return analyse(read_file(path), options, progress=progress or no_progress)
    except IsingError as error:
        error.args = (with_previews(error),)
        for suggestion in as_keywords(error):
            error.add_note(suggestion)
        raise


def analyse_file(
    data: bytes,
    options: Options,
    limits: Limits = COMMAND_LIMITS,
    progress: Progress = no_progress,
) -> Analysis:
    """Read, understand and analyse the bytes of a file."""
    notes = Notes()
    table = read_table(data, options, limits, notes, stage(progress, 0, 0.3))
    sample = understand(table, options, notes, stage(progress, 0.3, 0.5))
    del table  # as large as the file
    with reporting_to(stage(progress, 0.5, 1)) as report:
        return analyse_sample(sample, options, report)


def analyse_lattice_file(
    data: bytes,
    options: Options,
    limits: Limits = COMMAND_LIMITS,
    progress: Progress = no_progress,
) -> LatticeAnalysis:
    """Read the bytes of a file as pictures of a square lattice, and fit them."""
    notes = Notes()
    table = read_table(data, options, limits, notes, stage(progress, 0, 0.5))
    pictures = read_pictures(table, options, notes, stage(progress, 0.5, 0.8), limits)
    del table  # as large as the file
    return fit_pictures(pictures, options, stage(progress, 0.8, 1), limits)


def read_file(file: File) -> bytes:
    """Return the bytes of a path or an open file, stopping just past the command's limit."""
    if isinstance(file, str | os.PathLike):
        return _read_path(file)
    if isinstance(file, type) or not callable(getattr(file, "read", None)):
        raise wrong_type(file, "path", _A_FILE)
    try:
        content = file.read(COMMAND_LIMITS.size + 1)
    except UnicodeError:
        raise IsingError(
            "The file is not text in the encoding that it was opened with. Give its path, or open "
            'it with mode "rb".'
        ) from None
    except (OSError, ValueError) as error:
        raise IsingError(f"Cannot read the file ({error}). Open it for reading.") from None
    except (TypeError, KeyError):  # such as a ZipFile, whose read takes a name
        raise wrong_type(file, "path", _A_FILE) from None
    if isinstance(content, str):
        return content.encode(errors="replace")
    if not isinstance(content, bytes | bytearray | memoryview):
        raise wrong_type(file, "path", _A_FILE)
    return bytes(content)


def _read_path(path: str | os.PathLike[str]) -> bytes:
    try:
        with open(os.path.expanduser(path), "rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            COMMAND_LIMITS.check_size(size)
            return stream.read((size or COMMAND_LIMITS.size) + 1)  # a pipe has no size
    except OSError as error:
        raise IsingError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except IsingError:
        raise
    except ValueError:
        raise IsingError("The path holds a character that no path can. Check it.") from None
