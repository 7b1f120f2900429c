"""What a file was understood to hold, ready to be fitted."""

from dataclasses import dataclass

import numpy as np

from isingchain.exact.subsets import Subset

from .options import Notes

MAX_PATTERNS = 1 << 16


@dataclass
class Sample:
    """Exactly one of `codes`, `counts` and `correlations` is given.

    A step is one symbol of the sequence; in a ladder, one row with a spin on each leg. Codes and
    counts are those of `isingchain.counting`. Of two symbols, the first is up.
    """

    notes: Notes
    symbols: tuple[str, ...]
    codes: np.ndarray | None = None
    counts: np.ndarray | None = None
    correlations: dict[Subset, float] | None = None
    legs: tuple[str, ...] = ()  # the columns of a ladder
    sites: int = 0  # the length of each snapshot, if the codes are snapshots

    @property
    def snapshots(self) -> np.ndarray | None:
        """[snapshot, site]; in `codes` a gap follows each snapshot."""
        if self.codes is None or not self.sites:
            return None
        return self.codes.reshape(-1, self.sites + 1)[:, :-1]


def spin_symbols(legs: int) -> tuple[str, ...]:
    """The patterns of a row of spins in the order of their codes: ++, -+, +-, --."""
    return tuple("".join("+-"[code >> leg & 1] for leg in range(legs)) for code in range(1 << legs))


def step_name(symbols: tuple[str, ...], legs: int) -> str:
    return "row" if legs > 1 else "spin" if len(symbols) == 2 else "symbol"


def pattern_name(index: int | np.integer, window: int, symbols: tuple[str, ...]) -> str:
    """The window with this index, oldest symbol first; long symbols are set apart by spaces."""
    steps = [symbols[index // len(symbols) ** site % len(symbols)] for site in range(window)]
    return ("" if max(map(len, symbols)) == 1 else " ").join(steps)
