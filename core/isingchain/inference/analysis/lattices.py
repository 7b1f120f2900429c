"""Whether a sample looks like a square lattice, given what the user has said of it."""

import numpy as np

from ...lattice.recognising import Likeness
from ..counting import GAP
from ..lattices import likeness
from .sample import FitOptions, Sample


def holds_spins(sample: Sample) -> bool:
    """Say whether a sample has two symbols, or ±1 with 0 for vacancies or a border."""
    return len(sample.symbols) == 2 or set(sample.symbols) == {"1", "0", "-1"}


def sample_likeness(sample: Sample, options: FitOptions) -> Likeness | None:
    """Say what lattice a sample looks like; None if it looks like none.

    Where sweeps of a chain would explain it too, a chosen boundary or design settles the doubt.
    """
    are_spins = sample.codes is not None and holds_spins(sample) and len(sample.legs) < 2
    if not are_spins or sample.why_subjects or options.design == "subjects":
        return None
    assert sample.codes is not None
    if sample.sites:
        codes = sample.codes.reshape(-1, sample.sites + 1)[:, :-1]
    else:
        codes = sample.codes if sample.panel is None else sample.panel
    if len(sample.symbols) == 3:
        spin_codes = np.full(GAP + 1, GAP, np.uint8)
        spin_codes[[sample.symbols.index("1"), sample.symbols.index("-1")]] = 0, 1
        codes = spin_codes[codes]
    found = likeness(codes, are_in_order=sample.weights is None)
    is_said_to_be_chain = options.boundary != "auto" or options.design != "auto"
    return None if found and found.may_be_sweeps and is_said_to_be_chain else found
