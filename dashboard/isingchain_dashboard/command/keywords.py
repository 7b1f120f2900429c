"""The command's flags, which are also the keywords of `fit_file`, to `Options` and back."""

import shlex
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any

from isingchain.errors import IsingError, Question, finite_number, one_of, whole_number
from isingchain.inference.analysis.labels import label_text, label_texts

from ..reading.options import CHOICES, Options

_THRESHOLDS = ("above", "at_least")
CODINGS = (*_THRESHOLDS, "median", "changes", "symbols")
_PLAIN = [f.name for f in fields(Options) if f.name not in ("columns", "coding", "threshold")]
KEYWORDS = ("column", *CODINGS, *_PLAIN)


def flag(keyword: str) -> str:
    return f"--{keyword.replace('_', '-')}"


def options_from(keywords: Mapping[str, Any], spell: Callable[[str], str] = str) -> Options:
    """Checked options. None leaves a keyword out, and `spell` names one in a message."""
    for name in keywords.keys() - set(KEYWORDS):
        raise IsingError(f"There is no keyword {name}; choose from {', '.join(KEYWORDS)}.")
    given = {name: value for name, value in keywords.items() if value is not None}
    codings = [name for name in CODINGS if name in given and (name in _THRESHOLDS or given[name])]
    chosen = {name: given[name] for name in _PLAIN if name in given}
    chosen |= {name: label_texts(given.get(name)) for name in ("up", "missing", "by")}
    chosen |= {
        name: label_text(given.get(name)) for name in ("encoding", "sheet", "time", "weights")
    }
    chosen |= {"sites": _site_range(given.get("sites")), "recode": _rules(given.get("recode"))}
    chosen["skip"] = whole_number(given.get("skip", 0), spell("skip"), 0, 10**9)
    if "bin" in given:
        chosen["bin"] = finite_number(given["bin"], spell("bin"))
        if chosen["bin"] <= 0:
            raise IsingError(f"{spell('bin')} is a width; give more than 0.")
    if isinstance(given.get("header"), bool):
        chosen["header"] = "yes" if given["header"] else "no"
    for name, values in CHOICES.items():
        one_of(chosen.get(name, values[0]), spell(name), values)
    if len(codings) > 1:
        raise IsingError(f"Give only one of {' and '.join(map(spell, codings))}.")
    for coding in codings:
        if chosen["up"] and coding != "symbols":
            raise IsingError(f"{spell(coding)} already says what is up. Leave out {spell('up')}.")
        if coding == "at_least" and given.get("ties", "up") != "up":
            raise IsingError(
                f"{spell(coding)} counts ties as up. For another rule, use {spell('above')} with "
                f"{spell('ties')}."
            )
        chosen["coding"] = coding.replace("_", "-")
        if coding in _THRESHOLDS:
            chosen["threshold"] = finite_number(given[coding], spell(coding))
    return Options(columns=label_texts(given.get("column")), **chosen).checked()


def _site_range(given: Any) -> str:
    """FIRST:LAST, from that text or from a pair."""
    return (
        ":".join(map(label_text, given)) if isinstance(given, tuple | list) else label_text(given)
    )


def _rules(given: Any) -> tuple[str, ...]:
    """Each OLD=NEW, from such texts or from a mapping."""
    if isinstance(given, Mapping):
        return tuple(f"{label_text(old)}={label_text(new)}" for old, new in given.items())
    return label_texts(given)


def cures(error: IsingError, write: Callable[[str, Any], str], between: str = " ") -> list[str]:
    """A line for each answer to a question. `write` is given a keyword and its value, or None."""

    def cure(name: str, value: Any, threshold: Any) -> str:
        keyword = "column" if name == "columns" else name
        if value == getattr(Options(), name):
            return "leave out " + ("the coding" if name == "coding" else write(keyword, None))
        return write(value, threshold) if name == "coding" else write(keyword, value)

    return [
        f"  {label}: "
        + between.join(
            cure(name, value, changes.get("threshold", True))
            for name, value in changes.items()
            if name != "threshold"
        )
        for label, changes in (error.answers if isinstance(error, Question) else [])
    ]


def as_flags(keyword: str, value: Any) -> str:
    if value is None or value is True:
        return flag(keyword)
    texts = label_texts(value)
    return " ".join(flag(keyword) + " ="[t.startswith("-")] + shlex.quote(t) for t in texts)


def as_keyword(keyword: str, value: Any) -> str:
    if isinstance(value, tuple) and len(value) == 1:
        (value,) = value
    return keyword if value is None else f"{keyword}={value!r}"
