"""A chain with a mean-field term and a temperature, whose parameters can be varied by name."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..caching import cached_property
from ..errors import IsingError, finite_number, require, wrong_type
from ..exact import subsets, walsh
from ..exact.subsets import Subset
from ..exact.walsh import Array
from ..forward.chain import Chain, check_chain
from .arguments import check_named_values, check_numbers
from .meanfield import Branch, Landscape
from .resolution import Symmetry, symmetry
from .systems import Systems

MAX_RANGE = 8
ENERGY = "energy"  # an isolated chain's control parameter, though not a parameter of its model

_NAMED_COUPLINGS = {"h": (1,), "j": (1, 2), "k": (1, 2), "k2": (1, 3)}
RATIOS = ("k", "k2")  # in units of j_MF
_NAMES = '"temperature", "h", "j", "j_mf", "k", "k2", or the sites of a coupling, as in "1,3"'


@dataclass(frozen=True)
class Model:
    """A chain with a mean-field term, at a temperature.

    N spins with magnetisation m have the weight exp[(Σ j_μ O_μ + N j_MF m²) / temperature]. So here
    the couplings are energies, in any one unit, and Boltzmann's constant is 1.

    Parameters
    ----------
    chain : Chain
        The finite-range couplings j_μ, as energies. Its period is 1 and its range at most 8.
    j_mf : float
        The mean-field coupling, as an energy. A positive one favours order.
    temperature : float, default 1
        In the same unit; positive.

    Notes
    -----
    The functions that vary a model take these names of parameters:

    =================  ===================================================
    "temperature"      The temperature
    "j_mf"             The mean-field coupling
    "h", "j"           The field, and the coupling of nearest neighbours
    "1,3", "1,2,3", …  Any coupling, by its sites
    "k"                Kardar's K/J, which is j / j_MF
    "k2"               K₂/J for next neighbours, which is j₁,₃ / j_MF
    =================  ===================================================

    Kardar's notation is J = 2 j_MF, K = 2j and K₂ = 2 j₁,₃. With ``j_mf=0.5``, temperatures and
    energies are therefore in his unit J. Like him, results count a bond's energy as −j (s s' − 1).
    The exception is `scan`, which counts it as −j s s', as textbooks do.

    Examples
    --------
    Kardar's model at K/J = −0.4 and T/J = 0.3:

    >>> import isingchain as ic
    >>> model = ic.phases.Model(ic.Chain({(1, 2): -0.2}), j_mf=0.5, temperature=0.3)
    >>> model.value("k")
    -0.4
    """

    chain: Chain
    j_mf: float
    temperature: float = 1.0

    def __post_init__(self) -> None:
        check_chain(self.chain)
        finite_number(self.j_mf, "j_mf")
        if finite_number(self.temperature, "The temperature") <= 0:
            raise IsingError(f"The temperature is {self.temperature:g}; give a positive one.")
        if self.chain.period != 1 or self.chain.range > MAX_RANGE:
            raise IsingError(
                f"Phases are computed for chains of period 1 and range at most {MAX_RANGE}; "
                "use `branches` for any other."
            )

    @cached_property
    def symmetric(self) -> bool:
        """Whether m and −m are equivalent, as they are with no field and no odd couplings."""
        return symmetry(self.chain) is not None

    def in_kardar_units(self) -> Model:
        """Express the same state in Kardar's unit of energy, J = 2 j_MF, which must be positive.

        Returns
        -------
        Model
            With every coupling and the temperature divided by J, so that `j_mf` is 0.5.

        Examples
        --------
        >>> import isingchain as ic
        >>> ic.phases.Model(ic.Chain({(1, 2): -0.8}), j_mf=2).in_kardar_units().temperature
        0.25
        """
        if self.j_mf <= 0:
            raise IsingError("Kardar's unit of energy is J = 2 j_MF; make j_MF positive.")
        unit = 2 * self.j_mf
        return Model(self.chain.scaled(1 / unit), 0.5, self.temperature / unit)

    def coupling(self, *subset: int) -> float:
        """Look up a coupling of the chain by its sites.

        Parameters
        ----------
        *subset : int
            The sites in rising order, starting at 1: ``coupling(1)`` is h, ``coupling(1, 2)`` is j.

        Returns
        -------
        float
            The coupling, as an energy; 0 if the chain has no such term.
        """
        for site in subset:
            require(site, "A site", Real, "each site as a number, as in coupling(1, 2)")
        return self.chain.couplings.get(subset, 0.0)

    def value(self, name: str) -> float:
        """Look up a parameter by its name.

        Parameters
        ----------
        name : str
            One of the names listed under `Model`, such as "temperature", "k" or "1,3".

        Returns
        -------
        float
            An energy, except that "k" and "k2" are ratios.
        """
        varies = meaning(name)
        value = getattr(self, name) if isinstance(varies, str) else self.coupling(*varies)
        if name not in RATIOS:
            return float(value)
        if self.j_mf == 0:
            raise IsingError(f"{name} is a ratio to j_MF, which is 0; ask for the coupling itself.")
        return float(value / self.j_mf)

    def moved(self, values: Mapping[str, float]) -> Model:
        """Copy the model, with some parameters changed.

        Parameters
        ----------
        values : mapping of str to float
            The new values, by the names listed under `Model`. If "j_mf" is among them, "k" and
            "k2" are ratios to the new one.

        Returns
        -------
        Model

        Examples
        --------
        >>> import isingchain as ic
        >>> curie_weiss = ic.phases.Model(ic.Chain({}), j_mf=0.5)
        >>> curie_weiss.moved({"k": -0.4, "temperature": 0.3}).coupling(1, 2)
        -0.2
        """
        check_named_values(values, "values")
        numbers = {name: _as_float(value, name) for name, value in values.items()}
        couplings, j_mf, temperature = self._interpret(numbers)
        return Model(Chain({**self.chain.couplings, **couplings}), j_mf, temperature)

    def landscape(self) -> Landscape:
        """Solve for the free energy f(m) at the model's temperature.

        Returns
        -------
        Landscape
            Its ``branches()`` are the stationary points, as from `isingchain.branches`. Its
            ``curve()`` is two arrays: m from −1 to 1, and f per spin in units of the temperature.
        """
        return Landscape(self.chain.scaled(1 / self.temperature), self.j_mf / self.temperature)

    def energy(self, branch: Branch) -> float:
        """Compute the energy per spin of a stationary state.

        Parameters
        ----------
        branch : Branch
            One of ``self.landscape().branches()``.

        Returns
        -------
        float
            In the unit of the couplings, with a bond counted as −j (s s' − 1).

        Examples
        --------
        With no other coupling, the energy is −j_MF m².

        >>> import isingchain as ic
        >>> model = ic.phases.Model(ic.Chain({}), j_mf=0.5, temperature=0.5)
        >>> ordered = model.landscape().branches()[-1]
        >>> round(ordered.m, 4), round(model.energy(ordered), 4)
        (0.9575, -0.4584)
        """
        if not (hasattr(branch, "m") and hasattr(branch, "free_energy")):
            raise wrong_type(branch, "branch", "one of model.landscape().branches()")
        entropy = self.varied({}).at(branch.m).entropy[0]
        return float(self.temperature * (branch.free_energy + entropy) + self.coupling(1, 2))

    def varied(
        self, values: Mapping[str, ArrayLike], tick: Callable[[], None] | None = None
    ) -> Systems:
        """Make a batch of copies for the package's own solvers. For one copy, use `moved`.

        Parameters
        ----------
        values : mapping of str to array_like, each of shape (n,) or a single number
            The parameters that differ from this model's, by the names listed under `Model`.
        tick : callable, optional
            Called with no arguments between pieces of work on the batch. It may raise to cancel.

        Returns
        -------
        Systems
            The n chains with their mean fields, each in units of its own temperature.
        """
        check_named_values(values, "values")
        for name, value in values.items():
            check_numbers(value, name)
        arrays = {name: np.atleast_1d(value) for name, value in values.items()}
        couplings, j_mf, temperature = self._interpret(arrays)
        log_weights, operators, shared_symmetry = _tables(self.chain, tuple(couplings))
        for strengths, operator in zip(couplings.values(), operators, strict=True):
            log_weights = log_weights + strengths[:, None] * operator
        temperature = np.atleast_1d(temperature)
        log_weights, j_mf = np.broadcast_arrays(
            log_weights / temperature[:, None], (j_mf / temperature)[:, None]
        )
        return Systems(log_weights, j_mf[:, 0], shared_symmetry, tick)

    def _interpret(self, values: Mapping[str, Any]) -> tuple[dict[Subset, Any], Any, Any]:
        """Sort named numbers or arrays into the couplings that they set, j_MF and temperature."""
        j_mf = values.get("j_mf", self.j_mf)
        temperature = values.get("temperature", self.temperature)
        couplings = {}
        for name, value in values.items():
            varies = meaning(name)
            if not isinstance(varies, str):
                couplings[varies] = value * j_mf if name in RATIOS else value
        return couplings, j_mf, temperature


def check_model(model: object) -> None:
    """Refuse an argument that is not a Model."""
    require(model, "model", Model, "a phases.Model, as in phases.Model(chain, j_mf=0.5)")


def negated(model: Model) -> Model:
    """The model with every coupling reversed. Its states are the model's at negative T."""
    return Model(model.chain.scaled(-1), -model.j_mf, model.temperature)


def meaning(name: str) -> Subset | str:
    """What a parameter varies: "j_mf", "temperature" or a subset. "j" and "k" mean the same."""
    try:
        hash(name)
    except TypeError:
        raise wrong_type(name, "The parameter", _NAMES) from None
    if name in ("j_mf", "temperature"):
        return name
    if name in _NAMED_COUPLINGS:
        return _NAMED_COUPLINGS[name]
    lists_sites = name.lstrip()[:1].isdecimal() if isinstance(name, str) else np.iterable(name)
    if not lists_sites:
        raise wrong_type(name, "The parameter", _NAMES)
    subset = subsets.parse(name)
    if subset[-1] > MAX_RANGE:
        raise IsingError(f"Vary a coupling of range at most {MAX_RANGE}.")
    return subset


def _as_float(value: Any, name: str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise wrong_type(value, name, "a finite number") from None


@lru_cache(maxsize=64)
def _tables(chain: Chain, varied: tuple[Subset, ...]) -> tuple[Array, list[Array], Symmetry | None]:
    """Split a chain's log-weights into a fixed part and the operators of the `varied` couplings.

    Also returns the symmetry, if any, that holds whatever values those couplings take.
    """
    fixed = Chain({subset: j for subset, j in chain.couplings.items() if subset not in varied})
    log_weights = fixed.log_weights(max(2, fixed.range, *(subset[-1] for subset in varied)))
    windows = np.arange(len(log_weights))
    operators = [walsh.operator(subsets.mask(subset), windows) for subset in varied]
    # Values that equal no other coupling allow no accidental symmetry.
    generic = {subset: np.pi + index for index, subset in enumerate(varied)}
    return log_weights, operators, symmetry(fixed.plus(generic))
