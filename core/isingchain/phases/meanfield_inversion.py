"""The inverse problem with a mean-field energy (Gori and Trombettoni 2011, section on mean fields).

With e = −Σ j_μ g_μ − Σ c_a φ_a(g) per cell, a state is stationary when the plain inversion of its
correlations gives

    j_μ + Σ_a c_a ∂φ_a/∂g_μ.

Each j_μ that is known makes this a linear equation for the unknown c_a, and so does a known e.
Stationary is not yet stable, so the answer also says what kind of state the correlations describe.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..errors import IsingError, finite_number, require
from ..exact import subsets
from ..exact.inversion import Inversion
from ..exact.mappings import period_of, subset_columns
from ..exact.subsets import Subset
from ..exact.tabular import Columns, Tabular
from ..exact.walsh import Array
from ..forward.chain import Chain
from ..inference.partial import invert
from ..optional import scipy
from .arcs import Kind
from .kardar import Ensemble
from .meanfield import Landscape
from .model import MAX_RANGE, Model
from .shell import kind_on_shell

Term = Callable[[Mapping[Subset, float]], float]

_LARGEST_SLACK = 0.01
_STEP = 1e-4  # in a correlation, for the slopes of a term
_NEGLIGIBLE_SLOPE = 1e-9


@dataclass(frozen=True, repr=False)
class MeanFieldInversion(Tabular):
    """The couplings that make a state stationary, from `isingchain.invert_mean_field`.

    It prints as a table of the couplings, and has ``to_frame()``.

    Attributes
    ----------
    chain : Chain
        The finite-range couplings, in units of the temperature.
    mean_field : mapping of str to float
        The coupling of each mean-field term by its name, such as "j_mf"; in the same units.
    kind : {"stable", "metastable", "unstable"}
        "stable" only if, for these couplings, no other state has less free energy, or in the
        microcanonical ensemble more entropy.
    effective : Chain
        The chain that has these correlations with no mean field.
    ensemble : {"canonical", "microcanonical"}
        The ensemble in which `kind` was judged.
    slack : float
        The error that rounding may leave in the free energies or entropies that were compared.
    """

    chain: Chain
    mean_field: Mapping[str, float]
    kind: Kind
    effective: Chain
    ensemble: Ensemble = "canonical"
    slack: float = 0.0

    _index = ("subset",)

    @property
    def resolved(self) -> bool:
        """Whether the answer is sharp: in the cold, rounding blurs the couplings and `kind`."""
        return self.slack < _LARGEST_SLACK

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences that say so if the state is not `resolved`, or not stable; else empty."""
        if not self.resolved:
            return (
                "Some patterns are so rare that rounding in the correlations may move the "
                f"couplings by up to {self.slack:.1g}. Whether the state is stable is not certain.",
            )
        if self.kind == "stable":
            return ()
        if self.ensemble == "canonical":
            local, best = "a minimum", "the lowest minimum"
            potential, equilibrium = "free energy", "equilibrium with a bath"
        else:
            local, best = "a maximum", "the highest maximum"
            potential, equilibrium = "entropy at its energy", "equilibrium"
        missed = local if self.kind == "unstable" else best
        return (
            f"For these couplings the state is {self.kind}: it is not {missed} of the {potential}, "
            f"so a chain in {equilibrium} would have other correlations.",
        )

    def _columns(self) -> Columns:
        columns = subset_columns(self.chain.couplings, coupling=self.chain.couplings)
        # Each term is a further row: its name, a label in place of a pattern, and its coupling.
        labels = ["mean field"] * len(self.mean_field)
        further = [self.mean_field.keys(), labels, self.mean_field.values()]
        return {name: [*columns[name], *more] for name, more in zip(columns, further, strict=True)}

    def _title(self) -> str:
        return f"The state is {self.kind} in the {self.ensemble} ensemble for these couplings"

    def _remarks(self) -> tuple[str, ...]:
        return self.warnings


