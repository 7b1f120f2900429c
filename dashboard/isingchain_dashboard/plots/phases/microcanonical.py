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
SUMMIT = dot("most entropy")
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
_GAP = layer(hv.VSpans, "gap", "broken ergodicity", color=palette.GRID, hatched=True)
_SHELL = layer(hv.Path, "entropy", "s(m)", color=palette.MICRO, line_width=3, hover=XY)


@dataclass(frozen=True)
class Isolated:
    """An isolated chain's curves, its `state` at one `energy` if any, and the part to show.

    `hottest` is the highest temperature of interest, and `per` the unit of the axes, as in "/J".
    """

    thermal: ThermalBranches
    energy: float | None
    state: States | None
    hottest: float
    per: str = ""

    @cached_property
    def jump(self) -> Jump | None:
        """The canonical jump to zoom in on: the nearest to the energy, or else the largest."""
        jumps = [jump for jump in self.thermal.canonical.jumps if _latent_heat(jump) > 1e-4]
        energy = self.energy
        if energy is None:
            return max(jumps, key=_latent_heat, default=None)

        def distance(jump: Jump) -> float:  # negative within the jump
            return float(max(jump.below.energy - energy, energy - jump.above.energy))

        return min(jumps, key=distance, default=None)

    @property
    def out_of_view(self) -> bool:
        """Whether the zoom on a jump leaves the chain's own state off the plots."""
        low, high = self.span
        return self.state is not None and not low <= self.state.energy <= high

    @cached_property
    def span(self) -> Span:
        """The energies to show: around the latent heat, or from the ground state to `hottest`."""
        if jump := self.jump:
            return padded([jump.below.energy, jump.above.energy], share=0.3, least=0)
        states = self.thermal.canonical.states
        return padded(states.energy[states.temperature <= self.hottest], share=0.04, least=0.1)


def entropy_curve(chain: Isolated, tilted: bool) -> Drawing:
    """Draw s(e) and its concave envelope.

    If `tilted`, the jump's tangent is subtracted, which alone lets a convex intruder be seen.
    """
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
    """Draw T(e), in pieces by the sign of the specific heat, with the Maxwell lines."""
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
    """List the spans of m between one stretch of s(m) and the next."""
    return [(float(left[0][-1]), float(right[0][0])) for left, right in pairwise(stretches)]


def shell(stretches: Stretches, summits: tuple[np.ndarray, np.ndarray]) -> Drawing:
    """Draw the stretches of s(m) at one energy, the gaps between them, and the highest points."""
    gaps = gaps_between(stretches)
    layers: Layers = {_GAP: tuple(zip(*gaps, strict=True)), _SHELL: stretches, SUMMIT: summits}
    key = [SUMMIT, _GAP] if gaps else [SUMMIT]
    axes = {"ylim": _entropy_span(stretches), "yticks": 4} if stretches else {}
    return Drawing("s(m) at fixed energy", M, S, layers, key, xlim=M_SPAN, **axes)


def _entropy_span(stretches: Stretches) -> Span:
    """Choose the y axis of s(m). Its maxima differ little, so its steep ends may be cut off."""
    _, entropy = np.concatenate(stretches, axis=1)
    low, high = padded(entropy, least=0.05)
    rises = np.diff(entropy) > 0
    extrema = entropy[1:-1][rises[:-1] != rises[1:]]
    if len(extrema) < 2 or len(stretches) > 1:
        return low, high
    depth = max(float(np.ptp(extrema)), 1e-4)
    return max(extrema.min() - 2 * depth, low), entropy.max() + 0.4 * depth


def _latent_heat(jump: Jump) -> float:
    return float(jump.above.energy - jump.below.energy)


def _bridges(thermal: ThermalBranches) -> list[States]:
    """Give the two ends of each canonical jump.

    Elsewhere both ensembles have one curve, along which dashes would be slow to paint.
    """
    return [joined(jump) for jump in thermal.canonical.jumps]


def _marked(layers: Layers, chain: Isolated, values: list[float]) -> Layers:
    """Add the chain's energy as a line, and its state as a dot at each of the `values`."""
    if chain.energy is None:
        return layers
    return {NOW: ([chain.energy],)} | layers | {_STATE: ([chain.energy] * len(values), values)}


def _heights(
    energies: np.ndarray, values: np.ndarray, span: Span, jump: Jump | None, ceiling: float = np.inf
) -> Span:
    """Choose a y axis that holds a curve across `jump`, or else `span`, up to a `ceiling`."""
    ends = (float(jump.below.energy), float(jump.above.energy)) if jump else span
    inside = values[(energies >= ends[0]) & (energies <= ends[1])]
    shown = np.minimum([*inside, *np.interp(ends, energies, values)], ceiling)
    return padded(shown, share=0.25 if jump else 0.06, least=1e-9 if jump else 0.01)
