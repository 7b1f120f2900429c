"""SciPy, imported on first use, so that whatever does not call it also runs where it is absent.

That is so in a web browser, which has NumPy alone. Only the statistics of data need SciPy.
"""

from importlib import import_module
from typing import Any

from .errors import IsingError


class _Package:
    """Stands for a package, and imports each of its modules when that is first named."""

    def __init__(self, name: str, title: str) -> None:
        self._name, self._title = name, title

    def __getattr__(self, module: str) -> Any:
        if module.startswith("_"):  # as when a tool inspects this object
            raise AttributeError(module)
        try:
            found = import_module(f"{self._name}.{module}")
        except ImportError as absent:
            raise IsingError(f"This needs {self._title}, which is not installed.") from absent
        setattr(self, module, found)
        return found


scipy = _Package("scipy", "SciPy")
