"""The thermodynamics of the equilibrium at every point of a phase diagram."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..errors import IsingError, check_progress, require
from ..exact import walsh
from ..exact.tabular import Columns, Tabular
from ..exact.walsh import Array
from ..forward import markov, transfer
from ..progress import give_way
from .diagram import Diagram
from .model import ENERGY, Model, check_model
from .scanning import Quantities, of_systems
from .systems import Systems

LEAST_LENGTH = 0.06  # ξ in sites; below it, rounding decides how correlations oscillate

_QUANTITIES = (
    "m",
    "g",
    "entropy",
    "specific_heat",
    "susceptibility",
    "correlation_length",
    "wavenumber",
)
_ENTRIES_AT_ONCE = 30_000  # of all transfer matrices in a piece of work
_TIED = 1e-13  # eigenvalues whose moduli differ by a smaller share decay alike
_MOST_DRIFT = 0.02  # of m, from the diagram's own to the stationary state beside it


@dataclass(frozen=True, repr=False, eq=False)
class Shades(Tabular):
    """The equilibrium at each point of a phase diagram, from `phases.shades`.

    Each quantity is per spin, and indexed [y, x] as the diagram's m is. What is not resolved is
    nan. On an axis of energy the states are microcanonical, and all is nan where there is none.
    ``to_frame()`` lists every point.

    Attributes
    ----------
    names : (str, str)
        The parameters across (x) and up (y).
    x, y : ndarray
        Their values on the grid.
    m, g : ndarray
        The magnetisation, and the correlation of nearest neighbours.
    temperature : ndarray
        In the unit of the couplings.
    entropy : ndarray
        s, in nats.
    specific_heat : ndarray
        C = ∂e/∂T, a pure number. A latent heat is not in it.
    susceptibility : ndarray
        χ = ∂m/∂h at fixed temperature, per unit of the couplings; inf at a critical point. It is
        left as nan on an axis of energy.
    correlation_length : ndarray
        ξ in sites, of the chain in the field h + 2 j_MF m. It is resolved up to 1e7.
    wavenumber : ndarray
        The q of that chain's correlations, which far apart vary as cos qr. It runs from 0 to π
        radians per site, and is nan for spins that are all but independent, with ξ below 0.06.
    """

    names: tuple[str, str]
    x: Array
    y: Array
    m: Array
    g: Array
    temperature: Array
    entropy: Array
    specific_heat: Array
    susceptibility: Array
    correlation_length: Array
    wavenumber: Array

    def _title(self) -> str:
        return f"The equilibrium at {len(self.x)} × {len(self.y)} points"

    def _columns(self) -> Columns:
        places = zip(self.names, np.meshgrid(self.x, self.y), strict=True)
        found = {name: getattr(self, name).ravel() for name in _QUANTITIES}
        found["temperature"] = self.temperature.ravel()
        return {name: values.ravel() for name, values in places} | found


def shades(
    model: Model, diagram: Diagram, progress: Callable[[float], None] | None = None
) -> Shades:
    """Compute g, s, C, χ, ξ and the wavenumber of the correlations, all over a phase diagram.

    Parameters
    ----------
    model : Model
        The model whose diagram it is.
    diagram : result of `phase_diagram`
    progress : callable, optional
        Called now and then with the fraction of the work that is done. It may raise to cancel.

    Returns
    -------
    Shades
        The arrays ``m``, ``g``, ``temperature``, ``entropy``, ``specific_heat``,
        ``susceptibility``, ``correlation_length`` and ``wavenumber``, each shaped as ``diagram.m``.

    Examples
    --------
    With next neighbours, correlations oscillate beyond the disorder line cosh j = exp(−2 j₁,₃).
    For j = 1 that is at j₁,₃ = −0.217.

    >>> import isingchain as ic
    >>> model = ic.phases.Model(ic.Chain({}), j_mf=0)
    >>> diagram = ic.phases.phase_diagram(model, ("j", 0.5, 1), ("1,3", -0.4, 0))
    >>> found = ic.phases.shades(model, diagram)
    >>> oscillates = found.wavenumber[:, -1] > 0
    >>> print(f"{found.y[oscillates].max():.3f}")
    -0.218
    """
    check_model(model)
    check_progress(progress)
    require(diagram, "diagram", Diagram, "the result of phases.phase_diagram")
    places: dict[str, Array] = dict(
        zip(diagram.names, np.meshgrid(diagram.x, diagram.y), strict=True)
    )
    is_isolated = places.pop(ENERGY, None) is not None
    if diagram.temperature is not None:
        places["temperature"] = diagram.temperature
    places.setdefault("temperature", np.full(diagram.m.shape, model.temperature))
    is_solvable = ~np.isnan(diagram.m) & (places["temperature"] != 0)
    points = {name: values[is_solvable] for name, values in places.items()}
    m = diagram.m[is_solvable]
    solve = _isolated_states if is_isolated else _bath_states
    windows = model.varied(dict.fromkeys(points, 1.0)).log_weights.size
    at_once = max(16, _ENTRIES_AT_ONCE // (windows // 2) ** 2)
    table = np.full((len(_QUANTITIES), m.size), np.nan)
    for start in range(0, m.size, at_once):
        if progress:
            progress(start / m.size)
        piece = slice(start, start + at_once)
        here = {name: values[piece] for name, values in points.items()}
        table[:, piece] = solve(model.varied(here, give_way), here["temperature"], m[piece])
    grids = np.full((len(_QUANTITIES), *diagram.m.shape), np.nan)
    grids[:, is_solvable] = table
    found = dict(zip(_QUANTITIES, grids, strict=True)) | {"temperature": places["temperature"]}
    if diagram.entropy is not None:
        found |= {"m": diagram.m, "entropy": diagram.entropy}
    return Shades(diagram.names, diagram.x, diagram.y, **found)


def _bath_states(systems: Systems, temperature: Array, rough_m: Array) -> list[Array]:
    """Each of `_QUANTITIES`, for the minima of f(m) that lie at about `rough_m`."""
    m = systems.relax(rough_m, 1e-11).m if systems.j_mf.any() else rough_m
    if np.mean(np.abs(m - rough_m) > _MOST_DRIFT) > 0.5:
        raise IsingError("This diagram is not of this model; give the model that it was made from.")
    return _listed(systems, of_systems(systems, temperature, m))


def _isolated_states(systems: Systems, temperature: Array, m: Array) -> list[Array]:
    """Each of `_QUANTITIES` at fixed energy, where a state need be no minimum of f(m)."""
    with np.errstate(invalid="ignore"):  # f and e are undefined at an infinite temperature
        found = of_systems(systems, temperature, m, accuracy=_MOST_DRIFT)
    return _listed(systems, found._replace(susceptibility=np.full(len(m), np.nan)))


def _listed(systems: Systems, states: Quantities) -> list[Array]:
    """Add the wavenumber, and put the quantities in the order of `_QUANTITIES`."""
    found, m = states._asdict(), np.nan_to_num(states.m)
    has_correlations = ~(found["correlation_length"] < LEAST_LENGTH)  # an unresolved ξ is long
    is_resolved = np.isfinite(found["entropy"])
    found["wavenumber"] = np.where(has_correlations & is_resolved, _wavenumber(systems, m), np.nan)
    return [found[name] for name in _QUANTITIES]


def _wavenumber(systems: Systems, m: Array) -> Array:
    """The angle of the slowest eigenvalue in the pair correlation; of several, the least."""
    size = systems.log_weights.shape[1]
    last_spin = walsh.operator(size // 2, np.arange(size))
    tables = systems.log_weights + np.outer(2 * systems.j_mf * m, last_spin)
    matrices = markov.dense_matrix(np.exp(transfer.balance(tables, 1)[1]), 1)
    # Where flipping every spin changes nothing, only the eigenvectors that are odd under it count.
    is_even = (tables == tables[:, ::-1]).all(axis=1)
    half = size // 4
    odd_part = (matrices - matrices[:, :, ::-1])[is_even, :half, :half]
    others = np.linalg.eigvals(matrices[~is_even])
    below_largest = np.sort(others, axis=1)[:, :-1]  # complex numbers sort by their real parts
    wavenumber = np.empty(len(m))
    wavenumber[is_even] = _least_angle_of_slowest(np.linalg.eigvals(odd_part))
    wavenumber[~is_even] = _least_angle_of_slowest(below_largest)
    return wavenumber


def _least_angle_of_slowest(eigenvalues: np.ndarray) -> Array:
    moduli = np.abs(eigenvalues)
    is_slowest = moduli >= (1 - _TIED) * moduli.max(axis=1, keepdims=True)
    return np.where(is_slowest, np.abs(np.angle(eigenvalues)), np.pi).min(axis=1)
