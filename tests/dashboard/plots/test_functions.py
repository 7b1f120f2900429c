"""The public plot functions: their numbers, both back ends, and bad input."""

import io
import math
from functools import cache

import holoviews as hv
import matplotlib
import numpy as np
import pytest
from pytest import approx

import isingchain as ic
from isingchain import kardar, phases
from isingchain_dashboard import plots
from plotted import example_call

CHAIN = ic.Chain({(1,): 0.2, (1, 2): 0.3, (1, 3): -0.5})
BOND = ic.Chain({(1, 2): -0.5})
KARDAR = phases.Model(ic.Chain({(1, 2): -0.2}), 0.5)  # K/J = −0.4


@cache
def fit(window=3):
    return ic.fit(CHAIN.solve().sample(5000, seed=1), window)


@cache
def thermal():
    return phases.thermal_branches(KARDAR, 0.01, 1.4)


@cache
def analysis():
    return ic.analyse(np.random.default_rng(1).choice(["$$a$$", r"\(b\)", "c_{d}"], 900), 2)


def by_site():
    spins = CHAIN.solve().sample(3000, seed=1).reshape(-1, 6)
    return plots.by_site(ic.analyse(spins, 2, by_site=True))


EXAMPLES = {
    "ring_distribution": lambda: plots.ring_distribution(ic.ring(ic.Chain({}), 4), [[1, -1, 1, 1]]),
    "space_time": lambda: plots.space_time([[1, -1, 1], [1, 1, -1]]),
    "escape_times": lambda: plots.escape_times(
        ic.Chain({(1, 2): -0.5}), 1.3, {20: range(1, 31), 40: range(5, 35)}
    ),
    "isolated_escape_times": lambda: plots.isolated_escape_times(
        KARDAR, -0.318, {20: range(1, 31), 40: range(5, 35)}, m=0.35
    ),
    "measured_temperatures": lambda: plots.measured_temperatures(
        thermal(), {-0.34: (0.427, 0.001), -0.32: (0.424, 0.001)}
    ),
    "entropy": lambda: plots.entropy(CHAIN.solve()),
    "entropy_surface": lambda: plots.entropy_surface(CHAIN),
    "free_energy": lambda: plots.free_energy(BOND, j_mf=1.25),
    "branches": lambda: plots.branches(BOND, 1.25, "m", "j_mf"),
    "pair_correlation": lambda: plots.pair_correlation(BOND),
    "couplings": lambda: plots.couplings(fit(4), CHAIN, rivals={"tap": None}, log=True),
    "correlations": lambda: plots.correlations(CHAIN.solve().correlations(6), {"1,2": 0.1}),
    "pair_couplings": lambda: plots.pair_couplings([fit(3), fit(4)], true=CHAIN),
    "coupling_error": lambda: plots.coupling_error({"fit": {2: fit(2), 3: fit(3)}}, CHAIN),
    "error_budget": lambda: plots.error_budget({3: (fit(3), fit(4))}, CHAIN),
    "predictions": lambda: plots.predictions({"tap": {1: BOND.solve()}}, {1: CHAIN.solve()}),
    "rival_couplings": lambda: plots.rival_couplings(
        {"tap": {(1, 2): BOND, (1, 3): None}}, CHAIN, "reach", at=[1]
    ),
    "entropy_check": lambda: plots.entropy_check(CHAIN, 2, ["1"]),
    "ladder": lambda: plots.ladder(ic.ladder.chain({"A1,B1": 0.5, "A1,B2": -1, "A1,B1,A2,B2": 1})),
    "phase_diagram": lambda: plots.phase_diagram(
        phases.phase_diagram(KARDAR, ("k", -1, 0.5), ("temperature", 0.05, 1.4))
    ),
    "magnetisation": lambda: plots.magnetisation(thermal()),
    "entropy_path": lambda: plots.entropy_path(thermal()),
    "entropy_curve": lambda: plots.entropy_curve(thermal(), tilted=True),
    "caloric_curve": lambda: plots.caloric_curve(thermal()),
    "entropy_at_energy": lambda: plots.entropy_at_energy(KARDAR, -0.325),
    "hysteresis": lambda: plots.hysteresis(BOND, 1.25),
    "state_diagram": lambda: plots.state_diagram(analysis()),
    "windows": lambda: plots.windows(analysis()),
    "beyond_window": lambda: plots.beyond_window(analysis()),
    "halves": lambda: plots.halves(analysis()),
    "by_site": by_site,
    "transfer_matrix": lambda: plots.transfer_matrix(CHAIN),
    "eigenvalues": lambda: plots.eigenvalues(CHAIN),
    "correlation_decay": lambda: plots.correlation_decay(CHAIN),
    "structure_factor": lambda: plots.structure_factor(ic.Chain({"1,2": 3, "2,3": -2}, period=2)),
    "lee_yang_zeros": lambda: plots.lee_yang_zeros(CHAIN, 12, j_mf=1),
    "graphical_solution": lambda: plots.graphical_solution(BOND, 1.25),
    "landau_expansion": lambda: plots.landau_expansion(BOND, 1.25),
    "landau_coefficients": lambda: plots.landau_coefficients(CHAIN, 1.25),
    "coarse_graining": lambda: plots.coarse_graining(CHAIN, 3, rule="majority"),
}


def part(plot, group, label=None):
    (found,) = [e for e in plot if e.group == group and label in (None, e.label)]
    return found


def printed(plot):
    """The plot through Matplotlib, as an SVG whose text is text."""
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        hv.render(plot, backend="matplotlib").savefig(output := io.StringIO(), format="svg")
    return output.getvalue()


