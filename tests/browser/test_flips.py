"""The script that flips the spins, run in a browser on the core's tables."""

from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy import signal, stats

import isingchain as ic
from driving import settled
from isingchain.experiments import dynamics, isolated_ring
from isingchain.phases import Model, thermal_branches
from isingchain_dashboard import assets
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.pages.dynamics import setups
from isingchain_dashboard.settings.formats import presets
from oracles import counted_reading, ring_energy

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


def isolated_run(run, model, sites, energy, start, sweeps):
    return run(
        """const [ring, thermometer] = [new Ring(tables, start, 1), new Thermometer(plan)]
        const tally = new Tally(ring)
        while (ring.sweeps < sweeps) tally.sweep(), thermometer.note(ring)
        return {...thermometer.read(), counts: [...tally.counts]}""",
        tables=setups.tables(model, sites, energy),
        start=setups.start(start, model, sites, 0, 1),
        plan=setups.thermometer(0.4),
        sweeps=sweeps,
    )


def test_the_demon_is_hotter_at_less_energy(run):
    """Kardar's chain at K = −0.4 has a negative specific heat, where a bath finds it unstable."""
    thermal, readings = thermal_branches(KARDAR, 0.1, 1), []
    for energy in (-0.316, -0.332):
        state = thermal.isolated(energy)
        read = isolated_run(run, KARDAR, 4000, energy, "up", 15_000)
        assert state.stiffness < 0
        assert read["error"] < 0.001
        assert read["temperature"] == approx(
            counted_reading(-0.4, 4000, energy, 0.4), abs=3 * read["error"]
        )
        # The counted ring itself differs from the infinite chain, by order 1/N.
        assert read["temperature"] == approx(state.temperature, abs=15 / 4000)
        readings.append(read["temperature"])
    assert readings[1] > readings[0] + 0.003


@pytest.mark.parametrize(
    ("couplings", "j_mf", "energy"), [({"1,2": 0.5}, 0, 0.15), ({}, 0.5, -0.3), (ODD, 0.4, -0.1)]
)
def test_the_demon_reads_the_temperature_whatever_its_steps(run, couplings, j_mf, energy):
    model = Model(ic.Chain(couplings), j_mf)
    state = thermal_branches(model, 0.1, 3).isolated(energy)
    read = isolated_run(run, model, 1000, energy, "up", 8000)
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


def brought_to_energy(run, model, tables, start, seeds):
    """The trouble of each seed's ring, after checking the energy of those that have none."""
    rings = run(
        """return seeds.map((seed) => {
          const {ring, trouble} = isolatedRing(tables, start, seed)
          const first = [...ring.spins], seen = new Set()
          for (let i = 0; i < 200 && trouble !== "unreached"; i++) {
            ring.sweep()
            seen.add(ring.spins.join(""))
          }
          return [trouble, first, seen.size]
        })""",
        tables=tables,
        start=start,
        seeds=list(seeds),
    )
    dearest = np.abs(tables["local"]).max() + np.abs(tables["mean_field"]).max()
    for trouble, spins, states in rings:
        energy = ring_energy(model.chain, model.j_mf, 1 - 2 * np.array(spins))
        spare = len(spins) * tables["energy"] - energy
        assert (-1e-8 < spare < dearest + 1e-8) == (trouble != "unreached")
        if trouble == "frozen":
            assert states == 1
    return [trouble for trouble, _, _ in rings]


@pytest.mark.slow
@pytest.mark.parametrize("title", presets("dynamics"))
def test_every_preset_reaches_its_energy_from_every_start_or_another_is_offered(run, title):
    values = presets("dynamics")[title] | {"ring_view": "watch", "ensemble": "microcanonical"}
    page = settled(Dashboard({"v": 1, "page": "dynamics", **values}).page)
    model, troubles = page.view.situation().model, {}
    for start in ("random", "up", "down", "alternating", "branch"):
        page.session.apply({"ring_start": start})
        setup = settled(page).runner.setup
        assert setup["run"]
        troubles[start] = set(
            brought_to_energy(run, model, setup["tables"], setup["start"], (1, 2))
        )
    assert any(troubles[start] == {None} for start in ("random", "up", "down", "alternating"))
    if page.settings.hold_energy:
        assert all(found == {None} for found in troubles.values())


