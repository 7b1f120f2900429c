"""Reconstruct's programs hold the code that the page runs, and need only public names."""

import ast
import builtins
import inspect

import numpy as np
import pytest

import isingchain as ic
from driving import settled
from isingchain.experiments import datasets, montecarlo, reconstruction
from isingchain.inference.fitting import fit_counts
from isingchain.inference.observations import observed_counts
from isingchain_dashboard import plots
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.pages.reconstruct.script import script
from isingchain_dashboard.settings.combined import PARAMETERS, Settings


@pytest.mark.parametrize("source", PARAMETERS["source"].objects)
@pytest.mark.parametrize("experiment", PARAMETERS["experiment"].objects)
def test_a_program_is_short_and_uses_only_public_names(experiment, source):
    text = script(Settings(experiment=experiment, source=source, assume="pairs"))
    assert len(text.splitlines()) < 190  # a private helper would bring half the core along
    nodes = list(ast.walk(ast.parse(text)))
    imports = [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    assert [ast.unparse(node) for node in imports if "isingchain" in ast.unparse(node)] == [
        "import isingchain as ic",
        "from isingchain_dashboard import plots",
    ]
    public = {"ic": ic.__all__, "ic.rivals": ic.rivals.__all__, "plots": plots.__all__}
    for node in nodes:
        if isinstance(node, ast.Attribute):
            assert node.attr in public.get(ast.unparse(node.value), [node.attr])
            assert not node.attr.startswith("_")

    names = [node for node in nodes if isinstance(node, ast.Name)]
    defined = [node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    bound = {name.id for name in names if isinstance(name.ctx, ast.Store)}
    bound |= {node.arg for node in nodes if isinstance(node, ast.arg)}
    bound |= {node.name for node in nodes if isinstance(node, ast.ExceptHandler)}
    bound |= {alias.asname or alias.name for node in imports for alias in node.names}
    assert {name.id for name in names} <= {*bound, *defined, *dir(builtins)}


def test_a_program_holds_the_source_of_its_experiment():
    body = inspect.getsource(reconstruction.fits_by_size).partition('"""')[2]
    assert body in script(Settings(experiment="errors"))


@pytest.mark.parametrize(("period", "length"), [(1, 500), (2, 500), (2, 501), (3, 500)])
def test_no_window_crosses_from_one_piece_of_a_sample_to_the_next(period, length):
    state = ic.Chain({(1, 2): 0.3}, period).solve()
    pieces = np.array([state.sample(length, seed) for seed in range(5)])
    expected = fit_counts(sum(observed_counts(row, 4, period) for row in pieces), period)
    found = datasets.SampledData(state, pieces).infer(4)
    assert dict(found.couplings) == dict(expected.couplings)
    assert dict(found.errors) == dict(expected.errors)


@pytest.mark.slow
def test_another_window_is_tried_on_the_same_spins_whatever_others_do(monkeypatch):
    seeds, simulate = [], montecarlo.simulate
    monkeypatch.setattr(
        montecarlo, "simulate", lambda *given: seeds.append(given[2]) or simulate(*given)
    )
    link = {"page": "reconstruct", "model": "short-range", "spins": 1234}
    mine, other = Dashboard(link | {"seed": 1}).page, Dashboard(link | {"seed": 2}).page
    for page, change in [(other, {"seed": 3}), (other, {"seed": 4}), (mine, {"r_max": 3})]:
        settled(page)
        page.session.apply(change)
        settled(page)
    assert sorted(seeds) == [1, 2, 3, 4]
