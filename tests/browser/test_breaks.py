"""A network that breaks, for a moment or for too long."""

import random
import re
from types import SimpleNamespace
from urllib.parse import urlsplit
from urllib.request import urlopen

import pytest
from playwright.sync_api import expect

from driving import Server, Visitor, wait_for
from network import Network

pytestmark = pytest.mark.slow

LOST = "The connection is lost"
SPINS = "".join(random.Random(1).choices("+-", k=3_000_000)).encode()
# The server says when a visit is freed and when a fit has ended. A fit of 777 spins is slow.
REPORTING = """
from isingchain_dashboard.pages import app
from isingchain_dashboard.serving import resuming
server.LINGER = 3000
close = app.Dashboard.close
app.Dashboard.close = lambda self: (close(self), print("freed", self.frame.query, flush=True))
import time
from isingchain_dashboard.pages.data import source
fit = source.Source.fit
def fitting(self, options, progress):
    if len(self.data) == 777:
        print("fitting", flush=True)
        time.sleep(2)
    outcome = fit(self, options, progress)
    print("fitted", len(self.data), flush=True)
    return outcome
source.Source.fit = fitting
"""


@pytest.fixture(scope="module")
def server(browser):
    with Server(prelude=REPORTING) as running:
        yield running


@pytest.fixture
def connect(browser):
    """Opens a tab through a network of its own. Only the network's failures may be logged."""
    opened = []

    def open_tab(server, query=""):
        network = Network(server.port).__enter__()
        user = Visitor(browser, network.url)
        opened.append((user, network, server))
        user.open(query).page.evaluate("window.isFirstLoad = true")
        return user, network

    yield open_tab
    for user, network, _ in opened:
        user.close()
        network.__exit__()
        assert [f for f in user.faults if not re.search("net::ERR_|WebSocket connection", f)] == []


def upload(user, data):
    file = {"name": "mine.txt", "mimeType": "text/plain", "buffer": data}
    user.page.get_by_label("Data file").set_input_files(file)


def until(user, condition):
    """Like `wait_for`, while the browser's events go on being handled."""
    return wait_for(lambda: user.page.wait_for_timeout(20) or condition())


def interrupt(user, network, **how):
    network.cut(**how)
    expect(user.page.get_by_text(LOST)).to_be_visible()
    network.mend()
    expect(user.page.get_by_text(LOST)).to_have_count(0)
    assert user.page.evaluate("window.isFirstLoad")


def sweeps(user):
    text = user.page.locator("[data-status]").inner_text()
    return int(re.search(r"\d[\d,]*", text)[0].replace(",", ""))


def test_a_short_break_keeps_the_file_the_history_and_the_ring(connect, server):
    user, network = connect(server, "?v=1&h=0.1")
    user.type("Field h", 0.75)
    user.click("Your data")
    upload(user, SPINS[:5000])
    expect(user.card("What was understood")).to_contain_text("mine.txt")
    user.click("Dynamics")
    expect(user.button("Pause")).to_be_visible()
    before = until(user, lambda: sweeps(user) > 50 and sweeps(user))

    interrupt(user, network)
    assert sweeps(user) > before
    expect(user.button("Pause")).to_be_visible()
    expect(user.page.locator(".messages")).to_be_empty()
    user.click("Undo")
    expect(user.card("What was understood")).to_contain_text("mine.txt")
    assert "Traceback" not in server.output()


@pytest.mark.parametrize("direction", ["up", "down"])
def test_a_request_or_its_answer_that_was_on_its_way_arrives_once(connect, server, direction):
    user, network = connect(server, "?v=1&sampled=true")
    network.swallow(direction)
    user.click("Draw again")
    user.type("Field h", -0.75)
    until(user, lambda: network.swallowed > 100)
    interrupt(user, network, tell_server=False)
    expect(user.description("Entropy")).to_contain_text("m = −0.635")  # tanh(−0.75)
    expect(user.number("Seed")).to_have_value("2")
    expect(user.number("Field h")).to_be_focused()


def test_a_network_that_falls_silent_is_noticed_and_a_download_still_comes(connect, server):
    user, network = connect(server)
    network.swallow("up", "down")
    assert user.download("Share", "Save state").suggested_filename == "isingchain-state.json"
    assert user.page.evaluate("window.isFirstLoad")


def test_an_upload_and_its_fit_go_on_across_breaks(connect, server):
    user, network = connect(server, "?page=data")
    network.swallow("up")
    upload(user, SPINS)
    interrupt(user, network, tell_server=False)
    expect(user.page.get_by_label("Sending the file")).to_be_visible()
    interrupt(user, network)
    expect(user.card("What was understood")).to_contain_text("3,000,000")


