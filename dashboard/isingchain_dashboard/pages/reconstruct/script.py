"""The page's numbers and plots as a Python program that uses only the public interface."""

from isingchain import IsingError

from ...settings.combined import Settings
from ...settings.reconstruct import MAX_WINDOW
from ..scripts import program, written
from .convergence import sample_sizes
from .entropy_check import chain_to_check, varied_subsets
from .knowledge import infer
from .lab import Data, Lab, Pace, piece_shape
from .models import ladder_couplings, model_of
from .rivalry import REACH_STEPS, TEMPERATURES, reach_of, reaches_tried

_Part = tuple[str, list[str]]  # lines of the program, and the calls that draw its cards

_TOTAL_ERROR = """def error(found, true):
    total = np.linalg.norm([found.get(k, 0) - true.get(k, 0) for k in {*found, *true}])
    return total if np.isfinite(total) else np.nan

"""
_RIVAL = """def rival(data, method, reach):
    try:
        return ic.rivals.reconstruct(data, method, reach)
    except ic.rivals.Breakdown as failure:
        print(method, reach, failure)

"""


def script(settings: Settings, lab: Lab) -> str:
    if settings.experiment == "entropy":
        return program("reconstruct", *_entropy(settings), numpy=True)
    body, figures = {
        "couplings": lambda: _couplings(settings, lab),
        "distance": lambda: _distance(settings),
        "errors": lambda: _errors(settings, lab),
        "temperature": lambda: _temperature(settings),
        "reach": lambda: _reach(settings),
    }[settings.experiment]()
    text = f"{_head(settings)}\n{body}"
    return program("reconstruct", text, figures, numpy="np." in text)


def _head(settings: Settings) -> str:
    model = model_of(settings)
    parts = [f"chain=ic.Chain({written(model.chain.couplings)})"] if model.chain.couplings else []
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


def _reaches(settings: Settings) -> dict[str, int]:
    rivals = () if settings.model == "ladder" else settings.rivals
    return {method: reach_of(method, settings.r_rec) for method in rivals}


def _at_hand(settings: Settings, lab: Lab) -> Data:
    data = lab.last(model_of(settings), settings)
    if data is None:
        raise IsingError("Wait for the result, then copy it.")
    return data


def _true(settings: Settings) -> str:
    """Monte Carlo has the whole tail, and the other sources the chain as it is cut."""
    return "model" if settings.source == "monte-carlo" else f"model.cut({settings.cut})"


def _exact_state(settings: Settings) -> str:
    return "data" if settings.source == "exact" else f"model.cut({settings.cut}).solve()"


def _couplings(settings: Settings, lab: Lab) -> _Part:
    data, window, partial, shown = _at_hand(settings, lab), settings.r_max, "", ""
    found = infer(data, settings, Pace(lambda *_: None))
    if found.is_partial:
        held = {k: j for k, j in found.result.couplings.items() if k not in found.free}
        only = f", only={found.free!r}, known={written(found.known)}"
        partial, shown = only if data.size else f", known={written(held)}", f", held={[*held]!r}"
    if data.size:
        shown += f", marked={found.marked!r}"
    text = f"""data = observe(model)
exact = {_exact_state(settings)}.correlations({window})
result = infer(data, {window}{partial})
for subset, value in result.couplings.items():
    true = truth(model).get(subset, 0)
    print(f"{{subset}}: {{value:z.5f}} +- {{result.errors[subset]:.1e}}, true {{true:z.5f}}")
"""
    if reaches := _reaches(settings):
        shown = f", rivals=rivals{shown}"
        text = f"""{_RIVAL}
{text}
rivals = {{method: rival(data, method, reach) for method, reach in {reaches!r}.items()}}
for method, chain in rivals.items():
    if chain:
        print(method, {{k: f"{{j:z.5f}}" for k, j in chain.couplings.items()}})
"""
    more = ", data" * bool(data.size) + ", log=True" * (settings.correlation_scale == "log")
    if found.is_partial:
        more += ", inferred=result"
    upper = [f"plots.correlations(exact{more})"]
    if settings.model == "ladder" and settings.ladder_view == "ladder":
        upper = ["plots.ladder(model.chain)"] * any(ladder_couplings(settings).values())
    true = "model" if model_of(settings).j0 else "model.chain"
    if model_of(settings).j0 and settings.cut < window and settings.source != "monte-carlo":
        true = "truth(model)"
    shown += ", log=True" * (settings.coupling_scale == "log")
    return text, [*upper, f"plots.couplings(result, {true}{shown})"]


def _distance(settings: Settings) -> _Part:
    windows = sorted((w for w in settings.windows if w >= model_of(settings).period), reverse=True)
    text = f"""data = observe(model)
results = [infer(data, window) for window in {windows!r}]
for result in results:
    pairs = [result.couplings[1, site] for site in range(2, result.window + 1)]
    print(result.window, *(f"{{value:z.5f}}" for value in pairs))
"""
    log = ", log=True" * (settings.coupling_scale == "log")
    call = f"plots.pair_couplings(results, {_true(settings)}{{}})"
    return text, [call.format(log), call.format(", minus_true=True")]


