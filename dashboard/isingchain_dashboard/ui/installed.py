"""What to say of a part that needs a library which is absent, as SciPy is in a browser."""

from importlib.util import find_spec

from isingchain import IsingError

WHEEL = ""  # on a static site, the address of the product as a file for pip

_TITLES = {"scipy": "SciPy", "pandas": "pandas", "matplotlib": "Matplotlib"}


def is_static_site() -> bool:
    """Tell whether this runs in a visitor's browser, with no server."""
    return bool(WHEEL)


def absent(*libraries: str) -> str:
    """Name those of the libraries that are not installed; "" if all are."""
    return " and ".join(_TITLES[name] for name in libraries if not find_spec(name))


def require(subject: str, *libraries: str, instead: str = "") -> None:
    """Refuse what needs an absent library. Says what works `instead`, and how to install."""
    if names := absent(*libraries):
        raise IsingError(
            f"{subject} needs {names}, which a browser does not have. {instead} Or install "
            "isingchain: the page Your data says how."
        )
