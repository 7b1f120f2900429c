"""A fit as the chain of Explore."""

import math
from typing import Any

from isingchain import IsingError
from isingchain.inference.analysis.result import Analysis

from ...settings.combined import PARAMETERS
from ...settings.shared import MAX_RANGE


def explore_settings(analysis: Analysis) -> dict[str, Any]:
    """Give the settings that open a fitted chain in Explore, or say why it cannot be shown."""
    model = analysis.model
    if not model.spins or model.period > 1:
        raise IsingError(
            "Explore shows a single chain of spins. Choose one column, and group its symbols "
            "into two."
        )
    if analysis.window > MAX_RANGE:
        raise IsingError(f"Explore reaches a window of {MAX_RANGE}. Choose that or a shorter one.")
    if not all(math.isfinite(row.value) for row in model.couplings):
        raise IsingError(
            "Some couplings diverge or are not determined, so there is no chain to open. "
            "Set some smoothing, such as 0.5, or choose a shorter window."
        )
    # Couplings past the ends of the sliders are the same chain as smaller ones in the cold.
    largest = max(abs(row.value) for row in model.couplings)
    limit = PARAMETERS["j"].bounds[1]
    temperature = 1.0 if largest <= limit else math.floor(100 * limit / largest) / 100
    values = {row.name: round(row.value * temperature, 4) for row in model.couplings}
    return {
        "page": "explore",
        "h": values.pop("1"),
        "j": values.pop("1,2", 0.0),
        "couplings": {name: value for name, value in values.items() if value},
        "j_mf": 0.0,
        "temperature": temperature,
        "window": analysis.window,
    }
