"""The command's flags, which are also the keywords of `fit_file`, checked and made `Options`."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from numbers import Real
from typing import Any

import numpy as np

from isingchain.errors import IsingError, finite_number, one_of, whole_number, wrong_type
from isingchain.inference.analysis.labels import is_sequence, label_text
from isingchain.inference.analysis.sample import FitOptions
from isingchain.lattice import terms

from ..reading.options import CHOICES, Options

_THRESHOLDS = ("above", "at_least")
CODINGS = (*_THRESHOLDS, "median", "changes", "symbols")
_SWITCHES = ("median", "changes", "symbols", "by_site", "pairs_only", "periodic")
# The keywords that have the names of their fields in `Options`.
_PLAIN = [f.name for f in fields(Options) if f.name not in ("columns", "coding", "threshold")]
KEYWORDS = ("column", *CODINGS, *_PLAIN)

Spell = Callable[[str], str]


def options_from(keywords: Mapping[str, Any], spell: Spell = str) -> Options:
    """Check keywords and make options of them. None leaves one out; `spell` names one in errors."""
    if unknown := [name for name in keywords if name not in KEYWORDS]:
        raise IsingError(f"There is no keyword {unknown[0]}; choose from {', '.join(KEYWORDS)}.")
    given = {name: value for name, value in keywords.items() if value is not None}
    values = {name: _converted(name, value, spell(name)) for name, value in given.items()}
    plain = {name: values[name] for name in _PLAIN if name in values}
    columns = values.get("column", ())
    options = Options(columns=columns, **plain, **_coding(values, spell)).checked()
    _refuse_other_model(options, spell)
    return options


def _refuse_other_model(options: Options, spell: Spell) -> None:
    """Refuse the options of a chain for a lattice, and those of a lattice for a chain."""
    others = [f.name for f in fields(FitOptions)] if options.lattice else ["terms", "periodic"]
    for name in others:
        if getattr(options, name) == getattr(Options, name):
            continue
        if options.lattice:
            raise IsingError(
                f"{spell(name)} is for a chain; leave it out. A lattice has {spell('terms')} and "
                f"{spell('periodic')}."
            )
        raise IsingError(f"{spell(name)} is for a square lattice. Give {spell('lattice')} too.")


def _converted(name: str, value: Any, spelled: str) -> Any:
    """Check one keyword's value, and convert it to the form that `Options` holds."""
    if name in _SWITCHES:
        return _switch(value, spelled)
    if name in _THRESHOLDS:
        return finite_number(value, spelled)
    if name in ("column", "by", "up", "missing", "ignore"):
        return _labels(value, spelled)
    if name in ("encoding", "sheet", "time", "weights"):
        return _label(value, spelled)
    if name in ("sites", "lines", "durations"):
        return _range(value, spelled)
    if name in ("recode", "where"):
        return _rules(value, spelled)
    if name in ("skip", "width", "header_line"):
        return whole_number(value, spelled, 0, 10**9)
    if name == "lattice":
        return _lattice(value, spelled)
    if name == "terms":
        return _terms(value)
    if name == "bin":
        if (width := finite_number(value, spelled)) <= 0:
            raise IsingError(f"{spelled} is a width; give more than 0.")
        return width
    if name in ("header", "guess") and isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if name in CHOICES:
        one_of(value, spelled, CHOICES[name])
    return value  # `Options.checked` sees to the numbers of the fit


def _coding(values: Mapping[str, Any], spell: Spell) -> dict[str, Any]:
    """Give the fields `coding` and `threshold`, from the one keyword that may choose them."""
    chosen = [name for name in CODINGS if values.get(name, False) is not False]
    if not chosen:
        return {}
    if len(chosen) > 1:
        raise IsingError(f"Give only one of {' and '.join(map(spell, chosen))}.")
    (coding,) = chosen
    if values.get("up") and coding != "symbols":
        raise IsingError(f"{spell(coding)} already says what is up. Leave out {spell('up')}.")
    if coding == "at_least" and values.get("ties", "up") != "up":
        raise IsingError(
            f"{spell(coding)} counts ties as up. For another rule, use {spell('above')} with "
            f"{spell('ties')}."
        )
    threshold = values[coding] if coding in _THRESHOLDS else 0.0
    return {"coding": coding.replace("_", "-"), "threshold": threshold}


def _switch(value: Any, spelled: str) -> bool:
    if not isinstance(value, Real | np.bool_):  # or "no" would count as yes
        raise wrong_type(value, spelled, "True or False")
    return bool(value)


def _lattice(value: Any, spelled: str) -> str:
    """Give ROWSxCOLUMNS from that text or from a pair, "auto" for True, and "" for False."""
    if isinstance(value, bool | np.bool_):
        return "auto" if value else ""
    if isinstance(value, tuple | list):
        return "x".join(_label(side, f"A side of {spelled}") for side in value)
    if not isinstance(value, str | Real):
        raise wrong_type(value, spelled, 'True, "ROWSxCOLUMNS" or (rows, columns)')
    return label_text(value)


def _terms(value: Any) -> tuple[str, ...]:
    """Give the texts of a lattice's terms, from texts or from the terms of `lattice.fit`."""
    items = value if isinstance(value, tuple | list) else [value]
    return tuple(
        item if isinstance(item, str) else terms.name(terms.parse([item])[0]) for item in items
    )


def _label(value: Any, spelled: str) -> str:
    """Give the text of a single name, number or date."""
    if is_sequence(value) or callable(value) or type(value) is object:
        raise wrong_type(value, spelled, "a name or a number")
    return label_text(value)


def _labels(value: Any, spelled: str) -> tuple[str, ...]:
    """Give the texts of one label or of several."""
    if isinstance(value, np.ndarray):
        value = value.tolist()  # one without dimensions cannot be gone through
    if not is_sequence(value):
        value = [value]
    return tuple(filter(None, (_label(item, f"An item of {spelled}") for item in value)))


def _range(value: Any, spelled: str) -> str:
    """Give FIRST:LAST or START:END, from that text or from a pair."""
    if isinstance(value, tuple | list):
        return ":".join(_label(end, f"An end of {spelled}") for end in value)
    if is_sequence(value):
        raise wrong_type(value, spelled, '"FIRST:LAST" or a pair of columns')
    return _label(value, spelled)


def _rules(value: Any, spelled: str) -> tuple[str, ...]:
    """Give each OLD=NEW or COLUMN=VALUE, from such texts or from a mapping."""
    if not isinstance(value, Mapping):
        return _labels(value, spelled)
    item = f"An item of {spelled}"
    return tuple(f"{_label(old, item)}={_label(new, item)}" for old, new in value.items())
