"""`explore()` in a real JupyterLab, whose keys and ours must not get in each other's way."""

import os
import secrets
import subprocess
import sys

import nbformat
import pytest
from playwright.sync_api import expect

from driving import Visitor, free_port, wait_for

pytestmark = pytest.mark.slow

CELLS = ["from isingchain_dashboard import explore\nexplore(h=0.1)", ""]


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    """A tab with a notebook whose first cell shows the dashboard, and whose second is empty."""
    folder = tmp_path_factory.mktemp("lab")
    kernel = {"name": "python3", "display_name": "Python", "language": "python"}
    cells = [nbformat.v4.new_code_cell(source) for source in CELLS]
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    nbformat.write(notebook, folder / "class.ipynb")
    port, token = free_port(), secrets.token_hex()
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"),
        *("--ip=127.0.0.1", f"--port={port}", f"--IdentityProvider.token={token}"),
        # It is to ask no other machine for news, updates or extensions.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    private = {f"JUPYTER_{kind}_DIR": str(folder / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    log = folder / "log"
    with log.open("wb") as output:
        process = subprocess.Popen(
            command, cwd=folder, env=os.environ | private, stdout=output, stderr=output
        )
    user = Visitor(
        browser,
        f"http://127.0.0.1:{port}/",
        size=(1600, 1300),
        permissions=["clipboard-read", "clipboard-write"],
    )
    try:
        wait_for(lambda: "is running at" in log.read_text())
        user.page.goto(f"{user.url}lab/tree/class.ipynb?token={token}")
        user.page.get_by_text("| Idle").wait_for(timeout=120_000)
        editor(user, 0).click()
        user.page.keyboard.press("Control+Enter")
        user.number("Field h").wait_for(timeout=120_000)
        yield user
    finally:
        user.close()
        process.terminate()  # it stops its kernel
        process.wait()


def editor(user, index):
    return user.page.locator(".jp-Notebook .jp-Cell .cm-content").nth(index)


def expect_cells_unchanged(user):
    expect(user.page.locator(".jp-Notebook .jp-CodeCell")).to_have_count(2)
    expect(user.page.locator(".jp-Notebook .jp-MarkdownCell")).to_have_count(0)


def enter(user, label, keys):
    user.number(label).click()
    user.page.keyboard.press("Control+a")
    user.page.keyboard.type(f"{keys}\n")


def test_our_boxes_take_the_keys_that_are_the_notebooks_shortcuts(lab):
    enter(lab, "Field h", "1.25")  # 1, 2 and 5 would make a heading of the cell
    expect(lab.description("Entropy")).to_contain_text("m = 0.848")  # tanh 1.25
    lab.page.keyboard.press("ArrowDown")
    expect(lab.description("Entropy")).to_contain_text("m = 0.845")
    enter(lab, "Neighbours j", "abddxm")  # these would add, delete, cut and convert cells
    expect(lab.page.locator(".messages")).to_contain_text("j cannot be “abddxm”")
    lab.page.keyboard.press("Control+z")
    expect(lab.number("Field h")).not_to_have_value("1.24")
    expect_cells_unchanged(lab)


def test_shortcuts_act_only_inside_the_dashboard(lab):
    lab.click("Explore")
    editor(lab, 1).click()
    lab.page.keyboard.type("fp")
    expect(editor(lab, 1)).to_contain_text("fp")
    lab.page.keyboard.press("Control+z")
    lab.page.keyboard.press("Escape")
    lab.page.keyboard.type("fp")
    enter(lab, "Field h", "0.5")  # its answer follows those to any keys before it
    expect(lab.description("Entropy")).to_contain_text("m = 0.462")
    expect(lab.page.locator(".plots.focused")).to_have_count(0)
    expect(lab.button("Pin this state")).to_have_attribute("aria-pressed", "false")

    lab.card("Entropy").get_by_role("heading").click()
    lab.page.keyboard.press("f")
    expect(lab.page.locator(".plots.focused")).to_have_count(1)
    lab.page.keyboard.press("Escape")
    expect(lab.page.locator(".plots.focused")).to_have_count(0)
    expect_cells_unchanged(lab)


def test_a_paste_is_data_only_inside_the_dashboard(lab):
    def paste(text):
        lab.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        lab.page.keyboard.press("Control+v")

    lab.click("Your data")
    understood = lab.card("What was understood")
    lab.page.get_by_text("Drop a file").click()
    paste("++-+---+-" * 50)
    expect(understood).to_contain_text("450")
    editor(lab, 1).click()
    paste("+-++-" * 61)
    expect(editor(lab, 1)).to_contain_text("+-++-")
    lab.click("Dark theme")  # its answer follows any to the paste
    expect(lab.page.locator(".app.dark")).to_be_visible()
    lab.click("Dark theme")
    expect(lab.page.locator(".app.dark")).to_have_count(0)
    expect(lab.button("Cancel")).to_have_count(0)
    expect(understood).to_contain_text("450")
    expect_cells_unchanged(lab)