@pytest.mark.slow
@pytest.mark.parametrize("energy", [-0.39, -0.35, -0.321])
def test_a_random_start_does_not_jam_above_the_energy(run, energy):
    tables = setups.tables(KARDAR, 100, energy)
    assert brought_to_energy(run, KARDAR, tables, None, range(40)) == [None] * 40


@pytest.mark.slow
@pytest.mark.parametrize("sites", [8, 9])
@pytest.mark.parametrize(
    ("couplings", "j_mf"), [({"1,2": -0.2}, 0.5), ({"1,2": -1}, 0), ({}, -1), (ODD, 0.4)]
)
def test_a_small_ring_at_and_beyond_the_ends_of_its_levels(run, couplings, j_mf, sites):
    model = Model(ic.Chain(couplings), j_mf)
    rings = np.array(list(product((1, -1), repeat=sites)))
    levels = np.unique(np.round([ring_energy(model.chain, j_mf, spins) for spins in rings], 11))

    def troubles(total):
        tables = setups.tables(model, sites, total / sites)
        starts = [
            setups.start(kind, model, sites, 0, 1) for kind in ("random", "up", "alternating")
        ]
        return {brought_to_energy(run, model, tables, start, [1])[0] for start in starts}

    assert troubles(levels[0] - 1e-4) == troubles(levels[-1] + 20) == {"unreached"}
    assert "unreached" not in troubles(levels[0]) | troubles((levels[0] + levels[1]) / 2)


@pytest.mark.slow
@pytest.mark.parametrize(("k", "energy"), [(-0.4, -0.45), (-0.36, -0.27)])
def test_the_demons_errors_match_its_scatter_round_the_exact_ring(run, k, energy):
    """In the first case the demon's energy moves in steps of 3 T. In the second m drifts slowly."""
    reads = run(
        """return Array.from({length: 60}, (_, seed) => {
          const reading = new Reading(tables, plan, seed, 0)
          while (!reading.done) reading.sweep()
          const {temperature, error} = reading.thermometer.read()
          return [temperature, error]
        })""",
        tables=setups.tables(Model(ic.Chain({"1,2": k / 2}), 0.5), 101, energy),
        plan={
            "energy": energy,
            "start": [0] * 101,
            "sweeps": 4000,
            "thermometer": setups.thermometer(0.4),
        },
    )
    found, errors = np.transpose(reads)
    scores = (found - counted_reading(k, 101, energy)) / errors
    assert scores.mean() == approx(0, abs=0.4)
    assert 0.7 < scores.std() < 1.25


@pytest.mark.slow
def test_the_error_of_a_mean_allows_for_autocorrelation(run):
    """Each value keeps 0.8 of the last, so that nine are worth one independent value."""
    noise = np.random.default_rng(1).normal(size=(300, 250))
    series = signal.lfilter([1], [1, -0.8], noise)[:, 50:]
    found = run("return series.map(correlatedMean)", series=series.tolist())
    assert np.std([each["mean"] / each["error"] for each in found]) == approx(1, abs=0.15)


@pytest.mark.slow
@pytest.mark.parametrize(("k", "energy", "runs"), [(-0.4, -0.318, 20), (-0.25, -0.2, 200)])
def test_escapes_at_fixed_energy_follow_their_law(run, k, energy, runs):
    model = Model(ic.Chain({"1,2": k / 2}), 0.5)
    escape = isolated_ring.nearest_escape(isolated_ring.escapes(model, energy), 0)
    times = run(
        """return plans.map((plan) => {
          const escapes = new Escapes(plan, 1)
          while (!escapes.done) escapes.sweep()
          return escapes.times
        })""",
        plans=setups.isolated_escapes(model, energy, escape, runs, 1),
    )
    growth = escape.growth(dict(zip(escape.sizes(), times, strict=True)))
    assert growth.slope > 10 * growth.slope_error
    assert np.all(np.abs(growth.times - growth.predicted) < 3.5 * growth.errors)
    if not escape.is_unstable:
        assert growth.slope == approx(escape.barrier, abs=3 * growth.slope_error)
