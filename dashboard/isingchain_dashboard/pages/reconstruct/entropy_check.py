"""The paper's entropy formula against the transfer matrix: its figure 9."""

import numpy as np

from isingchain import Chain, IsingError
from isingchain.exact import subsets
from isingchain.exact.subsets import Subset
from isingchain.experiments.entropy_curve import entropy_curve

from ...plots.fits.errors import two_entropies
from ...plots.style import palette
from ...settings.combined import Settings
from ...settings.reconstruct import MAX_WINDOW
from ...ui.text import scientific
from .findings import Finding, Findings
from .models import model_of
from .progress import ProgressReporter

_MOST_VARIED = len(palette.SERIES)


def offered(chain: Chain) -> list[Subset]:
    """List the couplings that can be varied."""
    return list(dict.fromkeys([(1,), (1, 2), *chain.couplings]))[:32]


def chain_to_check(settings: Settings) -> Chain:
    """Give the chosen chain, cut so that the longest window can hold it."""
    return model_of(settings).cut(min(settings.cut, MAX_WINDOW))


def window_to_check(settings: Settings) -> int:
    """Give the chosen window, or a ladder's cell if that is longer."""
    return max(settings.r_max, model_of(settings).period)


def varied_subsets(settings: Settings) -> list[Subset]:
    """List those of the offered couplings that are ticked."""
    return [
        key for key in offered(chain_to_check(settings)) if subsets.name(key) in settings.varied
    ]


def entropy_check(settings: Settings, progress: ProgressReporter) -> Findings:
    """Show the entropy from the formula and from the transfer matrix, and their difference."""
    progress.require_job()
    chain, varied = chain_to_check(settings), varied_subsets(settings)
    if not 0 < len(varied) <= _MOST_VARIED:
        raise IsingError(f"Tick from 1 to {_MOST_VARIED} couplings to vary.")
    window = window_to_check(settings)
    curves = {
        subset: entropy_curve(chain, subset, window, progress.part(turn, len(varied)))
        for turn, subset in enumerate(varied)
    }
    largest = max(np.abs(curve.gaps).max() for curve in curves.values())
    covered = window >= max(chain.range, *(subset[-1] for subset in varied))
    verdict = f"The largest difference is {scientific(largest)}: " + (
        "rounding alone." if covered else f"some couplings do not fit in a window of {window}."
    )
    cut = f" Couplings span up to {chain.range} sites." if model_of(settings).j0 else ""
    both, gaps = two_entropies(curves)
    caption = f"Lines: from the transfer matrix. Points: from the correlations alone.{cut}"
    findings = {
        "upper left": Finding(both, "entropy", caption, verdict),
        "upper right": Finding(gaps, "entropy", verdict, verdict),
    }
    return findings
