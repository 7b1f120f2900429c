"""Copy as Python draws what each view of each page shows."""

import re
from itertools import permutations

import holoviews as hv
import numpy as np
import pytest
from scipy.spatial import KDTree

from driving import settled
from isingchain import IsingError
from isingchain_dashboard.pages.app import Dashboard
from plotted import numbers_of
from views import unlisted_views

KARDAR = {"page": "phase", "j": -0.42, "j_mf": 1.1, "temperature": 1.1}
SMALL = {"page": "reconstruct", "source": "exact", "cut": 6, "r_max": 4, "spins": 20_000}
SWEEP = SMALL | {"rivals": "tap", "r_rec": 4, "coldest": 2}
VIEWS = [
    {"j": -0.5, "j_mf": 1.25, "sampled": True, "couplings": "1,5:0.1"},
    {"j": 0.2, "j_mf": 1, "temperature": 0.7, "entropy_view": "3d", "energy_view": "m-h"},
    {"h": 0.1, "temperature": 2, "energy_view": "f-j_mf", "lower_view": "pairs"},
    {"explore_view": "mean-field", "j": -0.18, "j_mf": 0.5, "temperature": 0.49},
    {"explore_view": "mean-field", "h": 0.1, "j_mf": -1, "couplings": "1,2,3:0.3"},
    {"explore_view": "matrix", "j": 0.8, "j_mf": 0.3, "h": 0.1, "couplings": "1,3:-0.6"},
    {"explore_view": "matrix", "j": -2, "temperature": 0.02},
    {"explore_view": "matrix", "matrix_view": "zeros", "h": 0.1, "j": -0.2, "j_mf": 0.8},
    {"explore_view": "tree", "h": 0.05, "j": 1, "z": 3.5, "temperature": 1.7, "j_mf": 1},
    {"explore_view": "tree", "j": 1, "h": 0, "z": 4, "temperature": 2, "tree_view": "ordering"},
    KARDAR,
    KARDAR | {"phase_view": "field", "h": 0.01},
    KARDAR | {"phase_view": "inverse", "plane": "sliders"},
    KARDAR | {"ensemble": "microcanonical", "hold_energy": True, "energy": -0.25, "zoomed": True},
    KARDAR | {"ensemble": "microcanonical", "plane": "energy", "shade": "specific_heat"},
    SMALL | {"source": "sample", "assume": "significant", "coupling_scale": "log", "r_rec": 3},
    SMALL | {"model": "ladder", "known": "A1,B1: 0.3", "ladder_view": "correlations"},
    SMALL | {"experiment": "distance", "source": "monte-carlo"},
    SMALL | {"experiment": "errors", "source": "monte-carlo"},
    SMALL | {"experiment": "errors", "source": "sample", "spins": 120_000},
    SWEEP | {"experiment": "temperature"},
    SWEEP | {"experiment": "reach"},
    SMALL | {"experiment": "entropy", "varied": "1"},
    {"page": "data", "example": "alofi", "data_window": 2},
    {"page": "data", "example": "ladder"},
    {"page": "data", "example": "snapshots", "data_by_site": True},
    {"explore_view": "curves"},
    {"explore_view": "curves", "j": 1, "against": "1/temperature", "family": "h"},
    {"explore_view": "curves", "j_mf": 0.5, "temperature": 0.99, "curve_axes": "exponents"},
]

VIEWS += unlisted_views(VIEWS)


def marks(plot):
    """The points of its dots, curves and bars. A diagram's picture is left out."""
    kinds = hv.Scatter | hv.Curve | hv.Rectangles
    drawn = [e for e in plot if isinstance(e, kinds) and e.group not in ("key", "axes", "caps")]
    rows = [
        np.column_stack([element.dimension_values(k) for k in (0, 3 if element.ndims > 2 else 1)])
        for element in drawn
        if element.group not in ("true", "surface")
    ]
    rows += [e.array([3, 3]) for e in drawn if e.group == "true"]  # bars differ in width
    found = np.vstack([np.empty((0, 2)), *rows]).astype(float)
    return np.vstack([found[np.isfinite(found).all(axis=1)], (1e6, 1e6)])  # never empty


def assert_redrawn(page):
    names = {"__name__": "notebook"}
    exec(page.script(), names)
    figure = names["figure"]
    cards = [card for card in page.plots() if card.present()]
    drawn = list(figure) if isinstance(figure, hv.Layout) else [figure]
    for card, plot in zip(cards, drawn, strict=True):
        shown = card.plot()
        # On Kardar's plane the page has closed forms, and the script what the search finds.
        is_diagram = any(isinstance(element, hv.Image) for element in shown)
        tolerance = 2e-3 if is_diagram else 1e-6
        for some, others in permutations([marks(plot), marks(shown)]):
            assert KDTree(some).query(others)[0].max() < tolerance, card.title
        assert {type(element) for element in shown} - {hv.Labels} <= set(map(type, plot))


