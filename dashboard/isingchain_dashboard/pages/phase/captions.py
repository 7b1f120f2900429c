"""What the core concluded, in sentences that fit two lines of a narrow card."""

from collections.abc import Iterable

import numpy as np

from isingchain.phases.ensembles import Jump, States
from isingchain.phases.patterns import GroundState
from isingchain.phases.thermal import ThermalBranches

from ...plots.phases.ground_states import spelt_out
from ...ui.text import listed_numbers, number, scientific
from .planes import Plane, Point, Window
from .situation import Situation
from .windows import decimals_for

_COUNTS = ("no", "one", "two", "three", "four", "five", "six")


def place(plane: Plane, point: Point, window: Window) -> str:
    """The coordinates of a point of the diagram, with more digits in a narrow window."""
    return ", ".join(
        f"{symbol} = {number(value, max(decimals_for(span) - 1, 3))}"
        for symbol, value, span in zip(plane.symbols, point, window, strict=True)
    )


def ground_state(found: GroundState) -> str:
    """What the chain does at T = 0."""
    if not found.entropy:
        return f"Ground state: {spelt_out(found.name)}."
    what = f"a random mixture {spelt_out(found.name)}" if found.is_mixture else "degenerate"
    return f"Ground state: {what}, with s = {number(found.entropy)}."


def bath_state(now: Situation) -> str:
    """|m| in a heat bath, and the special point that the state is on."""
    sizes = sorted({number(abs(branch.m)) for branch in now.coexisting})
    text = f"|m| = {' or '.join(sizes[:3])}"
    return f"{text}, at a {now.point}" if now.point else text


def isolated_state(thermal: ThermalBranches, state: States, energy: float, per: str) -> str:
    """The temperature and |m| of an isolated chain."""
    temperatures = thermal.temperatures_at(energy)
    text = f"T{per} = {number(float(state.temperature))}"
    # The phases at a jump have one temperature each, and none of those in between.
    at_jump = any(abs(below.energy - energy) < 1e-8 for below, _ in thermal.microcanonical.jumps)
    if len(temperatures) > 1 and np.ptp(temperatures) > 1e-6 and not at_jump:
        text = f"any T{per}{_limit(temperatures, thermal.states.temperature)}"
    return f"Isolated at e{per} = {number(energy)}: {text} and |m| = {number(abs(float(state.m)))}."


def _limit(possible: np.ndarray, searched: np.ndarray) -> str:
    """The bound on a range of temperatures, at the end where it stops short of those searched."""
    reaches_hottest = possible.max() == searched.max()
    reaches_coldest = possible.min() == searched.min()
    if reaches_hottest and reaches_coldest:
        return ""
    return f" ≥ {number(possible.min())}" if reaches_hottest else f" ≤ {number(possible.max())}"


def no_state(thermal: ThermalBranches, energy: float, per: str) -> str:
    """Why no equilibrium has this energy."""
    states = thermal.microcanonical.states
    coldest = energy < states.energy[0]
    end = (
        f"above {states.temperature[0]:.2g}"
        if coldest
        else f"from 0 to {states.temperature[-1]:.0f}"
    )
    return f"No equilibrium with T{per} {end} has e{per} = {number(energy)}."


def beyond_the_curves(limits: tuple[float, float, float], energy: float, per: str) -> str:
    """Say so if no state has this energy, or if its temperature is negative. Otherwise give "".

    `limits` are the lowest energy, that of infinite temperature, and the highest.
    """
    lowest, random, highest = limits
    at = f"e{per} = {number(energy)}"
    if energy < lowest:
        return f"No state has {at}: the lowest energy is {number(lowest)}."
    if energy > highest:
        return f"No state has {at}: the highest energy is {number(highest)}."
    if energy > random:
        return f"At {at} the temperature is negative. s(e) and T(e) cover only T > 0."
    return ""


def minima(now: Situation) -> str:
    """How many minima f(m) has, and which are metastable."""
    count = sum(branch.stable for branch in now.branches)
    text = f"{_spelt(count).capitalize()} minim{'a' if count > 1 else 'um'}"
    if count > 1:
        level = len(now.coexisting)
        text += ", level" if level == count else f", {_spelt(count - level)} metastable"
    return f"{text}: a {now.point}." if now.point else f"{text}."


