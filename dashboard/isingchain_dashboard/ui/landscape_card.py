"""The free energy f(m), on the pages that show it."""

from collections.abc import Sequence

from isingchain.phases.meanfield import Branch, Landscape

from ..plots.chain.free_energy import described, free_energy
from ..plots.style.axes import Span
from .plot_card import PlotCard


class LandscapeCard(PlotCard):
    """A plot of the stationary states of a mean field."""

    def show_landscape(
        self, landscape: Landscape, branches: Sequence[Branch], ringed: Branch | None = None
    ) -> None:
        """Draw f(m) with its stationary points, and a ring round the one that is `ringed`."""
        self.show(free_energy(landscape, branches, ringed))
        self.describe(branches)

    def describe(self, branches: Sequence[Branch]) -> None:
        """Describe the stationary points for screen readers."""
        self.description = f"The free energy is {described(branches)}."

    def holds(self, axis: str, shown: Span, wanted: Span) -> bool:
        """The lowest point is always in the frame, so the walls may leave it."""
        return axis == "y"
