"""Renormalisation by the inverse formula: coarse-grain the exact state, and invert.

The new spins are a function of a Markov chain. Each has two matrices, M₊ and M₋, that carry the
old chain's memory across its block, and a word has the probability π M_a M_b … 1. The matrices of
the next scale are sums of products of these, so scale after scale stays exact, and the cost is
linear in the block. Only the last step, the inversion within a window, leaves anything out.

Everything is in logarithms, so a cold chain keeps the rare patterns that hold its couplings.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from math import gcd
from typing import Literal, get_args

import numpy as np

from ..caching import cached_property
from ..errors import IsingError, whole_number
from ..exact import subsets
from ..exact.inversion import couplings_from
from ..exact.mappings import SubsetMap, subset_columns
from ..exact.tabular import Columns, Tabular
from ..exact.walsh import Array
from ..forward.chain import Chain, check_chain
from ..forward.state import State

Rule = Literal["decimation", "majority"]

MAX_RANGE = 8
MAX_WINDOW = 12
MAX_BLOCK = {"decimation": 1_000_000, "majority": 101}

_NEVER = -1e300  # ln 0, in a form that can be subtracted from itself
_MOST_TERMS = 2**20  # that a product holds in memory at once, roughly
_SAFE = -300.0  # numbers above e to this can be multiplied without underflow


@dataclass(frozen=True, repr=False)
class CoarseGraining(Tabular):
    """The chain of the new spins as far as a window sees it, as `coarse_grain` returns it.

    `to_frame()` gives its couplings as a table.

    Attributes
    ----------
    couplings : mapping
        By subset of the new spins, in units of T.
    entropy : float
        Of the chain with these couplings, in nats per cell of new spins.
    left_out : float
        A bound on the information, in nats per cell, that the new spins hold beyond the window:
        their true entropy is below `entropy` by at most this. It is zero if the window holds all.
    m, g : float
        The mean of the first new spin, and of its product with the second.
    """

    couplings: SubsetMap
    entropy: float
    left_out: float
    m: float
    g: float

    _index = ("subset",)

    def _columns(self) -> Columns:
        return subset_columns(self.couplings, coupling=self.couplings)

    def _remarks(self) -> list[str]:
        if not self.left_out:
            return ["The window leaves out nothing above rounding."]
        return [f"The window leaves out at most {self.left_out:.2g} nats a cell."]


def coarse_grain(
    chain: Chain, block: int, window: int, rule: Rule = "decimation", *, steps: int = 1
) -> CoarseGraining:
    """Replace each block of spins by one new spin, and find the couplings among the new spins.

    Their probabilities are exact. Only the inversion within a window leaves anything out.

    Parameters
    ----------
    chain : Chain
        With its couplings in units of T, and a range of at most 8.
    block : int
        How many spins become one: up to 1,000,000 for decimation, and odd up to 101 for majority.
    window : int
        How many of the new spins a coupling may span, up to 12.
    rule : {"decimation", "majority"}, optional
        Whether a new spin is the first of its block, or the block's majority.
    steps : int, optional
        How often the rule is applied, up to 20. Each step acts on the new spins themselves, and
        not on their chain as the window has cut it.

    Returns
    -------
    CoarseGraining
        It has `couplings` by subset, the new spins' `m`, `g` and `entropy`, and `left_out`, a bound
        in nats per cell on what the window misses.

    Examples
    --------
    >>> import isingchain as ic
    >>> coarse = ic.coarse_grain(ic.Chain({(1, 2): 1}), block=2, window=3)
    >>> round(coarse.couplings[1, 2], 4)  # ½ ln cosh 2
    0.6625
    >>> coarse.left_out
    0.0
    """
    block, window, steps = _checked(chain, block, window, rule, steps)
    scale = Scale.of(chain.solve())
    for _ in range(steps):
        scale = scale.coarser(block, rule)
    return scale.inverted(window)


def flow(state: State, block: int, window: int, rule: Rule, steps: int) -> list[CoarseGraining]:
    """Invert the chain itself and each of `steps` coarser ones, in the `flow_window`."""
    window = flow_window(state.chain, window)
    scales = [Scale.of(state)]
    for _ in range(steps):
        scales.append(scales[-1].coarser(block, rule))
    return [scale.inverted(window) for scale in scales]


def flow_window(chain: Chain, window: int) -> int:
    """Widen a window to hold j and the whole chain: in less, step 0 would be some other chain."""
    return max(window, chain.range, 2)


def uniform_flow(
    chain: Chain, block: int, window: int, rule: Rule, steps: int
) -> list[CoarseGraining]:
    """Check a user's arguments and run `flow`. The chain must have one h and one j."""
    block, window, steps = _checked(chain, block, window, rule, steps)
    if chain.period > 1 or window < 2:
        raise IsingError("A flow of h and j needs a chain of period 1 and a window of 2 or more.")
    return flow(chain.solve(), block, window, rule, steps)


