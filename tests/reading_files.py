"""Files made in memory, and the pairs of symbols that reading them gives."""

import io
import zipfile
from itertools import pairwise
from pathlib import Path

import numpy as np

from isingchain.inference.analysis.sample import Notes
from isingchain.inference.counting import GAP
from isingchain.progress import no_progress
from isingchain_dashboard.reading.options import PAGE_LIMITS, Options
from isingchain_dashboard.reading.pipeline import read_table, understand

AWKWARD = Path(__file__).parent / "awkward"


def sample_of(content, limits=PAGE_LIMITS, **chosen):
    data = content.encode() if isinstance(content, str) else content
    options, notes = Options(**chosen), Notes()
    table = read_table(data, options, limits, notes, no_progress)
    return understand(table, options, notes, no_progress)


def pairs_in(rows):
    """Counts of 00, 01, 10 and 11 within each of these sequences of 0 and 1."""
    pairs = [2 * a + b for row in rows for a, b in pairwise(row)]
    return np.bincount(pairs, minlength=4).tolist()


def pairs_read(content, **chosen):
    """The same, for the spins of a file; down is 0."""
    sample = sample_of(content, **chosen)
    codes = sample.codes.astype(int)
    weights = np.ones(len(codes))
    if sample.weights is not None:
        weights = np.repeat(sample.weights, sample.sites + 1)
    whole = (codes[:-1] != GAP) & (codes[1:] != GAP)
    pairs = 3 - 2 * codes[:-1] - codes[1:]
    return np.bincount(pairs[whole], weights[:-1][whole], 4).tolist()


def csv(header, rows, between=","):
    return "\n".join([header] * bool(header) + [between.join(map(str, row)) for row in rows])


def saved(save, *arrays, **named):
    stream = io.BytesIO()
    save(stream, *arrays, **named)
    return stream.getvalue()


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def sticky(sequences, length, seed=1):
    """Rows of 0 and 1 that change at one step in four."""
    random = np.random.default_rng(seed)
    changes = np.cumsum(random.random((sequences, length)) < 0.25, axis=1)
    return (changes + random.integers(0, 2, (sequences, 1))) % 2