def invert_mean_field(
    correlations: Mapping[Any, float],
    period: int | None = None,
    *,
    known: Mapping[Any, float],
    terms: Mapping[str, Term] | None = None,
    others: float | None = None,
) -> MeanFieldInversion:
    """Find the couplings, mean-field ones included, for which some correlations are stationary.

    The correlations alone give only the sum h + 2 j_MF m. One more `known` value splits it.

    Parameters
    ----------
    correlations : mapping of subset to float
        As for `invert`, such as ``{(1,): m, (1, 2): g}``.
    period : int, optional
        The spins in a unit cell. By default that of `correlations` if they are a result, else 1.
    known : mapping
        One value for each unknown mean-field coupling, in units of the temperature:

        - ``{(1,): h}``, or any coupling by its subset, yields j_MF unless m = 0;
        - ``{"j_mf": j_mf}``, or any term's coupling by its name, yields h;
        - ``{"energy": e}`` yields both. It is −Σ j_μ g_μ − j_MF m² per spin, times the period. The
          state is then judged at fixed energy, if the period is 1, the range at most 8, and
          `terms` is not given.

        It may also give the couplings of subsets whose correlations were not measured.
    terms : mapping of str to callable, optional
        Mean-field terms by name. Each is a differentiable function φ of a dict of the correlations,
        and adds −c φ to the energy per cell. The default is "j_mf", with φ = period × m².
    others : float, optional
        The coupling of every subset within the range that has neither a correlation nor a known
        coupling; usually 0.

    Returns
    -------
    MeanFieldInversion
        It prints as a table, and has ``to_frame()`` and

        - ``chain``: a Chain with the finite-range couplings, in units of the temperature;
        - ``mean_field``: each term's coupling by its name, in the same units;
        - ``kind``: "stable", "metastable" or "unstable", judged in the ``ensemble``;
        - ``warnings``: sentences that say so if the state is not stable, or too cold to tell.

    Raises
    ------
    IsingError
        If the known values do not determine the couplings, or contradict the correlations.

    Examples
    --------
    Independent spins with m = 0.5 in zero field are a Curie–Weiss magnet with 2 j_MF m = artanh m:

    >>> import isingchain as ic
    >>> answer = ic.invert_mean_field({(1,): 0.5, (1, 2): 0.25}, known={(1,): 0.0})
    >>> round(answer.mean_field["j_mf"], 4), answer.kind
    (0.5493, 'stable')
    """
    period = period_of(correlations, period)
    g = subsets.parse_values(correlations, period, "correlation")
    is_m_squared = terms is None
    if terms is None:
        terms = {"j_mf": _squared_magnetisation(period)}
    given = _parse_known(known, terms, period)
    unmeasured = {subset: j for subset, j in given.couplings.items() if subset not in g}
    inversion = invert(g, period, known=unmeasured or None, others=others)
    if not np.isfinite(list(inversion.couplings.values())).all():
        raise IsingError(
            "These correlations rule out some pattern of spins, which no finite couplings do; "
            "move them off the boundary."
        )
    effective = Chain(dict(inversion.couplings), period)

    slopes = {name: _gradient(name, term, g) for name, term in terms.items()}
    equations = _coupling_equations(inversion, given.couplings, g, slopes)
    if given.energy is not None:
        equations.append(_energy_equation(inversion, effective, given.energy, g, terms, slopes))
    # These equations would fix j_MF in any magnetised state.
    needs_only_m = is_m_squared and (given.energy is not None or (1,) in given.couplings.keys() & g)
    mean_field, error = _solve_for_terms(equations, list(terms), given.mean_field, needs_only_m)
    # A coupling that is off by δ moves a difference of free energies by at most 2δ.
    slack = 2 * sum(inversion.errors.values()) + 6 * period * error

    # What the mean field adds to each coupling.
    shift = {s: sum(c * slopes[name][s] for name, c in mean_field.items()) for s in g}
    bare = {subset: j - shift.get(subset, 0.0) for subset, j in inversion.couplings.items()}
    chain = Chain(bare | given.couplings, period)
    ensemble: Ensemble = "canonical"
    if is_m_squared:
        if given.energy is not None and period == 1 and chain.range <= MAX_RANGE:
            ensemble = "microcanonical"
        m = float(np.mean([g[(site,)] for site in range(1, period + 1)]))
        kind = _kind_in_a_bath(Landscape(chain, mean_field["j_mf"], slack), m)
        # What a bath picks also has most entropy at its energy.
        if ensemble == "microcanonical" and kind != "stable":
            kind = kind_on_shell(Model(chain, mean_field["j_mf"]), m, slack)
    else:
        kind = _kind_by_search(effective, shift, g, {terms[n]: c for n, c in mean_field.items()})
    return MeanFieldInversion(chain, mean_field, kind, effective, ensemble, slack)


