"""Every setting in one flat namespace: the names that links, files, presets and lessons use."""

from collections.abc import Iterable, Mapping
from copy import copy
from typing import Any

import param

from .pages import PAGES, ViewSettings
from .shared import ChainSettings, LessonSettings, StepSettings

Values = dict[str, Any]

_OF_PAGES = [section for page in PAGES.values() for section in page.settings]


class Settings(ViewSettings, ChainSettings, *_OF_PAGES, StepSettings, LessonSettings):  # type: ignore[misc]
    """One user's settings. Names, values and defaults are stored in links, so none may change."""

    def values(self) -> Values:
        """Return the value of every setting, by name."""
        return {name: getattr(self, name) for name in NAMES}


def names_of(section: type[param.Parameterized]) -> list[str]:
    """Return the names of the settings in one of the classes that make up `Settings`."""
    return [name for name in section.param if name != "name"]


NAMES = [name for section in Settings.__bases__ for name in names_of(section)]
PARAMETERS = {name: Settings.param[name] for name in NAMES}


def defaults(names: Iterable[str] = NAMES) -> Values:
    """Return fresh copies of the default values of these settings."""
    return {name: copy(PARAMETERS[name].default) for name in names}


def within_sliders(numbers: Mapping[str, float], digits: int) -> Values:
    """Bring numbers, by setting, within their bounds, and round them to significant digits."""
    rounded = {}
    for name, number in numbers.items():
        low, high = PARAMETERS[name].bounds
        rounded[name] = float(f"{min(max(number, low), high):z.{digits}g}")
    return rounded
