import re
import socket
import socketserver
import threading
from contextlib import suppress
from urllib.request import urlopen

import psutil
import pytest
from playwright.sync_api import expect

from driving import Server, wait_for


def test_a_first_visit_loads_at_most_a_megabyte(visit, server):
    """Counted on the wire, websocket included, by a tunnel from another port on loopback."""
    sizes = []

    def pipe(source, sink, note):
        with suppress(OSError):
            while data := source.recv(1 << 16):
                note(len(data))
                sink.sendall(data)
            sink.shutdown(socket.SHUT_WR)

    class Tunnel(socketserver.BaseRequestHandler):
        def handle(self):
            with socket.create_connection(("127.0.0.1", server.port)) as onward:
                threading.Thread(target=pipe, args=(self.request, onward, int), daemon=True).start()
                pipe(onward, self.request, sizes.append)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Tunnel) as tunnel:
        tunnel.daemon_threads = True
        threading.Thread(target=tunnel.serve_forever, daemon=True).start()
        user = visit(url=f"http://127.0.0.1:{tunnel.server_address[1]}/")
        loaded = sum(sizes)
        user.type("Field h", -1)
        expect(user.description("Entropy")).to_contain_text("m = −")
        user.close()
        tunnel.shutdown()
    print(f"A first visit loads {loaded:,} bytes.")
    assert 300_000 < loaded <= 1_000_000


WATCHFUL = """
from isingchain_dashboard.serving import workers
server.LINGER, workers._STUCK_AFTER = 120_000, 5
"""


@pytest.mark.slow
@pytest.mark.parametrize("mishap", ["kill", "suspend"])
def test_a_dead_or_hung_process_is_restarted_and_its_tab_returns_with_its_state(visit, mishap):
    with Server("--processes", "2", prelude=WATCHFUL) as running:
        first = psutil.Process(running.process.pid)

        def further():
            """The process that listens besides the first, and its port."""
            for process in first.children():
                with suppress(psutil.Error):
                    for found in process.net_connections():
                        if found.status == "LISTEN":
                            assert found.laddr.ip == "127.0.0.1"
                            return process, found.laddr.port

        worker, port = wait_for(further)
        urlopen(f"http://127.0.0.1:{port}/liveness")  # it has its port before it serves
        landed = [urlopen(f"{running.url}?page=lessons").url for _ in range(7)]
        other = f"http://127.0.0.1:{port}/"
        assert landed == [f"{url}?page=lessons" for url in [running.url] * 6 + [other]]
        user = visit(url=running.url)
        user.type("Field h", -0.75)
        expect(user.page).to_have_url(re.compile(f"^{other}.*h=-0.75"))

        with user.page.expect_request(re.compile(rf"^{running.url}\?.*h=-0.75")):
            getattr(worker, mishap)()
        # The new page competes for the processor with the process that is starting.
        user.page.get_by_text("Lost: the undo history.").wait_for(timeout=90_000)
        expect(user.page.get_by_text("The connection is lost")).to_have_count(0)
        user.ready().type("Neighbours j", 1)
        expect(user.page).to_have_url(re.compile("h=-0.75&j=1&"))
        user.close()
        successor, _ = wait_for(further)
        assert f"the process on port {port} stopped" in running.output()
        assert ("no longer answered" in running.output()) == (mishap == "suspend")
        assert "Traceback" not in running.output()
    wait_for(lambda: _has_ended(successor))  # none outlives the first
    user.faults = [fault for fault in user.faults if not re.search("net::ERR_|WebSocket c", fault)]


def _has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


# Room for one file of a megabyte. The server says when such a file is really gone from memory.
ONE_FILE = """
import weakref
from isingchain_dashboard.pages.data import budget, source
server.LINGER, budget.BUDGET, budget.KEPT_FOR_SMALL, budget._SMALL = 1000, 9e6, 0, 1e6
fit = source.Source.fit
def fitting(self, *arguments):
    if len(self.data) >= 1e6:
        weakref.finalize(self, print, "freed", flush=True)
    return fit(self, *arguments)
source.Source.fit = fitting
"""


def test_an_upload_past_the_budget_is_refused_until_a_tab_closes(visit):
    def upload(user):
        content = b"# a remark\n" * 90_000 + b"++-+-" * 2000  # little to fit, beside its size
        file = {"name": "long.txt", "mimeType": "text/plain", "buffer": content}
        user.page.get_by_label("Data file").set_input_files(file)

    with Server(prelude=ONE_FILE) as running:
        first, second = (visit("?page=data", url=running.url) for _ in range(2))
        upload(first)
        expect(first.card("What was understood")).to_contain_text("long.txt")
        upload(second)
        expect(second.page.get_by_text("The server has no room for")).to_be_visible()
        assert "freed" not in running.output()
        first.close()
        wait_for(lambda: "freed" in running.output())
        upload(second)
        expect(second.card("What was understood")).to_contain_text("long.txt")
        second.close()
        assert "Traceback" not in running.output()
