"""The script that flips the spins, run in a browser on the core's tables."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.special import gammaln, softmax

import isingchain as ic
from isingchain.experiments import dynamics
from isingchain.phases import Model, thermal_branches
from isingchain_dashboard import assets
from isingchain_dashboard.pages.dynamics import setups
from oracles import ring_energy

ODD = {"1": 0.2, "1,2": 0.3, "1,3": -0.5, "1,2,3": -0.3}
RANGE_6 = {"1": -0.1, "1,2": 0.2, "1,2,4": 0.3, "1,3,5,6": -0.2, "1,6": 0.15}
KARDAR = Model(ic.Chain({"1,2": -0.2}), 0.5)
BATCHES = 40


@pytest.fixture(scope="module")
def run(browser):
    """Runs the body of a function that has the script's classes, and its keywords as variables."""
    page = browser.new_page()
    page.evaluate(
        """async (text) => Object.assign(window, await import(
          URL.createObjectURL(new Blob([text], {type: "text/javascript"})))) && 0""",
        assets.text("ui/pages/dynamics/flips.js"),
    )
    yield lambda body, **given: page.evaluate(f"({{{', '.join(given)}}}) => {{{body}}}", given)
    page.close()


def histogram_fit(run, model, sites, tables):
    """The p-value of the script's histogram, with errors from the scatter of its batches."""
    counts = run(
        """const ring = new Ring(tables, null, 1)
        return Array.from({length: batches + 1}, () => {
          const tally = new Tally(ring)
          while (tally.sweeps < 10000) tally.sweep()
          return [...tally.counts]
        }).slice(1)""",
        tables=tables,
        batches=BATCHES,
    )
    cold = 1 / model.temperature
    exact = ic.ring(model.chain.scaled(cold), sites, model.j_mf * cold).probabilities
    # Hotelling's test, on classes of m that are none of them rare.
    classes = np.unique(np.searchsorted(np.cumsum(exact), np.linspace(0, 0.98, 9)))
    misses = np.add.reduceat(np.divide(counts, 10000) - exact, np.union1d([0], classes), 1)[:, 1:]
    mean, size = misses.mean(axis=0), misses.shape[1]
    score = BATCHES * mean @ np.linalg.solve(np.atleast_2d(np.cov(misses.T)), mean)
    return stats.f.sf(score * (BATCHES - size) / (size * (BATCHES - 1)), size, BATCHES - size)


@pytest.mark.parametrize(
    ("couplings", "j_mf", "temperature", "sites"),
    [(ODD, 0.9, 1, 11), (ODD, -1.2, 0.8, 30), (RANGE_6, 0.5, 1.3, 24), (RANGE_6, -0.8, 1, 8)],
)
def test_the_histogram_is_exact_unless_a_spin_feels_itself(
    run, couplings, j_mf, temperature, sites
):
    model = Model(ic.Chain(couplings), j_mf, temperature)
    tables = setups.tables(model, sites)
    assert histogram_fit(run, model, sites, tables) > 0.001
    own = (np.array(tables["mean_field"]) + 4 * j_mf / sites).tolist()
    assert histogram_fit(run, model, sites, tables | {"mean_field": own}) < 1e-9


def test_the_histogram_where_boltzmann_factors_overflow(run):
    """At h = 2|j| many ground states tie, and huge costs cancel."""
    model = Model(ic.Chain({"1": 4, "1,2": -2}), 0.01, 0.02)
    assert histogram_fit(run, model, 20, setups.tables(model, 20)) > 0.001


def test_a_seed_repeats_its_run(run):
    first, again, other = run(
        """return [7, 7, 8].map((seed) => {
          const ring = new Ring(tables, null, seed)
          while (ring.sweeps < 50) ring.sweep()
          return ring.spins.join("")
        })""",
        tables=setups.tables(Model(ic.Chain(ODD), 0.5), 100),
    )
    assert first == again != other


@pytest.mark.parametrize(("kind", "energy"), [("up", 0.1), ("random", -0.2)])
def test_the_demon_conserves_energy(run, kind, energy):
    """The random start has too much, and must first pay off the demon's debt."""
    model, sites = Model(ic.Chain(RANGE_6), 0.6), 60
    moments = run(
        """const ring = new Ring(tables, start, 1)
        return Array.from({length: 20}, () => {
          for (let i = 0; i < 2000; i++) ring.sweep()
          return [[...ring.spins], ring.demon]
        })""",
        tables=setups.tables(model, sites, energy),
        start=setups.start(kind, model, sites, 0, 1),
    )
    assert len({tuple(spins) for spins, _ in moments}) > 10
    for spins, demon in moments:
        assert demon > -1e-9
        total = ring_energy(model.chain, 0.6, 1 - 2 * np.array(spins)) + demon
        assert total == approx(sites * energy, abs=1e-8)