@pytest.mark.slow
@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", sorted(set(plots.__all__) - {"save"}))
def test_every_plot_renders_in_both_back_ends(name, caplog):
    # A function that needs no richer example than its docstring's need not be listed.
    plot = (
        EXAMPLES[name]()
        if name in EXAMPLES
        else getattr(plots, name)(**example_call(name).arguments)
    )
    assert hv.render(plot, backend="bokeh").references()
    assert "<text" in printed(plot)
    assert caplog.text == ""


def test_the_state_and_its_correlations_are_those_of_the_closed_form():
    state = part(plots.entropy(BOND), "state")
    assert (*state["m"], *state["g"]) == approx((0, math.tanh(-0.5)))
    pairs = part(plots.pair_correlation(BOND, 5), "pair correlation")
    assert pairs["correlation"] == approx(math.tanh(-0.5) ** np.arange(6))


def test_the_branches_are_the_reference_ones():
    plot = plots.free_energy(BOND, j_mf=1.25)
    assert part(plot, "stationary", "stable")["m"] == approx([-0.800775723, 0.800775723])
    assert part(plot, "stationary", "unstable")["m"] == approx([-0.430801864, 0.430801864])


def test_couplings_beyond_the_window_have_a_bar_and_no_point():
    plot = plots.couplings(fit(2), true=CHAIN)
    assert list(part(plot, "true")["value"]) == [0.2, 0.3, -0.5]
    assert list(part(plot, "points")["j"]) == list(fit(2).couplings.values())
    bars = part(plot, "error bars")
    assert bars["y1"] - bars["y0"] == approx(2 * 1.96 * np.array([*fit(2).errors.values()]))


def test_the_caloric_curve_jumps_where_kardars_does():
    exact = kardar.transition(-0.4, "microcanonical")
    (jump,) = part(plots.caloric_curve(thermal()), "jump").data
    assert jump["temperature"] == approx([exact.temperature_below, exact.temperature_above])
    assert plots.magnetisation(thermal()).get(0).kdims[0].range == approx((0, 1.4))


@pytest.mark.slow
def test_plots_overlay_lay_out_and_take_options():
    low, high = plots.free_energy(BOND, 1.25), plots.free_energy(BOND, 2)
    top = hv.render(low * high).y_range.end
    assert top == hv.render(high).y_range.end > hv.render(low).y_range.end
    assert "magnetisation m" in printed(low * high + plots.entropy())
    figure = hv.render(low.opts(title="Mine", width=500, xlim=(0, 1)))
    assert (figure.title.text, figure.width, figure.x_range.start) == ("Mine", 500, 0)
    red = hv.render(high.opts(hv.opts.Curve(line_color="red")))
    assert "red" in [renderer.glyph.line_color for renderer in red.renderers]
    assert hv.render(plots.free_energy(BOND, 1.25)).title.text == "Free energy f(m)"


def test_symbols_stay_text_and_subscripts_are_set():
    ticks = hv.render(plots.couplings(analysis())).xaxis[0].major_label_overrides.values()
    assert any("$a$" in label for label in ticks)
    assert not any(markup in label for label in ticks for markup in ("$$", r"\("))
    drawn = printed(plots.state_diagram(analysis()))
    assert all(f">{text}<" in drawn for text in ("$$a$$", "then $$a$$", "then c_{d}"))
    assert r"$_{\mathrm{MF}}$" in printed(plots.branches(BOND, 1.25, against="j_mf"))


@pytest.mark.parametrize("symbols", ["ab", "abc"])
@pytest.mark.parametrize("window", [2, 3])
def test_no_arrow_crosses_a_number_of_the_state_diagram(symbols, window):
    labels = np.random.default_rng(2).choice(list(symbols), 3000)
    plot = plots.state_diagram(ic.analyse(labels, window + (symbols == "ab")))
    lines = np.hstack(
        [[p["across"], p["up"]] for e in plot if e.group in ("arrows", "states") for p in e.data]
    )
    numbers = [xy for e in plot if e.group == "odds" for xy in e.array(["across", "up"])]
    assert len(numbers) == {"ab2": 8, "ab3": 16, "abc2": 9, "abc3": 0}[f"{symbols}{window}"]
    for x, y in numbers:
        assert not ((abs(lines[0] - x) < 0.21) & (abs(lines[1] - y) < 0.09)).any()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: plots.entropy(0.5), "a chain or its state, not float"),
        (lambda: plots.entropy_surface(tilt=2), "between 0 and"),
        (lambda: plots.couplings(CHAIN), "the result of invert"),
        (lambda: plots.couplings(fit(), ic.Chain({"1,2": 1}, period=2)), "period"),
        (lambda: plots.couplings(fit(), rivals={"best": CHAIN}), "no rival"),
        (lambda: plots.couplings(analysis(), log=True), "couplings of spins"),
        (lambda: plots.branches(BOND, 1, span=(1, 0)), "no span"),
        (lambda: plots.pair_couplings([]), "results of invert"),
        (lambda: plots.coupling_error({}, CHAIN), "no result"),
        (lambda: plots.caloric_curve(KARDAR), "thermal_branches"),
        (lambda: plots.entropy_at_energy(KARDAR, -9), "no state"),
        (lambda: plots.by_site(analysis()), "by_site=True"),
        (lambda: plots.ladder(CHAIN), "ladder"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ic.IsingError, match=cause):
        call()


@pytest.mark.parametrize("labels", ["0110", "00101101", "0010110111010", "0001110001111000011"])
def test_a_written_value_is_clear_of_its_error_bar(labels):
    result = ic.analyse(labels, 2, smoothing=0.5)
    written = [e for e in plots.couplings(result) if e.group == "values"]
    places = [row[:2] for element in written for row in element.dframe().to_numpy()]
    assert len(places) == 2
    for x, y in places:
        row = result.model.couplings[round(x)]
        assert x != round(x) or abs(y - row.value) > 1.96 * row.error
