"""The Your data page in a browser."""

import io
import json
import re
import zipfile

import pytest
from playwright.sync_api import expect

from data_files import public_file
from isingchain_dashboard.reading.options import PAGE_LIMITS
from reading_files import AWKWARD, csv, sticky

SPINS = "++-+---+-++-+--+++-+-+--" * 5
MARKUP = "<img src=x onerror=window.ran=1>"


def choose(visitor, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    visitor.page.get_by_label("Data file").set_input_files(file)


def understood(visitor):
    return visitor.card("What was understood")


def test_the_geyser_from_its_file_to_explore(visit):
    path = public_file("geyser.csv")
    visitor = visit("?page=data")
    with visitor.page.expect_file_chooser() as chooser:
        visitor.click("Choose a file")
    chooser.value.set_files(path)
    visitor.click("duration")
    expect(visitor.card("A question")).to_contain_text("measurements rather than symbols")
    visitor.page.get_by_label("Values are").select_option("up from a threshold on")
    visitor.type("Threshold", 3)
    expect(visitor.card("Before you trust it")).to_contain_text("down is never followed by down")
    expect(visitor.card("The chain")).to_contain_text("Markov order 2, the best by BIC")
    expect(visitor.card("Transition probabilities")).to_contain_text("0.663 ± 0.046 (69)")
    saved = json.loads(visitor.download("Download", "Everything (JSON)").path().read_text())
    assert saved["counts"]["+-+"] == 104
    visitor.click("Add 0.5 to every count")
    expect(visitor.card("Before you trust it")).to_contain_text("Smoothing added")
    visitor.click("Open in Explore")
    expect(visitor.number("Window")).to_have_value("3")


def test_an_example_a_click_on_a_window_a_paste_and_a_drop(visit):
    visitor = visit("?page=data")
    visitor.click("Examples", "Vowels in Eugene Onegin")
    expect(visitor.card("The chain")).to_contain_text("Markov order 3")
    visitor.card("Which window").scroll_into_view_if_needed()
    visitor.page.mouse.click(*visitor.pixel("Which window", 2, 3))
    expect(visitor.card("The chain")).to_contain_text("Markov order 1; BIC prefers window 4")

    visitor.click("Paste")
    visitor.page.get_by_role("textbox", name="Pasted data").fill("↑↓↓↑↑" * 9)
    visitor.click("Use these data")
    expect(understood(visitor)).to_contain_text("45 spins")
    visitor.page.evaluate(
        """(text) => {
          const dataTransfer = new DataTransfer()
          dataTransfer.items.add(new File([text], "dropped.txt"))
          document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}))
        }""",
        SPINS,
    )
    expect(understood(visitor)).to_contain_text("dropped.txt")
    expect(understood(visitor)).to_contain_text("120 spins")


def test_a_large_file_works_and_survives_the_refusal_of_larger_ones(visit, tmp_path):
    visitor = visit("?page=data")
    large = tmp_path / "large.fa"
    large.write_bytes(b">x\n" + (b"ACGGTCATTA" * 8 + b"\n") * 125_000)
    visitor.page.get_by_label("Data file").set_input_files(large)
    expect(visitor.page.get_by_role("progressbar").first).to_be_visible()
    expect(visitor.card("The chain")).to_contain_text("Potts chain")

    with large.open("wb") as stream:
        stream.truncate(PAGE_LIMITS.size + 1)
    visitor.page.get_by_label("Data file").set_input_files(large)
    expect(visitor.page.get_by_text("larger than the limit of 32 MB")).to_be_visible()
    book = io.BytesIO()
    with zipfile.ZipFile(book, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(PAGE_LIMITS.size + 1))
    choose(visitor, "packed.xlsx", book.getvalue())
    expect(visitor.page.get_by_text("Unpacked, the spreadsheet is larger")).to_be_visible()

    expect(understood(visitor)).to_contain_text("10,000,000 symbols")
    visitor.page.get_by_role("combobox", name="Window").select_option("2")
    expect(visitor.card("The chain")).to_contain_text("Markov order 1")


def test_markup_stays_text_and_a_file_stays_with_its_user(visit):
    visitor = visit("?page=data")
    symbols = [MARKUP, "$$x$$", "</td><script>window.ran=1</script>"]
    rows = (f"{symbols[n * n % 7 % 3]},{n % 2}" for n in range(90))
    choose(visitor, f"{MARKUP}.csv", "\n".join([f"secret{MARKUP},other", *rows]).encode())
    visitor.click(f"secret{MARKUP}")
    expect(visitor.card("Transition probabilities")).to_contain_text(MARKUP)
    expect(understood(visitor)).to_contain_text(f"{MARKUP}.csv")
    assert visitor.page.evaluate("window.ran") is None

    other = visit("?page=data&example=own")
    expect(other.card("No result")).to_contain_text("not the file itself")
    expect(other.page.get_by_text("secret")).to_have_count(0)
    expect(visitor.page.get_by_text("secret").first).to_be_visible()


def test_roles_are_picked_in_the_preview(visit):
    visitor = visit("?page=data")
    choose(visitor, "panel.csv", (AWKWARD / "wide_panel.csv").read_bytes())
    expect(understood(visitor)).to_contain_text("20 subjects in 6 waves")
    expect(visitor.page.get_by_label("Role of sex")).to_have_value("not used")
    visitor.page.get_by_label("Role of Jun").focus()
    visitor.page.get_by_label("Role of Jun").select_option("not used")
    expect(understood(visitor)).to_contain_text("20 subjects in 5 waves")
    expect(visitor.page.get_by_label("Role of Jun")).to_be_focused()
    expect(visitor.page).to_have_url(re.compile("data_sites=Jan(:|%3A)May"))


@pytest.mark.slow
def test_a_stray_paste_is_undone_by_one_click_and_a_refusal_goes_with_its_cause(visit):
    visitor = visit("?page=data")
    refusal = visitor.page.get_by_text("was not opened")
    choose(visitor, "paper.pdf", b"%PDF-1.7")
    expect(refusal).to_be_visible()
    choose(visitor, "mine.txt", SPINS.encode())
    expect(understood(visitor)).to_contain_text("mine.txt")
    expect(refusal).to_have_count(0)
    visitor.page.get_by_role("combobox", name="Window").select_option("3")
    expect(visitor.card("The chain")).to_contain_text("Markov order 2")

    visitor.page.evaluate(
        """() => {
          const clipboardData = new DataTransfer()
          clipboardData.setData("text/plain", "x\\n1\\n1\\n1")
          document.body.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}))
        }"""
    )
    expect(visitor.card("No result")).to_contain_text("constant sequence")
    visitor.card("No result").get_by_role("button", name='Back to "mine.txt"').click()
    expect(understood(visitor)).to_contain_text("mine.txt")
    expect(visitor.card("The chain")).to_contain_text("Markov order 2")

    choose(visitor, "paper.pdf", b"%PDF-1.7")
    expect(refusal).to_be_visible()
    visitor.click("Examples", "Vowels in Eugene Onegin")
    expect(refusal).to_have_count(0)


@pytest.mark.slow
def test_a_panel_with_a_blank_cell_whose_waves_differ(visit):
    early, late = sticky(300, 4), sticky(300, 8, seed=2)[:, ::2]
    rows = [[n, *early[n], *late[n]] for n in range(300)]
    rows[-1][-1] = ""
    visitor = visit("?page=data")
    choose(visitor, "panel.csv", csv("id," + ",".join(f"wave{n}" for n in range(8)), rows).encode())
    chain = visitor.card("The chain")
    expect(chain).to_contain_text("taken for subjects")
    expect(chain).to_contain_text("not stationary")
    visitor.click("The sites differ: fit each site")
    expect(visitor.card("Site by site")).to_be_visible()
    visitor.page.get_by_label("The rows are").select_option("independent snapshots")
    expect(chain).to_contain_text("independent snapshots. That was asked for.")


@pytest.mark.slow
def test_each_answer_shows_what_it_gives(visit):
    visitor = visit("?page=data")
    file = AWKWARD.parent / "ambiguous" / "temperatures.csv"
    choose(visitor, file.name, file.read_bytes())
    expect(visitor.card("A question")).to_contain_text("40 snapshots of 14")
    visitor.click("Only T=1.0")
    expect(understood(visitor)).to_contain_text("the 40 of 80 rows with T=1.0")
    expect(understood(visitor)).to_contain_text("--where T=1.0")


@pytest.mark.slow
def test_a_lattice_is_fitted_at_once_and_brought_back_by_undo(visit):
    visitor = visit("?page=data")
    choose(visitor, "frames.dat", (AWKWARD / "lattice_frames.dat").read_bytes())
    summary = visitor.card("The square lattice")
    expect(summary).to_contain_text(re.compile(r"T/J = 3\.[2-5]"))  # it was drawn at j = 0.3
    expect(visitor.card("The picture")).to_contain_text("The last of 4")
    visitor.click("Fit a chain")
    expect(visitor.card("The chain")).to_contain_text("ring of 32")
    expect(visitor.button("Fit the lattice of 32 × 32")).to_be_visible()
    visitor.click("Undo")
    expect(summary).to_be_visible()