def isolated_run(run, model, sites, energy, start, sweeps, m=0.0):
    return run(
        """const [ring, thermometer] = [new Ring(tables, start, 1), new Thermometer(plan)]
        const tally = new Tally(ring)
        while (ring.sweeps < sweeps) tally.sweep(), thermometer.note(ring)
        return {...thermometer.read(), counts: [...tally.counts]}""",
        tables=setups.tables(model, sites, energy),
        start=setups.start(start, model, sites, 0, 1),
        plan=setups.thermometer(model, m, 0.4),
        sweeps=sweeps,
    )


def counted_reading(sites, energy):
    """What the demon should read on Kardar's ring at m > 0.4, by counting its runs of spins."""
    downs, runs = np.meshgrid(np.arange(1, 0.3 * sites), np.arange(1, 0.3 * sites))
    demon = sites * energy + 0.8 * runs + 0.5 * (sites - 2 * downs) ** 2 / sites
    downs, runs, demon = (x[(runs <= downs) & (demon > -1e-9)] for x in (downs, runs, demon))
    ways = sum(gammaln(n) - gammaln(runs) - gammaln(n - runs + 1) for n in (downs, sites - downs))
    steps = softmax(ways - np.log(runs)) @ np.floor(demon / 0.8 + 1e-9)
    return 0.8 / np.log1p(1 / steps)


def test_the_demon_is_hotter_at_less_energy(run):
    """Kardar's chain at K = −0.4 has a negative specific heat, where a bath finds it unstable."""
    thermal, readings = thermal_branches(KARDAR, 0.1, 1), []
    for energy in (-0.316, -0.332):
        state = thermal.isolated(energy)
        read = isolated_run(run, KARDAR, 4000, energy, "up", 15_000)
        assert state.stiffness < 0
        assert read["error"] < 0.001
        assert read["temperature"] == approx(counted_reading(4000, energy), abs=3 * read["error"])
        # The counted ring itself differs from the infinite chain, here by up to 12/N.
        assert read["temperature"] == approx(state.temperature, abs=15 / 4000)
        readings.append(read["temperature"])
    assert readings[1] > readings[0] + 0.003


@pytest.mark.parametrize(
    ("couplings", "j_mf", "energy"), [({"1,2": 0.5}, 0, 0.15), ({}, 0.5, -0.3), (ODD, 0.4, -0.1)]
)
def test_the_demon_reads_the_temperature_whatever_its_steps(run, couplings, j_mf, energy):
    model = Model(ic.Chain(couplings), j_mf)
    state = thermal_branches(model, 0.1, 3).isolated(energy)
    read = isolated_run(run, model, 1000, energy, "up", 8000, float(state.m))
    assert read["error"] < 0.02 * state.temperature
    assert read["temperature"] == approx(state.temperature, abs=3 * read["error"] + 2 / 1000)


def test_at_fixed_energy_the_ring_stays_on_its_side_of_the_gap(run):
    """No state has |m| from 0.3 to 0.5: the roots of m² + 2K|m| = 2(K − e)."""
    m = np.linspace(-1, 1, 201)
    inner, outer = (
        m[np.nonzero(isolated_run(run, KARDAR, 200, -0.325, start, 20_000)["counts"])]
        for start in ("alternating", "up")
    )
    assert 0.2 < np.abs(inner).max() <= 0.3 + 1e-9
    assert 0.5 - 1e-9 <= outer.min() < 0.53


@pytest.mark.parametrize(("couplings", "j_mf"), [({"1,2": -0.7}, 1.6), ({"1": 0.05}, 0.75)])
def test_escape_times_grow_with_the_barrier(run, couplings, j_mf):
    model = Model(ic.Chain(couplings), j_mf)
    escape = dynamics.escape(model.landscape().branches(), 0)
    times = run(
        """return plans.map((plan) => {
          const escapes = new Escapes(plan, 1)
          while (!escapes.done) escapes.sweep()
          return escapes.times
        })""",
        plans=setups.escapes(model, escape, 100, 1),
    )
    growth = escape.growth(dict(zip(escape.sizes(), times, strict=True)))
    assert growth.slope_error < 0.04 * escape.barrier
    assert growth.slope == approx(escape.barrier, abs=3 * growth.slope_error)


def test_a_loop_closes_in_on_the_slow_limit(run):
    """A Curie–Weiss magnet jumps at tanh⁻¹ m − 2 j_MF m, for m² = 1 − 1/(2 j_MF)."""
    model, m = Model(ic.Chain({}), 1.5, 2.0), np.sqrt(1 / 3)
    spinodal, jumps = 2 * (1.5 * m - np.arctanh(m)), []
    for rate in (0.03, 0.003, 0.0005):
        fields, means = run(
            """const loop = new Loop(new Ring(tables, null, 1), plan)
            while (loop.loops < 2) loop.sweep()
            return [loop.fields, [...loop.sums].map((sum) => sum / 2)]""",
            tables=setups.tables(model, 2000),
            plan=setups.loop(1.5, rate),
        )
        up, down = np.split(np.array([fields, means]), 2, axis=1)
        jumps.append((up[0, np.argmax(up[1] > 0)] - down[0, np.argmax(down[1] < 0)]) / 2)
    assert jumps[0] > jumps[1] + 0.1 > jumps[2] + 0.12
    assert jumps[2] == approx(spinodal, abs=0.025)
