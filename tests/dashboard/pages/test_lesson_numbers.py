"""Every number in a built-in lesson is either a setting of its step or is computed here."""

import csv
import math
from functools import cached_property

import numpy as np
import pytest
from scipy.optimize import brentq

import isingchain as ic
from isingchain import kardar
from isingchain.exact import nearest
from isingchain.phases.shell import entropy_on_shell
from isingchain_dashboard.pages.explore.observation import observe, reconstruct
from isingchain_dashboard.pages.lessons.library import Library
from isingchain_dashboard.reading.examples import EXAMPLES
from isingchain_dashboard.settings.combined import Settings
from lesson_numbers import is_among, stated_in

LIBRARY = Library()


class Screen:
    """The core's numbers for the settings of a step."""

    def __init__(self, values):
        self.settings = Settings(**values)
        self.seen = observe(self.settings)
        self.m, self.g, self.s = self.seen.branch.m, self.seen.branch.g, self.seen.state.entropy
        self.correlations = self.seen.state.correlations(4)
        self.k = self.settings.j / (self.settings.j_mf or math.nan)

    @cached_property
    def found(self):
        return reconstruct(self.seen, self.settings)

    @property
    def model(self):
        settings = self.settings
        return ic.phases.Model(ic.Chain(settings.energies()), settings.j_mf, settings.temperature)

    def heated(self, temperatures):
        return ic.phases.scan(self.model, "temperature", temperatures)

    @cached_property
    def ring(self):
        return ic.ring(self.seen.chain, self.settings.ring_sites, self.settings.mean_field())

    @property
    def barrier(self):
        """Between the middle of f(m) and the stationary point beside it."""
        middle, beside = self.seen.branches[len(self.seen.branches) // 2 :][:2]
        return abs(beside.free_energy - middle.free_energy)

    @property
    def interval(self):
        return 1.96 * self.found.errors[1, 2]


def share(screen):
    """λ₂/λ₁."""
    first, second, *_ = screen.seen.state.eigenvalues
    return second / first


def counts(example, up="+"):
    rows = csv.reader(line for line in EXAMPLES[example].text.splitlines() if line[0] != "#")
    signs = {up: "+"}
    return {"".join(signs.get(c, "-") for c in word): int(n) for word, n in list(rows)[1:]}


def percent_up_after(table):
    transitions = ic.Chain(ic.fit(table, 2).couplings).solve().transitions
    return [100 * transitions["++"], 100 * transitions["-+"]]


def best_window(table):
    total = sum(table.values())

    def bic(window):
        entropy = ic.Chain(ic.fit(table, window).couplings).solve().entropy
        return 2 * total * entropy + 2 ** (window - 1) * math.log(total)

    return min(range(1, 6), key=bic)


def peak_of_specific_heat(screen):
    found = screen.heated(np.linspace(0.5, 1.5, 1001))
    return [found.specific_heat.max(), found.values[found.specific_heat.argmax()]]


def coldest_isotherm(screen):
    temperature = min(map(float, screen.settings.family_values.split(",")))
    return [temperature, *screen.heated(temperature).susceptibility]


def latent_heat(screen):
    temperature = kardar.transition(screen.k).temperature
    return [temperature, *np.diff(screen.heated(temperature + np.array([-1e-8, 1e-8])).energy)]


def slope_below(screen, quantity):
    found = screen.heated(kardar.transition(screen.k).temperature * (1 - np.array([1e-7, 1e-6])))
    return np.diff(np.log10(getattr(found, quantity)))[0]


def onset_of_oscillation(j):
    """Where the correlation length is least: the disorder point."""

    def slope(j2):
        low, high = (ic.Chain({(1, 2): j, (1, 3): j2 + d}).solve() for d in (-1e-6, 1e-6))
        return high.correlation_length - low.correlation_length

    return brentq(slope, -0.5, -0.1, xtol=1e-6)


def gap_edges(k, energy):
    model = ic.phases.Model(ic.Chain({(1, 2): k / 2}), j_mf=0.5)
    pieces = entropy_on_shell(model, energy)
    return [abs(end) for m, _ in pieces for end in (m.min(), m.max())]


def share_of_middle_peak(screen):
    return screen.ring.probabilities[abs(screen.ring.m) < screen.seen.branches[3].m].sum()


def micro(k):
    return kardar.transition(k, "microcanonical")


def inverse(m, g):
    return [m, g, *ic.invert({(1,): m, (1, 2): g}).couplings.values()]


# (lesson, step) -> the numbers, from the screens of its question and of its answer.
COMPUTED = {
    ("entropy", 1): lambda q, a: [a.s],
    ("entropy", 2): lambda q, a: [a.g, a.s],
    ("entropy", 3): lambda q, a: [a.m, a.g],
    ("entropy", 4): lambda q, a: [0.8, nearest.pair_probabilities(0.8, 0)[2]],
    ("inverse", 1): lambda q, a: [a.m, -a.found.couplings["1"]],
    ("inverse", 2): lambda q, a: [a.g, inverse(0, 0.5)[3]],
    ("inverse", 3): lambda q, a: [a.m, a.g, a.m**2, *inverse(0.5, 0.05)[2:]],
    ("frustration", 1): lambda q, a: [a.s],
    ("frustration", 2): lambda q, a: [a.s, a.m],
    ("frustration", 4): lambda q, a: [onset_of_oscillation(a.settings.j)],
    ("multispin", 1): lambda q, a: [q.s, a.s],
    ("multispin", 3): lambda q, a: [q.correlations[1, 4]],
    ("multispin", 4): lambda q, a: [q.correlations[1, 2, 4], q.correlations[1, 3, 4]],
    ("noise", 1): lambda q, a: [a.found.couplings[1, 2]],
    ("noise", 2): lambda q, a: [q.interval, a.interval],
    ("noise", 3): lambda q, a: [q.interval, a.interval, len(a.found.couplings)],
    ("transitions", 1): lambda q, a: [a.seen.state.correlation_length],
    ("transitions", 2): lambda q, a: [a.m],
    ("transitions", 3): lambda q, a: [(t := kardar.transition(a.k)).temperature, t.m],
    ("transitions", 4): lambda q, a: [(p := kardar.tricritical_point()).k, p.temperature],
    ("ensembles", 1): lambda q, a: [
        q.k,
        kardar.transition(q.k).temperature,
        micro(q.k).temperature_below,
        *(kardar.tricritical_point(ensemble).k for ensemble in ("canonical", "microcanonical")),
    ],
    ("ensembles", 3): lambda q, a: [
        q.k,
        *((t := micro(q.k)).energy, t.temperature_above, t.temperature_below),
    ],
    ("ensembles", 4): lambda q, a: gap_edges(a.k, a.settings.energy),
    ("size", 1): lambda q, a: [q.m],
    ("size", 3): lambda q, a: [a.barrier, np.ptp(a.ring.log_probabilities[400:900])],
    ("size", 4): lambda q, a: [
        a.settings.ring_sites / q.settings.ring_sites,
        math.sqrt(q.ring.probabilities @ q.ring.m**2 / (a.ring.probabilities @ a.ring.m**2)),
    ],
    ("metastable", 2): lambda q, a: [a.barrier, 1 / a.barrier, math.exp(120 * a.barrier)],
    ("metastable", 4): lambda q, a: [
        q.settings.ring_rate / a.settings.ring_rate,
        *a.seen.landscape.spinodal_fields(),
    ],
    ("metastable", 5): lambda q, a: gap_edges(a.k, a.settings.energy),
    ("zoom", 1): lambda q, a: [
        *(a.seen.state.correlation_length / block for block in (1, 2)),
    ],
    ("zoom", 2): lambda q, a: [2.4 - ic.coarse_grain(a.seen.chain, 2, 2).couplings[1, 2]],
    ("zoom", 3): lambda q, a: [ic.coarse_grain(a.seen.chain, 3, 4, "majority").couplings[1, 3]],
    ("matrix", 1): lambda q, a: q.seen.chain.transfer_matrix().ravel(),
    ("matrix", 2): lambda q, a: [
        *(screen.seen.state.correlation_length for screen in (q, a)),
        *(share(screen).real for screen in (q, a)),
    ],
    ("matrix", 3): lambda q, a: [share(a).real],
    ("matrix", 4): lambda q, a: [
        brentq(lambda j2: math.cosh(a.settings.j) - math.exp(-2 * j2), -1, 0),
        2 * math.pi / np.angle(share(a)),
    ],
    ("matrix", 6): lambda q, a: [2 * math.asin(math.exp(-2 * a.settings.j))],
    ("response", 1): lambda q, a: peak_of_specific_heat(a),
    ("response", 2): lambda q, a: 1 / a.heated(1).susceptibility,
    ("response", 3): lambda q, a: coldest_isotherm(a),
    ("response", 4): lambda q, a: a.heated(1 - 1e-6).specific_heat,
    ("response", 5): lambda q, a: latent_heat(a),
    ("landau", 1): lambda q, a: [a.m],
    ("landau", 2): lambda q, a: [
        *ic.phases.landau_terms(q.model),
        *ic.phases.landau_terms(a.model),
    ],
    ("landau", 3): lambda q, a: [slope_below(a, "m"), slope_below(a, "susceptibility")],
    ("landau", 4): lambda q, a: [a.m, ic.phases.landau_terms(a.model)[1]],
    ("landau", 5): lambda q, a: [slope_below(a, "m"), slope_below(a, "specific_heat")],
    ("landau", 6): lambda q, a: np.diff(np.log10(ic.phases.scan(a.model, "h", [1e-7, 1e-6]).m)),
    ("sequence", 1): lambda q, a: [
        ic.fit(counts("seattle"), 2).couplings[1, 2],
        *percent_up_after(counts("seattle")),
    ],
    ("sequence", 2): lambda q, a: [
        best_window(counts("seattle")),
        ic.fit(counts("seattle"), 3).couplings[1, 3],
    ],
    ("beyond", 1): lambda q, a: [ic.tree.branches(0, a.settings.j, a.settings.z)[-1].m],
    ("beyond", 3): lambda q, a: [1 / math.atanh(1 / (a.settings.z - 1))],
    ("beyond", 4): lambda q, a: [2 / math.log(1 + math.sqrt(2))],
    ("sequence", 4): lambda q, a: percent_up_after(counts("onegin", up="V")),
}
STEPS = [
    (name, k + 1) for name, lesson in LIBRARY.lessons.items() for k in range(len(lesson.steps))
]


def screens(name, number):
    return [Screen(LIBRARY.step_values(name, number, revealed)) for revealed in (False, True)]


@pytest.mark.parametrize(("name", "number"), STEPS)
def test_every_number_stated(name, number):
    step = LIBRARY.lessons[name].steps[number - 1]
    computed = list(COMPUTED.get((name, number), lambda q, a: [])(*screens(name, number)))
    set_values = []
    for value in [*(step.question.values or {}).values(), *(step.answer.values or {}).values()]:
        set_values += value.values() if isinstance(value, dict) else [value]
    text = " ".join(
        [step.question.text, step.answer.text, *(c for c, right in step.choices if right)]
    )
    for stated in stated_in(text):
        is_set = float(stated.replace("−", "-").rstrip("%")) in set_values
        assert is_among(stated, computed) or is_set, f"{stated} is not among {computed}"


def test_the_claims_that_are_no_decimals():
    assert screens("entropy", 3)[1].found.couplings[1, 2] == pytest.approx(0, abs=1e-12)
    assert [bool(screen.found.warnings) for screen in screens("frustration", 3)] == [False, True]
    assert list(screens("multispin", 2)[1].found.couplings.values()) == pytest.approx([0, 0])
    assert screens("multispin", 3)[1].found.couplings[1, 4] == pytest.approx(0, abs=1e-12)
    assert kardar.transition(0).temperature == pytest.approx(1)
    assert screens("response", 2)[1].heated(1).susceptibility.round() == 7
    much, far_less = map(share_of_middle_peak, screens("size", 5))
    assert much > 1 / 3 > 4 * far_less
    assert (kardar.transition(-0.34).order, micro(-0.34).order) == (1, 2)
    assert ic.fit(counts("geyser"), 2).couplings[1, 2] == -math.inf

    def temperature(energy, k=-0.34):
        model = ic.phases.Model(ic.Chain({(1, 2): k / 2}), j_mf=0.5)
        low, high = (
            max(s.max() for _, s in entropy_on_shell(model, energy + d)) for d in (-2e-4, 2e-4)
        )
        return 4e-4 / (high - low)

    before, after = (screen.settings.energy for screen in screens("ensembles", 2))
    assert after < before < micro(-0.34).energy
    assert temperature(after) > temperature(before)
