"""Subscripts are painted smaller and lower: on axes, in a plot, and in a saved image."""

from itertools import pairwise

from driving import MEAN_FIELD_LINK, wait_for

NOTE_WRITING = """window.written = []
const fillText = CanvasRenderingContext2D.prototype.fillText
CanvasRenderingContext2D.prototype.fillText = function (text, x, y, ...rest) {
  written.push({text, y, size: Number(this.font.match(/([\\d.]+)px/)[1])})
  fillText.call(this, text, x, y, ...rest)
}"""


def assert_lowered(user, before, subscript):
    """Wait until a canvas has written this subscript after a text that ends so."""

    def pair():
        written = user.page.evaluate("written")
        assert not [each for each in written if "_" in each["text"]]
        for main, small in pairwise(written):
            if main["text"].endswith(before) and small["text"] == subscript:
                return main, small
        return None

    main, small = wait_for(pair, 20)
    assert small["size"] < 0.8 * main["size"]
    assert small["y"] > main["y"] + 1


def test_axes_labels_and_saved_keys_have_subscripts(visit):
    user = visit(MEAN_FIELD_LINK, prepare=lambda page: page.add_init_script(NOTE_WRITING))
    assert_lowered(user, "h", "eff")
    user.download("Save or reset: Couplings, true and reconstructed", "Save image (PNG)")
    assert_lowered(user, "h + 2 j", "MF")
    user.open("?explore_view=curves&j=0.2&family=j_mf")
    assert_lowered(user, "j", "MF")
