"""A user's symbols and labels stay text, on screen and in print."""

from xml.etree import ElementTree

import holoviews as hv
import numpy as np
import pytest
from bokeh.embed import json_item

import isingchain as ic
from isingchain_dashboard import plots
from isingchain_dashboard.plots.engine import saving
from isingchain_dashboard.plots.fits.state_diagram import StateDiagram

CHAIN = ic.Chain({(1, 2): 0.3})
# Private use, an emoji of Unicode 16, and a script whose letters Python does not name.
NAMELESS = ["\ue000", "\U0001fae9", "\U00017000"]
UNWRITABLE = {"\x01": "‹U+0001›", "\r": "‹U+000D›", "\ud800": "‹U+D800›", "\uffff": "‹U+FFFF›"}


def analysis(symbols):
    return ic.analyse(np.random.default_rng(1).choice(symbols, 400).tolist(), 2)


def svg_texts(plot, note=""):
    root = ElementTree.fromstring(saving.printed([plot], "svg", note))
    return ["".join(text.itertext()) for text in root.iterfind(".//{*}text")]


def bokeh_key(plot):
    figure = hv.render(plot)
    assert json_item(figure)
    return [item.label.value for item in figure.legend[0].items]


def test_symbols_without_a_name_are_shown_as_they_are():
    found = analysis(NAMELESS)
    plot, key = plots.state_diagram(found), {f"then {symbol}" for symbol in NAMELESS}
    assert {label for *_, label in StateDiagram(found).drawing().key_entries()} == key
    assert set(bokeh_key(plot)) == key
    assert {*key, *NAMELESS} <= set(svg_texts(plot))


@pytest.mark.slow
@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("draw", [plots.state_diagram, plots.couplings])
def test_a_pdf_gives_the_code_point_of_what_has_no_shape(draw):
    plot = draw(analysis(NAMELESS))
    assert saving.printed([plot], "pdf", note=NAMELESS[0]).startswith(b"%PDF")
    axes = saving._figure(plot, "", saving._for_pdf).axes[0]
    written = " ".join(text.get_text() for text in [*axes.texts, *axes.get_xticklabels()])
    assert "‹U+E000›" in written
    assert not set(written) & set(NAMELESS)


@pytest.mark.slow
@pytest.mark.parametrize("draw", [plots.state_diagram, plots.couplings, plots.halves])
def test_control_codes_leave_every_file_valid(draw):
    plot = draw(analysis([f"a{code}b" for code in UNWRITABLE]))
    assert "\ud800" not in repr(json_item(hv.render(plot))).replace("\\ud800", "\ud800")
    written = " ".join(svg_texts(plot, note=" ".join(UNWRITABLE)))
    assert all(name in written for name in UNWRITABLE.values())
    assert saving.printed([plot], "pdf")


@pytest.mark.slow
def test_any_text_can_label_a_method():
    labels = [*NAMELESS, "_mine", "_ipython_display_", "trait_names", "@x $y", r"$\alpha$", "{a}"]
    plot = plots.coupling_error({label: {2: CHAIN.scaled(2)} for label in labels}, CHAIN)
    assert bokeh_key(plot) == labels
    assert set(labels) <= set(svg_texts(plot))
    tools = hv.render(plot).toolbar.tools
    headings = [tool.tooltips[0][1] for tool in tools if hasattr(tool, "tooltips")]
    assert "@x $y" not in headings  # Bokeh would fill in x and y
    assert "@x $y" in [heading.replace("\u2060", "") for heading in headings]


def test_a_note_that_is_no_subscript_is_written_as_it_is():
    note = r"a_{\b} c_{%} d_{} e_{f^} g_{h_i_j}"
    assert note in svg_texts(hv.Curve([0, 1]), note)