def _errors(settings: Settings, lab: Lab) -> _Part:
    data, window = _at_hand(settings, lab), settings.r_max
    found = "infer(data, window)" if data.size else "noiseless"
    text = f"""{_TOTAL_ERROR}
data, true = observe(model), truth(model)
state = {_exact_state(settings)}
by_window = {{}}
print("window, total error, window alone, sampling alone")
for window in range(model.period, {MAX_WINDOW + 1}):
    noiseless = ic.invert(state.correlations(window))
    by_window[window] = {found}, noiseless
    found, exact = (result.couplings for result in by_window[window])
    errors = error(found, true), error(exact, true), error(found, exact)
    print(window, *(f"{{value:.5f}}" for value in errors))
"""
    figures = [f"plots.error_budget(by_window, {_true(settings)})"]
    if data.size:
        part = "data.first(size)"
        if settings.source == "sample":
            part = "[piece[:size] for piece in data[: -(-size // len(data[0]))]]"
        text += f"""
by_size, noiseless = {{}}, ic.invert(state.correlations({window}))
for size in {sorted({data.first(size).size for size in sample_sizes(data)})!r}:
    first = {part}
    by_size[size] = infer(first, {window}), noiseless
    print(size, f"spins: {{error(by_size[size][0].couplings, true):.5f}}")
"""
        figures.insert(0, f'plots.error_budget(by_size, {_true(settings)}, against="spins")')
    return text, figures


def _sweep(settings: Settings) -> str:
    return f"""betas = []
for step in range(1, {TEMPERATURES + 1}):
    beta = {settings.coldest!r} * step / {TEMPERATURES}
    try:
        data, true = observe(model.scaled(beta)), truth(model.scaled(beta))
    except ic.IsingError as failure:
        print(failure)
        break
    betas.append(beta)
    print(f"1/T = {{beta:.4g}}")
"""


def _temperature(settings: Settings) -> _Part:
    exact = (
        "data" if settings.source == "exact" else f"model.scaled(beta).cut({settings.cut}).solve()"
    )
    text = f"""{_TOTAL_ERROR}
{_RIVAL}
def described(state):
    print(f"1/chi: {{1 / max(state.susceptibility, 1e-300):.5f}}, C: {{state.specific_heat:.5f}}")
    return state


def report(name, chain):
    chains.setdefault(name, {{}})[beta] = chain
    states.setdefault(name, {{}})[beta] = None
    if chain is None:
        return print(name, "has no answer")
    print(name, f"error: {{error(chain.couplings, true):.5f}}", end=", ")
    try:
        states[name][beta] = described(chain.solve())
    except ic.IsingError as failure:
        print(failure)


chains, states, true_states = {{}}, {{}}, {{}}
{_sweep(settings)}    print("true", end=" ")
    true_states[beta] = described({exact})
    ours = infer(data, {settings.r_max}).couplings
    finite = np.isfinite(list(ours.values())).all()
    report("exact inversion, window {settings.r_max}", ic.Chain(ours) if finite else None)
    for method, reach in {_reaches(settings)!r}.items():
        report(method, rival(data, method, reach))
"""
    errors = f'plots.coupling_error(chains, {_true(settings)}, against="1/T")'
    return text, [errors, "plots.predictions(states, true_states)"]


def _reach(settings: Settings) -> _Part:
    every, few = reaches_tried(settings)
    steps = [step + 1 for step in REACH_STEPS]
    capped = "reach"
    if "pseudolikelihood" in settings.rivals:
        longest = reach_of("pseudolikelihood", settings.r_rec)
        capped = f'min(reach, {longest}) if method == "pseudolikelihood" else reach'
    text = f"""{_RIVAL}
results = {{method: {{}} for method in {list(settings.rivals)!r}}}
{_sweep(settings)}    for method, chains in results.items():
        for reach in {list(every)!r} if step in {steps!r} else {few!r}:
            chain = chains[beta, reach] = rival(data, method, {capped})
            if chain:
                ratios = [chain.couplings.get((1, n), 0) / true[1, 2] for n in (2, 3)]
                print(method, reach, *(f"{{ratio:z.5f}}" for ratio in ratios))

chosen = [beta for step, beta in enumerate(betas, 1) if step in {steps!r}] or betas[-1:]
"""
    call = "plots.rival_couplings(results, model, {})"
    views = [f'"1/T", at={few!r}', '"reach", at=chosen', '"reach", at=chosen, distance=2']
    return text, [call.format(view) for view in views]


def _entropy(settings: Settings) -> _Part:
    chain = chain_to_check(settings)
    window = max(settings.r_max, chain.period)
    text = f"""couplings = {written(chain.couplings)}
varied = {varied_subsets(settings)!r}
for subset in varied:
    for value in np.linspace(-2, 2, 21):
        chain = ic.Chain(couplings | {{subset: value}}, period={chain.period})
        state = chain.solve()
        g = state.correlations(chain.range)
        numerical = -sum(j * g[k] for k, j in chain.couplings.items() if j) - state.free_energy
        formula = ic.entropy(state.correlations({window}))
        print(subset, f"{{value:z.1f}} {{numerical:.5f}} {{formula:.5f}}")
"""
    return text, [f"plots.entropy_check(ic.Chain(couplings, {chain.period}), {window}, varied)"]
