"""The calculations behind a diagram, as tasks that users of the same picture share."""

from collections.abc import Callable
from dataclasses import dataclass

from isingchain.phases.diagram import Axis, Diagram, diagrams
from isingchain.phases.ground_regions import GroundStates, ground_states
from isingchain.phases.model import Model
from isingchain.phases.shading import Shades, shades

from ...ui.calculator import Task
from .planes import Plane, Window

_NEAREST = {"h", "j", "k", "j_mf", "temperature"}
_QUICK_SHADES = 51  # points along a side of the finest grid whose shades are tried at once


@dataclass(frozen=True, eq=False)
class Picture:
    """The diagram of a model. Each equals only itself, so that it can be a task's argument."""

    model: Model
    diagram: Diagram
    complete: bool = False

    @property
    def is_coarse(self) -> bool:
        """Whether its grid is so small that its shades cost little."""
        return len(self.diagram.x) <= _QUICK_SHADES


def picture_task(
    plane: Plane, window: Window, with_lines: bool, microcanonical: bool, label: str = ""
) -> Task[Picture]:
    """The diagram in a window, with each coarser one as an early answer."""
    arguments = (plane.model, *plane.axes(window), with_lines, microcanonical)
    return Task(_picture, arguments, label, is_long=True, takes_progress=True)


def quick_picture(plane: Plane, window: Window) -> Picture | None:
    """A coarse picture, if closed forms give one at once."""
    if plane.model.chain.range > 2 or not set(plane.names) <= _NEAREST:
        return None
    return Picture(plane.model, next(diagrams(plane.model, *plane.axes(window))))


def shades_task(picture: Picture) -> Task[Shades]:
    """The quantities other than m, at each point of a picture."""
    return Task(_shades, (picture,), "Shading…", not picture.is_coarse, takes_progress=True)


def ground_task(plane: Plane, window: Window) -> Task[GroundStates]:
    """The ground states in a window."""
    axes = [Axis(name, *span) for name, span in zip(plane.names, window, strict=True)]
    return Task(ground_states, (plane.model.moved({"temperature": 1}), *axes), "Ground states…")


def _picture(
    model: Model,
    across: Axis,
    up: Axis,
    with_lines: bool,
    microcanonical: bool,
    progress: Callable[..., None],
) -> Picture:
    done = 0.0

    def report(fraction: float) -> None:
        nonlocal done
        done = fraction
        progress(done)

    for found in diagrams(
        model, across, up, report, lines=with_lines, microcanonical=microcanonical
    ):
        progress(done, Picture(model, found))
    return Picture(model, found, complete=True)


def _shades(picture: Picture, progress: Callable[[float], None] | None) -> Shades:
    return shades(picture.model, picture.diagram, progress)
