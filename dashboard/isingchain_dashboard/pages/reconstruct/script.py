"""The page's numbers as a Python program that uses only the public interface."""

from isingchain import IsingError

from ...settings.combined import Settings
from ...settings.reconstruct import MAX_WINDOW
from .entropy_check import chain_to_check, varied_subsets
from .knowledge import infer
from .lab import Lab, Pace, piece_shape
from .models import ladder_couplings, model_of
from .rivalry import TEMPERATURES, reach_of

_TOTAL_ERROR = """
def error(found, true):
    total = np.linalg.norm([found.get(k, 0) - true.get(k, 0) for k in {*found, *true}])
    return total if np.isfinite(total) else np.nan

"""
_RIVALS = """
for method, reach in {reaches!r}.items():
    try:
        rival = ic.rivals.reconstruct(data, method, reach)
        {report}
    except ic.IsingError as failure:
        print(method, failure)
"""


def script(settings: Settings, lab: Lab) -> str:
    if settings.experiment == "entropy":
        return "import numpy as np\n\nimport isingchain as ic\n\n" + _entropy(settings)
    body = {
        "couplings": lambda: _couplings(settings, lab),
        "distance": lambda: _distance(settings),
        "errors": lambda: _errors(settings),
        "temperature": lambda: _temperature(settings),
        "reach": lambda: _reach(settings),
    }[settings.experiment]()
    return f"import numpy as np\n\nimport isingchain as ic\n\n{_head(settings)}\n{body}"


def _head(settings: Settings) -> str:
    model = model_of(settings)
    parts = [f"chain=ic.Chain({dict(model.chain.couplings)!r})"] if model.chain.couplings else []
    if settings.model == "ladder":
        parts = [f"chain=ic.ladder.chain({ladder_couplings(settings)!r}, legs={settings.legs})"]
    elif settings.model != "short-range":
        decay = f"alpha={model.alpha!r}" if settings.model == "power-law" else f"xi={model.xi!r}"
        parts = [repr(model.j0), decay, *parts]
    pieces, length = piece_shape(settings.spins)
    solved, smoothing = f"model.cut({settings.cut}).solve()", f"smoothing={settings.smoothing!r}"
    observe, infer = {
        "exact": (f"return {solved}", "ic.invert(data.correlations(window), **partial)"),
        "sample": (
            f"state, random = {solved}, np.random.default_rng({settings.seed})\n"
            f"    return [state.sample({length}, random) for _ in range({pieces})]",
            f"ic.fit(data, window, model.period, {smoothing}, **partial)",
        ),
        "monte-carlo": (
            f"return ic.simulate(model, {settings.spins}, seed={settings.seed})",
            f"data.fit(window, {smoothing}, **partial)",
        ),
    }[settings.source]
    true = f"dict(model.cut({settings.cut}).couplings)"
    if settings.source == "monte-carlo" and model.j0:
        keys = "[*model.chain.couplings, *((1, n) for n in range(2, 1001))]"
        true = f"{{k: model.coupling(k) for k in {keys}}}"
    return f"""model = ic.LongRange({", ".join(parts)})


def observe(model):
    {observe}


def infer(data, window, **partial):
    return {infer}


def truth(model):
    return {true}

"""


def _rivals(settings: Settings, report: str, indent: str = "") -> str:
    if not settings.rivals or settings.model == "ladder":
        return ""
    reaches = {method: reach_of(method, settings.r_rec) for method in settings.rivals}
    lines = _RIVALS.format(reaches=reaches, report=report).strip("\n").split("\n")
    return "".join(f"{indent}{line}\n" for line in lines)


