"""What is imported is declared, and heavy parts wait until they are used."""

import ast
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import isingchain as ic

ROOT = Path(__file__).parents[1]


def test_the_core_and_the_command_load_no_panel():
    code = (
        "import sys, isingchain; assert not {'param', 'pandas'} & set(sys.modules);"
        "import isingchain_dashboard.command.fit; assert not {'panel', 'bokeh'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_fit_loads_neither_holoviews_nor_matplotlib():
    rain = ROOT / "assets" / "examples" / "seattle.csv"
    code = (
        "import sys; from isingchain import *; from isingchain_dashboard.command.cli import main;"
        f"assert main(['fit', {str(rain)!r}]) == 0;"
        "assert not {'holoviews', 'matplotlib'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)


def test_scipys_parts_wait_until_they_are_used():
    code = (
        "import sys, isingchain as ic; assert 'scipy' not in sys.modules;"
        "ic.invert(ic.Chain({'1,2': 1}).solve().correlations(3));"
        "assert not {'scipy.sparse', 'scipy.special'} & set(sys.modules);"
        "ic.analyse('aababbbaab' * 9); assert 'scipy.optimize' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_names_that_load_late_are_listed_and_others_are_absent():
    assert {*ic.__all__, "__version__"} <= set(dir(ic))
    assert all(getattr(ic, name) for name in ic.__all__)
    assert not hasattr(ic, "absent")


def test_every_imported_package_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = {re.match(r"[\w-]+", line)[0] for line in project["dependencies"]}
    modules = set()
    for file in [*ROOT.glob("core/**/*.py"), *ROOT.glob("dashboard/**/*.py")]:
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                modules |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module.partition(".")[0])
    foreign = modules - sys.stdlib_module_names - {"isingchain", "isingchain_dashboard"}
    providers = packages_distributions()
    imported = {providers[module][0].lower().replace("_", "-") for module in foreign}
    assert {"numpy", "tornado"} <= imported <= declared
