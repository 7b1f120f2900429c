"""What every public plot function does first and last: check a type, and return an overlay."""

import sys
from typing import Any

import holoviews as hv

from isingchain import IsingError

from .drawing import Drawing


def require(given: object, kind: Any, what: str) -> None:
    """Refuse an argument, or a part of one, unless it is of the `kind` that `what` describes."""
    if not isinstance(given, kind):
        raise IsingError(f"This plot takes {what}, not {type(given).__name__}.")


def displayed(drawing: Drawing) -> hv.Overlay:
    """Return a drawing's overlay. In a notebook, load what shows it there, unless the user has."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    in_notebook = hasattr(shell, "kernel")
    if in_notebook and not getattr(hv.extension, "_loaded", True):
        hv.extension("bokeh", inline=True, logo=False)
    elif not hasattr(hv.opts, "Curve"):  # it is filled in when a back end is chosen
        hv.Store.set_current_backend(hv.Store.current_backend)
    return drawing.overlay()
