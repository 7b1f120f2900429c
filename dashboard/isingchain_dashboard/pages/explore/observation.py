"""Everything that Explore shows of one state, asked of the core in one place."""

from dataclasses import dataclass

import numpy as np

import isingchain as ic
from isingchain.caching import cached_property
from isingchain.exact import nearest
from isingchain.phases.boundaries import special_point
from isingchain.phases.meanfield import Branch, Landscape
from isingchain.phases.model import Model

from ...settings.combined import Settings


@dataclass(frozen=True)
class Observation:
    chain: ic.Chain
    landscape: Landscape
    branches: list[Branch]
    branch: Branch  # the stable one; of several that coexist, the one with the largest m
    state: ic.State  # the chain in the effective field of `branch`

    @property
    def coexisting(self) -> list[Branch]:
        return [branch for branch in self.branches if branch.kind == "stable"]

    @property
    def point(self) -> str:
        """The name of the special point of the phase diagram that the state is on, if any."""
        j_mf = self.landscape.j_mf
        return special_point(Model(self.chain, j_mf), self.branches) if j_mf > 0 else ""

    @cached_property
    def pairs(self) -> np.ndarray:
        return self.state.probabilities(2).array

    @cached_property
    def resolved(self) -> bool:
        """False where m jumps within the rounding of the field: `state` then misses `branch`."""
        return bool(abs(self.pairs[0] - self.pairs[3] - self.branch.m) < 1e-5)

    @cached_property
    def surface_entropy(self) -> float:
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
        h, j = nearest.couplings_of_pairs(self.pairs[0], self.pairs[1], self.pairs[3])
        return (float(h), float(j)) if self.resolved and np.isfinite([h, j]).all() else None


def observe(settings: Settings) -> Observation:
    chain = settings.chain()
    landscape = Landscape(chain, settings.mean_field())
    branches = landscape.branches()
    branch = [branch for branch in branches if branch.kind == "stable"][-1]
    return Observation(chain, landscape, branches, branch, chain.plus({(1,): branch.field}).solve())


def reconstruct(seen: Observation, settings: Settings) -> ic.Inversion:
    """The couplings from the correlations alone, exact or as measured on a sample."""
    if settings.sampled:
        return ic.fit(seen.state.sample(settings.sample_size, settings.seed), settings.window)
    return ic.invert(seen.state.correlations(settings.window))
