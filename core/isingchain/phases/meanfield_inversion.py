"""The inverse problem with a mean-field energy (Gori and Trombettoni 2011, section on mean fields).

With e = −Σ j_μ g_μ − Σ c_a φ_a(g) per cell, a state is stationary when the plain inversion of its
correlations gives

    j_μ + Σ_a c_a ∂φ_a/∂g_μ.

Each j_μ that is known makes this a linear equation for the unknown c_a, and so does a known e.
Stationary is not yet stable, so the answer also says what kind of state the correlations describe.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize

from ..errors import IsingError, finite_number
from ..exact import subsets
from ..exact.mappings import period_of, subset_columns
from ..exact.subsets import Subset
from ..exact.tabular import Columns, Tabular
from ..exact.walsh import Array
from ..forward.chain import Chain
from ..inference.partial import invert
from .kardar import Ensemble
from .meanfield import Kind, Landscape
from .model import MAX_RANGE, Model
from .shell import kind_on_shell

Term = Callable[[Mapping[Subset, float]], float]

BLURRED = 0.01

_STEP = 1e-4
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True, repr=False)
class MeanFieldInversion(Tabular):
    """The finite-range `chain` and the `mean_field` couplings that make a state stationary.

    `kind` is "stable" only if, for these couplings, no other state has less free energy, or in the
    microcanonical `ensemble` more entropy. `slack` is the error that rounding leaves in either.
    """

    chain: Chain
    mean_field: Mapping[str, float]
    kind: Kind
    effective: Chain  # the chain that has these correlations with no mean field
    ensemble: Ensemble = "canonical"
    slack: float = 0.0

    _index = ("subset",)

    @property
    def resolved(self) -> bool:
        """False for a state so cold that rounding blurs the couplings, and with them `kind`."""
        return self.slack < BLURRED

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self.resolved:
            return (
                "Some patterns are so rare that rounding in the correlations may move the "
                f"couplings by up to {self.slack:.1g}. Whether the state is stable is not certain.",
            )
        if self.kind == "stable":
            return ()
        canonical = self.ensemble == "canonical"
        reason = {
            "unstable": "a minimum" if canonical else "a maximum",
            "metastable": "the lowest minimum" if canonical else "the highest maximum",
        }[self.kind]
        merit = "free energy" if canonical else "entropy at its energy"
        return (
            f"For these couplings the state is {self.kind}: it is not {reason} of the {merit}, so "
            f"a chain in equilibrium {'with a bath ' * canonical}would have other correlations.",
        )

    def _columns(self) -> Columns:
        chain = subset_columns(self.chain.couplings, coupling=self.chain.couplings)
        terms = [self.mean_field, ["mean field"] * len(self.mean_field), self.mean_field.values()]
        return {name: [*chain[name], *more] for name, more in zip(chain, terms, strict=True)}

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
    """The couplings, mean-field ones included, for which these correlations are stationary.

    `terms` names the functions φ_a of the correlations. The default is {"j_mf": ρ m²}. `known`
    gives couplings by subset or by the name of a term: {(1,): h} yields j_MF, and {"j_mf": j_mf}
    yields h. {"energy": e}, per cell and in units of T, yields both, and the state is then judged
    at fixed energy. Subsets that have no correlation here take theirs from `known` or `others`.
    """
    period = period_of(correlations, period)
    g = subsets.parse_values(correlations, period, "correlation")
    energy = {"j_mf": _squared_magnetisation(period)} if terms is None else terms
    if not isinstance(known, Mapping) or not isinstance(energy, Mapping) or not energy:
        raise IsingError('Give `known` and `terms` as mappings, as in known={"j_mf": 1.0}.')
    names = {*energy, "energy"}
    mean_field = {name: finite_number(known[name], name) for name in energy if name in known}
    given = subsets.parse_values(
        {key: value for key, value in known.items() if key not in names}, period, "coupling"
    )
    unmeasured = {subset: value for subset, value in given.items() if subset not in g}
    inversion = invert(g, period, known=unmeasured or None, others=others)
    effective = dict(inversion.couplings)
    if not np.isfinite(list(effective.values())).all():
        raise IsingError(
            "These correlations rule out some pattern of spins, which no finite couplings do; "
            "move them off the boundary."
        )

    plain = Chain(effective, period)
    slopes = {name: _gradient(name, term, g) for name, term in energy.items()}
    rows = [subset for subset in given if subset in g]
    # Each row: what the terms add to a known quantity, the total needed, and its rounding.
    pushes = [[slopes[name][row] for name in energy] for row in rows]
    needed = [effective[row] - given[row] for row in rows]
    errors = [inversion.errors[row] for row in rows]
    rounding = sum(inversion.errors.values())
    isolated = "energy" in known and "energy" not in energy
    if isolated:
        state = plain.solve()
        pushes.append([sum(slopes[n][s] * g[s] for s in g) - term(g) for n, term in energy.items()])
        needed.append(
            finite_number(known["energy"], "The energy") - state.free_energy - state.entropy
        )
        errors.append(2 * rounding)

    is_unknown = np.array([name not in mean_field for name in energy])
    unknown = [name for name in energy if name not in mean_field]
    matrix = np.reshape(pushes, (-1, len(energy)))
    rest = needed - matrix[:, ~is_unknown] @ list(mean_field.values())
    matrix = matrix[:, is_unknown]
    if unknown and (not pushes or np.linalg.matrix_rank(matrix, _NEGLIGIBLE) < len(unknown)):
        raise IsingError(_undetermined(unknown, terms is None and (isolated or (1,) in rows)))
    inverse = np.linalg.pinv(matrix)
    if (np.abs(matrix @ inverse @ rest - rest) > 1e-7 + np.array(errors)).any():
        raise IsingError("The known values contradict these correlations; give fewer of them.")
    mean_field |= dict(zip(unknown, (inverse @ rest).tolist(), strict=True))
    mean_field = {name: mean_field[name] for name in energy}
    # A coupling that is off by δ moves a difference of free energies by at most 2δ.
    slack = 2 * rounding + 6 * period * float((np.abs(inverse) @ errors).sum())

    shift = {s: sum(c * slopes[name][s] for name, c in mean_field.items()) for s in g}
    chain = Chain({s: j - shift.get(s, 0.0) for s, j in effective.items()} | given, period)
    if terms is not None:
        kind = _kind(plain, shift, g, {energy[n]: c for n, c in mean_field.items()})
        return MeanFieldInversion(chain, mean_field, kind, plain, slack=slack)
    m, j_mf = float(np.mean([g[(site,)] for site in range(1, period + 1)])), mean_field["j_mf"]
    kind = _kind_in_a_bath(Landscape(chain, j_mf, slack), m)
    if not (isolated and period == 1 and chain.range <= MAX_RANGE):
        return MeanFieldInversion(chain, mean_field, kind, plain, slack=slack)
    if kind != "stable":  # what a bath picks also has most entropy at its energy
        kind = kind_on_shell(Model(chain, j_mf), m, slack)
    return MeanFieldInversion(chain, mean_field, kind, plain, "microcanonical", slack)


def _kind_in_a_bath(landscape: Landscape, m: float) -> Kind:
    found = landscape.branches()
    here = min(found, key=lambda branch: abs(branch.m - m))
    # At a critical point, rounding may split the one minimum into three level branches.
    level = here.free_energy <= min(branch.free_energy for branch in found) + landscape.tie
    return "stable" if level else here.kind


def _squared_magnetisation(period: int) -> Term:
    return lambda g: sum(g[(site,)] for site in range(1, period + 1)) ** 2 / period


def _undetermined(unknown: list[str], unmagnetised: bool) -> str:
    if unmagnetised:
        return (
            "At m = 0 the mean field exerts no force, so the correlations cannot tell j_MF. "
            "Use a magnetised state, or give j_MF and ask for h."
        )
    return (
        f"These correlations do not determine {', '.join(unknown)}. Each unknown mean-field "
        "coupling needs one known value: the energy, or the coupling of a subset on whose "
        "correlation its term has a slope."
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

    return {
        s: (8 * (moved(s, 1) - moved(s, -1)) - (moved(s, 2) - moved(s, -2))) / (12 * _STEP)
        for s in g
    }


def _kind(
    effective: Chain, shift: dict[Subset, float], g: dict[Subset, float], terms: dict[Term, float]
) -> Kind:
    """Search for less free energy among the chains whose effective couplings differ.

    Only the couplings of the correlations that the terms use can differ at a stationary point.
    Unlike the sweep over m², a search from many starts is not a proof.
    """
    rng = np.random.default_rng(0)
    elsewhere = {s: value + 1e-3 * rng.random() * (0.5 - value) for s, value in g.items()}
    used = [s for s in g if any(t(elsewhere | {s: g[s]}) != t(elsewhere) for t in terms)]
    if not used:
        return "stable"
    window = max(effective.period, *(subset[-1] for subset in g))

    def free_energy(change: Array) -> float:
        extra = dict(zip(used, np.clip(change, -50, 50).tolist(), strict=True))
        state = effective.plus(extra).solve()
        trial = dict(state.correlations(window))
        linear = sum((extra[s] + shift[s]) * trial[s] for s in used)
        return state.free_energy + linear - sum(c * term(trial) for term, c in terms.items())

    here, steps = free_energy(np.zeros(len(used))), 1e-3 * np.eye(len(used))
    curvature = [
        [sum(p * q * free_energy(p * a + q * b) for p in (1, -1) for q in (1, -1)) for b in steps]
        for a in steps
    ]
    if np.linalg.eigvalsh(curvature)[0] < -1e-13:
        return "unstable"
    centre = -np.array([shift[s] for s in used])  # the chain without its mean field
    spread = (1 + np.abs(centre).max()) * np.geomspace(0.1, 4, 40 * len(used))
    starts = [
        2 * centre,
        *(centre + spread[:, None] * rng.standard_normal((len(spread), len(used)))),
    ]
    values = np.array([free_energy(start) for start in starts])
    distinct = np.argsort(values)[np.linspace(0, len(values) // 2, 6).astype(int)]
    for index in distinct:
        if minimize(free_energy, starts[index], method="L-BFGS-B").fun < here - 1e-9:
            return "metastable"
    return "stable"
