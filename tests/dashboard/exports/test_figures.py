import base64
import subprocess
import sys
from xml.etree import ElementTree

import holoviews as hv
import pytest

import isingchain as ic
from driving import settled
from isingchain_dashboard import plots
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.plots.engine import saving
from isingchain_dashboard.plots.engine.matplotlib_options import POINTS
from isingchain_dashboard.plots.style import palette

SVG = "{http://www.w3.org/2000/svg}"


def saved(dashboard, card, ending="svg"):
    """The messages that a click in the card's menu brings, and the file among them."""
    sent = []
    dashboard.session.send = sent.append
    card._handle_msg({"serial": 1, "request": {"export": {"figure": ending}}})
    for job in dashboard.exporter.jobs:
        job.wait()
    last = sent[-1].get("export", {})
    return sent, base64.b64decode(last.get("data", ""))


def texts(svg):
    """Without spaces, which math text leaves out."""
    found = ElementTree.fromstring(svg).iter(f"{SVG}text")
    parts = [sorted(text, key=lambda span: float(span.get("x"))) or [text] for text in found]
    return ["".join("".join(span.text for span in spans).split()) for spans in parts]


def test_a_figure_has_every_label_as_text_and_states_its_parameters():
    dashboard = Dashboard({"h": 0.007, "j_mf": 0.3, "couplings": "1,3:-0.25", "window": 6})
    sent, svg = saved(dashboard, dashboard.page.couplings)
    assert sent[-1]["export"]["file"] == "couplings-true-and-reconstructed.svg"
    written = texts(svg)
    patterns = [text for text in written if text.strip("0123456789,hjef")[:1] == "●"]
    assert len([text for text in patterns if "=" not in text]) == 2**5
    assert not any("_" in text for text in written)
    for stated in ("Fieldh=0.007;", "●○●j1,3=−0.25;", "jMF=0.3;", "Window=6."):
        assert stated in "".join(written)
    sizes = {
        span.text: span.get("style") for span in ElementTree.fromstring(svg).iter(f"{SVG}tspan")
    }
    assert sizes["F"] != sizes["W"]  # the last F is that of a subscript
    assert b"<image" not in svg


def test_a_figure_follows_the_zoom_and_omits_what_does_not_bear_on_it():
    dashboard = Dashboard({"h": 0.1, "sampled": True, "pinned": "h=-0.3"})
    dashboard.page.energy.figure.x_range.update(start=0.2, end=0.3)
    written = texts(saved(dashboard, dashboard.page.energy)[1])
    assert "0.24" in written
    assert "−1.0" not in written
    assert "Pinned:Fieldh=−0.3;" in "".join(written)
    assert "Seed" not in "".join(written)


def test_a_figure_states_each_pin_with_the_size_and_seed_of_its_sample():
    pins = "j=0.5&sampled=true&sample_size=500&seed=7|j=0.2"
    dashboard = Dashboard({"j": 0.5, "pinned": pins})
    written = "".join(texts(saved(dashboard, dashboard.page.couplings)[1]))
    first, second = written.split("PinnedA:")[1].split("PinnedB:")
    assert "Fromafinitesample;Spins=500;Seed=7." in first
    assert "Neighboursj=0.2;" in second
    assert "Seed" not in second.partition("Window=4.")[0]
    assert "B:j=0.2;" in written  # in the key


def test_a_remark_on_the_last_click_is_no_part_of_a_figure():
    dashboard = Dashboard({"v": 1, "temperature": 5})
    card = dashboard.page.entropy
    card.receive({"point": [0, 0.99]})
    assert card.remark == "That point needs h or j beyond its slider."
    written = "".join(texts(saved(dashboard, card)[1]))
    assert "slider" not in written
    assert "Neighboursj=2;" in written


@pytest.mark.slow
def test_the_surface_is_a_pdf_of_vectors_with_its_font():
    dashboard = Dashboard({"entropy_view": "3d"})
    pdf = saved(dashboard, dashboard.page.entropy, "pdf")[1]
    assert pdf.startswith(b"%PDF")
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    assert b"/Subtype /Image" not in pdf