def fixed_points(block: int, rule: Rule) -> tuple[dict[str, tuple[float, float]], bool]:
    """Give by name the (h, j) that a step leaves alone, and whether the whole line j = 0 is so."""
    points = {"coin tosses": (0.0, 0.0), "ferromagnet at T = 0": (0.0, np.inf)}
    points |= {"all up": (np.inf, 0.0), "all down": (-np.inf, 0.0)}
    if block % 2:
        points["antiferromagnet at T = 0"] = (0.0, -np.inf)
    return points, rule == "decimation"


def coarser_spins(spins: np.ndarray, block: int, rule: Rule) -> np.ndarray:
    """Apply the rule to a sample of spins."""
    blocks = spins[: len(spins) // block * block].reshape(-1, block)
    return blocks[:, 0] if rule == "decimation" else np.sign(blocks.sum(axis=1))


def _checked(chain: Chain, block: int, window: int, rule: str, steps: int) -> tuple[int, int, int]:
    check_chain(chain)
    if chain.range > MAX_RANGE:
        raise IsingError(f"The range is {chain.range}, past the limit of {MAX_RANGE} for this.")
    if not isinstance(rule, str) or rule not in get_args(Rule):
        raise IsingError(f"The rule is {rule!r}; choose 'decimation' or 'majority'.")
    block = whole_number(block, "The block", 1, MAX_BLOCK[rule])
    if rule == "majority" and block % 2 == 0:
        raise IsingError(f"A block of {block} can be tied; give an odd one, or use decimation.")
    steps = whole_number(steps, "The number of steps", 1, 20)
    if block**steps > 10**9:
        raise IsingError("A new spin would stand for over 10⁹ old ones; take fewer steps.")
    return block, whole_number(window, "The window", 1, MAX_WINDOW), steps


@dataclass(frozen=True)
class Scale:
    """The spins of one scale, as a function of a Markov chain whose state is called its memory.

    `start` has ln π of each memory. Each of the `sites` of a cell has ln M[spin, memory, next
    memory]. `even` says whether flipping all spins is a symmetry.
    """

    start: Array
    sites: list[Array]
    even: bool

    @classmethod
    def of(cls, state: State) -> Scale:
        """Describe a chain's own spins, one site at a time."""
        transitions, probabilities = state.logarithms
        cell = 1 << state.chain.period
        prefixes, sites = len(transitions) // cell, []
        before = np.zeros(prefixes)
        while len(before) < len(transitions):
            # The memory grows by a spin at each site, and drops the oldest cell after the last.
            after = _sum(transitions.reshape(-1, 2 * len(before)), axis=0)
            spin, memory = np.divmod(np.arange(len(after)), len(before))
            last = len(after) == len(transitions)
            next_memory = np.arange(len(after)) // (cell if last else 1)
            matrices = np.full((2, len(before), prefixes if last else len(after)), _NEVER)
            matrices[spin, memory, next_memory] = after - before[memory]
            sites.append(matrices)
            before = after
        # These follow the memory, which need not be whole cells: move on to the start of one.
        start, skipped = _sum(probabilities.reshape(cell, -1), axis=0), 0
        while (subsets.window_of(transitions) + skipped) % len(sites):
            start, skipped = _product(start, _sum(sites[skipped], axis=0)), skipped + 1
        return cls(start, sites[skipped:] + sites[:skipped], state.chain.is_even)

    def coarser(self, block: int, rule: Rule) -> Scale:
        """Make the next scale, with one spin for each `block` of these."""
        period = len(self.sites)
        merge = self._decimated if rule == "decimation" else self._majority
        sites = [merge(k * block, block) for k in range(period // gcd(period, block))]
        return Scale(self.start, sites, self.even)

    def inverted(self, window: int) -> CoarseGraining:
        """Find the couplings among `window` of these spins, and bound what that leaves out."""
        period = len(self.sites)
        window = subsets.check_window(window, period)
        given = self._words(window)
        logs = _sum(given + self.start, axis=1)
        by_prefix = logs.reshape(1 << period, -1)
        conditionals = (by_prefix - _sum(by_prefix, axis=0)).ravel()
        couplings = couplings_from(conditionals, period)
        # What is below rounding, or forbidden by symmetry, must not pass for a new coupling.
        couplings[np.abs(couplings) < 1e-14 * (1 + np.abs(conditionals).max())] = 0
        if self.even:
            couplings[np.bitwise_count(np.arange(len(couplings))) % 2 == 1] = 0

        # Knowing the old chain's memory before the window tells more than all earlier new spins.
        by_memory = given.reshape(1 << period, -1, len(self.start))
        informed = (by_memory - _sum(by_memory, axis=0)).reshape(given.shape)
        joint = np.exp(given + self.start)
        gain = float((joint * np.where(joint > 0, informed - conditionals[:, None], 0)).sum())
        entropy = float(-np.exp(logs) @ conditionals) + 0.0
        return CoarseGraining(
            SubsetMap(couplings, period), entropy, gain if gain > 1e-14 else 0.0, *self._m_and_g()
        )

    def _m_and_g(self) -> tuple[float, float]:
        """Compute the mean of the first spin, and of its product with the second."""
        both_up, down_up, up_down, both_down = np.exp(_sum(self._words(2) + self.start, axis=1))
        m = 0.0 if self.even else both_up - down_up + up_down - both_down
        return float(m), float(both_up + both_down - down_up - up_down)

    def _words(self, length: int) -> Array:
        """Compute ln P(word | memory before it), as [pattern, memory]."""
        words = np.zeros((1, self._site(length).shape[1]))
        for site in reversed(range(length)):
            longer = _product(self._site(site), words.T)
            words = longer.transpose(2, 0, 1).reshape(2 * len(words), -1)
        return words

    def _site(self, index: int) -> Array:
        return self.sites[index % len(self.sites)]

    @cached_property
    def _unseen(self) -> list[Array]:
        """The matrix of each site whose spin is summed over."""
        return [_sum(matrices, axis=0) for matrices in self.sites]

    def _decimated(self, first: int, block: int) -> Array:
        """Multiply a block's matrices, summed over all but its first spin, by repeated squaring."""
        period = len(self.sites)
        passed = [self._unseen[(first + 1 + k) % period] for k in range(period)]
        cycles, rest = divmod(block - 1, period)
        result, power = self._site(first), reduce(_product, passed)
        while cycles:
            cycles, is_odd = divmod(cycles, 2)
            if is_odd:
                result = _product(result, power)
            if cycles:
                power = _product(power, power)
        return reduce(_product, passed[:rest], result)

    def _majority(self, first: int, block: int) -> Array:
        """Multiply a block's matrices by its number of spins down, and sum over either half."""
        by_downs = self._site(first)
        for site in range(first + 1, first + block):
            up, down = (_product(by_downs, matrix) for matrix in self._site(site))
            by_downs = np.concatenate([up[:1], np.logaddexp(up[1:], down[:-1]), down[-1:]])
        return _sum(by_downs.reshape(2, -1, *by_downs.shape[1:]), axis=1)


def _sum(logs: Array, axis: int) -> Array:
    """Sum along an axis, in logarithms."""
    top = logs.max(axis=axis, keepdims=True)
    return np.log(np.exp(logs - top).sum(axis=axis)) + top.squeeze(axis)


def _product(left: Array, right: Array) -> Array:
    """Multiply the matrices `left[..., row, k]` and `right[k, column]`, in logarithms."""
    if all(((side > _SAFE) | (side < _NEVER / 2)).all() for side in (left, right)):
        product = np.exp(left) @ np.exp(right)
        return np.log(product, out=np.full_like(product, _NEVER), where=product > 0)
    rows = left.reshape(-1, len(right), 1)
    pieces = np.array_split(rows, max(1, rows.size * right.shape[1] // _MOST_TERMS))
    product = np.concatenate([_sum(piece + right, axis=1) for piece in pieces])
    return np.maximum(product, _NEVER).reshape(*left.shape[:-1], -1)
