"""The public results that are stored as pickles, and what is read from each.

Run this file with the code of a release, to store what that release makes and reads:

    PYTHONPATH=RELEASE/core:RELEASE/dashboard python tests/stored_results.py tests/stored/version-N

A result that no release has yet is added to RESULTS and READINGS, and stored by name:

    python tests/stored_results.py tests/stored/unreleased NAME

Each result is pickled as it was returned. If reading it fills a cache, it is pickled again
afterwards, as NAME.used. A result that is already stored is left as it is, and one that the release
cannot make is reported and left out.
"""

import dataclasses
import gzip
import io
import json
import pickle
import sys
from collections.abc import Mapping
from pathlib import Path

import numpy as np

import isingchain as ic
import isingchain_dashboard

CHAIN = ic.Chain({(1,): 0.1, (1, 2): 0.5, (1, 3): -0.2})
LADDER = {"A1,B1": 0.4, "A1,A2": 0.2, "B1,B2": -0.3}
# Both have a first-order transition, in either ensemble.
KARDAR = ic.phases.Model(ic.Chain({(1, 2): -0.2}), 0.5)
IN_A_FIELD = ic.phases.Model(ic.Chain({(1,): 0.002, (1, 2): -0.2, (1, 3): -0.03}), 0.5)


def spins(length=600):
    return CHAIN.solve().sample(length, seed=1)


def letters():
    steps = np.random.default_rng(2).choice(3, 400, p=[0.6, 0.3, 0.1])
    return "".join("ABC"[position % 3] for position in steps.cumsum())


def rings():
    """300 independent rings of six spins, with j = 0.6."""
    rows = 1 - 2 * (np.arange(64)[:, None] >> np.arange(6) & 1)
    weights = np.exp(0.6 * (rows * np.roll(rows, 1, axis=1)).sum(axis=1))
    return np.random.default_rng(3).choice(rows, 300, p=weights / weights.sum())


def rain_file():
    rows = [f"{day},{2.5 if spin > 0 else 0}" for day, spin in enumerate(spins(300), 1)]
    return io.StringIO("\n".join(["day,mm", *rows]))


def correlations_file():
    return io.StringIO('subset,correlation,error\n1,0.2,0.01\n"1,2",0.4,0.01\n')


def refusal(call):
    try:
        call()
    except ic.IsingError as error:
        return error
    raise AssertionError("It was not refused.")


def mean_field_inversion():
    chain = ic.Chain({(1, 2): 0.2})
    branch = ic.branches(chain, 0.6)[-1]
    correlations = chain.plus({(1,): branch.field}).solve().correlations(2)
    return ic.invert_mean_field(correlations, known={(1,): 0.0})


def diagram(**options):
    """Kardar's tricritical point lies near a corner, so that most m are zero and pack well."""
    return ic.phases.phase_diagram(KARDAR, ("k", -0.5, -0.3), ("temperature", 0.3, 1.5), **options)


def energy_diagram():
    """Most of these energies have no state, so that the cells pack well."""
    axes = ("k", -0.5, -0.3), ("energy", -12, -0.2)
    return ic.phases.phase_diagram(KARDAR, *axes, microcanonical=True)


def coarse_shades():
    from isingchain.phases.diagram import Axis, diagrams

    coarse = next(diagrams(KARDAR, Axis("k", -0.5, -0.3), Axis("temperature", 0.3, 1.5)))
    return ic.phases.shades(KARDAR, coarse)


def lattice_file():
    return io.StringIO(" ".join(map(str, spins())))


def fit_file(file, **flags):
    return isingchain_dashboard.fit_file(file, **flags)


