"""What a lecturer does: enlarge a card, type a number from the text, go back."""

import math
import re

from playwright.sync_api import expect

from driving import MEAN_FIELD_LINK, wait_for

_CLIPPED = "boxes => boxes.filter(box => box.scrollWidth > box.clientWidth).map(box => box.value)"


def test_a_card_fills_the_page_by_button_key_and_link(visit):
    user = visit("?j=0.5&projector=true", size=(1280, 720))
    cards, page = user.page.locator(".plots h2:visible"), user.page
    page.get_by_role("tab", name="Couplings").click()
    user.click("Fill the page: Couplings, true and reconstructed")
    expect(cards).to_have_text(["Couplings, true and reconstructed"])
    user.type("Neighbours j", "0.7")
    expect(user.description("Couplings")).to_contain_text("j is 0.700")
    expect(page).to_have_url(re.compile("focus=couplings.*j=0.7"))
    user.number("Neighbours j").press("f")  # typed, so no shortcut
    user.click("Explain: Couplings, true and reconstructed")
    page.keyboard.press("Escape")  # closes the dialog alone

    page.reload()
    user.ready()
    expect(cards).to_have_count(1)
    assert user.figure("Couplings")["height"] > 400
    user.click("Projector mode")  # off, so that all four cards fit
    page.keyboard.press("Escape")
    expect(cards).to_have_count(4)
    user.card("Free energy").hover()
    page.keyboard.press("f")
    expect(cards).to_have_text(["Free energy"])
    page.keyboard.press("f")
    expect(cards).to_have_count(4)


def test_a_pin_holds_the_axis_and_survives_a_reload(visit):
    user = visit("?j=1")
    before, axis = user.layer("Free energy", "curve"), user.figure("Free energy")["y"]
    user.page.keyboard.press("p")
    expect(user.button("Pin this state")).to_have_attribute("aria-pressed", "true")
    user.type("Temperature T", 0.5)
    expect(user.page).to_have_url(re.compile("pinned=.*temperature=0.5"))
    for _ in range(2):
        assert user.layer("Free energy", "pinned curve") == before
        assert max(user.layer("Free energy", "curve")["y"]) < max(before["y"]) / 5
        assert user.figure("Free energy")["y"] == axis
        user.page.reload()
        user.ready()
    user.click("Remove pin A")
    expect(user.page.get_by_text("faint: pinned")).to_have_count(0)
    assert user.figure("Free energy")["y"][1] < axis[1] / 5

    # An axis of distances keeps none of the labels that it had as an axis of patterns.
    named = """() => [...Bokeh.index.all_views()].flatMap(view => view.compute_labels
      ? view.compute_labels([0, 5]).items.map(label => label.text) : []).join()"""
    assert "●" in user.page.evaluate(named)
    user.click("Pair correlation")
    expect(user.card("Pair correlation")).to_be_visible()
    assert "●" not in user.page.evaluate(named)


def test_each_of_several_pins_is_labelled_and_can_be_removed(visit):
    user = visit("?j=1&pinned=j%3D0.2|j%3D0.5")
    strip = user.page.get_by_role("group", name="Pinned states")
    user.page.keyboard.press("p")
    expect(strip.get_by_role("listitem")).to_contain_text(["Aj = 0.2", "Bj = 0.5", "Cj = 1"])
    user.click("Remove pin B", "Pin this state")  # which is pressed, and so removes C
    expect(strip.get_by_role("listitem")).to_contain_text(["Aj = 0.2"])
    expect(strip.get_by_role("listitem")).to_have_count(1)
    user.click("Undo", "Remove all")
    expect(strip).to_be_hidden()


def test_with_a_mean_field_a_marker_stays_under_the_pointer(visit):
    user = visit(MEAN_FIELD_LINK)
    mouse, end = user.page.mouse, user.pixel("Entropy", 0.3, 0.3)
    mouse.move(*user.pixel("Entropy", 0.37, 0.08))
    mouse.down()
    mouse.move(*end, steps=3)
    mouse.up()
    expect(user.card("Entropy")).to_contain_text("That point is unstable")

    def is_under_pointer():
        marks = user.layer("Entropy", "other states")
        places = [user.pixel("Entropy", x, y) for x, y in zip(marks["x"], marks["y"], strict=True)]
        return any(math.dist(place, end) < 2 for place in places)

    wait_for(is_under_pointer, 20)


