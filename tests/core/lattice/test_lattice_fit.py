"""The fit of a square lattice, against enumeration and against samples of known couplings."""

import numpy as np
import pytest

import isingchain as ic
from lattices import CRITICAL, every_picture, frames

TRUE = {"h": 0.1, "jx": 0.3, "jy": -0.15, "diagonal": 0.08, "plaquette": -0.12}
ODD_TERMS = {"j": 0.2, ((0, 0), (0, 2)): -0.1, ((0, 0), (1, 0), (1, 1)): 0.15}


@pytest.fixture(scope="module")
def warm():
    return ic.lattice.sample({"j": 0.3}, (24, 24), 8, seed=1)


def covers(fitted, term, value, errors=1.96):
    return abs(fitted.couplings[term] - value) < errors * fitted.errors[term]


@pytest.mark.parametrize(("true", "periodic"), [(TRUE, True), (TRUE, False), (ODD_TERMS, True)])
def test_the_exact_probabilities_of_a_torus_give_every_coupling(true, periodic):
    pictures, weights = every_picture(true, 4, 4)
    fitted = ic.lattice.fit(pictures, true, periodic=periodic, weights=weights)
    assert fitted.couplings == pytest.approx(true, abs=1e-9)
    for row in fitted.neighbourhoods:
        assert row.seen == pytest.approx(row.predicted, abs=1e-9)


def test_the_errors_are_those_of_the_exact_scatter_of_the_score():
    pictures, weights = every_picture({"j": 0.3}, 3, 4)
    around = sum(np.roll(pictures, step, axis) for step in (1, -1) for axis in (1, 2))
    score = (around * (pictures - np.tanh(0.3 * around))).sum(axis=(1, 2))
    slope = (around**2 / np.cosh(0.3 * around) ** 2).sum(axis=(1, 2))
    fitted = ic.lattice.fit(pictures, "j", periodic=True, weights=100 * weights)
    assert fitted.errors["j"] == pytest.approx(
        np.sqrt(weights @ score**2 / 100) / (weights @ slope)
    )


def test_intervals_cover_at_the_critical_point_and_the_check_seldom_fails():
    pictures = ic.lattice.sample({"j": CRITICAL}, (20, 20), 250, seed=2)
    fits = [ic.lattice.fit(picture, "j", periodic=True) for picture in pictures]
    assert 0.91 < np.mean([covers(fitted, "j", CRITICAL) for fitted in fits]) < 0.985
    assert np.mean([fitted.check.verdict == "failed" for fitted in fits]) < 0.03


def test_intervals_cover_for_correlated_frames():
    starts = ic.lattice.sample({"j": 0.3}, (16, 16), 60, seed=3)
    fits = [ic.lattice.fit(run) for run in frames(starts, 0.3, 30, share=0.2, seed=4)]
    assert all(fitted.correlated for fitted in fits)
    assert np.mean([covers(fitted, "j", 0.3) for fitted in fits]) > 0.87


def test_copies_of_a_picture_add_nothing_unless_they_are_weights(warm):
    once = ic.lattice.fit(warm[0]).errors["j"]
    assert ic.lattice.fit(warm[[0] * 9]).errors["j"] > 0.6 * once
    assert ic.lattice.fit(warm[:2], weights=[9, 0]).errors["j"] == pytest.approx(once / 3)
    assert not ic.lattice.fit(warm).correlated


def test_a_missing_site_takes_its_neighbours_with_it(warm):
    picture = warm[0].astype(float)
    picture[5, 5] = np.nan
    fitted = ic.lattice.fit(picture, periodic=True)
    assert fitted.sites == 24 * 24 - 5
    masked = np.ma.array(warm[0], mask=np.isnan(picture))
    assert ic.lattice.fit(masked, periodic=True).couplings == fitted.couplings
    assert ic.lattice.fit(picture, ("j", "diagonal")).sites == 22 * 22 - 9


def test_the_check_names_the_term_that_is_missing(warm):
    assert ic.lattice.fit(warm).check.verdict == "passed"
    pictures = ic.lattice.sample({"j": 0.2, "plaquette": 0.15}, (24, 24), 8, seed=5)
    check = ic.lattice.fit(pictures).check
    assert check.verdict == "failed"
    assert "plaquette" in check.sentence


def test_an_ordered_picture_is_said_to_tell_little():
    fitted = ic.lattice.fit(ic.lattice.sample({"j": 0.65}, (32, 32), seed=1))
    assert "say little about h, j" in fitted.warnings[0]
    assert fitted.check.verdict == "untested"


def test_pictures_without_any_disorder_have_no_finite_couplings():
    board = 1 - 2 * (np.indices((8, 8)).sum(axis=0) % 2)
    assert ic.lattice.fit(np.ones((8, 8)), "j").couplings == {"j": np.inf}
    assert ic.lattice.fit(board, "j").couplings == {"j": -np.inf}
    one_flip = np.ones((8, 8))
    one_flip[4, 4] = -1
    for picture in (np.ones((8, 8)), one_flip):
        fitted = ic.lattice.fit(picture)
        assert np.isnan(list(fitted.couplings.values())).all()
        assert fitted.errors == {"h": np.inf, "j": np.inf}
        assert "cannot separate h, j" in fitted.warnings[-1]


def test_terms_that_overlap_have_no_value_and_spare_the_others(warm):
    fitted = ic.lattice.fit(warm, ("h", "j", "jx", "jy"))
    assert "cannot separate j, jx, jy" in fitted.warnings[-1]
    plain = ic.lattice.fit(warm, ("h", "jx", "jy"))
    assert fitted.couplings["h"] == pytest.approx(plain.couplings["h"])
    assert fitted.errors["h"] == pytest.approx(plain.errors["h"])


def test_many_wide_terms_are_counted_as_few_are(warm):
    pairs = [((0, 0), (row, column)) for row in (1, 2, 3) for column in (-2, 2, 3)]
    fitted = ic.lattice.fit(warm, ["j", "diagonal", "plaquette", *pairs], periodic=True)
    assert sum(row.sites for row in fitted.neighbourhoods) == warm.size
    assert covers(fitted, "j", 0.3, errors=3.5)
    assert all(covers(fitted, term, 0, errors=3.5) for term in pairs)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"pictures": np.eye(4)}, r"2 \* pictures - 1"),
        ({"pictures": np.ones(9)}, "shape"),
        ({"pictures": np.ones((2, 9))}, "No site has all its neighbours"),
        ({"pictures": np.ones((1, 9)), "periodic": True}, "too small"),
        ({"terms": ["k"]}, "choose from h, j"),
        ({"terms": ["j", "j"]}, "twice"),
        ({"terms": [((0, 0), (0, 5))]}, "5 × 5"),
        ({"weights": [1, 2]}, "one weight for each"),
        ({"weights": [-1]}, "not negative"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ic.IsingError, match=message):
        ic.lattice.fit(**{"pictures": np.ones((6, 6))} | arguments)
