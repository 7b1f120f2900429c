"""Files of square lattices: read as pictures, and never quietly as a chain."""

import io
import json
import math
import shlex

import numpy as np
import pytest

import isingchain as ic
from isingchain_dashboard import fit_file
from isingchain_dashboard.command import cli
from lattice_files import WRITERS, flat, frames, lettered, rows, saved, sites, written
from reading_files import AWKWARD


@pytest.fixture(scope="module")
def pictures():
    return ic.lattice.sample({"j": 0.35}, (16, 20), count=6, seed=2)


@pytest.fixture(scope="module")
def ordered():
    """Pictures that are all down but for one spin in a hundred."""
    return np.where(np.random.default_rng(1).random((5, 20, 20)) < 0.01, 1, -1)


def fitted(content, **keywords):
    stream = io.BytesIO(content.encode() if isinstance(content, str) else content)
    return fit_file(stream, **keywords)


def said_of_chain(content):
    try:
        return " ".join(fitted(content).warnings)
    except ic.IsingError as error:
        return " ".join([str(error), *getattr(error, "__notes__", [])])


def named(*left_out):
    slow = {"mat": [pytest.mark.slow]}
    return [pytest.param(n, marks=slow.get(n, [])) for n in WRITERS if n not in left_out]


@pytest.mark.parametrize("name", named("npy of booleans, frames last"))
def test_each_layout_gives_its_pictures_and_is_no_quiet_chain(name, pictures):
    content = written(name, pictures)
    result = fitted(content, lattice=True)
    assert np.array_equal(result.pictures, pictures)
    assert result.warnings == ()
    assert "lattice" in said_of_chain(content)


@pytest.mark.slow
@pytest.mark.parametrize("name", named("mat", "one column"))
def test_ordered_pictures_are_read_whole(name, ordered):
    content = written(name, ordered)
    assert np.array_equal(fitted(content, lattice=True).pictures, ordered)
    assert "lattice" in said_of_chain(content)


