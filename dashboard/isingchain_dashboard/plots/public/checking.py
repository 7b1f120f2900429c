"""The checks of arguments that several public plot functions share."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from isingchain import Chain, IsingError, State
from isingchain.errors import described
from isingchain.exact import subsets
from isingchain.exact.subsets import Subset
from isingchain.experiments.comparison import true_couplings
from isingchain.experiments.longrange import LongRange

from ..engine.display import require
from ..fits.rivals import RIVALS

Truth = Chain | LongRange | Mapping[Any, float]


def is_nothing(given: Any) -> bool:
    """Tell whether an optional argument is None or empty. Arrays and tables refuse `bool`."""
    return len(given) == 0 if getattr(given, "ndim", 0) else not given


def require_results(given: Any, what: str) -> None:
    """Refuse anything but a mapping that holds something."""
    require(given, Mapping, what)
    if not given:
        raise IsingError("There is no result to plot.")


def require_numbers(given: Iterable[Any], what: str) -> None:
    """Refuse values, such as the keys of a mapping, of which one is no number."""
    for value in given:
        if not isinstance(value, Real):
            raise IsingError(f"This plot takes numbers as {what}, not {described(value)}.")


def solved(state: State | Chain) -> State:
    """Return a state as it is, or solve a chain. Refuse anything else."""
    state = state.solve() if isinstance(state, Chain) else state
    require(state, State, "a chain or its state")
    return state


def check_rival(method: object) -> None:
    """Refuse a name that is no rival method's."""
    if method not in RIVALS:
        raise IsingError(f"{method!r} is no rival; choose from {', '.join(RIVALS)}.")


def parsed_subsets(given: Any, name: str, period: int) -> list[Subset]:
    """Read the subsets that the argument called `name` lists."""
    require(given, Iterable, f"a list of subsets as `{name}`")
    return [subsets.parse(key, period) for key in given]


def true_values(true: Truth | None, period: int) -> dict[Subset, float]:
    """List the couplings of the argument `true`, which must have the result's period."""
    if true is None:
        return {}
    if not isinstance(true, Chain | LongRange):
        require(true, Mapping, "a chain, a LongRange or couplings by subset as `true`")
        true = Chain(true, period)
    if true.period != period:
        raise IsingError(f"The result has period {period}, and the true chain {true.period}.")
    return true_couplings(true) if isinstance(true, LongRange) else dict(true.couplings)
