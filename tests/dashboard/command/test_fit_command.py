"""`isingchain fit`, from the arguments to what it prints."""

import json
import math
import os
import shlex
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest

from data_files import public_file
from isingchain.forward.chain import Chain
from isingchain_dashboard import assets
from isingchain_dashboard.command.cli import main
from isingchain_dashboard.command.fit_file import analyse_file
from isingchain_dashboard.reading.examples import EXAMPLES
from isingchain_dashboard.reading.options import COMMAND_LIMITS, Options

EXAMPLE_FOLDER = assets.FOLDER / "examples"
SPINS = Chain({(1,): 0.2, (1, 2): 0.4}).solve().sample(4000, 0)


@pytest.fixture
def command(capsys, tmp_path):
    """Runs the command on a path, or on text that it saves first: (status, output, errors)."""

    def run(content, flags=""):
        if isinstance(content, str):
            (tmp_path / "data.txt").write_text(content, encoding="utf-8")
            content = tmp_path / "data.txt"
        status = main(["fit", str(content), *shlex.split(flags)])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def fit(command):
    def run(content, flags=""):
        status, output, errors = command(content, f"{flags} --json")
        assert (status, errors) == (0, "")
        return json.loads(output, parse_constant=pytest.fail)

    return run


@pytest.fixture
def refusal(command):
    def run(content, flags=""):
        status, output, errors = command(content, flags)
        assert (status, output) == (1, "")
        return errors

    return run


def values(result, key="couplings"):
    return {name: entry["value"] for name, entry in result[key].items()}


def verdicts(result):
    return {name: check["verdict"] for name, check in result["checks"].items()}


def lines(items):
    return "\n".join(map(str, items))


def test_geyser(fit):
    result = fit(public_file("geyser.csv"), "--column duration --at-least 3")
    assert result["order"] == 2
    assert result["counts"] == {"-+-": 69, "-++": 35, "+-+": 104, "++-": 35, "+++": 54}
    assert result["couplings"]["1"]["status"] == "diverges to +infinity"
    assert '"--" never occurs: down is never followed by down' in result["warnings"][0]
    assert result["understood"]["ties"].startswith("2 ties")


def test_seattle(fit):
    path, flags = public_file("seattle-weather.csv"), "--column precipitation --above 0"
    assert fit(path, flags)["order"] == 2
    result = fit(path, f"{flags} --window 2")
    assert result["counts"] == {"--": 633, "-+": 204, "+-": 204, "++": 419}
    assert values(result) == pytest.approx({"1": -0.059, "1,2": 0.463}, abs=5e-4)


def test_alofi(fit):
    result = fit(public_file("alofi_rain.csv"), "--column rain")
    levels = ("0", "1-5", "6+")
    assert result["order"] == 1
    counts = [result["counts"][f"{today} {tomorrow}"] for today in levels for tomorrow in levels]
    assert counts == [362, 126, 60, 136, 90, 68, 50, 79, 124]
    assert fit(public_file("alofi_rain.csv"))["counts"] == result["counts"]


def test_lambda(fit):
    assert fit(public_file("lambda_virus.fa"))["order"] == 2
    assert fit(public_file("lambda_virus.fa"), "--up A,G")["order"] == 3


def test_onegin(fit):
    path = public_file("onegin_vc.txt")
    assert fit(path)["order"] == 3
    assert fit(path, "--window 1")["counts"]["+"] == 8640
    pairs = fit(path, "--window 2")["counts"]
    assert (pairs["++"], pairs["--"]) == (1110, 3829)


def test_stock_markets(fit):
    path = public_file("EuStockMarkets.csv")
    for index in ("DAX", "SMI", "CAC", "FTSE"):
        result = fit(path, f"--column {index} --changes")
        assert result["order"] == 0
        assert 64 <= int(result["understood"]["ties"].split()[0]) <= 87
    rung = fit(path, "--column DAX --column CAC --changes")["couplings"]["1,2"]
    assert rung["correlation"] == pytest.approx(0.51, abs=0.005)
    assert rung["significant"]
    assert rung["meaning"].startswith("rung")


@pytest.mark.parametrize(
    ("example", "source", "flags"),
    [
        ("geyser.csv", "geyser.csv", "--column duration --at-least 3 --window 3"),
        ("seattle.csv", "seattle-weather.csv", "--column precipitation --above 0 --window 5"),
        ("onegin.csv", "onegin_vc.txt", "--window 6"),
        ("alofi.csv", "alofi_rain.csv", "--window 2"),
        ("lambda.csv", "lambda_virus.fa", "--window 4"),
    ],
)
def test_examples_hold_the_counts_of_their_sources(fit, example, source, flags):
    shipped = fit(EXAMPLE_FOLDER / example, flags[flags.index("--window") :])
    assert shipped["counts"] == fit(public_file(source), flags)["counts"]


