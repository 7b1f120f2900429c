"""Loads HoloViews' Bokeh back end, without the Matplotlib that it would import and not use."""

import sys
from importlib import import_module
from typing import Any


def load() -> None:
    """Import the back end, with Matplotlib hidden from it unless that is loaded already."""
    modules: dict[str, Any] = sys.modules
    hidden = modules.get("matplotlib") is None
    if hidden:
        modules["matplotlib"] = None  # an import of it now fails
    try:
        import_module("holoviews.plotting.bokeh")
    finally:
        if hidden:
            del modules["matplotlib"]
