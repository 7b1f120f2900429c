"""The equilibrium state of a chain, and everything that can be read from it."""

from typing import Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..caching import cached_property
from ..errors import whole_number
from ..exact import subsets, walsh
from ..exact.mappings import PatternMap, SubsetMap
from ..exact.walsh import Array
from . import markov, matrix, sampling, spectrum
from .markov import Solution

MAX_DISTANCE = 100_000


class _Chain(Protocol):
    """What a state asks of the chain that it came from."""

    @property
    def period(self) -> int: ...
    @property
    def is_even(self) -> bool: ...


Solved = TypeVar("Solved", bound=_Chain)


class State(Generic[Solved]):
    """What `Chain.solve` returns. Extensive quantities are per unit cell, in natural logarithms."""

    def __init__(self, chain: Solved, solution: Solution) -> None:
        self.chain = chain
        self._solution = solution
        self._period = chain.period
        self._range = subsets.window_of(solution.log_transitions)

    @property
    def free_energy(self) -> float:
        """f = −ln λ."""
        return -self._solution.log_eigenvalue

    @cached_property
    def entropy(self) -> float:
        """s = −⟨ln P(cell | the spins before it)⟩."""
        return float(-self._probabilities @ self._solution.log_transitions) + 0.0

    @property
    def energy(self) -> float:
        """e = −Σ j_μ g_μ = f + s, in units of T."""
        return self.free_energy + self.entropy

    @cached_property
    def magnetisation(self) -> float:
        """−∂f/∂h for a uniform field h: the mean of the total spin, per cell."""
        g = self.correlations(self._period)
        return sum(g[(site,)] for site in range(1, self._period + 1))

    def probabilities(self, window: int) -> PatternMap:
        """The probability of each pattern, such as "+-+", on sites 1 to `window`."""
        window = subsets.check_window(window)
        table, width = self._probabilities, self._range
        while width + self._period <= window:
            table, width = self._extend(table).ravel(), width + self._period
        if width < window:  # part of one more cell
            part = self._transitions.reshape(-1, 1 << (window - width), self._states).sum(axis=0)
            table = (part[:, :, None] * table.reshape(self._states, -1)).ravel()
        table = table.reshape(-1, 1 << window).sum(axis=0)
        return PatternMap(table / table.sum())

    def correlations(self, window: int) -> SubsetMap:
        """g_μ for every subset of a window, which may be shorter or longer than the range."""
        values = walsh.transform(self.probabilities(window).array)
        if self.chain.is_even:
            values[np.bitwise_count(np.arange(len(values), dtype=np.int32)) & 1 == 1] = 0
        return SubsetMap(np.clip(values, -1, 1), self._period)

    @property
    def transitions(self) -> PatternMap:
        """For each pattern of R spins, the probability of its last cell given the spins before."""
        return PatternMap(self._transitions)

    @property
    def logarithms(self) -> tuple[Array, Array]:
        """ln P(last cell | prefix) and ln p for each pattern of R spins, however rare."""
        return self._solution.log_transitions, self._solution.log_probabilities

    def pair_correlation(self, distance: int, site: int = 1) -> Array:
        """⟨s_site s_(site + r)⟩ for r = 0, 1, ..., `distance`. The means are not subtracted."""
        distance = whole_number(distance, "The distance", 0, MAX_DISTANCE)
        first = whole_number(site, "The site within the cell", 1, self._period) - 1
        patterns = np.arange(1 << self._range)
        signed = self._probabilities * walsh.operator(1 << first, patterns)
        found = [signed @ walsh.operator(1 << bit, patterns) for bit in range(first, self._range)]
        last_cell = np.arange(1 << self._period)
        while len(found) <= distance:
            signed = self._extend(signed.reshape(self._states, -1).sum(axis=1)).ravel()
            totals = signed.reshape(len(last_cell), -1).sum(axis=1)
            found += [totals @ walsh.operator(1 << bit, last_cell) for bit in range(self._period)]
        return np.array(found[: distance + 1])

    @cached_property
    def correlation_length(self) -> float:
        """ξ = ρ / ln|λ₁/λ₂| in sites: no correlation decays more slowly. inf if frozen."""
        if self._solution.frozen:
            return np.inf
        return self._period * markov.memory(self._transitions, self._period)

    @cached_property
    def susceptibility(self) -> float:
        """−∂²f/∂h² for a uniform field h: the variance of the total spin, per cell."""
        downs = np.bitwise_count(np.arange(1 << self._range) & ((1 << self._period) - 1))
        return self._variance(self._period - 2.0 * downs)

    @cached_property
    def specific_heat(self) -> float:
        """The variance of the energy (in units of T) per cell."""
        # ln P sums to the energy up to a constant, and is small on the patterns that matter.
        return self._variance(self._solution.log_transitions)

    @property
    def eigenvalues(self) -> spectrum.Complex:
        """The eigenvalues of `Chain.transfer_matrix`, as a complex array, largest modulus first.

        Of a conjugate pair, the one above the real axis comes first. Their rounding is a share of
        λ₁, so one that is far smaller has few digits; `correlation_length` keeps those of λ₂/λ₁
        where that is close to 1.

        Examples
        --------
        >>> import isingchain as ic
        >>> ic.Chain({(1, 2): 0.5}).solve().eigenvalues.round(4).tolist()  # 2 cosh j, 2 sinh j
        [(2.2553+0j), (1.0422+0j)]
        """
        largest = matrix.exponential(-self.free_energy, "The largest eigenvalue")
        return largest * spectrum.relative_eigenvalues(self)

    def structure_factor(self, q: ArrayLike) -> Array | float:
        """Compute S(q) = Σ_r (⟨s₀ s_r⟩ − m²) cos qr, over all distances r in both directions.

        With a longer period, each site's own mean is taken out, and s₀ runs over the cell. So
        S(0) is `susceptibility` / period. It is refused where ξ is beyond 10⁹ sites.

        Parameters
        ----------
        q : float or array_like
            Wavenumbers, in radians per site.

        Returns
        -------
        float or ndarray
            S per site, in the shape of `q`.

        Examples
        --------
        >>> import isingchain as ic
        >>> round(ic.Chain({(1, 2): 0.5}).solve().structure_factor(0), 4)  # e^2j
        2.7183
        """
        values = spectrum.structure_factor(self, q)
        return values if values.ndim else float(values)

    def sample(self, length: int, seed: sampling.Seed = None) -> np.ndarray:
        """`length` consecutive spins as ±1, drawn exactly, starting at the first site of a cell."""
        return sampling.sample(self._probabilities, self._transitions, self._period, length, seed)

    def _variance(self, observable: Array) -> float:
        if self._solution.precise_variance:
            return max(self._solution.precise_variance(observable), 0.0)
        if self._states > markov.DENSE_STATES and np.ptp(self._solution.log_transitions) > 8:
            _ = self.correlation_length  # refuses a gap too small for the sum over distances
        tables = self.probabilities(self._range).array, self._transitions
        return max(markov.covariance(observable[None], *tables, self._period).item(), 0.0)

    def _extend(self, table: Array) -> Array:
        """[..., prefix] as [next cell, prefix, earlier spins], times P(next cell | prefix)."""
        return self._transitions.reshape(-1, self._states, 1) * table.reshape(self._states, -1)

    @property
    def _states(self) -> int:
        return 1 << (self._range - self._period)

    @cached_property
    def _probabilities(self) -> Array:
        return np.exp(self._solution.log_probabilities)

    @cached_property
    def _transitions(self) -> Array:
        return np.exp(self._solution.log_transitions)

    def __repr__(self) -> str:
        return f"<State of {self.chain}: f = {self.free_energy:.6g}, s = {self.entropy:.6g}>"