# Names begin with the kind of result, which is the key to READINGS.
RESULTS = {
    "chain": lambda: CHAIN,
    "chain-ladder": lambda: ic.ladder.chain(LADDER),
    "chain-rival": lambda: ic.rivals.reconstruct(spins(), "pseudolikelihood", 3),
    "state": CHAIN.solve,
    "state-ladder": lambda: ic.ladder.chain(LADDER).solve(),
    "state-cold": lambda: ic.Chain({(1, 2): 12.0}).solve(),
    "values-couplings": lambda: CHAIN.couplings,
    "values-correlations": lambda: CHAIN.solve().correlations(3),
    "values-probabilities": lambda: CHAIN.solve().probabilities(3),
    "values-significant": lambda: ic.significant(*fitted_values()),
    "values-transitions": lambda: ic.analyse(letters(), 2).transitions,
    "values-potts": lambda: ic.analyse(letters(), 2).couplings,
    "inversion": lambda: ic.invert(CHAIN.solve().correlations(3)),
    "inversion-partial": lambda: ic.invert({(1,): 0.2, (1, 2): 0.4}, known={(1, 3): 0.1}, others=0),
    "inversion-fit": lambda: ic.fit(spins(), 3),
    "inversion-diverging": lambda: ic.fit([1, 1, -1] * 20 + [1, -1] * 9, 2),
    "inversion-ring": lambda: ic.fit(rings(), 2, boundary="ring"),
    "ring": lambda: ic.ring(CHAIN, 8, 0.3),
    "coarse_graining": lambda: ic.coarse_grain(CHAIN, 3, 3, "majority"),
    "long_range": lambda: ic.LongRange(0.3, xi=2.0, alpha=1.0, chain=CHAIN),
    "run": lambda: ic.simulate(ic.Chain({(1, 2): 0.3}), 1, seed=1),
    "analysis-spins": lambda: ic.analyse(spins()),
    "analysis-near-tie": lambda: ic.analyse(spins(100)),
    "analysis-potts": lambda: ic.analyse(letters()),
    "analysis-beg": lambda: ic.analyse(letters(), 2, model="beg"),
    "analysis-spelt": lambda: ic.analyse(letters(), 2, model="spins"),
    "analysis-counts": lambda: ic.analyse({"ww": 204, "wd": 80, "dw": 81, "dd": 300}),
    "analysis-ring": lambda: ic.analyse(rings(), by_site=True),
    "analysis-open": lambda: ic.analyse(rings(), 2, boundary="open", weights=[1, 2] * 150),
    "analysis-sweeps": lambda: ic.analyse(rings()[:60].repeat(4, axis=0), 2),
    "analysis-file": lambda: fit_file(rain_file(), column="mm", above=0),
    "analysis-file-correlations": lambda: fit_file(correlations_file()),
    "branches": lambda: ic.branches(CHAIN, 1.2),
    "mean_field_inversion": mean_field_inversion,
    "tricritical_point": lambda: ic.kardar.tricritical_point("microcanonical"),
    "canonical_transition": lambda: ic.kardar.transition(-0.4, "canonical"),
    "microcanonical_transition": lambda: ic.kardar.transition(-0.4, "microcanonical"),
    "model": lambda: KARDAR,
    "transitions": lambda: ic.phases.transitions(KARDAR, "temperature", 0.1, 1),
    "values-multicritical": lambda: ic.phases.multicritical_point(
        KARDAR, {"k": -0.3, "temperature": 0.3}
    ),
    "diagram": diagram,
    "diagram-microcanonical": lambda: diagram(microcanonical=True),
    "energy_diagram": energy_diagram,
    "resolution": lambda: diagram().resolution,
    "energy_transitions": lambda: ic.phases.transitions(KARDAR, "energy", -0.5, 0),
    "ground_states": lambda: ic.phases.ground_states(KARDAR, ("k", -1, 0), ("k2", -1, 0)),
    "shades": coarse_shades,
    "table-points": lambda: diagram().point_table(),
    "scan": lambda: ic.phases.scan(KARDAR, "temperature", [0.2, 0.4, 0.8]),
    "thermal": lambda: ic.phases.thermal_branches(KARDAR, 0.1, 0.6),
    "thermal-field": lambda: ic.phases.thermal_branches(IN_A_FIELD, 0.1, 0.6),
    "thermal-continuous": lambda: ic.phases.thermal_branches(
        ic.phases.Model(ic.Chain({(1, 2): 0.1}), 0.5), 0.5, 2
    ),
    "thermal-plain": lambda: ic.phases.thermal_branches(ic.phases.Model(CHAIN, 0), 0.5, 2),
    "equilibria": lambda: ic.phases.thermal_branches(KARDAR, 0.1, 0.6).microcanonical,
    "lattice": lambda: ic.lattice.fit(spins().reshape(20, 30), ("h", "j", ((0, 0), (0, 2)))),
    "lattice_file": lambda: fit_file(lattice_file(), lattice=(20, 30)),
    "error": lambda: refusal(lambda: ic.Chain({(0,): 1})),
    "error-question": lambda: refusal(lambda: ic.analyse("ABAB", 9)),
    "error-breakdown": lambda: ic.rivals.Breakdown("The expansion has no solution."),
}


def fitted_values():
    fitted = ic.fit(spins(), 2)
    return fitted.couplings, fitted.errors


def each(path, names):
    return [f"[each.{name} for each in {path}]" for name in names.split()]


def of(path, names):
    return [f"{path}.{name}" for name in names.split()]


LINES = (
    "first_order second_order tricritical_points fourth_order_points critical_points "
    "critical_end_points triple_points unresolved_points"
)

