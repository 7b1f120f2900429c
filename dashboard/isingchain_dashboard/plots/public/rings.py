"""The public plots of a finite ring, and of what a simulation of it found."""

from collections.abc import Mapping, Sequence

import holoviews as hv
import numpy as np
from numpy.typing import ArrayLike

import isingchain as ic
from isingchain.errors import finite_number, whole_number
from isingchain.experiments import dynamics, isolated_ring
from isingchain.forward.ring import Ring
from isingchain.phases.model import Model, check_model
from isingchain.phases.thermal import ThermalBranches

from .. import rings
from ..engine.display import displayed, require


def ring_distribution(
    ring: Ring, snapshots: ArrayLike | None = None, log: bool = False
) -> hv.Overlay:
    """Plot the exact probability P(m) of each magnetisation of a finite ring.

    Parameters
    ----------
    ring : result of `isingchain.ring`
    snapshots : array of ±1, shape (times, sites), optional
        States of the same ring, whose histogram is drawn too.
    log : bool, optional
        Whether the probability has a logarithmic axis.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> plot = plots.ring_distribution(ic.ring(ic.Chain({}), 2), snapshots=[[1, -1], [1, 1]])
    >>> plot.Exact.Exact["p"].round(3).tolist()
    [0.25, 0.5, 0.25]
    """
    require(ring, Ring, "the result of ring")
    drawing = rings.distribution(ring, log=log)
    if snapshots is None:
        return displayed(drawing.but(key=[part for part in drawing.key if part is not rings.BARS]))
    spins = _spins(snapshots)
    if spins.shape[1] != ring.sites:
        raise ic.IsingError(
            f"The snapshots have {spins.shape[1]} sites, and the ring {ring.sites}."
        )
    ups, counts = np.unique((spins > 0).sum(axis=1), return_counts=True)
    m, half, shares = ring.m[ups], 1 / ring.sites, counts / len(spins)
    bottom, top = drawing.options["ylim"]
    bars = (m - half, np.full(len(m), bottom), m + half, shares)
    heights = (bottom, max(top, 1.05 * shares.max()))
    return displayed(drawing.but(layers=drawing.layers | {rings.BARS: bars}, ylim=heights))


def space_time(snapshots: ArrayLike) -> hv.Overlay:
    """Draw the history of a ring as a picture, with time running to the right.

    Parameters
    ----------
    snapshots : array of ±1, shape (times, sites)
        At least two snapshots of two sites.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> from isingchain_dashboard import plots
    >>> plot = plots.space_time([[1, -1, 1], [1, 1, -1]])
    """
    spins = _spins(snapshots)
    if min(spins.shape) < 2:
        raise ic.IsingError("A picture needs at least two snapshots of two sites.")
    times, sites = (np.arange(1, count + 1) for count in spins.shape)
    drawing = rings.space_time(len(sites), (0.5, len(times) + 0.5))
    across = hv.Dimension("snapshot", step=1)
    return displayed(drawing.but(x=across, layers={rings.SPINS: (times, sites, spins.T)}))


def escape_times(
    chain: ic.Chain, j_mf: float, times: Mapping[int, Sequence[float]], m: float = 0.0
) -> hv.Overlay:
    """Plot the mean time to escape from a minimum of f(m) against the ring's size N.

    The line is exp(N Δf), where Δf is the barrier per spin, times the factor that fits best.

    Parameters
    ----------
    chain : Chain
        With its couplings in units of T.
    j_mf : float
        The mean-field coupling in units of T. It must give f(m) more than one minimum.
    times : mapping
        For each N, at least five measured escape times, in sweeps.
    m : float, optional
        The escape is from the metastable state nearest to this m, or from the nearest of several
        stable ones if none is metastable.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> times = {20: [12, 30, 7, 41, 10], 40: [95, 20, 160, 55, 70]}
    >>> plot = plots.escape_times(ic.Chain({}), j_mf=0.7, times=times)
    >>> plot.Barrier.get(0)["N"].tolist()
    [20.0, 40.0]
    """
    require(chain, ic.Chain, "a chain")
    escape = dynamics.escape(ic.branches(chain, j_mf), finite_number(m, "m"))
    return _escape_plot(escape, times)