class _Known(NamedTuple):
    """The entries of the argument `known`, by what they are."""

    couplings: dict[Subset, float]
    mean_field: dict[str, float]
    energy: float | None


class _Equation(NamedTuple):
    """A linear equation for the mean-field couplings c: Σ coefficients · c = total ± error."""

    coefficients: list[float]
    total: float
    error: float


def _parse_known(known: Mapping[Any, float], terms: Mapping[str, Term], period: int) -> _Known:
    """Check `known` and `terms`, and sort the known values."""
    if not isinstance(known, Mapping) or not isinstance(terms, Mapping) or not terms:
        raise IsingError('Give `known` and `terms` as mappings, as in known={"j_mf": 1.0}.')
    for name, term in terms.items():
        expected = "a function of the correlations, such as lambda g: g[(1,)] ** 4"
        require(term, f"The term {name}", Callable, expected)
    mean_field = {name: finite_number(known[name], name) for name in terms if name in known}
    rest = {key: value for key, value in known.items() if key not in terms}
    energy = finite_number(rest.pop("energy"), "The energy") if "energy" in rest else None
    return _Known(subsets.parse_values(rest, period, "coupling"), mean_field, energy)


def _coupling_equations(
    inversion: Inversion,
    couplings: dict[Subset, float],
    g: dict[Subset, float],
    slopes: dict[str, dict[Subset, float]],
) -> list[_Equation]:
    """Write one linear equation for each subset whose correlation and coupling are both given.

    The inversion finds the effective coupling. Its excess over the known one is the sum of the
    unknown mean-field couplings, each times its slope for that subset.
    """
    return [
        _Equation(
            [slope[subset] for slope in slopes.values()],
            inversion.couplings[subset] - coupling,
            inversion.errors[subset],
        )
        for subset, coupling in couplings.items()
        if subset in g
    ]


def _energy_equation(
    inversion: Inversion,
    effective: Chain,
    energy: float,
    g: dict[Subset, float],
    terms: Mapping[str, Term],
    slopes: dict[str, dict[Subset, float]],
) -> _Equation:
    """The energy is the effective chain's, f + s, plus Σ c (g · ∂φ/∂g − φ)."""
    state = effective.solve()
    return _Equation(
        [sum(slopes[name][s] * g[s] for s in g) - term(g) for name, term in terms.items()],
        energy - state.free_energy - state.entropy,
        2 * sum(inversion.errors.values()),
    )


def _solve_for_terms(
    equations: list[_Equation], names: list[str], known: dict[str, float], needs_only_m: bool
) -> tuple[dict[str, float], float]:
    """Every mean-field coupling by name, and the summed error of those that were not `known`."""
    unknown = [name for name in names if name not in known]
    is_unknown = np.array([name not in known for name in names])
    coefficients = np.reshape([equation.coefficients for equation in equations], (-1, len(names)))
    totals = np.array([equation.total for equation in equations])
    errors = np.array([equation.error for equation in equations])
    totals = totals - coefficients[:, ~is_unknown] @ list(known.values())
    matrix = coefficients[:, is_unknown]
    rank = np.linalg.matrix_rank(matrix, _NEGLIGIBLE_SLOPE) if matrix.size else 0
    if rank < len(unknown):
        raise IsingError(_why_undetermined(unknown, needs_only_m))
    inverse = np.linalg.pinv(matrix)
    if (np.abs(matrix @ inverse @ totals - totals) > 1e-7 + errors).any():
        raise IsingError("The known values contradict these correlations; give fewer of them.")
    found = known | dict(zip(unknown, (inverse @ totals).tolist(), strict=True))
    return {name: found[name] for name in names}, float((np.abs(inverse) @ errors).sum())


def _kind_in_a_bath(landscape: Landscape, m: float) -> Kind:
    """The kind of the branch that lies closest to m."""
    found = landscape.branches()
    here = min(found, key=lambda branch: abs(branch.m - m))
    # At a critical point, rounding may split the one minimum into three level branches.
    level = here.free_energy <= min(branch.free_energy for branch in found) + landscape.tie
    return "stable" if level else here.kind


