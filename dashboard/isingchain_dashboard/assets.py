"""The styles, scripts, presets and lessons that ship with the package."""

from functools import cache
from importlib import resources
from pathlib import Path

_CHECKOUT = Path(__file__).parents[2]
# An editable install copies the assets once, so in a checkout the originals are fresher.
FOLDER = (
    _CHECKOUT / "assets"
    if (_CHECKOUT / "dashboard" / "isingchain_dashboard").is_dir()
    else Path(str(resources.files("isingchain_assets") / "ui")).parent
)


@cache
def text(name: str) -> str:
    """The contents of a file such as "ui/components/card.js"."""
    return (FOLDER / name).read_text(encoding="utf-8")