@pytest.mark.parametrize(
    ("name", "size", "j"), [("lattice_frames.dat", "32x32", 0.3), ("lattice_flat.txt", "8x8", 0.28)]
)
def test_the_command_warns_and_its_flag_gives_the_coupling(name, size, j, capsys):
    def run(*flags):
        assert cli.main(["fit", str(AWKWARD / name), "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    assert f"--lattice {size}." in run()["warnings"][0]
    report = run("--lattice")
    assert "{}x{}".format(*report["shape"]) == size
    assert abs(report["couplings"]["j"] - j) < 2 * report["errors"]["j"] < 0.04
    temperature = report["temperature"]
    assert abs(temperature["value"] - 1 / j) < 2 * temperature["error"]
    assert math.sinh(2 / temperature["critical"]) == pytest.approx(1)
    chosen = run("--lattice", size, "--terms", "jx,jy,(0,0)(0,2)", "--periodic")
    assert list(chosen["errors"]) == ["jx", "jy", "(0,0)(0,2)"]
    assert chosen["sites"] == chosen["pictures"] * math.prod(chosen["shape"])
    assert run(*shlex.split(chosen["understood"]["Flags"]))["couplings"] == chosen["couplings"]


def test_analyse_and_fit_warn_of_a_lattice_but_not_of_rings(pictures):
    rings = ic.Chain({(1, 2): 0.5}).solve().sample(6400, seed=1).reshape(100, 64)
    for fit in (ic.analyse, ic.fit):
        assert "lattice of 16 × 20" in fit(flat(pictures), 2).warnings[0]
        assert "lattice of 16 × 20" in fit(pictures.reshape(-1, 20), 2).warnings[0]
        assert "lattice" not in " ".join(fit(rings, 2).warnings)
    assert "lattice" not in " ".join(ic.analyse(flat(pictures), design="subjects").warnings)


def test_missing_sites_are_left_out(pictures):
    holes = np.random.default_rng(0).random(pictures.shape) < 0.03
    truth = ic.lattice.fit(np.where(holes, np.nan, pictures))
    vacancies = frames(np.where(holes, 0, pictures), "\n")
    listed = sites(np.where(holes, 0, pictures), "{step} {x} {y} {s}").splitlines()
    for content, keywords in [
        (frames(np.where(holes, "", lettered(pictures, "u", "d")), "\n", between=","), {}),
        (saved(np.save, np.where(holes, np.nan, pictures)), {}),
        (vacancies, {"missing": 0}),
        ("\n".join(line for line in listed if not line.endswith(" 0")), {}),
    ]:
        assert fitted(content, lattice=True, **keywords).couplings == truth.couplings
    with pytest.raises(ic.IsingError, match="0 is missing: missing='0'"):
        fitted(vacancies, lattice=True)


def test_an_unfinished_frame_is_left_out(pictures):
    result = fitted(frames(pictures, "\n") + "\n" + rows(pictures[0, :5]), lattice=True)
    assert np.array_equal(result.pictures, pictures)
    assert "last 100 spins" in result.warnings[0]


def test_counted_pictures_weigh_as_their_copies(pictures):
    counts = np.arange(1, 7)
    lines = [
        "".join(row) + f",{n}"
        for row, n in zip(lettered(flat(pictures), "1", "0"), counts, strict=True)
    ]
    result = fitted("\n".join(["pattern,count", *lines]), lattice=(16, 20))
    assert result.couplings == pytest.approx(ic.lattice.fit(pictures.repeat(counts, 0)).couplings)


def test_several_temperatures_are_asked_about(pictures):
    content = frames(pictures[:3], "T = 2.0\n") + frames(pictures[3:], "T = 3.0\n")
    with pytest.raises(ic.IsingError, match="several values of T"):
        fitted(content, lattice=True)
    assert np.array_equal(fitted(content, lattice=True, lines="52:").pictures, pictures[3:])


@pytest.mark.parametrize("name", ["npy of booleans, frames last", "one column"])
def test_the_size_settles_what_the_file_does_not_show(name, pictures):
    content = written(name, pictures)
    assert np.array_equal(fitted(content, lattice=(16, 20)).pictures, pictures)


def test_a_temperature_is_stated_only_as_far_as_it_is_known(pictures):
    checkered = (-1) ** np.indices(pictures.shape[1:]).sum(axis=0)
    ferro, anti = (
        fitted(saved(np.save, spins), lattice=True, terms="j")
        for spins in (pictures, pictures * checkered)
    )
    assert anti.temperature == pytest.approx(ferro.temperature)
    assert "antiferromagnet" in str(anti)
    assert "above Onsager's" in str(ferro)
    noise = fitted(rows(np.random.default_rng(0).choice([1, -1], (20, 20))), lattice=True)
    assert noise.temperature is None
    assert "T/|J| > " in str(noise)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"lattice": "8x40"}, "neither a row of a lattice"),
        ({"lattice": "200x20"}, "too few"),
        ({"lattice": "wide"}, "ROWSxCOLUMNS"),
        ({"lattice": True, "terms": "k"}, "choose from h, j"),
        ({"lattice": True, "terms": []}, "No term"),
        ({"lattice": True, "window": 2}, "window is for a chain"),
        ({"periodic": True}, "Give lattice too"),
    ],
)
def test_wrong_options_are_refused_with_their_cause(keywords, cause, pictures):
    with pytest.raises(ic.IsingError, match=cause):
        fitted(frames(pictures), **keywords)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("P1\n4 4\n0101 1100 01", "holds 10 pixels"),
        ("1 1 1 1\n" * 4, "Every spin is the same"),
        ("P1 2 2 0110 P1 3 2 011001", "size of the first"),
        ("P1 99999999 99999999 0110", "more than"),
        (b"P4 16 16\n\xff\x00\xf0", "holds 16 pixels"),
        ("x,y,s\n" + "".join(f"{x},{y},{y % 2}\n" for x in (0, 2, 5) for y in range(4)), "evenly"),
    ],
)
def test_damaged_files_are_refused_with_their_cause(content, cause):
    with pytest.raises(ic.IsingError, match=cause):
        fitted(content, lattice=True)


