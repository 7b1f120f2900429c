"""The page's numbers and plots as a Python program that uses only the public interface.

Its functions are the very ones that the page runs, copied from their source. Only the lines that
call them are written here, with the arguments that the page gives them.
"""

from collections.abc import Callable
from typing import Any

from isingchain.experiments import datasets, reconstruction
from isingchain.experiments.entropy_curve import entropy_curve

from ...settings.combined import Settings
from ..scripts import assignment, program, written
from . import convergence, entropy_check, knowledge, printouts, rivalry
from .models import ladder_couplings, model_of
from .source import CopiedSource


class _Script:
    """A program as it is written: its `lines`, and the calls in `figures` that draw its cards."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.figures: list[str] = []
        self._used: list[Callable[..., Any]] = []

    def use(self, function: Callable[..., Any]) -> str:
        """Have the source of a function or a class copied into the program. Return its name."""
        self._used.append(function)
        return function.__name__

    def assign(self, name: str, function: Callable[..., Any], *code: str, **values: Any) -> None:
        """Add the line `name = function(…)`."""
        self.lines.append(assignment(name, self.use(function), *code, **values))

    def call(self, function: Callable[..., Any], *code: str, indent: str = "") -> None:
        """Add the line `function(…)`."""
        self.lines.append(f"{indent}{self.use(function)}({', '.join(code)})")

    def plot(self, function: str, *code: str) -> None:
        """Add a card, drawn by one of the public plot functions."""
        self.figures.append(f"plots.{function}({', '.join(code)})")

    def text(self) -> str:
        copied = CopiedSource(self._used)
        body = "\n".join([copied.definitions, "", "", *self.lines])
        return program("reconstruct", body, self.figures, imports=list(copied.imports))


def script(settings: Settings) -> str:
    """Write the program of the experiment that the settings choose."""
    found = _Script()
    if settings.experiment != "entropy":
        _define_observe(found, settings)
        found.lines.append(f"model = {_model(settings)}")
    _WRITERS[settings.experiment](found, settings)
    return found.text()


def _model(settings: Settings) -> str:
    model, arguments = model_of(settings), []
    if settings.model == "ladder":
        chain = f"ic.ladder.chain({ladder_couplings(settings)!r}, legs={settings.legs})"
        return f"ic.LongRange(chain={chain})"
    if settings.model != "short-range":
        decay = f"alpha={model.alpha!r}" if settings.model == "power-law" else f"xi={model.xi!r}"
        arguments += [repr(model.j0), decay]
    if model.chain.couplings:
        arguments.append(f"chain=ic.Chain({written(model.chain.couplings)})")
    return f"ic.LongRange({', '.join(arguments)})"


def _define_observe(script: _Script, settings: Settings) -> None:
    drawn = f"spins={settings.spins}, seed={settings.seed}"
    if settings.source == "exact":
        data = f"{script.use(datasets.ExactData)}(state)"
    elif settings.source == "sample":
        data = f"{script.use(datasets.draw_samples)}(state, {drawn})"
    else:
        data = f"{script.use(datasets.SimulatedData)}(state, model, ic.simulate(model, {drawn}))"
    script.lines += [
        "def observe(model):",
        f"    state = model.cut({settings.cut}).solve()",
        f"    return {data}\n\n",
    ]


def _true(settings: Settings) -> str:
    """Monte Carlo has the whole tail, and the other sources the chain as it is cut."""
    return "model" if settings.source == "monte-carlo" else f"model.cut({settings.cut})"


def _scale(scale: str) -> list[str]:
    return ["log=True"] if scale == "log" else []


def _couplings(script: _Script, settings: Settings) -> None:
    model, arguments = model_of(settings), knowledge.inference_arguments(settings)
    script.lines.append("data = observe(model)")
    script.assign("found", reconstruction.infer_couplings, "data", **arguments)
    script.call(printouts.print_couplings, "found.result", "data")
    upper, lower = _scale(settings.correlation_scale), _scale(settings.coupling_scale)
    if settings.rivals and model.period == 1:
        attempt = f"{script.use(reconstruction.try_rival)}(data, method, reach={settings.r_rec})"
        script.lines += [
            "rivals = {}",
            f"for method in {list(settings.rivals)!r}:",
            f"    rivals[method], failure = {attempt}",
        ]
        script.call(printouts.print_rival, "method", "rivals[method]", "failure", indent="    ")
        lower.append("rivals=rivals")
    if settings.source != "exact":
        upper.insert(0, "data.observed")
        lower.append("marked=found.marked")
    if knowledge.may_hold_some(arguments):
        script.lines.append("inferred = found.result if found.held else None")
        upper.append("inferred=inferred")
        lower.append("held=found.held")

    if settings.model != "ladder" or settings.ladder_view != "ladder":
        script.plot("correlations", f"data.state.correlations({settings.r_max})", *upper)
    elif any(ladder_couplings(settings).values()):
        script.plot("ladder", "model.chain")
    true = "model" if model.j0 else "model.chain"
    if model.j0 and settings.cut < settings.r_max and settings.source != "monte-carlo":
        true = "data.true"  # the window sees past the cut
    script.plot("couplings", "found.result", true, *lower)


def _distance(script: _Script, settings: Settings) -> None:
    arguments = convergence.distance_arguments(settings)
    script.lines.append("data = observe(model)")
    script.assign("results", reconstruction.infer_in_windows, "data", **arguments)
    script.call(printouts.print_pairs, "results")
    script.plot("pair_couplings", "results", _true(settings), *_scale(settings.coupling_scale))
    script.plot("pair_couplings", "results", _true(settings), "minus_true=True")


def _errors(script: _Script, settings: Settings) -> None:
    script.lines.append("data = observe(model)")
    if settings.source != "exact":
        arguments = convergence.size_arguments(settings)
        script.assign("by_size", reconstruction.fits_by_size, "data", **arguments)
        script.call(printouts.print_errors, '"spins"', "by_size", "data")
        script.plot("error_budget", "by_size", _true(settings), 'against="spins"')
    arguments = convergence.window_arguments(settings)
    script.assign("by_window", reconstruction.fits_by_window, "data", **arguments)
    script.call(printouts.print_errors, '"window"', "by_window", "data")
    script.plot("error_budget", "by_window", _true(settings))


def _temperature(script: _Script, settings: Settings) -> None:
    arguments = rivalry.temperature_arguments(settings)
    script.assign("cooling", reconstruction.Cooling, "model", "observe", coldest=settings.coldest)
    script.assign("outcomes", reconstruction.compare_methods, "cooling", **arguments)
    script.assign("chains, states", printouts.print_outcomes, "outcomes")
    script.lines += ["print(cooling.note)", 'true_states = states.pop("true")']
    script.plot("coupling_error", "chains", _true(settings), 'against="1/T"')
    script.plot("predictions", "states", "true_states")


def _reach(script: _Script, settings: Settings) -> None:
    arguments = rivalry.reach_arguments(settings)
    script.assign("cooling", reconstruction.Cooling, "model", "observe", coldest=settings.coldest)
    script.assign("chains", reconstruction.rivals_by_reach, "cooling", **arguments)
    script.call(printouts.print_ratios, "chains", "model")
    chosen = f"{script.use(reconstruction.betas_with_every_reach)}(cooling) or cooling.betas[-1:]"
    script.lines += ["print(cooling.note)", f"betas = {chosen}"]
    _, few = reconstruction.reaches_tried(settings.r_rec)
    script.plot("rival_couplings", "chains", "model", '"1/T"', f"at={few!r}")
    script.plot("rival_couplings", "chains", "model", '"reach"', "at=betas")
    script.plot("rival_couplings", "chains", "model", '"reach"', "at=betas", "distance=2")


def _entropy(script: _Script, settings: Settings) -> None:
    chain, window = entropy_check.chain_to_check(settings), entropy_check.window_to_check(settings)
    script.lines += [
        f"chain = ic.Chain({written(chain.couplings)}, period={chain.period})",
        f"varied = {entropy_check.varied_subsets(settings)!r}",
        "for subset in varied:",
    ]
    curve = f"{script.use(entropy_curve)}(chain, subset, window={window})"
    script.call(printouts.print_entropies, "subset", curve, indent="    ")
    script.plot("entropy_check", "chain", str(window), "varied")


_WRITERS = {
    "couplings": _couplings,
    "distance": _distance,
    "errors": _errors,
    "temperature": _temperature,
    "reach": _reach,
    "entropy": _entropy,
}