@pytest.mark.slow
@pytest.mark.parametrize("link", VIEWS, ids=lambda link: "-".join(map(str, link.values())))
def test_the_script_draws_each_card(link):
    page = settled(Dashboard(link)).page
    assert_redrawn(page)
    if link.get("page") != "data":
        assert not re.search(r"\.\d*(0{7}|9{7})\d", page.script())


@pytest.mark.parametrize(
    "content",
    [
        b"subset,correlation,error\n1,0.2,0.01\n1 2,0.4,0.02\n",
        b'{"aab": 40, "aba": 35, "baa": 40, "abb": 25, "bab": 20, "bba": 25, "aaa": 90, "bbb": 9}',
        b"x\n" + b'a\n"""\'\\"\nNA\na\na\n"""\'\\"\n"""\'\\"\n' * 30,
    ],
)
def test_the_script_of_a_file_needs_no_file(content):
    dashboard = Dashboard({"page": "data"})
    settled(dashboard).page.open_file("mine.csv", content)
    assert settled(dashboard).page.subject().startswith('Data: "mine.csv", ')
    assert_redrawn(dashboard.page)


def test_the_microcanonical_script_prints_the_state_at_the_chosen_energy(capsys):
    link = next(view for view in VIEWS if "hold_energy" in view)
    page = settled(Dashboard(link)).page
    exec(numbers_of(page.script()), {})
    temperature = re.search(r"At e = -0.250: T = ([\d.]+)", capsys.readouterr().out)[1]
    assert f"T/J = {temperature}" in page.caloric.description


@pytest.mark.slow
def test_run_as_a_program_it_saves_a_page_for_each_plot(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(Dashboard({"window": 2}).page.script(), {"__name__": "__main__"})
    assert b"/Count 3" in (tmp_path / "isingchain-explore.pdf").read_bytes()


UNRESOLVED = {"v": 1, "h": -0.2, "j": 0.3, "j_mf": -0.3, "temperature": 0.02}
TOO_COLD = {"j": 1, "couplings": "1,3:1;1,2,3,4:0.2", "temperature": 0.25}


def printed(link, capsys):
    page = settled(Dashboard(link)).page
    exec(numbers_of(page.script()), {})
    return page, capsys.readouterr().out


@pytest.mark.parametrize("view", [{}, {"lower_view": "pairs", "entropy_view": "3d"}])
def test_a_script_prints_no_number_for_what_is_not_resolved(view, capsys):
    page, text = printed(UNRESOLVED | view, capsys)
    assert page.figures.html.count("not resolved") == 3
    assert "s: not resolved, xi: not resolved\nC: not resolved, chi = " in text
    assert "[" not in text  # no pair correlations


@pytest.mark.slow
def test_the_plots_of_an_unresolved_script_are_those_of_the_page():
    assert_redrawn(Dashboard(UNRESOLVED | {"lower_view": "pairs", "entropy_view": "3d"}).page)


@pytest.mark.parametrize("view", ["zoom", "matrix"])
def test_a_view_with_nothing_resolved_has_no_script(view):
    with pytest.raises(IsingError, match="too long to resolve"):
        settled(Dashboard(UNRESOLVED | {"explore_view": view})).page.script()


def test_a_script_has_the_pages_words_at_a_critical_point(capsys):
    assert "C: jumps, chi: diverges" in printed({"j_mf": 0.5}, capsys)[1]


@pytest.mark.parametrize("page", [{}, SMALL | {"model": "short-range", "rivals": ""}])
def test_a_script_leaves_undetermined_the_couplings_that_the_page_does(page, capsys):
    page, text = printed(TOO_COLD | page, capsys)
    card = next(card for card in page.plots() if card.handle == "couplings")
    table = card.table()
    values = table.get("reconstructed / T", table.get("j"))
    assert text.count("not determined") == np.isnan(values).sum() > 0


def test_eigenvalues_that_are_lost_in_rounding_are_neither_printed_nor_saved(capsys):
    link = {"explore_view": "matrix", "h": 0.3, "couplings": "1,2,3,4,5,6:1e-17"}
    page, text = printed(link, capsys)
    assert "too small to be resolved" in page.eigenvalues.caption
    assert "xi: not resolved" in text
    assert np.isnan(page.eigenvalues.table()["|λ/λ₁|"][1:]).all()


def test_a_cold_trees_script_says_what_is_not_determined(capsys):
    cold = {"explore_view": "tree", "h": 0, "j": 1, "z": 4, "temperature": 0.02}
    page, text = printed(cold, capsys)
    assert "not determined" in page.couplings.caption
    assert text.endswith("h/T: not determined\nj/T: not determined\n")
    assert "j/T = 0.500 +- " in printed(cold | {"temperature": 2}, capsys)[1]
