"""Everything that Explore shows of one state, asked of the core in one place."""

from dataclasses import dataclass

import numpy as np

import isingchain as ic
from isingchain.caching import cached_property
from isingchain.exact import nearest
from isingchain.phases.boundaries import special_point
from isingchain.phases.meanfield import Branch, Landscape
from isingchain.phases.model import Model
from isingchain.phases.scanning import of_solved

from ...settings.combined import Settings
from ...ui.calculator import Calculator

UNRESOLVED = (
    "The domains of this state are too long to resolve: its correlations are lost in rounding."
)


@dataclass(frozen=True, eq=False)
class Observation:
    """The equilibrium of a chain with a mean field. Its couplings are divided by T."""

    chain: ic.Chain
    landscape: Landscape
    branches: list[Branch]
    branch: Branch  # the stable one; of several that coexist, the one with the largest m
    state: ic.State  # the chain in the effective field of `branch`
    point: str  # the name of the special point of the phase diagram that it is on, if any

    @property
    def coexisting(self) -> list[Branch]:
        """The branches of least free energy, in order of m."""
        return [branch for branch in self.branches if branch.kind == "stable"]

    @cached_property
    def pairs(self) -> np.ndarray:
        """The probabilities of two neighbours: both up, the two unlike pairs, and both down."""
        return self.state.probabilities(2).array

    @cached_property
    def resolved(self) -> bool:
        """False where m jumps within the rounding of the field: `state` then misses `branch`."""
        both_up, _, _, both_down = self.pairs
        return bool(abs(both_up - both_down - self.branch.m) < 1e-5)

    @cached_property
    def surface_entropy(self) -> float:
        """s(m, g): the most entropy that any chain with this m and g has."""
        return float(nearest.entropy(self.branch.m, self.branch.g))

    @property
    def gap(self) -> float:
        """How far the state lies below the surface."""
        return max(self.surface_entropy - self.state.entropy, 0) if self.chain.range > 2 else 0

    @cached_property
    def nearest_couplings(self) -> tuple[float, float] | None:
        """h and j of the best nearest-neighbour description, or None at the triangle's edge."""
        if self.chain.range <= 2:
            return self.state.chain.couplings[(1,)], self.chain.couplings[1, 2]
        both_up, unlike, _, both_down = self.pairs
        h, j = nearest.couplings_of_pairs(both_up, unlike, both_down)
        return (float(h), float(j)) if self.resolved and np.isfinite([h, j]).all() else None


def observe(settings: Settings, calculator: Calculator | None = None) -> Observation:
    """Solve the chain of the sliders. On a page, give its `calculator`, since that can be slow."""
    arguments = settings.chain(), settings.mean_field()
    return calculator.value(_solve, *arguments) if calculator else _solve(*arguments)


def _solve(chain: ic.Chain, j_mf: float) -> Observation:
    landscape = Landscape(chain, j_mf)
    branches = landscape.branches()
    branch = [branch for branch in branches if branch.kind == "stable"][-1]
    state = chain.plus({(1,): branch.field}).solve()
    point = special_point(Model(chain, j_mf), branches) if j_mf > 0 else ""
    return Observation(chain, landscape, branches, branch, state, point)


def response(seen: Observation) -> tuple[float, float]:
    """Compute the specific heat and Tχ of the whole system, with its mean field."""
    found = of_solved(seen.state, seen.branch.m, seen.landscape.j_mf, temperature=1.0)
    return float(found.specific_heat[0]), float(found.susceptibility[0])


def reconstruct(seen: Observation, settings: Settings) -> ic.Inversion:
    """Find the couplings from the correlations alone, exact or as measured on a sample."""
    if settings.sampled:
        return ic.fit(seen.state.sample(settings.sample_size, settings.seed), settings.window)
    return ic.invert(seen.state.correlations(settings.window))
