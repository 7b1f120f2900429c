"""Loads HoloViews' Bokeh back end, without the Matplotlib that it would import and not use."""

import sys
from importlib import import_module
from typing import Any


def load() -> None:
    modules: dict[str, Any] = sys.modules
    hidden = modules.setdefault("matplotlib", None) is None  # then importing it fails
    try:
        import_module("holoviews.plotting.bokeh")
    finally:
        if hidden:
            del modules["matplotlib"]