def _squared_magnetisation(period: int) -> Term:
    """The usual term, ρ m²."""
    return lambda g: sum(g[(site,)] for site in range(1, period + 1)) ** 2 / period


def _why_undetermined(unknown: list[str], needs_only_m: bool) -> str:
    if needs_only_m:
        return (
            "At m = 0 the mean field exerts no force, so the correlations cannot tell j_MF. "
            "Use a magnetised state, or give j_MF and ask for h."
        )
    return (
        f"These correlations do not determine {', '.join(map(str, unknown))}. Each unknown "
        "mean-field coupling needs one known value: the energy, or the coupling of a subset on "
        "whose correlation its term has a slope."
    )


def _gradient(name: str, term: Term, g: dict[Subset, float]) -> dict[Subset, float]:
    """∂φ/∂g by a five-point difference, which is exact for polynomials up to degree four."""

    def moved(subset: Subset, steps: int) -> float:
        try:
            value = term(g | {subset: g[subset] + steps * _STEP})
        except KeyError as missing:
            raise IsingError(
                f"The term {name} uses the correlation {missing}; give it, and name it by a tuple "
                "that starts in the first cell."
            ) from None
        return finite_number(value, f"The term {name}")

    def slope(subset: Subset) -> float:
        near = moved(subset, 1) - moved(subset, -1)
        far = moved(subset, 2) - moved(subset, -2)
        return (8 * near - far) / (12 * _STEP)

    return {subset: slope(subset) for subset in g}


def _kind_by_search(
    effective: Chain, shift: dict[Subset, float], g: dict[Subset, float], terms: dict[Term, float]
) -> Kind:
    """Search for less free energy among the chains whose effective couplings differ.

    Only the couplings of the correlations that the terms use can differ at a stationary point.
    Unlike the sweep over m², a search from many starts is not a proof.
    """
    rng = np.random.default_rng(0)
    used = _used_subsets(terms, g, rng)
    if not used:
        return "stable"
    window = max(effective.period, *(subset[-1] for subset in g))

    def free_energy(change: Array) -> float:
        """The true f in the state of the effective chain with the `used` couplings changed."""
        extra = dict(zip(used, np.clip(change, -50, 50).tolist(), strict=True))
        state = effective.plus(extra).solve()
        trial = dict(state.correlations(window))
        linear = sum((extra[subset] + shift[subset]) * trial[subset] for subset in used)
        return state.free_energy + linear - sum(c * term(trial) for term, c in terms.items())

    if not _curves_upwards(free_energy, len(used)):
        return "unstable"
    here = free_energy(np.zeros(len(used)))
    without_mean_field = -np.array([shift[subset] for subset in used])
    reversed_mean_field = 2 * without_mean_field
    spreads = (1 + np.abs(without_mean_field).max()) * np.geomspace(0.1, 4, 40 * len(used))
    scatter = spreads[:, None] * rng.standard_normal((len(spreads), len(used)))
    starts = [reversed_mean_field, *(without_mean_field + scatter)]
    # Descend from six starts that are spread over the better half.
    best_first = np.argsort([free_energy(start) for start in starts])
    for index in best_first[np.linspace(0, len(starts) // 2, 6).astype(int)]:
        if scipy.optimize.minimize(free_energy, starts[index], method="L-BFGS-B").fun < here - 1e-9:
            return "metastable"
    return "stable"


def _used_subsets(
    terms: Collection[Term], g: dict[Subset, float], rng: np.random.Generator
) -> list[Subset]:
    """The subsets on whose correlations some term depends.

    They are tried at a random point beside `g`, where no dependence vanishes by accident.
    """
    beside = {subset: value + 1e-3 * rng.random() * (0.5 - value) for subset, value in g.items()}

    def is_used(subset: Subset) -> bool:
        return any(term(beside | {subset: g[subset]}) != term(beside) for term in terms)

    return [subset for subset in g if is_used(subset)]


def _curves_upwards(function: Callable[[Array], float], size: int) -> bool:
    """Whether a function of `size` variables has no negative curvature at the origin."""

    def second_difference(a: Array, b: Array) -> float:
        return function(a + b) - function(a - b) - function(-a + b) + function(-a - b)

    steps = 1e-3 * np.eye(size)
    hessian = [[second_difference(a, b) for b in steps] for a in steps]
    return bool(np.linalg.eigvalsh(hessian)[0] >= -1e-13)
