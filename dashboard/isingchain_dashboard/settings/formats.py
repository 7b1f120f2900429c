"""Settings as a link, a saved file, a preset and a `set` block. docs/formats.md describes them."""

import json
from functools import cache
from urllib.parse import quote, urlencode

from isingchain import IsingError

from .. import assets
from .combined import PARAMETERS, Values, defaults
from .shared import CHAIN
from .validation import DEEPEST, as_text, is_too_deep, validate

VERSION = 1
_LONGEST_FILE = 200_000
_MOST_SETTINGS = 1000  # far more than any release has
_PLAIN_ADDRESS = {"page", "theme", "projector"}  # a link with no more than these shows no one state
# Links such as ?explore_view=mean-field have always shown this chain, and people keep them.
_PRESET_OF_TYPED_LINKS = "A bit of everything"
_NEWER = "This state comes from a newer isingchain; what this one understands of it was loaded."


def to_query(values: Values) -> str:
    """Write the query of a link: the version, and every value that is not its default."""
    return urlencode({"v": VERSION, **_changed(values)}, safe=",:", quote_via=quote)


def to_set_block(values: Values) -> str:
    """Write the `set` block of a lesson's step: a line for every value that is not its default."""
    lines = [" ".join([name, "=", *text.split()]) for name, text in _changed(values).items()]
    return "\n".join(["```set", *lines, "```", ""])


def from_query(arguments: dict[str, str]) -> tuple[Values, list[str]]:
    """Read the settings of a link, and a message for each fault in it.

    A typed link, which has no version, gets a preset's chain if it says nothing of the chain.
    """
    raw = dict(arguments)
    version = raw.pop("v", None)
    values, problems = validate(raw)
    if version is None and not values.keys() & set(CHAIN):
        values = _implied_chain(values) | values
    stated_version = VERSION if version is None else as_text(version) or VERSION
    return defaults() | values, problems + _version_problems(stated_version)


def opening(page: str) -> Values:
    """The settings with which Explore or Phase diagram opens."""
    return next(iter(presets(page).values()))


def to_file(values: Values) -> str:
    """Write a saved state."""
    document = {"format": "isingchain", "version": VERSION, "settings": values}
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


def from_file(text: str) -> tuple[Values, list[str]]:
    """Read the settings of a saved state, and a message for each fault in it."""
    too_deep = _no_state(f"is nested more than {DEEPEST} deep")
    if len(text) > _LONGEST_FILE:
        raise _no_state(f"is over {_LONGEST_FILE // 1000} kB")
    try:
        document = json.loads(text.removeprefix("\ufeff"))
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise IsingError(f"This file is not JSON, so nothing was changed: {error}.") from None
    if is_too_deep(document):
        raise too_deep
    if not (
        isinstance(document, dict)
        and document.get("format") == "isingchain"
        and isinstance(document.get("settings"), dict)
    ):
        raise IsingError(
            "This file is not a saved isingchain state, so nothing was changed. "
            "To analyse a data file, open it on the Your data page."
        )
    if len(document["settings"]) > _MOST_SETTINGS:
        raise _no_state(f"names more than {_MOST_SETTINGS:,} settings")
    values, problems = validate(document["settings"])
    return defaults() | values, problems + _version_problems(document.get("version"))


@cache
def presets(name: str) -> dict[str, Values]:
    """The presets in assets/presets/`name`.json, by title."""
    found = {}
    for title, raw in json.loads(assets.text(f"presets/{name}.json")).items():
        found[title], problems = validate(raw)
        if problems:
            raise IsingError(f"Preset {title}: {' '.join(problems)}")
    return found


def _implied_chain(typed: Values) -> Values:
    """Choose the chain for a typed link that sets these values, and none of the chain's."""
    page = typed.get("page")
    if page == "phase":
        return opening("phase")
    if typed.keys() <= _PLAIN_ADDRESS and page != "dynamics":
        return opening("explore")
    return presets("explore")[_PRESET_OF_TYPED_LINKS]


def _changed(values: Values) -> dict[str, str]:
    return {n: as_text(value) for n, value in values.items() if value != PARAMETERS[n].default}


def _no_state(reason: str) -> IsingError:
    return IsingError(f"This file {reason}, so it is not a saved state, and nothing was changed.")


def _version_problems(version: object) -> list[str]:
    text = as_text(version)
    if text == str(VERSION):
        return []
    if text.isdecimal() and float(text) > VERSION:
        return [_NEWER]
    return [f"The format version is missing or unreadable; it was taken as {VERSION}."]
