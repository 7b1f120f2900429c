"""`fit_file` is the command, with keywords for its flags."""

import argparse
import io
import json
import pickle

import numpy as np
import pytest

import isingchain as ic
from isingchain_dashboard import assets, fit_file
from isingchain_dashboard.command import cli, fit
from isingchain_dashboard.command.keywords import KEYWORDS

EXAMPLES = assets.FOLDER / "examples"
RAIN = np.random.default_rng(0).normal(size=300).clip(0).round(2)
TABLE = "mm,wind\n" + "\n".join(f"{mm},{day % 7}" for day, mm in enumerate(RAIN))


@pytest.mark.parametrize(
    ("name", "flags", "keywords"),
    [
        ("chain.txt", "", {"median": False, "window": None}),
        ("alofi.csv", "--model beg --smoothing 1", {"model": "beg", "smoothing": 1}),
        ("lambda.csv", "--up A,G --window 3", {"up": ["A", "G"], "window": np.int64(3)}),
        ("ladder.csv", "--column follower --changes", {"column": "follower", "changes": True}),
        (
            "ladder.csv",
            "--column leader --column follower --changes --header yes",
            {"column": ["leader", "follower"], "changes": True, "header": True},
        ),
    ],
)
def test_it_gives_what_the_command_prints(name, flags, keywords, capsys):
    assert cli.main(["fit", str(EXAMPLES / name), "--json", *flags.split()]) == 0
    printed, result = json.loads(capsys.readouterr().out), fit_file(EXAMPLES / name, **keywords)
    assert (result.window, result.understood) == (printed["window"], printed["understood"])
    assert list(result.couplings.values()) == [j["value"] for j in printed["couplings"].values()]
    assert list(result.stationary.values()) == list(printed["stationary"].values())


def test_every_flag_is_a_keyword():
    fit.add_arguments(parser := argparse.ArgumentParser())
    assert set(vars(parser.parse_args(["-"]))) == {"file", "json", *KEYWORDS}


def test_an_open_file_and_a_threshold_of_zero():
    expected = ic.analyse(RAIN > 0, 2).couplings
    for stream in (io.StringIO(TABLE), io.BytesIO(TABLE.encode())):
        assert fit_file(stream, column=1, above=0, window=2).couplings == expected


def test_a_question_lists_the_keywords_that_answer_it():
    with pytest.raises(ic.IsingError, match="several columns") as caught:
        fit_file(io.StringIO(TABLE))
    assert caught.value.__notes__ == ["  mm: column='mm'", "  wind: column='wind'"]
    assert pickle.loads(pickle.dumps(caught.value)).answers == caught.value.answers
    with pytest.raises(ic.IsingError, match="measurements") as caught:
        fit_file(io.StringIO(TABLE), column="mm")
    assert caught.value.__notes__[:2] == [
        "  Above zero: above=0.0",
        "  Above the median: median=True",
    ]


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"columns": "mm"}, "no keyword columns"),
        ({"above": "0"}, "finite number"),
        ({"above": 0, "median": True}, "only one of above and median"),
        ({"above": 0, "up": "1"}, "^above already says"),
        ({"at_least": 0, "ties": "down"}, "counts ties as up"),
        ({"separator": ";"}, "choose from auto, comma"),
        ({"period": 0}, "at least 1"),
    ],
)
def test_bad_keywords_are_named(keywords, cause):
    with pytest.raises(ic.IsingError, match=cause):
        fit_file(io.StringIO(TABLE), **keywords)


def test_what_is_no_file_is_refused(tmp_path):
    for given, cause in ((tmp_path, "Cannot read"), ([1, -1], "analyse"), (0, "a path")):
        with pytest.raises(ic.IsingError, match=cause):
            fit_file(given)


def test_only_patterns_that_the_file_repeats_are_called_repeated(tmp_path):
    header, *rows = (EXAMPLES / "lambda.csv").read_text().splitlines()[1:]
    for again, warned in (([], False), (rows, True)):
        (tmp_path / "bases.csv").write_text("\n".join([header, *rows, *again]))
        found = fit_file(tmp_path / "bases.csv", up=["A", "G"], window=1)
        assert any("more than once" in warning for warning in found.warnings) == warned
