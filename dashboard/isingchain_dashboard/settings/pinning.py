"""The setting `pinned`: a second state, written as the query of a link."""

from urllib.parse import parse_qsl

from . import formats
from .combined import NAMES, Values, names_of
from .shared import LessonSettings, StepSettings, ViewSettings

# By page, the settings that only choose how a state is shown. The pinned state is shown alike.
VIEWS = {
    "explore": ("explore_view", "entropy_view", "energy_view", "lower_view"),
    "phase": ("ensemble", "phase_view", "plane", "diagram_x", "diagram_y", "zoomed", "tilted"),
    "reconstruct": ("experiment", "correlation_scale", "coupling_scale", "ladder_view"),
    "dynamics": ("ring_view", "ring_scale", "ring_speed", "ring_paused"),
    "data": ("data_more",),
}
# The settings do not fix the plots of a running ring, and the list of lessons has none.
UNTRACED = ("dynamics", "lessons")
_LEFT_OUT = {
    *(name for names in VIEWS.values() for name in names),
    *(name for part in (ViewSettings, StepSettings, LessonSettings) for name in names_of(part)),
}
_STATE = [name for name in NAMES if name not in _LEFT_OUT]


def state_of(values: Values) -> Values:
    """What a pin keeps."""
    return {name: values[name] for name in _STATE}


def written(values: Values) -> str:
    return formats.to_query(state_of(values))


def read(pinned: str) -> tuple[Values | None, list[str]]:
    """None if nothing is pinned, or if it has a fault: a part of a state would be another state."""
    if not pinned:
        return None, []
    arguments = {"v": str(formats.VERSION)} | dict(parse_qsl(pinned, keep_blank_values=True))
    values, problems = formats.from_query(arguments)
    if problems:
        return None, [f"The pinned state is not drawn. {problems[0]}"]
    return state_of(values), []
