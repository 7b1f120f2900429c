"""What a page declares of itself."""

from dataclasses import dataclass

import param


@dataclass(frozen=True)
class PageDeclaration:
    """All that links, lessons, pins and the top bar must know of a page before it is built.

    Users store these names, so none may ever change.

    Attributes
    ----------
    name
        The value of the setting `page`, and the page's folder in `pages/`.
    title
        The text on its tab.
    settings
        The classes that hold its settings. Their names are shared by all pages.
    cards
        The names by which `focus` chooses its cards. `Page.name_cards` gives them out.
    views
        The settings that only choose how a state is shown. A pinned state is shown alike.
    shows_pins
        Whether its plots can draw a pinned state.
    needs
        The libraries that it needs and a browser lacks. On a static site it says so instead.
    """

    name: str
    title: str
    settings: tuple[type[param.Parameterized], ...] = ()
    cards: tuple[str, ...] = ()
    views: tuple[str, ...] = ()
    shows_pins: bool = True
    needs: tuple[str, ...] = ()
