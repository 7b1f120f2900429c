"""Which chain a page shows while the user has not yet chosen one, and on which axes."""

from ..settings import formats
from ..settings.combined import Values, defaults
from ..settings.shared import CHAIN
from .session import Session

_EXCHANGED = (
    "The Phase diagram opens on Kardar's model. "
    "Explore's chain comes back when you leave, unless you change or pin this one."
)


class OpeningChain:
    """Shows Kardar's model on Phase diagram, and Explore's opening chain on the other pages.

    A newcomer expects the textbook's diagram. A chain that the user has changed or pinned is
    their own, and stays on every page.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self._is_untouched = self._is_that_of("explore")
        session.settings.param.watch(self._note_change, [*CHAIN])

    def exchange_for(self, page: str) -> Values:
        """Return the settings of the chain that must change as the tab of this page is clicked."""
        values = self._session.values
        if not self._is_untouched or values["pinned"]:
            return {}
        if page == "phase" and self._is_that_of("explore"):
            self._session.say(_EXCHANGED)
            return _chain_of("phase")
        if values["page"] == "phase" and self._is_that_of("phase"):
            return _chain_of("explore")
        return {}

    def note_arrival(self) -> None:
        """Take note that the settings have come from an address: by Back, Forward or a reload."""
        if self._is_that_of("explore"):
            self._is_untouched = True

    def _note_change(self, *_: object) -> None:
        if not (self._is_that_of("explore") or self._is_that_of("phase")):
            self._is_untouched = False

    def _is_that_of(self, page: str) -> bool:
        """Tell whether the present chain is the one with which this page opens."""
        return _chain_of(page).items() <= self._session.values.items()


def axes_that_show_the_chain(values: Values) -> Values:
    """Choose the Phase diagram's axes as its tab is clicked, if Kardar's cannot show the chain.

    His axes are divided by J = 2 j_MF. Without an attractive mean field, the plane of j and j_MF
    holds the chain, and shows how much of one would order it. A window or pins keep their axes.
    """
    is_off_the_plane = values["page"] == "phase" and values["j_mf"] <= 0
    view = ("plane", "zoomed", "diagram_x_range", "diagram_y_range", "pinned", "lesson")
    is_usual_view = defaults(view).items() <= values.items()
    return {"plane": "sliders"} if is_off_the_plane and is_usual_view else {}


def _chain_of(page: str) -> Values:
    """The five settings of the chain with which a page opens."""
    opening = defaults(CHAIN) | formats.opening(page)
    return {name: opening[name] for name in CHAIN}