@pytest.mark.parametrize(
    ("name", "window", "truth", "failing"),
    [
        ("geyser", 3, None, set()),
        ("onegin", 4, None, set()),
        ("seattle", 3, None, set()),
        ("alofi", 2, None, set()),
        ("lambda", 3, None, {"reversibility"}),
        ("chain", 3, {"1": 0.1, "1,2": 0.5, "1,3": -0.25}, set()),
        ("arrow", 4, {"1,2": 0.3, "1,2,4": 0.25}, {"reversibility"}),
        ("drift", None, None, {"stationarity"}),
        ("snapshots", 2, None, {"sites"}),
        ("ladder", 4, {"1,2": 0.5, "1,4": 0.3}, {"reversibility"}),
    ],
)
def test_examples_show_what_they_claim(name, window, truth, failing):
    example = EXAMPLES[name]
    analysis = analyse_file(example.text.encode(), example.complete(Options()))
    assert window in (analysis.window, None)
    assert failing <= {check.name for check in analysis.checks if check.verdict == "failed"}
    assert example.title.startswith("Generated") == example.credit.startswith("Generated")
    for row in analysis.model.couplings if truth else []:
        assert abs(row.value - truth.get(row.name, 0)) < 3 * row.error
        assert row.significant == (row.name in truth)


