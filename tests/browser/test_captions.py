"""However narrow the card and however odd the chain, a caption is whole within two lines."""

import pytest
from playwright.sync_api import expect

STATES = [
    "page=phase&j=-0.15&couplings=1,3:-0.15&j_mf=0.5&temperature=0.3&ensemble=microcanonical"
    "&hold_energy=true&energy=-0.9&plane=chosen&diagram_x=h&diagram_y=h",
    "page=phase&j=-0.16&couplings=1,3:-0.15&j_mf=0.5&temperature=0.05&phase_view=field",
    "page=phase&j=-0.158571025149391&j_mf=0.5&temperature=0.5773502691896257",
    "page=explore&j=1&couplings=1,3:1;1,2,3,4:0.2&temperature=0.25&window=2",
    "page=reconstruct&source=exact",
]
_LINES = "node => node.scrollHeight / parseFloat(getComputedStyle(node).lineHeight)"


@pytest.mark.parametrize("state", STATES, ids=lambda state: state[5:30])
def test_captions_fit(visit, state):
    user = visit(f"?{state}&projector=true", size=(1280, 720))
    expect(user.page.locator("progress:visible")).to_have_count(0, timeout=120_000)
    captions = user.page.locator(".caption:visible")
    expect(captions.first).to_be_visible()
    for width in (1280, 390):
        user.page.set_viewport_size({"width": width, "height": 720})
        user.ready()
        for tab in "321":
            user.page.keyboard.press(tab)
            assert [c.text_content() for c in captions.all() if c.evaluate(_LINES) > 2.2] == []
