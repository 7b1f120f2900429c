import math

from playwright.sync_api import expect
from pytest import approx

from driving import Visitor

# The columns of a renderer, and the span of y, in the handout's figure that has it.
LAYER = """(name) => {
  const figures = Bokeh.documents.map(d => d.roots()[0])
  const figure = figures.find(f => f.renderers.some(r => r.name === name))
  const {x, y} = figure.renderers.find(r => r.name === name).data_source.data
  return {x: [...x], y: [...y], span: [figure.y_range.start, figure.y_range.end]}
}"""


def test_a_card_saves_svg_and_pdf(visit):
    user = visit("?h=0.3")
    for ending, start in (("svg", b"<?xml"), ("pdf", b"%PDF")):
        user.card("Free energy").get_by_role("button", name="Save or reset").click()
        saved = user.download(f"Save figure ({ending.upper()})")
        assert saved.suggested_filename == f"free-energy.{ending}"
        assert saved.path().read_bytes().startswith(start)
    expect(user.page.locator(".messages")).to_be_empty()


def test_a_handout_works_from_disk_with_the_network_off(visit, browser, tmp_path):
    teacher = visit("?h=0.2&j=0.5")
    teacher.click("Share", "Save handout")
    teacher.page.get_by_label("To", exact=True).fill("40")
    teacher.click("Save")
    expect(teacher.page.get_by_role("alert")).to_contain_text("Field h cannot be")
    for label, typed in (("From", "−4"), ("To", "4,0")):
        teacher.page.get_by_label(label, exact=True).clear()
        teacher.page.get_by_label(label, exact=True).press_sequentially(typed)
    file = tmp_path / "handout.html"
    teacher.download("Save").save_as(file)
    assert file.stat().st_size < 5_000_000

    student = Visitor(browser, file.as_uri(), offline=True)
    student.page.goto(student.url)
    expect(student.page.locator("output")).to_have_text("Field h = 0.2")
    expect(student.page.get_by_text("Held fixed: Neighbours j = 0.5;")).to_be_visible()
    for step, h in ((15, -1), (30, 2), (22, 0.4)):
        student.page.get_by_role("slider", name="Field h").fill(str(step))
        expect(student.page.locator("output")).to_have_text(f"Field h = {h}".replace("-", "−"))
        m = math.sinh(h) / math.sqrt(math.sinh(h) ** 2 + math.exp(-4 * 0.5))
        assert student.page.evaluate(LAYER, "state")["x"] == approx([m])
        couplings = student.page.evaluate(LAYER, "inferred")
        assert couplings["y"][:2] == approx([h, 0.5], abs=1e-3)
        assert couplings["span"][0] < h < couplings["span"][1]
        expect(student.card("Entropy")).to_contain_text(f"−h/T = {-h:.2f}".replace("-", "−"))
        expect(student.card("A typical stretch")).to_contain_text(f"{m:.3f}".replace("-", "−"))
    student.page.get_by_role("slider").press("End")
    expect(student.card("Couplings")).to_contain_text("? is not determined")
    assert student.page.evaluate(LAYER, "inferred")["y"] == []
    student.close()
    assert student.faults == [f"outside request: {student.url}"]
