"""The setting `pinned`: a second state, written as the query of a link."""

from urllib.parse import parse_qsl

from . import formats
from .combined import NAMES, Values, names_of
from .pages import PAGES, ViewSettings
from .shared import LessonSettings, StepSettings

_LEFT_OUT = {
    *(name for page in PAGES.values() for name in page.views),
    *(name for part in (ViewSettings, StepSettings, LessonSettings) for name in names_of(part)),
}
_STATE = [name for name in NAMES if name not in _LEFT_OUT]


def state_of(values: Values) -> Values:
    """Keep the settings that a pin holds: all but those of views, the display and lessons."""
    return {name: values[name] for name in _STATE}


def written(values: Values) -> str:
    """Write these settings as the value of `pinned`."""
    return formats.to_query(state_of(values))


def read(pinned: str) -> tuple[Values | None, list[str]]:
    """Read the value of `pinned`: its settings, and a message if it has a fault.

    The settings are None if nothing is pinned, or after a fault: a part would be another state.
    """
    if not pinned:
        return None, []
    arguments = {"v": str(formats.VERSION)} | dict(parse_qsl(pinned, keep_blank_values=True))
    values, problems = formats.from_query(arguments)
    if problems:
        return None, [f"The pinned state is not drawn. {problems[0]}"]
    return state_of(values), []
