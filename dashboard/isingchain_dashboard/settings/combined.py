"""Every setting in one flat namespace: the names that links, files, presets and lessons use."""

from collections.abc import Iterable
from copy import copy
from typing import Any

import param

from .data import DataSettings, RareDataSettings
from .dynamics import DynamicsSettings
from .phase import PhaseSettings
from .reconstruct import ReconstructSettings
from .shared import ChainSettings, ExploreSettings, LessonSettings, StepSettings, ViewSettings

Values = dict[str, Any]


class Settings(
    ViewSettings,
    ChainSettings,
    ExploreSettings,
    PhaseSettings,
    DynamicsSettings,
    ReconstructSettings,
    DataSettings,
    RareDataSettings,
    StepSettings,
    LessonSettings,
):
    """Names, values and defaults are stored in users' links, so none may change."""

    def values(self) -> Values:
        return {name: getattr(self, name) for name in NAMES}


def names_of(section: type[param.Parameterized]) -> list[str]:
    return [name for name in section.param if name != "name"]


NAMES = [name for section in Settings.__bases__ for name in names_of(section)]
PARAMETERS = {name: Settings.param[name] for name in NAMES}


def defaults(names: Iterable[str] = NAMES) -> Values:
    return {name: copy(PARAMETERS[name].default) for name in names}