def isolated_escape_times(
    model: Model, energy: float, times: Mapping[int, Sequence[float]], m: float = 0.0
) -> hv.Overlay:
    """Plot the mean time that an isolated ring takes to leave a state, against its size N.

    From a maximum of s(m) the line is exp(N Δs), where Δs is the depth of the minimum beside it,
    times the factor that fits best. From a minimum it is the best fit of a + b ln N.

    Parameters
    ----------
    model : isingchain.phases.Model
        Its temperature plays no part.
    energy : float
        Per spin, in the unit of the couplings, with a bond counted as −j (s s' − 1).
    times : mapping
        For each N, at least five measured escape times, in sweeps.
    m : float, optional
        The escape is from the unstable or metastable state nearest to this m. If none is
        metastable, stable ones that coexist count too.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> model = ic.phases.Model(ic.Chain({(1, 2): -0.2}), j_mf=0.5)
    >>> times = {200: [120, 300, 70, 410, 100], 300: [950, 200, 1600, 550, 700]}
    >>> plot = plots.isolated_escape_times(model, -0.318, times)
    >>> plot.Times.get(0)["time"].tolist()
    [200.0, 800.0]
    """
    check_model(model)
    escapes = isolated_ring.escapes(model, finite_number(energy, "The energy"))
    return _escape_plot(isolated_ring.nearest_escape(escapes, finite_number(m, "m")), times)


def measured_temperatures(
    thermal: ThermalBranches, readings: Mapping[float, tuple[float, float]]
) -> hv.Overlay:
    """Plot temperatures that were measured at fixed energies, on the infinite chain's T(e).

    Parameters
    ----------
    thermal : result of `isingchain.phases.thermal_branches`
    readings : mapping
        For each energy per spin, the temperature and its standard error. All three are in the
        unit of the model's couplings.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> thermal = ic.phases.thermal_branches(ic.phases.Model(ic.Chain({}), j_mf=0.5), 0.1, 1.5)
    >>> plot = plots.measured_temperatures(thermal, {-0.3: (0.75, 0.01), -0.125: (0.9, 0.01)})
    >>> plot.Readings.get(0)["temperature"].tolist()
    [0.75, 0.9]
    """
    require(thermal, ThermalBranches, "the result of thermal_branches")
    require(readings, Mapping, "the readings by energy")
    checked = {}
    for energy, reading in readings.items():
        values = [finite_number(value, "A reading") for value in np.array(reading, object).flat]
        if len(values) != 2 or min(values) < 0:
            raise ic.IsingError(f"Give a temperature and its error for the energy {energy}.")
        checked[finite_number(energy, "An energy")] = (values[0], values[1])
    if not checked:
        raise ic.IsingError("There are no readings; give them as {energy: (temperature, error)}.")
    curve = isolated_ring.caloric_curve_around(thermal, list(checked))
    return displayed(rings.measured_temperatures(curve, checked))


def _escape_plot(
    escape: dynamics.Escape | isolated_ring.IsolatedEscape, times: dynamics.Times
) -> hv.Overlay:
    require(times, Mapping, "the escape times by number of sites")
    checked = {}
    for sites, found in times.items():
        values = [finite_number(time, "An escape time") for time in np.array(found, object).flat]
        if len(values) < dynamics.FEWEST_ESCAPES or min(values) <= 0:
            raise ic.IsingError(
                f"Give at least {dynamics.FEWEST_ESCAPES} positive escape times for N = {sites}."
            )
        checked[whole_number(sites, "The number of sites", 1, 10**9)] = values
    if not checked:
        raise ic.IsingError("There are no escape times; give them as {sites: [times]}.")
    growth = escape.growth(dict(sorted(checked.items())))
    return displayed(rings.escape_times(escape, growth, list(checked)))


def _spins(snapshots: ArrayLike) -> np.ndarray:
    try:
        spins = np.asarray(snapshots)
        if spins.ndim == 2 and spins.size and np.isin(spins, (-1, 1)).all():
            return spins.astype(np.int8)
    except (TypeError, ValueError):  # rows of several lengths, or no array at all
        pass
    raise ic.IsingError("Give the snapshots as a table of ±1, with a row for each moment.")
