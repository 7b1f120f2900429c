from playwright.sync_api import expect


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
    user = visit("?lesson=game")
    rows = user.page.get_by_role("complementary", name="Lesson").locator("tbody tr")
    wanted = [float(row.locator("td").nth(1).inner_text().replace("−", "-")) for row in rows.all()]
    user.page.mouse.click(*user.pixel("Entropy", *wanted))
    expect(user.page.get_by_text("You found them.")).to_be_visible()
    user.click("New puzzle")
    expect(user.page.get_by_text("You found them.")).to_have_count(0)
