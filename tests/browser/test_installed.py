"""The product as a user installs it, away from the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from driving import Server

ROOT = Path(__file__).parents[2]


def pip(command, *arguments):
    offline = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([sys.executable, "-m", "pip", command, *offline, *arguments], check=True)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_serves_the_page(visit, tmp_path, monkeypatch, source):
    if source == "wheel":
        pip("wheel", "--wheel-dir", tmp_path, ROOT)
        (package,) = tmp_path.glob("*.whl")
    elif shutil.which("git") and (ROOT / ".git").exists():
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("This copy is not a git checkout.")
    target = tmp_path / "installed"
    pip("install", "--target", target, package)
    # A change that only the installed copy has shows which assets are served.
    explanation = target / "isingchain_assets" / "help" / "state.md"
    explanation.write_text("From the installed copy.")
    monkeypatch.setenv("PYTHONPATH", str(target))
    command = shutil.which(
        "isingchain", path=os.pathsep.join([f"{target}/bin", f"{target}/Scripts"])
    )
    with Server(command=[command]) as server:
        user = visit(url=server.url)
        user.type("Field h", -2)
        expect(user.description("Entropy")).to_contain_text("m = −")
        user.click("Explain: A typical stretch")
        expect(user.page.get_by_role("dialog")).to_contain_text("From the installed copy.")
        user.close()
