"""The fit of a square lattice as text, as JSON and as the columns of tables."""

import json
from typing import Any

from isingchain.exact.tabular import aligned
from isingchain.lattice import terms
from isingchain.lattice.analysis import (
    CRITICAL_TEMPERATURE,
    LatticeAnalysis,
    temperature_headline,
    temperature_remark,
)
from isingchain.wording import counted

from . import tables
from .json_report import FORMAT_VERSION, strict
from .text_report import wrapped

MEANINGS = {
    "h": "field",
    "j": "bonds",
    "jx": "bonds along rows",
    "jy": "bonds down columns",
    "diagonal": "diagonal bonds",
    "plaquette": "four spins of a square",
}


def coupling_columns(fitted: LatticeAnalysis) -> dict[str, list[Any]]:
    """Give the table of each term's coupling and standard error."""
    return {
        "term": list(map(terms.name, fitted.couplings)),
        "coupling": list(fitted.couplings.values()),
        "error": list(fitted.errors.values()),
    }


def coupling_texts(fitted: LatticeAnalysis) -> list[tuple[str, str, str]]:
    """List each term's name, its meaning, and its coupling with the error."""
    return [
        (name, MEANINGS.get(name, ""), tables.estimate(value, error))
        for name, value, error in zip(*coupling_columns(fitted).values(), strict=True)
    ]


def neighbourhood_columns(fitted: LatticeAnalysis) -> dict[str, list[Any]]:
    """Give the table of the share of spins up in each neighbourhood, seen and predicted."""
    rows = fitted.neighbourhoods
    sums = {
        f"sum for {terms.name(term)}": [row.sums[place] for row in rows]
        for place, term in enumerate(fitted.couplings)
    }
    measures = ("field", "sites", "seen", "predicted")
    return sums | {name: [getattr(row, name) for row in rows] for name in measures}


def as_text(fitted: LatticeAnalysis, name: str) -> str:
    """Write the report on the file called `name`, as sections apart by blank lines."""
    couplings = [
        [term, meaning, text if text.startswith("-") else f" {text}"]
        for term, meaning, text in coupling_texts(fitted)
    ]
    sites = counted(fitted.sites, "site")
    sections = [
        [f"Understood from {name}", *aligned(list(map(list, fitted.understood.items())))],
        [f"Square lattice: couplings in units of T, from {sites}", *aligned(couplings)],
        [temperature_headline(fitted), *wrapped(temperature_remark(fitted))],
        [f"Check: {fitted.check.verdict}", *wrapped(fitted.check.sentence)],
    ]
    if fitted.warnings:
        lines = [line for text in fitted.warnings for line in wrapped(text, "  ")]
        sections.append(["Warnings", *lines])
    return "\n\n".join("\n".join(lines) for lines in sections)


def as_json(fitted: LatticeAnalysis, name: str) -> str:
    """Write the report on the file called `name`. What is infinite or unknown is null."""
    names = list(map(terms.name, fitted.couplings))
    count, *shape = fitted.pictures.shape
    temperature, error = fitted.temperature or (None, None)
    check = fitted.check
    content = {
        "format": FORMAT_VERSION,
        "file": name,
        "understood": fitted.understood,
        "model": "square lattice",
        "shape": shape,
        "pictures": count,
        "periodic": fitted.periodic,
        "sites": tables.whole(fitted.sites),
        "correlated": fitted.correlated,
        "couplings": dict(zip(names, fitted.couplings.values(), strict=True)),
        "errors": dict(zip(names, fitted.errors.values(), strict=True)),
        "temperature": {"value": temperature, "error": error, "critical": CRITICAL_TEMPERATURE},
        "check": {"verdict": check.verdict, "p": check.p, "message": check.sentence},
        "warnings": fitted.warnings,
    }
    return json.dumps(strict(content), indent=2, allow_nan=False)
