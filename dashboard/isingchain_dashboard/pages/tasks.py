"""The long calculations that several pages ask their calculator for."""

from collections.abc import Callable
from dataclasses import replace

from isingchain import Chain
from isingchain.forward.ring import Ring, retuned, ring, work
from isingchain.phases.model import Model
from isingchain.phases.shell import shell_with_summits
from isingchain.phases.thermal import ThermalBranches, thermal_branches

from ..ui.calculator import Answer, Calculator, Outcome, Task

_QUICK_RING = 2_000_000  # additions, which take about as long as a step of a drag


def finite_ring(calculator: Calculator, chain: Chain, sites: int, j_mf: float) -> Outcome[Ring]:
    """Ask for the exact distribution of m on a ring."""
    # The field and j_MF are applied afterwards, so their sliders do not restart a job.
    bare = chain.plus({(1,): -chain.couplings.get((1,), 0.0)})
    label, is_long = f"Summing a ring of {sites:,} sites…", work(chain, sites) > _QUICK_RING
    outcome = calculator.ask(Task(ring, (bare, sites), label, is_long, takes_progress=True))
    return Outcome(retuned(outcome.answer, chain, sites, j_mf)) if outcome.answer else outcome


def heating(
    calculator: Calculator, model: Model, coldest: float, hottest: float
) -> Outcome[ThermalBranches]:
    """Ask for the states of a model at all temperatures between two."""
    return calculator.ask(_of_model(_heated, "Heating the chain…", model, coldest, hottest))


def _heated(
    model: Model, coldest: float, hottest: float, progress: Callable[[float], None] | None
) -> ThermalBranches:
    thermal = thermal_branches(model, coldest, hottest, progress)
    if model.chain.range > 2:
        _ = thermal.microcanonical  # its search for weak jumps is too slow for the page's turn
    return thermal


def energy_shell(calculator: Calculator, model: Model, energy: float) -> Outcome[tuple]:
    """Ask for s(m) at one energy: its stretches, and its highest points."""
    return calculator.ask(_of_model(shell_with_summits, "s(m) at this energy…", model, energy))


def _of_model(
    function: Callable[..., Answer], label: str, model: Model, *numbers: float
) -> Task[Answer]:
    # At any one temperature, so that the same task serves while that slider moves.
    arguments = (replace(model, temperature=1.0), *numbers)
    has_closed_forms = model.chain.range <= 2
    return Task(function, arguments, label, is_long=not has_closed_forms, takes_progress=True)
