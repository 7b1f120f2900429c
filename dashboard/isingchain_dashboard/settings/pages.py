"""The list of the pages, and the settings that choose among them and their cards."""

import param

from . import data, dynamics, explore, phase, reconstruct
from .declaration import PageDeclaration
from .kinds import LongString

_IN_ORDER_OF_TABS = (
    explore.PAGE,
    phase.PAGE,
    dynamics.PAGE,
    reconstruct.PAGE,
    data.PAGE,
    PageDeclaration("lessons", "Lessons", shows_pins=False),
)
PAGES = {page.name: page for page in _IN_ORDER_OF_TABS}
_EVERY_CARD = list(dict.fromkeys(card for page in PAGES.values() for card in page.cards))


class ViewSettings(param.Parameterized):
    """What is on the screen, as opposed to the state that is computed."""

    page = param.Selector(
        default="explore", objects={page.title: page.name for page in PAGES.values()}
    )
    theme = param.Selector(default="auto", objects=["auto", "light", "dark"])
    projector = param.Boolean(False)
    focus = param.ListSelector(default=[], objects=_EVERY_CARD, doc="The cards that fill the page.")
    pinned = LongString("", doc="States to draw faintly behind the present one: pinning.py.")
