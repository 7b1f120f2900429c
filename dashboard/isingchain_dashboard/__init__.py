"""The dashboard, the file readers and the command. The names in `__all__` are public."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .command.fit_file import fit_file

__all__ = ["explore", "fit_file"]


def __getattr__(name: str) -> Any:
    # On demand, since the command must limit NumPy's threads before that is loaded.
    if name == "fit_file":
        from .command.fit_file import fit_file

        return fit_file
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def explore(**settings: Any) -> Any:
    """The dashboard, opened on Explore, as a Panel object that a Jupyter notebook displays.

    The keywords are those of a link: `explore(h=0.2, j=-0.5, couplings={"1,3": 0.4})`.
    """
    import panel as pn  # here, so that `isingchain fit` starts without it

    from .pages.app import Dashboard

    pn.extension(inline=True)
    return Dashboard(settings, served_alone=False)
