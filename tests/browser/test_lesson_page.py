import re

from playwright.sync_api import expect

from driving import Server, Visitor

# Drags a file over the page and drops it. Tells whether the browser was kept from opening it.
DROP = """text => ["dragover", "drop"].every(type => {
  const dataTransfer = new DataTransfer()
  dataTransfer.items.add(new File([text], "mine.txt"))
  const event = new DragEvent(type, {dataTransfer, bubbles: true, cancelable: true})
  return !document.body.dispatchEvent(event)
})"""
SUM = " + ".join(f"a_{k} m^{k}" for k in range(10))
OWN = f"""# Mine

## A guess

```set
j = 0.5
focus = entropy
controls = h; j
```

![A circle](figures/circle.svg) What is $g$? Recall $f = {SUM}$ and

$$F = -T \\ln Z = {SUM} = \\frac{{1 + 2 + 3 + 4 + 5 + 6 + 7 + 8 + 9 + 10}}{{N}}$$

- [=] 0.462 ± 0.02

### Answer

```set
j = 1
```

It is $\\tanh j$.
"""
CIRCLE = '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="60"><circle r="50"/></svg>'


def test_a_whole_lesson_beside_the_plots(visit):
    user = visit()
    user.click("Lessons", "Start: Frustration")
    lesson = user.page.get_by_role("complementary", name="Lesson")
    steps = [
        ("An antiferromagnet in a field", "Some", "✗ Not quite", "Entropy", "g = −1.000"),
        ("A dead heat", "Some", "✓ Right", "Entropy", "s = 0.481"),
        ("Can we get the couplings back?", "No", "✓ Right", "Couplings", "not determined"),
        ("Frustration without a field", "It oscillates", "✓ Right", "Pair correlation", "−0."),
    ]
    for title, choice, verdict, plot, shown in steps:
        expect(lesson.get_by_role("heading")).to_have_text(title)
        expect(lesson.locator(".answer")).to_have_count(0)
        expect(user.description(plot)).not_to_contain_text(shown)
        lesson.get_by_role("button", name=choice, exact=True).click()
        expect(lesson).to_contain_text(verdict)
        expect(user.description(plot)).to_contain_text(shown)
        expect(lesson.locator(".answer")).to_be_in_viewport()
        expect(user.card(plot)).to_be_in_viewport(ratio=1)
        user.click("Finish" if title == steps[-1][0] else "Next →")
    expect(user.button("Start: Frustration")).to_be_visible()
    expect(lesson.get_by_role("heading")).to_have_count(0)


def test_the_game_is_won_by_clicking_the_wanted_point(visit):
    user = visit("?lesson=game&projector=true", size=(390, 664))
    rows = user.page.get_by_role("complementary", name="Lesson").locator("tbody tr")
    wanted = [float(row.locator("td").nth(1).inner_text().replace("−", "-")) for row in rows.all()]
    user.card("Entropy").locator("canvas").first.scroll_into_view_if_needed()
    user.page.mouse.click(*user.pixel("Entropy", *wanted))
    expect(user.page.get_by_text("You found them.")).to_be_in_viewport(ratio=1)
    user.click("New puzzle")
    expect(user.page.get_by_text("You found them.")).to_have_count(0)


def test_a_dropped_file_never_takes_the_browser_away(visit):
    user = visit("?lesson=sequence&step=4&revealed=true")
    assert user.page.evaluate(DROP, "+-++-+--" * 40)
    expect(user.page.locator(".plots").get_by_text("mine.txt").first).to_be_visible()
    for page, card in (("Explore", "Entropy"), ("Lessons", "")):
        user.click(page)
        expect(user.card(card) if card else user.button("Start: Frustration")).to_be_visible()
        assert user.page.evaluate(DROP, "+-")
        expect(user.page.get_by_text("This page takes no file")).to_be_visible()
        user.click("Dismiss")


def test_a_teacher_writes_a_lesson_mends_it_and_hands_it_out(visit, browser, tmp_path):
    file = tmp_path / "mine.md"
    file.write_text(OWN, encoding="utf-8")
    (tmp_path / "figures").mkdir()
    (tmp_path / "figures" / "circle.svg").write_text(CIRCLE)
    with Server("--lessons", str(tmp_path)) as server:
        user = visit("?lesson=mine&projector=true", url=server.url, size=(1280, 720))
        panel, guess = user.page.locator(".lesson"), user.page.get_by_label("Your answer")
        expect(panel.get_by_alt_text("A circle")).to_have_js_property("naturalWidth", 90)
        expect(panel.locator(".term").first).to_be_visible()
        overflowing = "parts => parts.filter(part => part.scrollWidth > part.clientWidth).length"
        assert user.page.locator(".lesson, .lesson .term").evaluate_all(overflowing) == 0
        guess.fill("1,500")
        guess.press("Enter")
        expect(panel).to_contain_text("That could mean 1.5 or 1500.")
        for typed, verdict in (("x", "Type a number"), ("0,482", "✓ Right"), ("−1", "✗ Not quite")):
            guess.fill(typed)
            guess.press("Enter")
            expect(panel).to_contain_text(verdict)
            user.page.keyboard.press("PageUp")

        # A reload keeps what was moved, until the step's settings are edited.
        expect(guess).to_be_visible()
        user.type("Field h", 0.3)
        expect(user.page).to_have_url(re.compile("h=0.3"))
        file.write_text(OWN.replace("A guess", "Guess"), encoding="utf-8")
        user.page.reload()
        expect(panel.get_by_role("heading")).to_have_text("Guess")
        user.ready().type("Neighbours j", 0.1)
        expect(user.page).to_have_url(re.compile("h=0.3&j=0.1"))
        file.write_text(OWN.replace("j = 0.5", "jj = 0.7"), encoding="utf-8")
        user.page.reload()
        expect(panel).to_contain_text("mine.md, line 6: There is no setting called “jj”")
        lacking = "\n## Later\n\n![](one.png) ![](two.png)\n"
        file.write_text(OWN.replace("j = 0.5", "j = 0.7") + lacking, encoding="utf-8")
        user.page.reload()
        expect(user.number("Neighbours j")).to_have_value("0.7")
        expect(panel.get_by_text("two.png")).to_be_hidden()  # so that the question stays in view
        panel.get_by_text("2 faults in this lesson").click()
        expect(panel.get_by_text("two.png")).to_be_visible()

        user.click("Share", "Copy as a lesson step")
        expect(user.page.get_by_role("dialog").get_by_role("textbox")).to_have_value(
            "```set\nfocus = entropy\nj = 0.7\ncontrols = h;j\n```\n"
        )
        user.click("Close", "Share", "Save handout")
        user.page.get_by_label("Steps").fill("4")
        user.download("Save").save_as(tmp_path / "handout.html")
        assert "Traceback" not in server.output()
        user.close()

    student = Visitor(browser, (tmp_path / "handout.html").as_uri(), offline=True)
    student.page.goto(student.url)
    expect(student.page.locator("output")).to_have_text("Neighbours j = 0.7")
    expect(student.page.get_by_alt_text("A circle")).to_have_js_property("naturalWidth", 90)
    expect(student.page.locator("h2")).to_have_text(["Entropy s(m, g)"])
    student.close()
    assert student.faults == [f"outside request: {student.url}"]