def test_zero_and_one_give_the_couplings_of_minus_and_plus_one(fit):
    result = fit(lines(SPINS))
    assert values(result) == pytest.approx({"1": 0.2, "1,2": 0.4}, abs=0.04)
    assert set(verdicts(result).values()) == {"passed"}
    assert fit(lines((SPINS + 1) // 2))["couplings"] == result["couplings"]


def test_no_window_crosses_a_missing_value(fit):
    assert fit("1\n1\nNA\n-1\n-1\nNA\n" * 20, "--window 2")["counts"] == {"++": 20, "--": 20}


def test_constant_and_nearly_constant_columns(fit, refusal):
    assert "constant" in refusal("1\n" * 50)
    assert "nearly constant" in fit("1\n" * 200 + "0\n" + "1\n" * 200)["warnings"][0]


def test_continuous_values_are_refused_with_the_flags_that_would_do(fit, refusal):
    content = lines(np.random.default_rng(0).normal(size=200))
    message = refusal(content)
    assert "measurements rather than symbols" in message
    assert "measurements" in refusal(content, "--symbols")
    flags = [line.split(": ")[1] for line in message.splitlines()[1:]]
    assert flags == ["--above 0", "--median", "--changes"]
    assert [fit(content, flag)["order"] for flag in flags[:2]] == [0, 0]


def test_a_pattern_never_seen_has_no_invented_probability(fit):
    result = fit(EXAMPLE_FOLDER / "geyser.csv")
    assert result["transitions"]["--"]["+"] == {"value": None, "error": None}
    assert result["transitions"]["+-"]["-"] == {"value": 0, "error": None}
    assert [row["parameters"] for row in result["bic"]] == [1, 2, 3]
    smoothed = fit(EXAMPLE_FOLDER / "geyser.csv", "--smoothing 0.5")
    assert None not in values(smoothed).values()
    assert smoothed["transitions"] == result["transitions"]
    assert "Smoothing added 0.5" in " ".join(smoothed["warnings"])


def test_a_symbol_seen_only_first_or_last(fit):
    middle = "".join(np.where(SPINS > 0, "A", "B")[:300])
    last = fit(middle + "Z", "--window 2")
    assert last["transitions"]["Z"]["A"]["value"] is None
    assert 'what follows is unknown: "Z"' in " ".join(last["warnings"])
    first = fit(lines("Z" + middle), "--window 2")
    assert first["counts"]["Z" + middle[0]] == 1
    assert first["transitions"]["A"]["Z"]["value"] == 0
    assert [row["parameters"] for row in first["bic"]][:1] == [1]


def test_many_short_sequences_are_counted_together(fit):
    truth = {(1, 2): 0.3, (1, 3): -0.3}
    rows = [
        "".join(row)
        for row in np.where(Chain(truth).solve().sample(30_000, 1) > 0, "U", "D").reshape(-1, 10)[
            :, :3
        ]
    ]
    result = fit(lines(rows))
    assert result["counts"] == Counter(row.replace("U", "+").replace("D", "-") for row in rows)
    assert values(result) == pytest.approx({"1": 0, "1,2": 0.3, "1,3": -0.3, "1,2,3": 0}, abs=0.07)


def test_a_sample_shorter_than_the_window(refusal):
    assert "longest stretch without a gap has length 4" in refusal("++-+?+-", "--window 5")


def test_a_table_too_large_for_memory_is_refused(refusal):
    protein = ">p\n" + "ACDEFGHIKLMNPQRSTVWY" * 20
    assert "20^12 patterns" in refusal(protein, "--window 12")


def test_a_file_past_the_limit_is_refused_unread(refusal, tmp_path):
    path = tmp_path / "huge.fa"
    with path.open("wb") as stream:
        stream.truncate(COMMAND_LIMITS.size + 1)
    assert "limit of 500 MB" in refusal(path)
    assert "Cannot read" in refusal(tmp_path / "absent.csv")


def test_three_models_of_three_symbols_describe_one_chain(fit):
    path = EXAMPLE_FOLDER / "alofi.csv"
    potts, beg, spins = (fit(path, f"--model {model}") for model in ("potts", "beg", "spins"))
    assert potts["transitions"] == beg["transitions"] == spins["transitions"]
    odds = math.log(124 * 362 / (50 * 60)) / 4
    assert values(beg)["1,2:S,S"] == pytest.approx(odds)
    bonds = values(potts)
    assert (
        bonds["1,2:6+,6+"] + bonds["1,2:0,0"] - bonds["1,2:6+,0"] - bonds["1,2:0,6+"]
    ) / 4 == pytest.approx(odds)
    assert "zero-sum gauge" in potts["gauge"]
    assert "stand for no symbol" in spins["gauge"]


def test_two_spins_a_base_give_a_chain_with_the_same_entropy(fit):
    result = fit(EXAMPLE_FOLDER / "lambda.csv", "--model spins")
    state = Chain(values(result), result["period"]).solve()
    assert state.entropy == pytest.approx(result["entropy_rate"], abs=1e-4)
    assert state.transitions["-++--+"] == pytest.approx(
        result["transitions"]["CG"]["C"]["value"], abs=1e-3
    )


def test_each_site_of_snapshots(fit):
    found = values(fit(EXAMPLE_FOLDER / "snapshots.txt", "--by-site"), "couplings_by_site")
    bonds = [found[f"{site},{site + 1}"] for site in range(1, 12)]
    assert bonds == pytest.approx([0.8] * 5 + [-0.5] + [0.3] * 5, abs=0.15)


def test_a_window_too_short_misses_the_correlations(fit):
    result = fit(EXAMPLE_FOLDER / "chain.txt", "--window 2")
    assert (result["best_window"], verdicts(result)["correlations"]) == (3, "failed")


@pytest.mark.parametrize("period", [1, 2])
def test_a_table_of_correlations_is_inverted(fit, period):
    chain = Chain({(1,): 0.1, (1, 2): 0.5, (1, 3): -0.2}, period)
    given = chain.solve().correlations(3)
    table = {",".join(map(str, subset)): value for subset, value in given.items()}
    result = fit(json.dumps(table), f"--period {period}")
    assert result["entropy_rate"] == pytest.approx(chain.solve().entropy)
    del table["1,2,3"]
    for found in map(values, (result, fit(json.dumps(table), f"--period {period}"))):
        assert [found[name] for name in ("1", "1,2", "1,3", "1,2,3")] == pytest.approx(
            [0.1, 0.5, -0.2, 0], abs=1e-7
        )


def test_impossible_correlations_are_refused(refusal):
    assert "No chain has these correlations" in refusal('{"1": 0.9, "1,2": -0.9}')


def test_the_table_states_what_was_understood_before_any_result(command):
    _, output, _ = command("day,wet\n" + lines(f"{n},{s > 0}" for n, s in enumerate(SPINS)))
    understood, result = output.split("Ising chain, window 2 (Markov order 1), the best by BIC")
    for fact in ('"wet"', '"True" is up', 'oldest first by "day"', "4,000 spins", "Gaps"):
        assert fact in understood
    for heading in (
        "Couplings",
        "Transition probabilities",
        "Excess entropy",
        "Time reversibility",
    ):
        assert heading in result


def test_standard_input_and_a_plain_terminal_without_panel():
    program = (
        "import sys; from isingchain_dashboard.command.cli import main;"
        "status = main(['fit', '-']); sys.exit(status or 'panel' in sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", program],
        input=("↑↓↓↑↑↑↓↑" * 9).encode(),
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"72 spins" in done.stdout


def test_up_beside_a_threshold_is_refused_rather_than_ignored(command):
    status, output, errors = command("1\n5\n5\n1\n5\n", "--above 3 --up 1")
    assert (status, output) == (1, "")
    assert "--above already says what is up" in errors


def test_the_help_can_be_printed(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["fit", "--help"])
    assert "#, % or //" in " ".join(capsys.readouterr().out.split())
