"""Makes the data that the settings ask for, without holding up the server."""

from collections import deque
from functools import lru_cache
from weakref import WeakValueDictionary

from isingchain import Chain, IsingError, State
from isingchain.experiments import montecarlo
from isingchain.experiments.datasets import Data, ExactData, SimulatedData, draw_samples
from isingchain.experiments.longrange import LongRange

from ...settings.combined import Settings
from ...settings.shared import MAX_RANGE
from .models import model_of
from .progress import ProgressReporter

_QUICK_SPINS, _QUICK_TO_COUNT = 200_000, 1_100_000
_QUICK_RANGE, _QUICK_STRENGTH = 12, 2
_LONGEST_CORRELATION = 8  # beyond it, solving a longer range takes many seconds without a pause

# Data are found here for as long as some page holds them. The newest are kept besides, until the
# page whose job made them has taken hold.
_IN_USE: WeakValueDictionary[tuple, Data] = WeakValueDictionary()
_NEWEST: deque[Data] = deque(maxlen=2)


def chosen_data(settings: Settings, progress: ProgressReporter) -> Data:
    """Give the data of the chosen chain. Another window or method is tried on the same spins."""
    data = existing_data(settings)
    if data is None:
        data = _IN_USE[_request(settings)] = observe(model_of(settings), settings, progress)
        _NEWEST.append(data)
    if data.size > _QUICK_TO_COUNT:
        progress.require_job()
    return data


def existing_data(settings: Settings) -> Data | None:
    """Give the data that the settings choose, if they have been made and are still held."""
    return _IN_USE.get(_request(settings))


def _request(settings: Settings) -> tuple:
    drawn = () if settings.source == "exact" else (settings.spins, settings.seed)
    return model_of(settings), settings.cut, settings.source, drawn


def observe(model: LongRange, settings: Settings, progress: ProgressReporter) -> Data:
    """Make new data of a model, from the source that the settings choose."""
    chain = model.cut(settings.cut)
    if _is_slow(chain, settings):
        progress.require_job()
    state = solve(chain)
    progress(0)
    if settings.source == "exact":
        return ExactData(state)
    if settings.source == "sample":
        return draw_samples(state, settings.spins, settings.seed, progress)
    run = montecarlo.simulate(model, settings.spins, settings.seed, progress)
    return SimulatedData(state, model, run)


def _is_slow(chain: Chain, settings: Settings) -> bool:
    many_samples = settings.source == "sample" and settings.spins > _QUICK_SPINS
    slow_to_draw = many_samples or settings.source == "monte-carlo"
    cold = sum(map(abs, chain.couplings.values())) > _QUICK_STRENGTH
    slow_to_solve = chain.range > (MAX_RANGE if cold else _QUICK_RANGE)
    return slow_to_draw or slow_to_solve


def solve(chain: Chain) -> State:
    """Solve a chain, or refuse if that would hold up the server for long."""
    return chain.solve() if chain.range <= _QUICK_RANGE else _solve_long(chain)


@lru_cache(maxsize=3)  # a class asks for the same figure at the same time
def _solve_long(chain: Chain) -> State:
    near = Chain({subset: j for subset, j in chain.couplings.items() if subset[-1] <= 8})
    # Flipping all spins is the slowest motion, and an even chain has no need of it.
    if near.solve().correlation_length > _LONGEST_CORRELATION * (5 if chain.is_even else 1):
        raise IsingError(
            f"This chain is too cold to solve exactly when cut at {chain.range}. Weaken its "
            f"couplings, or cut it at {_QUICK_RANGE} or less."
        )
    return chain.solve()
