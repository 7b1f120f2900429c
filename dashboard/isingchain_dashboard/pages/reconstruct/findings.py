"""What an experiment yields, and the card that shows one plot of it."""

from dataclasses import dataclass
from typing import Any

from ...plots.fits.comparison import Comparison
from ...ui.card import help_on
from ...ui.plot_card import PlotCard
from ...ui.session import Session


@dataclass(frozen=True)
class Finding:
    """The contents of one card."""

    plot: Comparison | str  # only its title, under a notice
    help: str = ""  # the end of the name of a text in assets/help
    caption: str = ""
    description: str = ""
    scale: str = ""  # the setting, if any, by which the user asks for sizes on a logarithmic axis
    notice: str = ""  # why there is nothing to draw


Findings = dict[str, Finding]  # by card


class FindingCard(PlotCard):
    """A card that shows whichever finding it is given, on the scale that the user has chosen."""

    def __init__(self, session: Session, **card: Any) -> None:
        super().__init__(session, "Result", help="reconstruct-data", **card)
        self.finding = Finding(self.title)

    def show_finding(self, finding: Finding) -> None:
        self.finding, plot = finding, finding.plot
        self.assign(
            title=plot if isinstance(plot, str) else plot.raw.title,
            help=help_on(f"reconstruct-{finding.help}") if finding.help else self.help,
            caption=finding.caption,
            description=finding.description,
            notice=finding.notice,
        )
        self.redraw()

    def redraw(self) -> None:
        plot, scale = self.finding.plot, self.finding.scale
        if isinstance(plot, Comparison) and not self.notice:
            log = bool(scale) and getattr(self._session.settings, scale) == "log"
            self.show(plot.drawing(log, self.held("y", plot.span(log))))
            self.table = plot.table
