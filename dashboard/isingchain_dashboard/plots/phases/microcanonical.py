"""The chain against its energy: the entropy s(e), the caloric curve T(e), and s(m) at one e."""

from dataclasses import dataclass
from itertools import pairwise

import holoviews as hv
import numpy as np

from isingchain.caching import cached_property
from isingchain.phases.ensembles import Jump, States, joined
from isingchain.phases.shell import Stretches
from isingchain.phases.thermal import ThermalBranches

from ..engine.drawing import Drawing
from ..engine.layers import Layers, layer
from ..engine.marks import NOW, XY, dot
from ..style import palette
from ..style.axes import M_SPAN, M, S, Span, energy_axis, padded

_STATE = dot(level="annotation")
_TILTED = hv.Dimension("tilted", label="s − tangent")
_ENTROPY = layer(hv.Curve, "microcanonical", "s(e)", color=palette.MICRO, line_width=3, hover=XY)
_ENVELOPE, _MAXWELL = (
    layer(hv.Path, "canonical", label, line_width=2, line_dash="dashed")
    for label in ("concave envelope", "Maxwell line")
)
# By the sign of the specific heat, with 0 across a jump.
_PIECES = {
    1: layer(hv.Path, "microcanonical", "T(e)", color=palette.MICRO, line_width=3, hover=XY),
    -1: layer(hv.Path, "negative", "specific heat < 0", color=palette.BLUE, line_width=6, hover=XY),
    0: layer(hv.Path, "jump", "jump", color=palette.MICRO, line_width=2, line_dash="dotted"),
}
_GAP = layer(hv.VSpans, "gap", "gap: ergodicity is broken", color=palette.GRID, hatched=True)
_SHELL = layer(hv.Path, "entropy", "s(m)", color=palette.MICRO, line_width=3, hover=XY)


@dataclass(frozen=True)
class Isolated:
    """The chain at one energy, if any, and the part of its curves that the plots show."""

    thermal: ThermalBranches
    energy: float | None
    state: States | None
    hottest: float
    per: str = ""

    @cached_property
    def jump(self) -> Jump | None:
        """The canonical first-order transition that the plots zoom in on."""
        jumps = [j for j in self.thermal.canonical.jumps if j.above.energy - j.below.energy > 1e-4]
        if (energy := self.energy) is None:
            return max(jumps, key=lambda j: float(j.above.energy - j.below.energy), default=None)
        return min(
            jumps, key=lambda j: max(j.below.energy - energy, energy - j.above.energy), default=None
        )

    @property
    def out_of_view(self) -> bool:
        """Whether the zoom on a jump leaves the chain's own state off the plots."""
        low, high = self.span
        return self.state is not None and not low <= self.state.energy <= high

    @cached_property
    def span(self) -> Span:
        """Around the latent heat if there is one, or from the ground state to `hottest`."""
        if jump := self.jump:
            return padded([jump.below.energy, jump.above.energy], share=0.3, least=0)
        states = self.thermal.canonical.states
        return padded(states.energy[states.temperature <= self.hottest], share=0.04, least=0.1)


def entropy_curve(chain: Isolated, tilted: bool) -> Drawing:
    """If `tilted`, less the tangent of the jump, which alone lets a convex intruder be seen."""
    thermal, jump, span = chain.thermal, chain.jump, chain.span
    states = thermal.microcanonical.states
    tangent = jump if tilted else None

    def height(energies: np.ndarray, entropies: np.ndarray) -> np.ndarray:
        return entropies - tangent.tangent(energies) if tangent else entropies

    if jump and not tangent:
        span = padded([states.energy[0], span[1]], share=0.04)
    between = np.clip(np.linspace(*span, 120), states.energy[0], states.energy[-1])
    energies = np.union1d(states.energy, between)
    heights = height(energies, thermal.microcanonical.entropy_at(energies))
    envelope = [(pair.energy, height(pair.energy, pair.entropy)) for pair in _bridges(thermal)]
    here = [float(height(chain.state.energy, chain.state.entropy))] if chain.state else []
    return Drawing(
        "Entropy s(e)",
        energy_axis("energy", chain.per),
        _TILTED if tangent else S,
        _marked({_ENVELOPE: envelope, _ENTROPY: (energies, heights)}, chain, here),
        [_ENTROPY, _ENVELOPE],
        xlim=span,
        ylim=_heights(energies, heights, span, tangent),
        xticks=4,
        yticks=4,
    )


