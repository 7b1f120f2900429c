import json
import re

from playwright.sync_api import expect

from driving import Server

CLIPBOARD = {"permissions": ["clipboard-read", "clipboard-write"]}


def test_a_copied_link_restores_every_control_for_another_user(visit):
    # With a mean field nearly all spins would be alike, and the sample would give no coupling.
    teacher = visit("?h=0.2&j=0.3&couplings=1,3:-0.5", **CLIPBOARD)
    teacher.page.get_by_label("From a finite sample").check()
    teacher.click("Draw again", "Dark theme", "Projector mode", "3D")
    teacher.type("j 1,3", 0.125)
    teacher.click("Share", "Copy link")
    expect(teacher.page.get_by_text("Link copied")).to_be_visible()
    student = visit(url=teacher.page.evaluate("navigator.clipboard.readText()"))
    expect(student.number("Seed")).to_have_value("2")
    expect(student.button("3D")).to_have_attribute("aria-pressed", "true")
    expect(student.page.locator(".app:not(.dark, .projector)")).to_be_visible()
    teacher.page.reload()
    expect(teacher.ready().page.locator(".app.dark.projector")).to_be_visible()
    drawn = teacher.layer("Couplings", "inferred")
    assert len(drawn["y"]) == 8
    assert student.layer("Couplings", "inferred") == drawn

    student.type("Field h", -1)
    expect(student.description("Entropy")).to_contain_text("m = −")
    expect(teacher.number("Field h")).to_have_value("0.2")
    assert teacher.layer("Couplings", "inferred") == drawn


def test_save_and_open(visit, tmp_path):
    user = visit("?h=0.3&couplings=1,4:-0.5")
    saved = user.download("Share", "Save state").path()
    assert json.loads(saved.read_text(encoding="utf-8"))["version"] == 1
    user.click("Presets", "Free spins")
    expect(user.number("j 1,4")).to_have_count(0)
    chooser = user.page.locator("header input[type=file]")
    chooser.set_input_files(saved)
    expect(user.number("j 1,4")).to_have_value("-0.5")
    edited = saved.read_text(encoding="utf-8").replace('"version": 1', '"version": 1.0')
    (tmp_path / "wide.json").write_text(edited.replace("-0.5", "-0.7"), encoding="utf-16")
    chooser.set_input_files(tmp_path / "wide.json")
    expect(user.number("j 1,4")).to_have_value("-0.7")
    expect(user.page.locator(".messages")).to_be_empty()
    (tmp_path / "other.json").write_text("1, 2, 3")
    chooser.set_input_files(tmp_path / "other.json")
    expect(user.page.get_by_text("nothing was changed")).to_be_visible()
    expect(user.number("Field h")).to_have_value("0.3")


def test_a_mistyped_link_is_named_as_text_and_the_rest_loads(visit):
    user = visit("?h=true&j=-0.5&j_mf=<img src=x onerror=alert(1)>")
    message = user.page.locator(".messages")
    expect(message).to_contain_text("h cannot be “true”")
    expect(message).to_contain_text("<img src=x")
    expect(user.number("Neighbours j")).to_have_value("-0.5")


def test_reload_undo_and_redo(visit):
    user = visit("?h=0")
    entries = user.page.evaluate("history.length")
    user.click("Presets", "First-order Kardar")
    expect(user.number("Mean field j_MF")).to_have_value("1.25")
    user.page.keyboard.press("Control+z")
    expect(user.number("Mean field j_MF")).to_have_value("0")
    expect(user.page).not_to_have_url(re.compile("j_mf=1.25"))  # the address trails the state
    user.click("Redo")
    expect(user.page).to_have_url(re.compile("j_mf=1.25"))
    user.page.reload()
    expect(user.description("Free energy")).to_contain_text("metastable at m = 0.000")
    assert user.page.evaluate("history.length") == entries


def test_copy_as_python(visit, capsys):
    user = visit("?h=0.4", **CLIPBOARD)
    user.click("Share", "Copy as Python")
    expect(user.page.get_by_text("Copied.")).to_be_visible()
    exec(user.page.evaluate("navigator.clipboard.readText()"), {})
    assert "m = 0.380, g = 0.144, f = -0.771" in capsys.readouterr().out


def test_a_classroom_shows_its_address_and_outlives_a_restart(visit):
    options = ("--classroom", "--address", "127.0.0.1", "--processes", "1")
    with Server(*options) as first:
        user = visit(url=first.url)
        user.click("Share", "Show QR code")
        expect(user.page.get_by_role("dialog")).to_contain_text(first.url)
        assert user.page.get_by_alt_text("QR code").evaluate("image => image.naturalWidth") > 200
        user.click("Close")
        user.type("Field h", -0.75)
        expect(user.page).to_have_url(re.compile("h=-0.75"))
    expect(user.page.get_by_text("The connection is lost")).to_be_visible()
    with Server(*options, port=first.port):
        expect(user.page.get_by_text("The connection is lost")).to_have_count(0)
        user.ready().type("Neighbours j", 1)
        expect(user.page).to_have_url(re.compile("h=-0.75&j=1&"))
        user.close()
    user.faults = [fault for fault in user.faults if not re.search("net::ERR_|WebSocket c", fault)]