def test_each_arrow_is_one_line_as_wide_as_on_the_page():
    plot = plots.state_diagram(ic.analyse("aaaaaaabaaaaabbaaaaab" * 9, 2))
    widths = [p["width"] for element in plot if element.group == "arrows" for p in element.data]
    lines = [c for c in hv.render(plot, backend="matplotlib").axes[0].collections if c.get_paths()]
    drawn = [w for c in lines if type(c).__name__ == "LineCollection" for w in c.get_linewidth()]
    assert len(set(widths)) == 4
    assert drawn == pytest.approx([POINTS * width for width in widths])


def test_a_card_with_no_answer_says_so():
    dashboard = Dashboard()
    dashboard.page.energy.notice = "Too cold."
    assert saved(dashboard, dashboard.page.energy)[0] == [
        {"say": "There is nothing to save. Too cold.", "warning": True, "refusal": True}
    ]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Glyph")
def test_save_writes_a_page_for_each_plot_and_keeps_a_note_as_text(tmp_path):
    chain = ic.Chain({"1,2": 0.3})
    both = plots.free_energy(chain) + plots.pair_correlation(chain)
    plots.save(both, tmp_path / "both.PDF")
    assert b"/Count 2" in (tmp_path / "both.PDF").read_bytes()
    plots.save(plots.free_energy(chain), str(tmp_path / "one.svg"), note=r"$\frac$ <b> & 5%")
    assert r"$\frac$<b>&5%" in texts((tmp_path / "one.svg").read_bytes())
    for plot, name, cause in [
        (both, "both.svg", "one plot, not 2"),
        (plots.entropy().opts(title="雨", backend="matplotlib"), "rain.pdf", "font has no 雨"),
        (both, "both.png", "ends in .svg or .pdf"),
        (chain, "chain.pdf", "takes a plot, not Chain"),
    ]:
        with pytest.raises(ic.IsingError, match=cause):
            plots.save(plot, tmp_path / name)
        assert not (tmp_path / name).exists()


@pytest.mark.slow
def test_neither_a_page_nor_a_handout_loads_matplotlib():
    code = (
        "import sys; from isingchain_dashboard.pages.app import Dashboard;"
        "from isingchain_dashboard.exports.handout import handout;"
        "page = Dashboard().page; page.script(); handout(page, 'h', 0, 1, 2)(print);"
        "assert 'matplotlib' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)


def test_the_key_of_a_picture_of_spins_keeps_its_colours():
    plot = plots.space_time([[1, -1], [-1, 1]])
    key = {part.label: part.opts.get(backend="bokeh").kwargs for part in plot if part.label}
    assert (key["up"]["fill_color"], key["down"]["fill_color"]) == (palette.UP, palette.DOWN)


@pytest.mark.slow
def test_the_names_of_curves_have_subscripts_and_a_users_symbols_have_none():
    model = ic.phases.Model(ic.Chain({(1, 2): 0.2}), j_mf=0)
    plot = plots.curve(model, "entropy", family={"j_mf": [0.25]})
    written = texts(saving.printed([plot], "svg"))
    assert "jMF=0.25" in written
    assert not any("_" in text for text in written)
    assert "_{" not in repr([r.data_source.data for r in hv.render(plot).renderers])

    diagram = plots.state_diagram(ic.analyse(["a_{1}", "b", "b", "a_{1}", "c", "b"] * 30, 2))
    assert "a_{1}" in texts(saving.printed([diagram], "svg"))


@pytest.mark.slow
def test_what_a_click_would_do_is_in_the_key_and_not_in_the_caption():
    dashboard = settled(Dashboard({"v": 1, "page": "phase", "j": 0.3}))
    card = dashboard.page.diagram
    assert card.caption == "No dot: the axes are divided by J = 2 j_{MF}, which must be positive."
    assert card.key[-1][2] == "click to set j_{MF} = 0.5"
    card.receive({"point": [0, 0.5]})
    assert dashboard.session.settings.j_mf == 0.5
    assert "click" not in settled(dashboard).page.diagram.key[-1][2]
    dashboard.close()
