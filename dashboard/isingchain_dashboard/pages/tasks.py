"""The long calculations that several pages ask their calculator for."""

from dataclasses import replace

from isingchain import Chain
from isingchain.forward.ring import Ring, retuned, ring, work
from isingchain.phases.model import Model
from isingchain.phases.shell import shell_with_summits
from isingchain.phases.thermal import ThermalBranches, thermal_branches

from ..ui.calculator import Calculator, Outcome, Task

_QUICK_RING = 2_000_000  # additions, which take about as long as a step of a drag


def finite_ring(calculator: Calculator, chain: Chain, sites: int, j_mf: float) -> Outcome[Ring]:
    """Ask for the exact distribution of m on a ring."""
    # The field and j_MF are applied afterwards, so their sliders do not restart a job.
    bare = chain.plus({(1,): -chain.couplings.get((1,), 0.0)})
    label, is_long = f"Summing a ring of {sites:,} sites…", work(chain, sites) > _QUICK_RING
    outcome = calculator.ask(Task(ring, (bare, sites), label, is_long))
    return Outcome(retuned(outcome.answer, chain, sites, j_mf)) if outcome.answer else outcome


def heating(
    calculator: Calculator, model: Model, coldest: float, hottest: float
) -> Outcome[ThermalBranches]:
    """Ask for the states of a model at all temperatures between two."""
    arguments = (_at_any_temperature(model), coldest, hottest)
    return calculator.ask(Task(thermal_branches, arguments, "Heating the chain…", _is_long(model)))


def energy_shell(calculator: Calculator, model: Model, energy: float) -> Outcome[tuple]:
    """Ask for s(m) at one energy: its stretches, and its highest points."""
    arguments, label = (_at_any_temperature(model), energy), "s(m) at this energy…"
    return calculator.ask(Task(shell_with_summits, arguments, label, _is_long(model)))


def _at_any_temperature(model: Model) -> Model:
    """The same task then serves while the temperature's slider moves."""
    return replace(model, temperature=1.0)


def _is_long(model: Model) -> bool:
    """Only nearest neighbours have closed forms."""
    return model.chain.range > 2
