"""A smoke test in Firefox, and the faults that only it has shown."""

import io
import os
import warnings

import pytest
from PIL import Image

from firefox import Firefox, find_firefox

_PAINTED = """all(".drawn .view:not([hidden]) > *")
  .filter(view => view.offsetHeight)
  .map(view => all("canvas", view.shadowRoot).some(canvas => canvas.width
    && canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean)))
"""


@pytest.fixture(scope="module")
def firefox():
    if not find_firefox():
        message = "NO FIREFOX TEST RAN: put Firefox on PATH, or set ISINGCHAIN_FIREFOX to its path."
        if os.environ.get("CI"):
            pytest.fail(message)
        warnings.warn(message, stacklevel=1)
        pytest.skip(message)
    with Firefox() as tab:
        yield tab
        assert tab.faults == []


def test_plots_are_drawn_and_follow_typed_numbers(firefox, server):
    firefox.open(f"{server.url}?v=1")
    firefox.wait(f"String({_PAINTED}) === 'true,true,true'")
    firefox.type("Neighbours j", "−0.3")
    firefox.type("Temperature T", "0,5")
    firefox.wait("location.search === '?v=1&j=-0.3&temperature=0.5'")
    firefox.wait("all('[data-description]')[0].textContent.includes('g = −0.537')")  # tanh(−0.6)

    firefox.evaluate("all('[data-page=phase]')[0].click()")
    firefox.wait(f"String({_PAINTED}) === 'true,true,true,true'")
    firefox.evaluate("history.back()")
    firefox.wait("all('[aria-current=page]')[0].textContent === 'Explore'")


def test_scripts_are_small_and_the_dark_theme_has_no_white_edge(firefox, server):
    firefox.open(f"{server.url}?v=1&page=lessons&lesson=inverse&theme=dark", (1280, 500))
    assert firefox.evaluate("all('.plots')[0].offsetWidth > all('.plots')[0].clientWidth")
    bar = firefox.evaluate("all('.plots')[0].getBoundingClientRect().right")
    edge = Image.open(io.BytesIO(firefox.screenshot())).crop((bar - 12, 60, bar - 1, 500))
    assert edge.convert("L").getextrema()[1] < 160

    firefox.open(f"{server.url}?lesson=frustration&step=4")
    sizes = "[...all('msub')[0].children].map(part => parseFloat(getComputedStyle(part).fontSize))"
    base, script = firefox.evaluate(sizes)
    assert 0.6 < script / base < 0.85
