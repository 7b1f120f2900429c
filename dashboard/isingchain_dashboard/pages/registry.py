"""Finds the class that builds each declared page.

The page NAME is built by `pages/NAME/page.py`, whose `VIEWS` lists one `Page` class for each view
that has a layout of its own.
"""

from importlib import import_module

from ..settings.combined import Values
from ..settings.pages import PAGES
from ..ui import installed
from .absent import AbsentPage
from .page import Page


def _views(name: str) -> tuple[type[Page], ...]:
    if installed.absent(*PAGES[name].needs):
        return (AbsentPage,)
    return import_module(f".{name}.page", __package__).VIEWS


VIEWS = {name: _views(name) for name in PAGES}


def page_class(values: Values) -> type[Page]:
    """Return the class of the view that these settings show."""
    return next(
        view
        for view in VIEWS[values["page"]]
        if all(values[name] == wanted for name, wanted in view.shown_when)
    )