def caloric_curve(chain: Isolated) -> Drawing:
    micro = chain.thermal.microcanonical
    states, signs = micro.states, micro.heat_signs()
    layers: Layers = {
        _MAXWELL: [(pair.energy, pair.temperature) for pair in _bridges(chain.thermal)]
    }
    bounds = [0, *(np.flatnonzero(np.diff(signs)) + 1), len(signs)]
    for sign, piece in _PIECES.items():
        runs = [slice(a, b + 1) for a, b in pairwise(bounds) if signs[a] == sign]
        layers[piece] = [(states.energy[run], states.temperature[run]) for run in runs]
    here = [float(chain.state.temperature)] if chain.state else []
    ceiling = np.inf if chain.jump else max([chain.hottest, *here])
    return Drawing(
        "Caloric curve T(e)",
        energy_axis("energy", chain.per),
        energy_axis("temperature", chain.per),
        _marked(layers, chain, here),
        [_PIECES[1], _PIECES[-1], _MAXWELL],
        xlim=chain.span,
        ylim=_heights(states.energy, states.temperature, chain.span, chain.jump, ceiling),
        xticks=4,
        yticks=4,
    )


def gaps_between(stretches: Stretches) -> list[Span]:
    return [(float(left[0][-1]), float(right[0][0])) for left, right in pairwise(stretches)]


def shell(stretches: Stretches, summits: tuple[np.ndarray, np.ndarray]) -> Drawing:
    gaps, best = gaps_between(stretches), dot("most entropy")
    layers: Layers = {_GAP: tuple(zip(*gaps, strict=True)), _SHELL: stretches, best: summits}
    axes = {"key": [_SHELL, best, *[_GAP] * bool(gaps)], "xlim": M_SPAN}
    if stretches:
        _, entropy = np.concatenate(stretches, axis=1)
        # The maxima differ little, so the steep ends of the curve may leave the frame.
        turns = entropy[1:-1][np.diff(np.diff(entropy) > 0)]
        low, high = padded(entropy, least=0.05)
        if len(turns) > 1 and not gaps:
            depth = max(float(np.ptp(turns)), 1e-4)
            low, high = max(turns.min() - 2 * depth, low), entropy.max() + 0.4 * depth
        axes["ylim"] = (low, high)
    return Drawing("s(m) at fixed energy", M, S, layers, **axes)


def _bridges(thermal: ThermalBranches) -> list[States]:
    """Where a bath leaves the curves. Dashes along all the rest would be slow to paint."""
    return [joined(jump) for jump in thermal.canonical.jumps]


def _marked(layers: Layers, chain: Isolated, values: list[float]) -> Layers:
    if chain.energy is None:
        return layers
    return {NOW: ([chain.energy],)} | layers | {_STATE: ([chain.energy] * len(values), values)}


def _heights(
    energies: np.ndarray, values: np.ndarray, span: Span, jump: Jump | None, ceiling: float = np.inf
) -> Span:
    """What holds the curve across `jump` or `span`, as far as it is below `ceiling`."""
    ends = (float(jump.below.energy), float(jump.above.energy)) if jump else span
    inside = values[(energies >= ends[0]) & (energies <= ends[1])]
    shown = np.minimum([*inside, *np.interp(ends, energies, values)], ceiling)
    return padded(shown, share=0.25 if jump else 0.06, least=1e-9 if jump else 0.01)
