"""What tells the pinned states from each other and from the present one, in a few words each."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from .conditions import Circumstances, Condition

_SYMBOLS = {"h": "h", "j": "j", "j_mf": "j_{MF}", "temperature": "T", "z": "z"}
_MOST_NAMED = 4
_DIGITS = 4

_Facts = dict[str, str]  # a short statement, by the name of its condition


def differences(pinned: Mapping[str, Circumstances], present: Circumstances) -> dict[str, str]:
    """Label each pin, by letter, with its values of the conditions that are not alike in all.

    So a series of temperatures reads "T = 0.5", "T = 1", and does not change as T is dragged.
    """
    states = [present, *pinned.values()]
    couplings = {c.name: c for state in states for c in state.conditions if c.subset}
    of_present, *of_pins = [_facts(state, list(couplings.values())) for state in states]
    labels = {}
    for letter, facts in zip(pinned, of_pins, strict=True):
        differing = [
            fact
            for name, fact in facts.items()
            if any(other.get(name) != fact for other in [of_present, *of_pins])
        ]
        if len(differing) > _MOST_NAMED + 1:  # those that are as now are the first to be left out
            differing.sort(key=lambda fact: fact in of_present.values())
        labels[letter] = _listed(differing)
    return labels


def _facts(state: Circumstances, couplings: Sequence[Condition]) -> _Facts:
    """State each condition briefly. Of the `couplings`, those that the state lacks are zero."""
    facts = {"subject": state.subject.partition(",")[0]} if state.subject else {}
    facts |= {condition.name: _fact(condition) for condition in state.conditions}
    if "j" in facts:  # the page shows the sliders' chain
        for coupling in couplings:
            facts.setdefault(coupling.name, _fact(replace(coupling, value=0)))
    return facts


def _fact(condition: Condition) -> str:
    value = condition.value
    symbol = f"j_{{{condition.subset}}}" if condition.subset else _SYMBOLS.get(condition.setting)
    if symbol:
        return f"{symbol} = {value:z.{_DIGITS}g}".replace("-", "−")
    if value is False:
        return f"{condition.label}: no"
    if value == "auto":
        return f"{condition.label}: automatic"
    return condition.stated(value) or f"{condition.label}: none"


def _listed(facts: list[str]) -> str:
    if not facts:
        return "as now"
    if len(facts) > _MOST_NAMED + 1:
        return f"{'; '.join(facts[:_MOST_NAMED])}; and {len(facts) - _MOST_NAMED} more"
    return "; ".join(facts)
