"""Numbers, Markdown and tables as text for the page. Nothing a user wrote becomes markup."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from html import escape, unescape
from typing import Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

from isingchain import IsingError
from isingchain.exact.tabular import html_table

from ..plots.style.text import coupling_name, number, scientific

__all__ = ["coupling_name", "listed_numbers", "markdown", "number", "scientific", "table"]

_MATH_TAGS = (
    "math mi mn mo mrow mfrac msqrt mroot msub msup msubsup munder mover munderover mtext mspace "
    "mstyle mpadded mtable mtr mtd"
)
_MATH_ATTRIBUTES = {"display", "stretchy", "fence", "form", "mathvariant", "width", "accent"}
_LONGEST_FORMULA = 5000  # a longer one is text between two stray $ signs
_ON_THE_WEB = re.compile(r"https?://", re.IGNORECASE)
_PICTURE_NAME = re.compile(r'<img data-picture="([^"]*)"')


def listed_numbers(values: Sequence[float], decimals: int = 3, most: int = 3) -> str:
    """List numbers as in "0.1, 0.2 and 0.3". Of more than `most`, give only the first and last."""
    *first, last = (number(value, decimals) for value in values)
    if len(values) > most:
        return f"{first[0]} … {last}"
    return f"{', '.join(first)} and {last}" if first else last


def typed_numbers(text: str, subject: str) -> list[float]:
    """Read numbers that commas, semicolons or spaces separate. `subject` begins a refusal."""
    found = []
    for word in re.split(r"[,;\s]+", text.replace("−", "-")):
        try:
            found += [float(word) + 0.0] if word else []
        except ValueError:
            raise IsingError(
                f"{subject} takes numbers, as in 0.5, 1.5; not “{word[:20]}”."
            ) from None
    return found


def _mathml(element: Element) -> str:
    """Write a formula's tree with only the tags and attributes listed, and all its text escaped."""

    def safe(text: str | None) -> str:
        return escape(unescape(text or ""))  # the converter writes symbols as references

    inside = safe(element.text) + "".join(_mathml(child) + safe(child.tail) for child in element)
    if element.tag not in _MATH_TAGS.split():
        return inside
    kept = [f' {name}="{safe(text)}"' for name, text in element.items() if name in _MATH_ATTRIBUTES]
    return f"<{element.tag}{''.join(kept)}>{inside}</{element.tag}>"


def _formula(latex: str, options: dict[str, Any]) -> str:
    if len(latex) <= _LONGEST_FORMULA:
        with suppress(Exception):  # the converter's errors share no base class
            display = "block" if options["display_mode"] else "inline"
            return _mathml(convert_to_element(latex, display=display))
    return f"<code>{escape(latex)}</code>"


def _picture(renderer: Any, tokens: Sequence[Token], index: int, *_: object) -> str:
    """Write a picture without its source, so that nothing is fetched. One on the web is a link."""
    address = str(tokens[index].attrs["src"])
    description = escape(tokens[index].content)
    if _ON_THE_WEB.match(address):
        return f'<a href="{escape(address)}">{description or escape(address)}</a>'
    return f'<img data-picture="{escape(unquote(address))}" alt="{description}">'


_MARKDOWN = (
    MarkdownIt("commonmark", {"html": False})
    .enable("table")
    .use(dollarmath_plugin, renderer=_formula, allow_labels=False, allow_digits=False)
)
_MARKDOWN.add_render_rule("image", _picture)


@lru_cache(maxsize=512)
def markdown(source: str) -> str:
    """Markdown with $formulas$ as HTML. HTML in the source is shown as text."""
    return str(_MARKDOWN.render(source))


def pictures_in(source: str) -> list[str]:
    """List the files that Markdown names as pictures. A script puts them in its HTML, by name."""
    if "![" not in source:
        return []
    return [unescape(name) for name in _PICTURE_NAME.findall(markdown(source))]


def table(columns: Mapping[str, Iterable[object]]) -> str:
    """Columns as an HTML table, every cell escaped."""
    return html_table([list(columns), *zip(*columns.values(), strict=True)])
