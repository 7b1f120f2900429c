"""Names and numbers as they are written in messages."""

from collections.abc import Iterable
from itertools import islice


def shown(text: str, longest: int = 40) -> str:
    """Quote a user's text, and cut it to fit in a message."""
    return f'"{text}"' if len(text) <= longest else f'"{text[: longest - 1]}…"'


def listed(texts: Iterable[str], most: int = 8, total: int | None = None) -> str:
    """Join the first few texts, and count the rest. Given the `total`, those are never made."""
    items = list(texts if total is None else islice(texts, most))
    left_out = (total or len(items)) - most
    text = ", ".join(items[:most])
    return f"{text} and {left_out:,} more" if left_out > 0 else text


def counted(number: float, noun: str) -> str:
    """Write a number with its noun: "1 spin", "1,200 spins"."""
    ending = "" if number == 1 else "s"
    return f"{number:,.0f} {noun}{ending}"