def test_a_job_that_ended_during_the_break_shows_its_result(connect, server):
    user, network = connect(server, "?page=data")
    upload(user, SPINS[:777])
    until(user, lambda: "fitting" in server.output())
    network.cut()
    until(user, lambda: "fitted 777" in server.output())
    network.mend()
    expect(user.card("What was understood")).to_contain_text("777")
    expect(user.button("Cancel")).to_have_count(0)
    assert user.page.evaluate("window.isFirstLoad")


def test_a_closed_tab_is_freed_at_once_and_no_other_gets_its_visit(connect, server):
    user, network = connect(server, "?v=1&h=0.123")
    page = user.page.reload().text()
    user.ready()
    # A copy of the page itself, with its token, is turned away and starts a visit of its own.
    user.context.grant_permissions(["local-network-access"])  # the copy comes from no address
    twin = user.context.new_page()
    twin.route(
        "**/?v=1&h=0.5", lambda route: route.fulfill(body=page, content_type="text/html"), times=1
    )
    twin.goto(f"{network.url}?v=1&h=0.5")
    expect(twin.get_by_label("Field h, typed")).to_have_value("0.5")
    # Nor does Bokeh's way of naming a visit lead to it.
    for h in ("0.25", "0.375"):
        other = user.context.new_page()
        other.goto(f"{network.url}?v=1&h={h}&bokeh-session-id=ours")
        expect(other.get_by_label("Field h, typed")).to_have_value(h)

    user.type("Field h", 0.321)
    expect(user.page).to_have_url(re.compile("h=0.321"))
    user.page.close()
    wait_for(lambda: "freed v=1&h=0.321" in server.output(), seconds=60)  # half of a break
    assert "Traceback" not in server.output()


def test_a_workers_tab_waits_for_its_own_process_while_the_first_one_answers(connect):
    options = ("--classroom", "--address", "127.0.0.1", "--processes", "2")
    prelude = "from isingchain_dashboard.serving import workers; workers._FEW_USERS = 0"
    with Server(*options, prelude=prelude + "; server.CLASS_SIZE = 0") as front:

        def port_given():
            port = urlsplit(urlopen(f"{front.url}?page=lessons").url).port
            return port != front.port and port

        user, network = connect(SimpleNamespace(port=wait_for(port_given)), "?v=1&h=0.1")
        user.type("Field h", 0.75)
        expect(user.button("Undo")).to_be_enabled()
        network.cut()
        for _ in range(3):
            with user.page.expect_request(re.compile(f"^{front.url}gone/")):
                pass
        network.mend()
        expect(user.page.get_by_text(LOST)).to_have_count(0)
        user.click("Undo")
        expect(user.number("Field h")).to_have_value("0.1")
        assert user.page.evaluate("window.isFirstLoad")


def test_after_a_long_break_the_page_says_what_is_lost_and_nothing_else(connect):
    with Server(prelude=REPORTING + "resuming.HEARTBEAT, resuming.PATIENCE = 0.5, 6") as server:
        idle, its_network = connect(server, "?v=1&h=0.2")
        user, network = connect(server, "?v=1&page=data")
        upload(user, SPINS[:5000])
        expect(user.card("What was understood")).to_contain_text("mine.txt")
        user.click("Dynamics")
        expect(user.button("Pause")).to_be_visible()
        network.swallow("up")
        user.type("Field h", 0.75)
        for each in (network, its_network):
            each.cut(tell_server=False)
        for state in ("h=0.2\n", "page=dynamics"):
            until(user, lambda state=state: f"freed v=1&{state}" in server.output())
        for each in (network, its_network):
            each.mend()

        expect(user.page.locator(".messages")).to_contain_text(
            "Lost: your data file, the ring's run and the undo history. Your settings are back."
        )
        expect(user.page).to_have_url(re.compile(r"page=dynamics&h=0.75[^#]*$"))
        idle.page.wait_for_function("!window.isFirstLoad")
        expect(idle.ready().number("Field h")).to_have_value("0.2")
        expect(idle.page.locator(".messages")).to_be_empty()
        assert "#" not in idle.page.url
        assert "Traceback" not in server.output()


@pytest.mark.parametrize(
    ("obstacle", "words"),
    [
        ("delete HTMLElement.prototype.showPopover", "This browser is too old"),
        (
            """WebSocket = class extends WebSocket {
              constructor(url, protocols) { super(url + "/blocked", protocols) }
            }""",
            "cannot connect to its server",
        ),
    ],
)
def test_a_page_that_cannot_start_says_why(browser, server, obstacle, words):
    user = Visitor(browser, server.url)
    user.page.add_init_script(obstacle)
    user.page.goto(server.url)
    expect(user.page.get_by_role("alert")).to_contain_text(words)
    expect(user.button("Explore")).to_be_hidden()
    user.close()
