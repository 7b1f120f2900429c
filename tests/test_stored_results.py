"""Every public result that a release pickled opens whole, and works in today's code."""

import functools
import gzip
import inspect
import io
import json
import pickle
from pathlib import Path

import holoviews as hv
import numpy as np
import pytest
from pytest import approx

import isingchain as ic
from isingchain_dashboard import plots
from public_names import public_classes
from stored_results import CHAIN, READINGS, RESULTS, kind_of, plain, read

STORED = Path(__file__).parent / "stored"
PICKLES = sorted(STORED.glob("*/results/*.pickle.gz"))
every_pickle = pytest.mark.parametrize(
    "path", PICKLES, ids=lambda path: f"{path.parts[-3]}/{path.name.removesuffix('.pickle.gz')}"
)

# What is done with a result of each kind, besides reading it.
USES = {
    "chain": [
        lambda it: ic.ring(it, 4),
        lambda it: ic.branches(it, 0.5),
        plots.entropy,
        lambda it: plots.free_energy(it, 0.5),
    ],
    "state": [lambda it: ic.invert(it.correlations(it.chain.range)), plots.entropy],
    "inversion": [lambda it: ic.significant(it.couplings, it.errors), plots.couplings],
    "ring": [plots.ring_distribution],
    "coarse_graining": [lambda it: ic.Chain(it.couplings).solve()],
    "long_range": [lambda it: plots.couplings(ic.invert(CHAIN.solve().correlations(3)), it)],
    "run": [lambda it: plots.space_time(it.spins[0]), lambda it: plots.couplings(it.fit(2))],
    "analysis": [plots.couplings, plots.state_diagram],
    "mean_field_inversion": [lambda it: ic.branches(it.chain, 0.6)],
    "model": [
        lambda it: ic.phases.transitions(it, "temperature", 0.1, 1),
        lambda it: plots.entropy_at_energy(it, -0.01),
    ],
    "diagram": [plots.phase_diagram],
    "thermal": [plots.magnetisation, plots.entropy_path, plots.caloric_curve, plots.entropy_curve],
}
USES_BY_NAME = {
    "chain-ladder": [plots.ladder, lambda it: ic.ladder.couplings(it.couplings)],
    "values-couplings": [ic.Chain],
    "values-correlations": [ic.invert, ic.entropy, plots.correlations],
    "analysis-spins": [plots.windows, plots.beyond_window, plots.halves],
    "analysis-ring": [plots.by_site, plots.windows],
}


def name_of(path):
    return path.name.partition(".")[0]


def load(path):
    return pickle.loads(gzip.decompress(path.read_bytes()))


def parts_of(result):
    """Every object of our own classes that a pickle of the result holds."""
    found = []

    class Collector(pickle.Pickler):
        def persistent_id(self, part):
            if type(part).__module__.startswith("isingchain"):
                found.append(part)

    Collector(io.BytesIO()).dump(result)
    return found


def assert_same(now, then, where, tolerance=1e-9):
    """Compare two plain values. A table or a record may have gained columns."""
    if isinstance(then, dict):
        assert set(now) >= set(then), where
        for key in then:
            assert_same(now[key], then[key], f"{where}[{key!r}]", tolerance)
    elif isinstance(then, list):
        assert len(now) == len(then), where
        for index, (new, old) in enumerate(zip(now, then, strict=True)):
            assert_same(new, old, f"{where}[{index}]", tolerance)
    elif isinstance(then, float):
        assert now == approx(then, rel=tolerance, abs=tolerance, nan_ok=True), where
    else:
        assert now == then, where


def is_rederived(path, expression):
    """The first release picked its equilibria from the states otherwise, when they were read."""
    is_unread = path.parts[-3] == "version-1" and ".used" not in path.name
    return is_unread and expression.startswith(("it.canonical", "it.microcanonical"))


@every_pickle
def test_a_stored_result_has_the_values_that_its_release_read(path):
    result = load(path)
    recorded = json.loads(path.with_name(f"{name_of(path)}.json").read_text())
    for expression, then in recorded.items():
        if not is_rederived(path, expression):
            assert_same(read(result, expression), then, expression)
    for expression in READINGS[kind_of(path.name)]:  # those of later releases too
        if "to_frame" not in expression or hasattr(type(result), "to_frame"):
            read(result, expression)


@pytest.mark.parametrize("name", ["thermal", "thermal-field", "thermal-continuous"])
@pytest.mark.parametrize("ensemble", ["canonical", "microcanonical"])
def test_unread_branches_of_the_first_release_give_the_same_equilibria(name, ensemble):
    now, then = (
        getattr(load(STORED / "version-1" / "results" / f"{stem}.pickle.gz"), ensemble)
        for stem in (name, f"{name}.used")
    )
    assert then.onsets if name == "thermal-continuous" else then.jumps
    assert_same(plain(now.jumps), plain(then.jumps), "jumps", tolerance=1e-5)
    assert_same(plain(now.onsets), plain(then.onsets), "onsets", tolerance=1e-5)
    energies = np.linspace(then.states.energy.min(), then.states.energy.max(), 200)[1:-1]
    assert now.entropy_at(energies) == approx(then.entropy_at(energies), abs=1e-4)


@every_pickle
def test_a_stored_result_prints_and_is_pickled_again(path):
    result = load(path)
    for part in [result, *parts_of(result)]:
        assert repr(part)
        assert str(part)
        if hasattr(part, "_repr_html_"):
            assert "<" in part._repr_html_()
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


@every_pickle
def test_no_field_of_a_stored_result_is_missing_or_renamed(path):
    for part in parts_of(load(path)):
        kind = type(part)
        for name, member in inspect.getmembers(kind):
            if isinstance(member, property | functools.cached_property):
                getattr(part, name)
        if fields := getattr(kind, "__dataclass_fields__", None):
            assert [name for name in fields if not hasattr(part, name)] == []
            public = [name for name in vars(part) if not name.startswith("_")]
            assert [name for name in public if name not in fields and not hasattr(kind, name)] == []


@every_pickle
def test_a_stored_result_is_taken_by_functions_and_plots(path):
    result = load(path)
    for use in USES.get(kind_of(path.name), []) + USES_BY_NAME.get(name_of(path), []):
        made = use(result)
        assert len(made) if isinstance(made, hv.Overlay) else made is not None


@pytest.mark.slow
@pytest.mark.parametrize("name", RESULTS)
def test_a_new_result_has_the_attributes_of_a_stored_one(name):
    """Its numbers may improve, so only a result of the same type and its readings are asked for."""
    result = RESULTS[name]()
    path = [path for path in PICKLES if path.name == f"{name}.pickle.gz"][-1]
    assert isinstance(result, type(load(path)))
    for expression in json.loads(path.with_name(f"{name}.json").read_text()):
        read(result, expression)


def test_every_public_result_is_stored():
    returned = public_classes()
    stored = {type(part) for path in PICKLES for part in parts_of(load(path))}
    assert {ic.State, ic.Inversion, ic.kardar.CanonicalTransition} <= returned
    assert returned - stored == set(), "stored_results.py says how to store a new result."
