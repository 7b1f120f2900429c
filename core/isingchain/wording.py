"""Names and numbers as they are written in messages."""

from collections.abc import Iterable
from itertools import islice


def shown(text: str, longest: int = 40) -> str:
    """A user's text, quoted and cut to fit in a message."""
    return f'"{text}"' if len(text) <= longest else f'"{text[: longest - 1]}…"'


def listed(texts: Iterable[str], most: int = 8, total: int | None = None) -> str:
    """The first few texts. With their `total` given, the rest are never made."""
    items = list(texts if total is None else islice(texts, most))
    left_out = (total or len(items)) - most
    return ", ".join(items[:most]) + (f" and {left_out:,} more" if left_out > 0 else "")


def counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"