def test_a_column_named_like_a_bitmap_is_a_chain():
    assert fitted("P1\n" + "0\n1\n1\n0\n0\n" * 20).labels == ("1", "0")


@pytest.mark.parametrize(
    "line",
    ["100 2.85 -0.8125 {}", "{} 2.85 -0.8125", "1 2.85 {} 37"],
    ids=["left", "right", "both"],
)
def test_a_single_row_beside_observables_is_one_picture(line):
    picture = ic.lattice.sample({"j": 0.35}, (32, 32), seed=1)
    content = line.format(rows(flat(picture)).strip())
    assert np.array_equal(fitted(content, lattice=True).pictures, picture)
    assert "--lattice 32x32" in said_of_chain(content)


def test_a_flipped_spin_in_the_first_column_is_no_observable():
    cold = np.ones((10, 16, 16), int)
    cold[3, 0, 0] = cold[5, 7, 7] = cold[6, 9, 2] = -1
    assert np.array_equal(fitted(rows(flat(cold)), lattice=True).pictures, cold)


def test_a_picture_in_each_column(pictures):
    squares = pictures[:, :, :16]
    content = rows(flat(squares).T)
    assert np.array_equal(fitted(content, lattice=True).pictures, squares)
    assert "whole picture in each column" in said_of_chain(content)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["no lines between", "flattened", "one column"])
def test_copies_of_a_picture_are_frames_and_add_no_precision(name):
    picture = ic.lattice.sample({"j": 0.35}, (32, 32), seed=1)
    content = written(name, picture.repeat(20, axis=0))
    result = fitted(content, lattice=True)
    assert result.pictures.shape == (20, 32, 32)
    assert result.errors["j"] > 0.6 * ic.lattice.fit(picture).errors["j"]
    assert "--lattice 32x32" in said_of_chain(content)


@pytest.mark.parametrize("alternating", [(1, 1), (0, 1), (1, 0)])
def test_a_cold_antiferromagnet_is_no_quiet_chain(alternating, ordered):
    signs = (-1) ** np.tensordot(alternating, np.indices((20, 20)), 1)
    assert "lattice of 20 × 20" in said_of_chain(rows(ordered[0] * signs))


def test_a_lattice_with_vacancies_is_no_quiet_chain(pictures):
    holes = np.random.default_rng(0).random(pictures.shape) < 0.05
    assert "--lattice 16x20" in said_of_chain(frames(np.where(holes, 0, pictures), "\n"))


@pytest.mark.parametrize("emptied", [np.s_[:, -1], np.s_[:, 0], np.s_[5]])
def test_an_emptied_column_or_row_is_missing_sites(emptied, pictures):
    picture, cells = pictures[0, :, :16].astype(float), pictures[0, :, :16].astype(str)
    picture[emptied], cells[emptied] = np.nan, ""
    for size in (True, (16, 16)):
        result = fitted(rows(cells, between=","), lattice=size)
        assert np.array_equal(result.pictures[0].filled(0), np.nan_to_num(picture))
        assert "16 missing sites" in result.understood["Gaps"]


@pytest.mark.parametrize(("name", "size"), [("flattened", (20, 16)), ("blank lines", (12, 20))])
def test_a_wrong_size_is_doubted(name, size, pictures):
    content = written(name, pictures)
    assert "show pictures of 16 × 20, not of" in fitted(content, lattice=size).warnings[0]
    assert fitted(content, lattice=(16, 20)).warnings == ()


def test_unlabelled_temperatures_are_not_mixed_quietly():
    scan = np.concatenate([ic.lattice.sample({"j": j}, (32, 32), seed=1) for j in (0.1, 0.25, 0.4)])
    assert "do not share one j" in fitted(saved(np.save, scan), lattice=True).warnings[0]