def test_number_boxes_take_what_people_type_and_clip_nothing(visit):
    exact = "0.5773502691896257"
    chain = f"h=-1.2345e-7&j=-0.158571025149391&temperature={exact}&couplings=1,3:0.2&j_mf=2.88888"
    user = visit(f"?{chain}&sampled=true&seed=2147483647&projector=true", size=(1280, 720))
    boxes, box = user.page.get_by_role("spinbutton"), user.number("Temperature T")
    expect(box).to_have_value("≈0.5774")
    assert boxes.evaluate_all(_CLIPPED) == []
    box.click()
    expect(box).to_have_value(exact)
    assert boxes.evaluate_all(_CLIPPED) == []
    box.press("Enter")
    for label, typed, linked in [
        ("Field h", "−0.3", f"h=-0.3&.*temperature={exact}"),
        ("Temperature T", "0,5", "temperature=0.5&"),
        ("Temperature T", "1,250", "temperature=1.25&"),
        ("j 1,3", " – ,25", "couplings=1,3:-0.25&"),
        ("Spins", "2,000", "sample_size=2000&"),
    ]:
        user.number(label).click()
        user.page.keyboard.press("ControlOrMeta+a")
        user.page.keyboard.type(f"{typed}\n")
        expect(user.page).to_have_url(re.compile(linked))

    user.type("j 1,3", "0,1,2")
    expect(user.page.get_by_text("cannot be “0,1,2”")).to_be_visible()
    expect(user.number("j 1,3")).to_have_value("-0.25")
    user.number("Field h").press("ArrowUp")
    expect(user.page).to_have_url(re.compile("h=-0.29&.*couplings=1,3:-0.25"))
    expect(user.page.get_by_text("cannot be")).to_have_count(0)

    for nonsense in ("abc", "x"):
        user.type("Field h", nonsense)
        expect(user.page.get_by_text(f"cannot be “{nonsense}”")).to_be_visible()
    expect(user.page.get_by_text("cannot be")).to_have_count(1)
    user.type("Field h", 1)
    expect(user.page.get_by_text("cannot be")).to_have_count(0)


def test_back_goes_through_pages_and_steps_and_not_through_slider_moves(visit):
    user = visit("?h=0.1")
    page, title = user.page, user.page.get_by_role("complementary").get_by_role("heading")
    entries = page.evaluate("history.length")
    for h in ("0.2", "0.3"):
        user.type("Field h", h)
        expect(page).to_have_url(re.compile(f"h={h}"))
    user.click("Lessons", "Start: Frustration", "Next →")
    expect(title).to_have_text("A dead heat")
    user.click("Some", "Projector mode")
    expect(page).to_have_url(re.compile("projector=true.*revealed=true"))
    assert page.evaluate("history.length") == entries + 3

    page.go_back()
    expect(title).to_have_text("An antiferromagnet in a field")
    page.go_back()
    expect(user.button("Start: Frustration")).to_be_visible()
    page.go_back()
    expect(user.number("Field h")).to_have_value("0.3")
    expect(user.button("Projector mode")).to_have_attribute("aria-pressed", "true")
    page.evaluate("history.go(3)")
    expect(title).to_have_text("A dead heat")
    expect(user.number("Temperature T")).to_have_value("0.1")
    assert page.evaluate("history.length") == entries + 3


def test_a_question_hides_its_captions_and_the_whole_page_is_a_click_away(visit):
    user = visit("?lesson=ensembles&step=3")
    caption = user.page.get_by_text(re.compile("^T/J jumps from")).first
    user.click("All plots and controls")
    expect(user.card("Caloric curve")).to_be_visible()
    expect(user.number("Field h")).to_be_visible()
    expect(caption).to_be_attached()
    expect(user.page.locator(".caption:visible")).to_have_count(0)
    user.click("Show the answer")
    expect(caption).to_be_visible()
    expect(user.number("Field h")).to_be_hidden()
    user.click("Close the lesson")
    expect(user.card("Phase diagram")).to_be_visible()
    expect(user.number("Field h")).to_be_visible()
