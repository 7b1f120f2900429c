"""Programs, commands and pickles made with the first release still work."""

import inspect
import pickle
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import isingchain as ic
from isingchain_dashboard.command import cli

STORED = Path(__file__).parent / "stored" / "version-1"
NUMBER = re.compile(r"-?\d+\.\d+(?:e[-+]\d+)?")


def lines(name):
    return (STORED / name).read_text().splitlines()


@pytest.mark.parametrize("line", lines("names.txt"))
def test_a_public_name_keeps_its_parameters(line):
    """A line holds the name, the positional parameters, a star and the keywords."""
    (name, *positional), keywords = (part.split() for part in line.split("*"))
    found = pkgutil.resolve_name(name)
    if positional:
        parameters = inspect.signature(found).parameters
        assert list(parameters)[: len(positional)] == positional
        inspect.signature(found).bind(*positional, **dict.fromkeys(keywords))


@pytest.mark.parametrize("module", ["kardar", "ladder", "phases", "rivals"])
def test_a_public_module_imports_by_its_name(module):
    code = (
        f"from isingchain.{module} import __all__; import isingchain.{module} as named;"
        f"import isingchain; assert isingchain.{module} is named and named.__all__ is __all__"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_every_flag_is_still_taken():
    for line in lines("flags.txt"):
        assert cli._parser().parse_args(line.split()).run


def test_the_command_gives_the_version(capsys):
    with pytest.raises(SystemExit):
        cli.main(["--version"])
    assert capsys.readouterr().out.strip() == ic.__version__


@pytest.mark.parametrize("script", sorted(STORED.glob("scripts/*.py")), ids=lambda path: path.stem)
def test_a_script_from_a_page_or_the_manual_runs(script, tmp_path, monkeypatch, capsys):
    """Where its output is stored too, it prints the same numbers, to their last digit."""
    monkeypatch.chdir(tmp_path)
    exec(compile(script.read_text(encoding="utf-8"), script.name, "exec"), {})
    if (stored := script.with_suffix(".txt")).exists():
        now, then = capsys.readouterr().out, stored.read_text(encoding="utf-8")
        assert NUMBER.sub("#", now).split() == NUMBER.sub("#", then).split()
        for new, old in zip(NUMBER.findall(now), NUMBER.findall(then), strict=True):
            digits = min(len(old.partition(".")[2]), 9)
            assert float(new) == approx(float(old), abs=1.1 * 10**-digits)


def test_pickled_results_open():
    found = pickle.loads((STORED / "results.pickle").read_bytes())
    chain = ic.Chain({(1,): 0.1, (1, 2): 0.5})
    assert found["chain"] == chain
    assert found["chain"].couplings["1,2"] == 0.5
    assert found["state"].magnetisation == approx(chain.solve().magnetisation)
    assert found["inversion"].to_frame()["coupling"].tolist() == approx([0.1, 0.5])
    assert found["probabilities"]["+-"] == approx(chain.solve().probabilities(2)["+-"])
    assert found["long_range"] == ic.LongRange(0.3, xi=2.0)
    assert found["point"].k == approx(ic.kardar.tricritical_point("canonical").k)
    assert [branch.m for branch in found["branches"]] == approx([-0.9575, 0, 0.9575], abs=1e-4)
