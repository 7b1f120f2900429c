"""The entropy card: the state on the map or under the surface, and the inverse problem."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np

import isingchain as ic
from isingchain.exact import subsets

from ...plots.chain import entropy_map, entropy_surface
from ...plots.engine import pinned
from ...plots.engine.drawing import Drawing
from ...plots.engine.layers import key_entry
from ...plots.style import palette
from ...settings.combined import PARAMETERS, within_sliders
from ...settings.shared import Multispin
from ...ui.calculator import Calculator, NotReadyError
from ...ui.controls import Controls
from ...ui.plot_card import PlotCard
from ...ui.session import Session
from ...ui.surface import EntropySurface
from ...ui.text import number
from .observation import Observation

_EDGE = 0.004  # how close to the edge of the triangle a click may land


class EntropyCard(PlotCard):
    """Pointing at the map sets the h and j that lead there."""

    def __init__(self, session: Session, calculator: Calculator) -> None:
        solid = EntropySurface()
        super().__init__(
            session,
            "Entropy s(m, g)",
            on_point=lambda m, g: calculator.when_ready(lambda: self._move_to(m, g)),
            others=[solid],
            help="entropy",
            tools=[Controls(session, "entropy_view", inline=True)],
        )
        self.surface = solid
        self._calculator = calculator
        self._aim: tuple[float, float] | None = None
        self._seen: Observation | None = None
        self._pinned_states: dict[str, Observation] = {}  # by letter
        session.param.watch(lambda _: self.redraw(), "target")

    def present(self) -> Drawing | None:
        if self.shown and not self.notice:
            return self._with_named_pins(self.surface.drawing())
        return super().present()

    def show_key(self, entries: list[tuple[str, str, str]]) -> None:
        self.hint = "drag to turn" if self.shown else "click or drag"
        if self.shown:
            parts = [*entropy_surface.KEY, pinned.KEY] if self.trace else entropy_surface.KEY
            entries = [key_entry(part) for part in parts]
        super().show_key(entries)

    def pin(self, twins: Mapping[str, Self | None]) -> None:
        for letter, twin in twins.items():
            if twin and twin._seen:
                self._pinned_states[letter] = twin._seen
        super().pin(twins)

    def redraw(self) -> None:
        if self._seen and not self.notice:
            self._draw(self._seen)

    def reset_view(self) -> None:
        """Undo the user's zoom, and their turning of the surface."""
        super().reset_view()
        self.surface.assign(camera={})

    def show_observation(self, seen: Observation) -> None:
        self._seen, branch = seen, seen.branch
        self.assign(shown=int(self._session.settings.entropy_view == "3d"))
        self._draw(seen)
        self.assign(
            caption=_caption(seen, "surface" if self.shown else "map"),
            remark=self._missed(seen),
            description=f"The state is at m = {number(branch.m)}, g = {number(branch.g)}, "
            f"where the surface has s = {number(seen.surface_entropy)}.",
        )

    def _draw(self, seen: Observation) -> None:
        branch, slopes = seen.branch, seen.nearest_couplings
        every_kind, target = seen.landscape.j_mf > 0, self._session.target
        self.show(entropy_map.branches_on_map(seen.branches, every_kind, target))
        if self.shown:
            self.surface.load()
            self.surface.assign(
                type_size=self.type_size(),
                state={
                    "points": _in_space(seen),
                    "pinned": self._pins_in_space(),
                    "touch": [branch.m, branch.g, seen.surface_entropy],
                    "slopes": slopes and [-slope for slope in slopes],
                },
            )

    def _pins_in_space(self) -> list[dict[str, Any]]:
        """List the pinned points for the surface. Those of a pin alone need no letter."""
        lettered = self.has_several_pins()
        return [
            {
                "point": point,
                "letter": letter if lettered else "",
                "colour": palette.PINS[letter] if lettered else palette.STATE,
            }
            for letter in self.drawn_pins()
            for point in _in_space(self._pinned_states[letter])
        ]

    def _move_to(self, m: float, g: float) -> None:
        """Sets the h and j that give this m and g, with the other couplings as they are."""
        settings = self._session.settings
        m, g = inside_triangle(m, g)
        known = settings.multispin()
        try:
            found = self._calculator.value(_couplings_at, m, g, known)
        except NotReadyError:
            raise
        except ic.IsingError:
            names = "; ".join(subsets.name(subset) for subset, _ in known)
            self._session.say(
                f"With the couplings {names} this strong, no h and j reach that point."
            )
            return
        field = found[(1,)] - 2 * settings.mean_field() * m
        wanted = {"h": field * settings.temperature, "j": found[1, 2] * settings.temperature}
        self._aim = (m, g)
        settings.param.update(within_sliders(wanted, digits=5))
        self._aim = None

    def _missed(self, seen: Observation) -> str:
        """Why the state is not where the user pointed, if it is not."""
        if not self._aim:
            return ""
        settings = self._session.settings
        for branch in sorted(seen.branches, key=lambda branch: branch.kind != "stable"):
            if np.allclose((branch.m, branch.g), self._aim, atol=0.02):
                elsewhere = f"That point is {branch.kind}; the stable state is the dot."
                return "" if branch.kind == "stable" else elsewhere
        if any(getattr(settings, name) in PARAMETERS[name].bounds for name in ("h", "j")):
            return "That point needs h or j beyond its slider."
        return "That point needs h and j to more digits than the sliders keep."


def inside_triangle(m: float, g: float) -> tuple[float, float]:
    """Move the point of a click to where its couplings are finite."""
    g = float(np.clip(g, -1 + 4 * _EDGE, 1 - 2 * _EDGE))
    widest = (1 + g) / 2 - _EDGE
    return float(np.clip(m, -widest, widest)), g


def _couplings_at(m: float, g: float, known: Multispin) -> Mapping[subsets.Subset, float]:
    return ic.invert({(1,): m, (1, 2): g}, known=dict(known), others=0.0).couplings


def _in_space(seen: Observation) -> list[list[float]]:
    """Only the state that was solved, and its mirror image, have a known height."""
    mirrored = [b for b in seen.coexisting if abs(b.m) == abs(seen.branch.m)]
    return [[b.m, b.g, seen.state.entropy] for b in mirrored if seen.resolved]


def _caption(seen: Observation, picture: str) -> str:
    """Say how the state's entropy relates to that of the `picture`: "map" or "surface"."""
    if not seen.resolved:
        return "The entropy of this state is not resolved: its domains are too long."
    if seen.chain.range > 2:
        lowered = f"by {number(seen.gap)} from the {picture}'s {number(seen.surface_entropy)}"
        return f"The couplings beyond h and j lower s {lowered}."
    assert seen.nearest_couplings
    along_m, along_g = (number(-coupling, 2) for coupling in seen.nearest_couplings)
    field = "(h + 2 j_{MF} m)" if seen.landscape.j_mf else "h"
    return f"Slopes here: ∂s/∂m = −{field}/T = {along_m}, ∂s/∂g = −j/T = {along_g}."
