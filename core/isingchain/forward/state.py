"""The equilibrium state of a chain, and everything that can be read from it."""

from typing import Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..caching import cached_property
from ..errors import require, whole_number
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
    """The equilibrium state of an infinite chain: what `Chain.solve` returns.

    Extensive quantities are per unit cell, energies are in units of the temperature, and
    logarithms are natural. The numbers are `free_energy`, `energy`, `entropy`, `magnetisation`,
    `susceptibility`, `specific_heat` and `correlation_length`. The methods give correlations,
    probabilities and samples.

    Attributes
    ----------
    chain : Chain
        The chain that was solved.

    Examples
    --------
    >>> import isingchain as ic
    >>> state = ic.Chain({(1, 2): 0.5}).solve()
    >>> round(state.energy, 4), round(state.susceptibility, 4)  # −j tanh j, and e^2j
    (-0.2311, 2.7183)
    """

    def __init__(self, chain: Solved, solution: Solution) -> None:
        require(solution, "solution", Solution, "that of a solver, or call Chain.solve()")
        self.chain = chain
        self._solution = solution
        self._period = chain.period
        self._range = subsets.window_of(solution.log_transitions)

    @property
    def free_energy(self) -> float:
        """The free energy per cell, f = −ln λ, with λ the transfer matrix's largest eigenvalue."""
        return -self._solution.log_eigenvalue

    @cached_property
    def entropy(self) -> float:
        """The entropy per cell in nats, s = −⟨ln P(cell | the spins before it)⟩."""
        return float(-self._probabilities @ self._solution.log_transitions) + 0.0  # never −0.0

    @property
    def energy(self) -> float:
        """The energy per cell in units of the temperature, e = −Σ j_μ g_μ = f + s."""
        return self.free_energy + self.entropy

    @cached_property
    def magnetisation(self) -> float:
        """The mean of the total spin of a cell, which is −∂f/∂h for a uniform field h."""
        g = self.correlations(self._period)
        return sum(g[(site,)] for site in range(1, self._period + 1))

    def probabilities(self, window: int) -> PatternMap:
        """Compute the probability of each pattern of spins on the sites 1 to `window`.

        Parameters
        ----------
        window : int
            The number of sites, up to 22. It may be shorter or longer than the range.

        Returns
        -------
        mapping from str to float
            The probabilities by pattern, such as "+-+". They add up to 1.

        Examples
        --------
        >>> import isingchain as ic
        >>> ic.Chain({(1, 2): 0.5}).solve().probabilities(2)
        {'++': 0.365529, '+-': 0.134471, '-+': 0.134471, '--': 0.365529}
        """
        window = subsets.check_window(window)
        table, width = self._probabilities, self._range
        while width + self._period <= window:
            table, width = self._extend(table).ravel(), width + self._period
        if width < window:  # part of one more cell
            part = self._transitions.reshape(-1, 1 << (window - width), self._states).sum(axis=0)
            table = (part[:, :, None] * table.reshape(self._states, -1)).ravel()
        table = table.reshape(-1, 1 << window).sum(axis=0)  # over any sites past the window
        return PatternMap(table / table.sum())

    def correlations(self, window: int) -> SubsetMap:
        """Compute the correlation g_μ, the mean product of spins, for every subset of a window.

        Parameters
        ----------
        window : int
            The number of sites, up to 22. It may be shorter or longer than the range.

        Returns
        -------
        mapping from subset to float
            ``g[1,]`` is ⟨s₁⟩, ``g[1, 2]`` is ⟨s₁s₂⟩, and so on; the means are not subtracted.
            `invert` and `entropy` take it.

        Examples
        --------
        >>> import isingchain as ic
        >>> g = ic.Chain({(1, 2): 0.5}).solve().correlations(3)
        >>> round(g[1, 2], 4), round(g[1, 3], 4)  # tanh j, and its square
        (0.4621, 0.2136)
        """
        values = walsh.transform(self.probabilities(window).array)
        if self.chain.is_even:
            sizes = np.bitwise_count(np.arange(len(values), dtype=np.int32))
            values[sizes & 1 == 1] = 0  # by symmetry, odd products vanish exactly
        return SubsetMap(np.clip(values, -1, 1), self._period)

    @property
    def transitions(self) -> PatternMap:
        """The chain as a Markov chain: a mapping from patterns of `chain.range` spins.

        ``transitions["++-"]`` is the probability of the pattern's last cell, here a spin down,
        given the spins before it.
        """
        return PatternMap(self._transitions)

    @property
    def logarithms(self) -> tuple[Array, Array]:
        """Two arrays over the patterns of `chain.range` spins, accurate however rare those are.

        The first is the logarithm of `transitions`, and the second that of the pattern's
        probability. They are indexed as `Chain.log_weights` is.
        """
        return self._solution.log_transitions, self._solution.log_probabilities

    def pair_correlation(self, distance: int, site: int = 1) -> Array:
        """Compute ⟨s s′⟩ for two spins at each distance. The means are not subtracted.

        Parameters
        ----------
        distance : int
            The largest distance in sites, up to 100,000.
        site : int, default 1
            The place of the first spin in its cell, from 1 to the period.

        Returns
        -------
        ndarray of shape (distance + 1,)
            ⟨s_site s_(site + r)⟩ for r = 0, 1, ..., `distance`.

        Examples
        --------
        >>> import isingchain as ic
        >>> ic.Chain({(1, 2): 0.5}).solve().pair_correlation(2).round(4).tolist()
        [1.0, 0.4621, 0.2136]
        """
        distance = whole_number(distance, "The distance", 0, MAX_DISTANCE)
        first = whole_number(site, "The site within the cell", 1, self._period) - 1
        patterns = np.arange(1 << self._range)
        # The probabilities times the first spin, carried along the chain a cell at a time.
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
        """The correlation length in sites, ξ = period / ln|λ₁/λ₂|; inf if the chain is frozen.

        No correlation decays more slowly.
        """
        if self._solution.frozen:
            return np.inf
        return self._period * markov.memory(self._transitions, self._period)

    @cached_property
    def susceptibility(self) -> float:
        """The variance of the total spin per cell, which is −∂²f/∂h² for a uniform field h."""
        first_cell = (1 << self._period) - 1
        spins_down = np.bitwise_count(np.arange(1 << self._range) & first_cell)
        return self._variance(self._period - 2.0 * spins_down)

    @cached_property
    def specific_heat(self) -> float:
        """The specific heat per cell (k_B = 1): the variance of the energy in units of T."""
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
        """Draw one stretch of the infinite chain, exactly: there is no warm-up to wait for.

        Parameters
        ----------
        length : int
            The number of spins, up to 10⁸.
        seed : int or numpy.random.Generator, optional
            With one seed, a longer sample extends a shorter one.

        Returns
        -------
        ndarray of int, of shape (length,)
            Consecutive spins as ±1, from the first site of a cell.

        Examples
        --------
        >>> import isingchain as ic
        >>> spins = ic.Chain({(1,): 0.3}).solve().sample(100_000, seed=1)
        >>> print(spins.shape, spins.mean().round(1))
        (100000,) 0.3
        """
        return sampling.sample(self._probabilities, self._transitions, self._period, length, seed)

    def _variance(self, observable: Array) -> float:
        """Compute the variance per cell of the sum along the chain of `observable[pattern]`."""
        if self._solution.precise_variance:
            return max(self._solution.precise_variance(observable), 0.0)
        if self._states > markov.DENSE_STATES and np.ptp(self._solution.log_transitions) > 8:
            _ = self.correlation_length  # refuses a gap too small for the sum over distances
        tables = self.probabilities(self._range).array, self._transitions
        return max(markov.covariance(observable[None], *tables, self._period).item(), 0.0)

    def _extend(self, table: Array) -> Array:
        """Lengthen each pattern of a table by one cell, with the probability of that cell.

        The table is [prefix, earlier spins], and the result [next cell, prefix, earlier spins].
        """
        return self._transitions.reshape(-1, self._states, 1) * table.reshape(self._states, -1)

    @property
    def _states(self) -> int:
        """The number of prefixes, which are the states of the Markov chain."""
        return 1 << (self._range - self._period)

    @cached_property
    def _probabilities(self) -> Array:
        return np.exp(self._solution.log_probabilities)

    @cached_property
    def _transitions(self) -> Array:
        return np.exp(self._solution.log_transitions)

    def __repr__(self) -> str:
        return f"<State of {self.chain}: f = {self.free_energy:.6g}, s = {self.entropy:.6g}>"


def spin_energy_covariance(state: State) -> float:
    """The covariance per cell of the total spin and the exponent Σ j_μ O_μ, for a period of 1."""
    if not 0 < state.susceptibility < np.inf:
        return 0.0
    log_transitions, _ = state.logarithms  # they sum to the exponent, up to a constant
    # In the cold the spin's variance would swamp the other, so it is scaled to 1.
    spread = np.sqrt(state.susceptibility)
    spin = walsh.operator(1, np.arange(len(log_transitions))) / spread
    difference = state._variance(log_transitions + spin) - state._variance(log_transitions - spin)
    return float(spread * difference / 4)
