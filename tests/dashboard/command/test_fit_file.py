"""`fit_file` is the command, with keywords for its flags."""

import argparse
import io
import json
import pickle
import shutil
import subprocess
import zipfile
from contextlib import suppress

import numpy as np
import pytest

import isingchain as ic
from isingchain.errors import Question
from isingchain_dashboard import assets, fit_file
from isingchain_dashboard.command import cli, fit
from isingchain_dashboard.command.keywords import KEYWORDS
from isingchain_dashboard.command.suggestions import as_flags
from reading_files import zipped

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
        ({"progress": True}, "progress is True; give a function"),
        ({"median": "no"}, "median is 'no'; give True or False"),
        ({"by_site": np.ones(3)}, "by_site is an array"),
        ({"column": [["mm"]]}, "An item of column is a list"),
        ({"sheet": ["a", "b"]}, "sheet is a list"),
        ({"time": len}, "give a name or a number"),
        ({"sites": {1, 2}}, "FIRST:LAST"),
        ({"recode": {"T": [0]}}, "An item of recode"),
        ({"encoding": "a\0", "column": 1}, "encoding"),
    ],
)
def test_bad_keywords_are_named(keywords, cause):
    with pytest.raises(ic.IsingError, match=cause):
        fit_file(io.StringIO(TABLE), **keywords)


def test_what_is_no_file_is_refused(tmp_path):
    for given, cause in ((tmp_path, "Cannot read"), ([1, -1], "analyse"), (0, "a path")):
        with pytest.raises(ic.IsingError, match=cause):
            fit_file(given)


@pytest.mark.parametrize("keyword", [*KEYWORDS, "progress"])
def test_no_keyword_fails_with_another_error_whatever_it_is_given(keyword):
    for value in (ic.Chain({(1,): 1}), np.eye(2), np.array(1), {1: [2]}, b"\xff", 1j, -np.inf):
        with suppress(ic.IsingError):
            fit_file(io.StringIO("++-+--+-"), **{keyword: value})


def test_a_file_that_cannot_be_read_is_refused(tmp_path):
    path = tmp_path / "latin.csv"
    path.write_bytes("état\n1\n0\n".encode("latin1"))
    with path.open("rb") as closed:
        pass
    archive = zipfile.ZipFile(io.BytesIO(zipped({"a.txt": "+-+"})))
    with path.open(encoding="utf-8") as misread, path.open("a") as write_only:
        for given in (closed, misread, write_only, archive, io.BytesIO, "a\0b", b"+-+", None):
            with pytest.raises(ic.IsingError):
                fit_file(given)


def suggested(column, windows):
    (line,) = as_flags(Question("", [("it", {"columns": (column,)})]), windows)
    return line.removeprefix("  it: ")


@pytest.mark.parametrize("windows", [False, True])
@pytest.mark.parametrize(
    ("column", "flags"),
    [
        ("état_2", "--column état_2"),
        ("rain (mm)", '--column "rain (mm)"'),
        ("a,b & c's 5%", '--column "a,b & c\'s 5%"'),
        ("-1", "--column=-1"),
        ("- a", '"--column=- a"'),
    ],
)
def test_suggested_flags_are_the_same_for_every_shell(column, flags, windows):
    assert suggested(column, windows) == flags


def test_a_name_that_the_shells_of_windows_quote_differently_is_given_for_both():
    assert suggested("cost $", True) == (
        "--column 'cost $' (in PowerShell), or --column ^\"cost $^\" (in cmd.exe)"
    )


@pytest.mark.skipif(not shutil.which("sh"), reason="There is no sh.")
def test_sh_reads_a_suggested_flag_back():
    for name in ("a b", "it's", 'say "a"', "$HOME", "`id`", "a\\", "a\\b", "*", "~", "#1", "a;b"):
        command = f"printf '%s\\n' {suggested(name, False)}"
        words = subprocess.run(["sh", "-c", command], capture_output=True, text=True).stdout
        assert words.splitlines() == ["--column", name]


def test_only_patterns_that_the_file_repeats_are_called_repeated(tmp_path):
    header, *rows = (EXAMPLES / "lambda.csv").read_text().splitlines()[1:]
    for again, warned in (([], False), (rows, True)):
        (tmp_path / "bases.csv").write_text("\n".join([header, *rows, *again]))
        found = fit_file(tmp_path / "bases.csv", up=["A", "G"], window=1)
        assert any("more than once" in warning for warning in found.warnings) == warned