# Expressions in the result `it`: its public attributes and methods.
READINGS = {
    "chain": [
        *of("it", "couplings period range is_even log_weights() scaled(2).couplings"),
        *of("it", "plus({'1':0.1}).couplings solve().free_energy couplings.to_frame()"),
    ],
    "state": [
        *of("it", "free_energy energy entropy magnetisation susceptibility specific_heat"),
        *of("it", "correlation_length correlations(4) probabilities(2) transitions"),
        *of("it", "pair_correlation(5) sample(20,seed=1) chain.couplings"),
    ],
    "values": ["it", "len(it)", "it.to_frame()"],
    "scan": of("it", "values m g free_energy energy entropy specific_heat susceptibility"),
    "ground_states": [
        *each("it.regions", "name patterns entropy corners"),
        *each("it.borders", "between entropy ends"),
    ],
    "shades": of("it", "x y m g entropy specific_heat susceptibility correlation_length"),
    "inversion": of("it", "couplings errors warnings window period to_frame()"),
    "ring": of("it", "chain.couplings sites j_mf log_partition m probabilities log_probabilities"),
    "coarse_graining": of("it", "couplings m g entropy left_out to_frame()"),
    "long_range": [
        *of("it", "j0 xi alpha period chain.couplings cut(4).couplings scaled(2).j0"),
        "it.coupling((1, 4))",
    ],
    "run": [
        *of("it", "spins period autocorrelation_time warm_up probabilities(2)"),
        *of("it", "fit(2).couplings first(1).spins"),
    ],
    "analysis": [
        *of("it", "labels window best_window boundary stationary entropy_rate excess_entropy"),
        *of("it", "understood warnings couplings errors transitions transition_errors to_frame()"),
        *each("it.scores", "window log_likelihood parameters bic compared statistic freedom p"),
        *each("it.checks", "name verdict p sentence"),
        *each("it.by_site", "name value error significant"),
        "it.runner_up and it.runner_up.couplings",
        "it.checks.to_frame()",
    ],
    "branches": [*each("it", "m g free_energy field stable kind"), "it.to_frame()"],
    "mean_field_inversion": [
        *of("it", "chain.couplings effective.couplings mean_field kind ensemble warnings"),
        "it.to_frame()",
    ],
    "tricritical_point": of("it", "k temperature energy"),
    "canonical_transition": of("it", "order temperature m"),
    "microcanonical_transition": of("it", "order energy m temperature_below temperature_above"),
    "model": of("it", "chain.couplings j_mf temperature"),
    "transitions": [*each("it", "order value m_before m_after point"), "it.to_frame()"],
    "diagram": [
        *of("it", f"x y m spinodals to_frame() {LINES}"),
        *of("it.microcanonical and it.microcanonical", f"bands {LINES}"),
    ],
    "energy_diagram": [
        *of("it", "x y m temperature entropy resolution"),
        *of("it.microcanonical", f"lowest_energy highest_energy infinite_temperature {LINES}"),
        *each("it.microcanonical.points", "kind x y energy temperature m phases"),
    ],
    "resolution": of("it", "x y m"),
    "energy_transitions": [
        *each("it", "order value m_before m_after point temperature_before temperature_after"),
        "it.to_frame()",
    ],
    "table": ["it.to_frame()"],
    "thermal": [
        *of("it", "model.j_mf states linked to_frame() isolated(-0.3)"),
        *of("it.canonical", "states jumps to_frame()"),
        *of("it.microcanonical", "states jumps to_frame()"),
    ],
    "equilibria": [*of("it", "states jumps to_frame()"), "it.states.to_frame()"],
    "lattice": [
        *of("it", "couplings errors warnings check sites correlated to_frame()"),
        *each("it.neighbourhoods", "sums field sites seen predicted"),
    ],
    "lattice_file": of("it", "couplings errors temperature understood periodic pictures.shape"),
    "error": ["str(it)"],
}


def kind_of(name):
    return name.partition(".")[0].partition("-")[0]


def read(result, expression):
    return plain(eval(expression, {"it": result}))


def plain(value):
    """A value as JSON holds it. A long array is its shape, a few of its entries and its mean."""
    if hasattr(value, "to_numpy"):
        columns = value.reset_index().items()
        return {name: plain(column.to_numpy()) for name, column in columns}
    if isinstance(value, Mapping):
        return {str(key): plain(entry) for key, entry in value.items()}
    if hasattr(value, "_asdict"):
        return plain(value._asdict())
    if dataclasses.is_dataclass(value):
        return plain(dataclasses.asdict(value))
    if isinstance(value, np.ndarray) and value.size > 20:
        entries = value.ravel()[np.linspace(0, value.size - 1, 5).astype(int)]
        summary = {"shape": list(value.shape), "entries": plain(entries)}
        if value.dtype != object:
            summary["mean"] = float(value.mean())
        return summary
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    return value


def store(folder, names):
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        if (folder / f"{name}.json").exists():
            continue
        try:
            result = RESULTS[name]()
            pickles = {name: pickle.dumps(result)}
        except (AttributeError, TypeError, ValueError) as error:
            print(f"{name} is left out: {error}")
            continue
        readings = {}
        for expression in READINGS[kind_of(name)]:
            try:
                readings[expression] = read(result, expression)
            except AttributeError:  # it came with a later release
                continue
        if len(used := pickle.dumps(result)) > len(pickles[name]):
            pickles[f"{name}.used"] = used
        for stem, content in pickles.items():
            (folder / f"{stem}.pickle.gz").write_bytes(gzip.compress(content, mtime=0))
        lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in readings.items()]
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    store(Path(sys.argv[1]) / "results", sys.argv[2:] or RESULTS)
