"""Formulas become MathML that an independent sanitiser leaves as it is."""

import re
from html import unescape

import nh3
import pytest

from isingchain_dashboard import assets
from isingchain_dashboard.ui.text import markdown

HOSTILE = [
    r"\text{<img src=x onerror=alert(1)>}",
    r"\text{&lt;script&gt;alert(1)&lt;/script&gt;}",
    r"\href{javascript:alert(1)}{x}",
    r'\hspace{1em" onclick="alert(1)}',
    r"\style{background:url(x)}{y} \color{red}{</math><b>}",
]


def formulas_in(source):
    return re.findall(r"<math.*?</math>", markdown(source), re.DOTALL)


def assert_is_clean(mathml):
    tags = set(re.findall(r"<(m[a-z]+)", mathml)) - {"maction", "mglyph", "malignmark"}
    plain = {"display", "stretchy", "fence", "form", "mathvariant", "width", "accent"}
    cleaned = nh3.clean(mathml, tags=tags, attributes={"*": plain})
    assert unescape(cleaned) == unescape(mathml)
    assert cleaned.count("<") == mathml.count("<")


def test_the_help_and_the_lessons():
    texts = [path.read_text(encoding="utf-8") for path in assets.FOLDER.glob("*/*.md")]
    formulas = [mathml for text in texts for mathml in formulas_in(text)]
    assert len(formulas) > 500
    for mathml in formulas:
        assert_is_clean(mathml)


@pytest.mark.parametrize("latex", HOSTILE)
def test_markup_in_a_formula_stays_text(latex):
    (mathml,) = formulas_in(f"${latex}$")
    assert_is_clean(mathml)
