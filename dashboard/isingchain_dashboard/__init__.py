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


def explore(*misplaced: object, **settings: Any) -> Any:
    """Make the dashboard for a Jupyter notebook, where it shows as the last line of a cell.

    Parameters
    ----------
    *misplaced
        Nothing: every setting is given by its name.
    **settings
        Any settings of a link, which docs/formats.md lists. One that is unknown, of the wrong type
        or out of range is named on the page, and the rest are loaded. If none describes the
        chain, the page's first preset is shown. The usual ones are these.

        h : float, from -4 to 4
            The field, as an energy.
        j : float, from -2 to 2
            The coupling of neighbours, as an energy. A positive one aligns them.
        couplings : dict of str to float, each from -2 to 2
            Further couplings, as energies, by the sites whose spins they multiply. ``"1,3"``
            couples next neighbours, and ``"1,2,3"`` three spins in a row. They span up to 6 sites.
        j_mf : float, from -3 to 3
            The mean field, which adds ``-j_mf * m**2`` to the energy per spin.
        temperature : float, from 0.02 to 5
            T in the same unit, with Boltzmann's constant 1. The default is 1.
        page : {"explore", "phase", "dynamics", "reconstruct", "data", "lessons"}
            The page that is open at first.

    Returns
    -------
    panel.viewable.Viewer
        The whole dashboard. It follows its controls for as long as the notebook's kernel runs.

    Raises
    ------
    IsingError
        If an argument is given without a name.

    Examples
    --------
    A frustrated chain in a field:

    >>> from isingchain_dashboard import explore
    >>> dashboard = explore(h=0.2, j=-0.5, couplings={"1,3": 0.4})

    Kardar's model on the page of its phase diagram:

    >>> dashboard = explore(page="phase", j=-0.3, j_mf=1, temperature=0.5)
    """
    # Here, so that `isingchain fit` starts without Panel.
    import panel as pn

    from isingchain.errors import wrong_type

    from .pages.app import Dashboard

    if misplaced:
        expected = "settings by name, as in explore(h=0.2, j=-0.5)"
        raise wrong_type(misplaced[0], "The first argument", expected)
    pn.extension(inline=True)
    return Dashboard(settings, served_alone=False)
