import os
import warnings
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from driving import Server, Visitor, find_chromium, launch

expect.set_options(timeout=20_000)


@pytest.hookimpl(tryfirst=True)  # before `-m` chooses
def pytest_collection_modifyitems(items):
    """Every test in this folder is slow, unless it is marked as quick."""
    for item in items:
        if item.path.parent == Path(__file__).parent and not item.get_closest_marker("quick"):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        message = (
            "NO BROWSER TESTS RAN: put Chromium on PATH, or set ISINGCHAIN_CHROMIUM to its path."
        )
        if os.environ.get("CI"):
            pytest.fail(message)
        warnings.warn(message, stacklevel=1)
        pytest.skip(message)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def server(browser):
    with Server() as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """Opens a tab at a query, after `prepare(page)` if that is given.

    Afterwards no tab may have had a fault, nor the server.
    """
    visitors, logged = [], len(server.output())

    def open_tab(query="", url=server.url, prepare=None, **options):
        visitors.append(Visitor(browser, url, **options))
        if prepare:
            prepare(visitors[-1].page)
        return visitors[-1].open(query)

    yield open_tab
    faults = [fault for visitor in visitors for fault in visitor.faults]
    for visitor in visitors:
        visitor.close()
    assert faults == []
    assert "Traceback" not in server.output()[logged:]
