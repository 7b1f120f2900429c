"""A square lattice on the Your data page, without a browser."""

import json

import numpy as np
import pytest

import isingchain as ic
from driving import settled
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.reading.options import Options
from lattice_files import written
from reading_files import AWKWARD

pytestmark = pytest.mark.slow


@pytest.fixture
def page():
    dashboard = Dashboard({"page": "data", "example": "lattice"})
    dashboard.session.send = lambda message: None
    settled(dashboard)
    yield dashboard.page
    dashboard.close()


def drop(page, name, data):
    page.open_file(name, data)
    settled(page)


def test_the_example_gives_its_temperature_in_the_downloads_and_the_script(page, capsys):
    value, error = page.result.temperature
    assert abs(value - 2.5) < 2 * error < 0.15
    assert f"T/J = {value:.3f}" in page.lattice.text.html
    saved = {}
    page.session.download = saved.__setitem__
    for entry in ("Couplings (CSV)", "Neighbourhoods (CSV)", "Everything (JSON)"):
        page.controls.receive({"action": ("Download", entry)})
    couplings, neighbourhoods, report = saved.values()
    assert json.loads(report)["couplings"] == page.result.couplings
    assert couplings.splitlines()[0].endswith("term,coupling,error")
    assert len(neighbourhoods.splitlines()) == 1 + 5  # the sums of four neighbours
    exec(page.script(), {"__name__": "script"})
    assert f"T/|J| = {value:.3f} +- {error:.3f}" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["lattice_flat.txt", "lattice_frames.dat"])
def test_what_can_only_be_a_lattice_takes_one_drop(page, name):
    drop(page, name, (AWKWARD / name).read_bytes())
    j, error = page.result.couplings["j"], page.result.errors["j"]
    assert abs(j - {"lattice_flat.txt": 0.28, "lattice_frames.dat": 0.3}[name]) < 2 * error


@pytest.mark.parametrize("name", ["metropolis_sweeps.txt", "bare_matrix.txt", "wide_panel.csv"])
def test_rings_and_panels_still_open_as_chains(page, name):
    drop(page, name, (AWKWARD / name).read_bytes())
    assert not page.options.lattice


def test_one_button_fits_the_lattice_and_earlier_files_come_back(page):
    page.open_file("frames.dat", (AWKWARD / "lattice_frames.dat").read_bytes(), Options())
    settled(page)
    assert "lattice" in page.texts["advice"].html
    assert page.summary.visible
    assert page.answers.labels[0] == "Fit the lattice of 32 × 32"
    page.answers.receive({"answer": page.answers.labels[0]})
    settled(page)
    assert page.plots() == list(page.lattice.row.cards)
    assert not page.summary.visible
    first = page.result.couplings
    assert first["j"] == pytest.approx(0.3, abs=0.025)

    unequal = ic.lattice.sample({"jx": 0.5, "jy": 0.1}, (24, 24), count=4, seed=1)
    drop(page, "unequal.npy", written("npy", unequal))
    assert np.array_equal(page.result.pictures, unequal)
    assert "do not trust it" in page.lattice.text.html
    page.answers.receive({"answer": "Fit every term"})
    settled(page)
    assert page.result.couplings["jx"] == pytest.approx(0.5, abs=0.1)

    page.earlier.receive({"answer": page.earlier.labels[0]})
    settled(page)
    assert page.result.couplings == first
    page.controls.receive({"action": ("Fit a chain", None)})
    settled(page)
    assert page.analysis.boundary == "ring"
    assert not page.lattice.summary.visible