def transitions(thermal: ThermalBranches, per: str) -> str:
    """The transitions met on heating."""
    found = thermal.transitions
    if not found:
        unsure = thermal.nearly_critical()
        if unsure is None:
            return "No transition at any temperature."
        return f"Nearly critical at T{per} = {number(unsure, 2)}; no jump is resolved."
    if len(found) > 2:
        return (
            f"{len(found)} transitions, at T{per} = {listed_numbers([t.value for t in found], 2)}."
        )
    usual = {"": "first order", "critical point": "second order"}
    names = [usual.get(transition.point, transition.point) for transition in found]
    text = f"{names[0].capitalize()} at T{per} = {number(found[0].value)}"
    return text + (f"; {names[1]} at {number(found[1].value)}." if found[1:] else ".")


def path(thermal: ThermalBranches) -> str:
    """Where the path across s(m, g) starts and ends."""
    coldest = thermal.canonical.states.select(0)
    m = number(float(coldest.m), 2)
    if thermal.model.symmetric and coldest.m > 0.005:
        m = f"±{m}"
    return f"From m = {m}, g = {number(float(coldest.g), 2)} when cold to the summit when hot."


def concavity(thermal: ThermalBranches, jump: Jump | None) -> str:
    """Whether s(e) is concave, and so whether the ensembles agree."""
    if not thermal.canonical.jumps:
        if thermal.nearly_critical() is not None:
            return "s(e) is concave, as far as can be resolved."
        return "s(e) is concave: the ensembles agree."
    depth = thermal.dip(jump) if jump else None
    if depth is None:
        return "s(e) dips below its envelope, too little to resolve."
    return f"s(e) dips {scientific(depth)} below its envelope."


def caloric(thermal: ThermalBranches, per: str) -> str:
    """Whether T(e) jumps or falls."""
    jumps = thermal.microcanonical.jumps
    if len(jumps) > 2:
        energies = [float(below.energy) for below, _ in jumps]
        return f"T{per} jumps at e{per} = {listed_numbers(energies)}."
    if jumps:
        return f"T{per} jumps {', and '.join(_temperature_jump(jump, per) for jump in jumps)}."
    if thermal.canonical.jumps:
        # Only with a symmetry does the expansion of s rule out the weakest jumps.
        verdict = ", but does not jump" if thermal.model.symmetric else "; no jump is resolved"
        return f"T falls for a while as e rises{verdict}."
    return "T never falls as e rises."


def _temperature_jump(jump: Jump, per: str) -> str:
    before, after = (number(float(state.temperature)) for state in jump)
    size = f"from {before} to {after}" if before != after else "by less than 0.001"
    return f"{size} at e{per} = {number(float(jump.below.energy))}"


def vanishing(fields: Iterable[float], per: str) -> str:
    """The fields at which a minimum of f(m) vanishes."""
    shown = list(dict.fromkeys(f"{h:z.2g}".replace("-", "−") for h in sorted(fields)))
    if not shown:
        return "One minimum at every h: no hysteresis."
    negated = [h.removeprefix("−") if h.startswith("−") else f"−{h}" for h in shown]
    if set(negated) == set(shown):
        shown = [f"±{h}" for h in shown[len(shown) // 2 :]]
    if len(shown) > 4:
        return f"Minima vanish at many fields h{per}, from {shown[0]} to {shown[-1]}."
    return f"Minima vanish near h{per} = {', '.join(shown)}."


def gaps(found: list[tuple[float, float]], at: str) -> str:
    """The last range of m that has no state at the energy named in `at`."""
    if not found:
        return f"At {at} all possible m are connected."
    low, high = found[-1]
    is_clear = high - low > 0.02 and max(-low, high) < 0.99  # of each other, and of m = ±1
    decimals = 2 if is_clear else 4
    return f"At {at} no state has m from {number(low, decimals)} to {number(high, decimals)}."


def _spelt(count: int) -> str:
    return _COUNTS[count] if count < len(_COUNTS) else str(count)
