"""The numbers in a lesson's text, for the tests of whether they are right and on the screen."""

import re

# Not part of a name, a subscript or a power.
_NUMBER = re.compile(r"(?<![\w^.])[-−]?\d+(?:\.\d+)?%?")
_SUBSCRIPT = re.compile(r"_\{[^}]*\}")
_PLAIN = {"0", "1", "2", "-2", "4"}  # as in ln 2, m = 0 and (1 − 2m + g)/4


def stated_in(text):
    """The numbers in some Markdown, as they are written."""
    return set(_NUMBER.findall(_SUBSCRIPT.sub("", text).replace("\\pm", " "))) - _PLAIN


def is_among(stated, values):
    """Whether one of the values rounds to a number as it is written."""
    digits = stated.replace("−", "-").rstrip("%")
    rounding = 0.5 * 10.0 ** -len(digits.partition(".")[2])
    return any(abs(float(digits) - value) <= rounding for value in values)