def _couplings(settings: Settings, lab: Lab) -> str:
    partial = ""
    if settings.assume != "nothing" or settings.known.strip() or settings.unmeasured.strip():
        data = lab.last(model_of(settings), settings)
        if data is None:
            raise IsingError("Wait for the result, then copy it.")
        found = infer(data, settings, Pace(lambda *_: None))
        if found.is_partial and data.size:
            partial = f", only={found.free!r}, known={found.known!r}"
        elif found.is_partial:
            held = {k: j for k, j in found.result.couplings.items() if k not in found.free}
            partial = f", known={held!r}"
    return f"""data = observe(model)
result = infer(data, {settings.r_max}{partial})
for subset, value in result.couplings.items():
    true = truth(model).get(subset, 0)
    print(f"{{subset}}: {{value:z.5f}} +- {{result.errors[subset]:.1e}}, true {{true:z.5f}}")
""" + _rivals(settings, "print(method, {k: f'{j:z.5f}' for k, j in rival.couplings.items()})")


def _distance(settings: Settings) -> str:
    windows = sorted(window for window in settings.windows if window >= model_of(settings).period)
    return f"""data = observe(model)
for window in {windows!r}:
    couplings = infer(data, window).couplings
    print(window, *(f"{{couplings[1, site]:z.5f}}" for site in range(2, window + 1)))
"""


def _errors(settings: Settings) -> str:
    return f"""{_TOTAL_ERROR.lstrip()}
data, state = observe(model), model.cut({settings.cut}).solve()
print("window, total error, window alone, sampling alone")
for window in range(model.period, {MAX_WINDOW + 1}):
    found = infer(data, window).couplings
    noiseless = ic.invert(state.correlations(window)).couplings
    errors = error(found, truth(model)), error(noiseless, truth(model)), error(found, noiseless)
    print(window, *(f"{{value:.5f}}" for value in errors))
"""


def _sweep(settings: Settings) -> str:
    return f"""for step in range(1, {TEMPERATURES + 1}):
    beta = {settings.coldest!r} * step / {TEMPERATURES}
    try:
        data, true = observe(model.scaled(beta)), truth(model.scaled(beta))
    except ic.IsingError as failure:
        print(failure)
        break
    print(f"1/T = {{beta:.4g}}")
"""


def _temperature(settings: Settings) -> str:
    return f"""{_TOTAL_ERROR.lstrip()}
def report(name, couplings):
    if not np.isfinite(list(couplings.values())).all():
        return print(name, "has no answer")
    state = ic.Chain(couplings).solve()
    values = error(couplings, true), 1 / state.susceptibility, state.specific_heat
    print(name, "error, 1/chi, C:", *(f"{{value:.5f}}" for value in values))


{_sweep(settings)}    report("true", model.scaled(beta).cut({settings.cut}).couplings)
    report("exact inversion", infer(data, {settings.r_max}).couplings)
""" + _rivals(settings, "report(method, rival.couplings)", "    ")


def _reach(settings: Settings) -> str:
    reaches = {method: reach_of(method, settings.r_rec) for method in settings.rivals}
    return f"""{_sweep(settings)}    for method, longest in {reaches!r}.items():
        for reach in range(1, longest + 1):
            try:
                found = ic.rivals.reconstruct(data, method, reach).couplings
                ratios = [found.get((1, n), 0) / true[1, 2] for n in (2, 3)]
                print(method, reach, *(f"{{ratio:z.5f}}" for ratio in ratios))
            except ic.rivals.Breakdown as failure:
                print(method, reach, failure)
"""


def _entropy(settings: Settings) -> str:
    chain = chain_to_check(settings)
    return f"""couplings = {dict(chain.couplings)!r}
for varied in {varied_subsets(settings)!r}:
    for value in np.linspace(-2, 2, 21):
        chain = ic.Chain(couplings | {{varied: value}}, period={chain.period})
        state = chain.solve()
        g = state.correlations(chain.range)
        numerical = -sum(j * g[k] for k, j in chain.couplings.items() if j) - state.free_energy
        formula = ic.entropy(state.correlations({max(settings.r_max, chain.period)}))
        print(varied, f"{{value:z.1f}} {{numerical:.5f}} {{formula:.5f}}")
"""
