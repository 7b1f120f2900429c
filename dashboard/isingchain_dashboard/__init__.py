"""The dashboard, the file readers and the command. Only `explore` is public."""

from typing import Any

__all__ = ["explore"]


def explore(**settings: Any) -> Any:
    """The dashboard, opened on Explore, as a Panel object that a Jupyter notebook displays.

    The keywords are those of a link: `explore(h=0.2, j=-0.5, couplings={"1,3": 0.4})`.
    """
    import panel as pn  # here, so that `isingchain fit` starts without it

    from .pages.app import Dashboard

    pn.extension(inline=True)
    return Dashboard(settings, served_alone=False)
