"""Numbers and names as text, for a page, for Bokeh and for Matplotlib.

In any title or label, _{...} is a subscript. A user's own text goes through `literal` first.
"""

import math
import re
import unicodedata
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal

from isingchain.exact import subsets

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_UNBOUNDED = Context(prec=6, Emax=MAX_EMAX, Emin=MIN_EMIN)
_SUBSCRIPT = re.compile(r"_\{(.*?)\}")
# Matplotlib sets a subscript as TeX, which must not be empty or hold any of TeX's own characters.
_TEX_SUBSCRIPT = re.compile(r"_\{(?=\s*[^\s}])([^\\{}$%#^_'\n]+)\}")
_LOWERED = dict(zip("0123456789,", "₀₁₂₃₄₅₆₇₈₉,", strict=True))  # Unicode lacks most letters
# Unseen characters round a subscript, which assets/ui/bokeh/subscripts.js looks for.
_LOWER_FROM, _LOWER_TO = "\u2063", "\u2064"
_JOINER = "\u2060"  # has no width, and breaks up what would be read as markup
# Control codes but the line break, halves of UTF-16 pairs, and the two that XML forbids.
_UNWRITABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_ESCAPED = re.compile(rf"{_JOINER}U\+([0-9A-F]{{4,5}}|10[0-9A-F]{{4}}){_JOINER}")


def number(value: float, decimals: int = 3) -> str:
    """Write a number with a true minus sign, and as a power of ten if it is very large."""
    if math.isnan(value):
        return "not determined"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if abs(value) >= 1e5:
        return scientific(value)
    return f"{value:z.{decimals}f}".replace("-", "−")


def scientific(value: float) -> str:
    """Write a number with two digits and a power of ten, as in 1.2×10⁻¹⁴."""
    if not value or not math.isfinite(value):
        return number(value, 0)
    mantissa, exponent = f"{value:.1e}".split("e")
    return f"{mantissa.replace('-', '−')}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def significant(value: float, digits: int = 3) -> str:
    """Write a number to so many digits, and as a power of ten if it is very small or large."""
    if value == 0 or not math.isfinite(value):
        return number(value, 0)
    power = math.floor(math.log10(abs(value)))
    if not -4 <= power < 5:
        return scientific(value)
    return number(value, max(digits - 1 - power, 0))


def exponential(logarithm: float) -> str:
    """Write exp(`logarithm`) briefly, even if no floating-point number could hold it."""
    if math.log(0.001) <= logarithm < math.log(1e4):
        return significant(math.exp(logarithm), 3 if logarithm >= 0 else 2)
    mantissa, exponent = f"{Decimal(logarithm).exp(_UNBOUNDED):.1e}".split("e")
    return f"{mantissa}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def coupling_name(subset: subsets.Subset) -> str:
    """Name a coupling of a chain with period 1: h, j, or else its sites."""
    return {(1,): "h", (1, 2): "j"}.get(subset) or subsets.name(subset)


def cut(text: str, longest: int = 24) -> str:
    """Shorten a text to at most `longest` characters, the last of which is then "…"."""
    return text if len(text) <= longest else text[: longest - 1] + "…"


def signs(pattern: str) -> str:
    """Write a pattern of spins with true minus signs, which do not run together as hyphens do."""
    return pattern.replace("-", "−") if set(pattern) <= set("+- ") else pattern


def code_point(character: str) -> str:
    """Name a character that cannot be drawn, as in ‹U+E000›."""
    return f"‹U+{ord(character):04X}›"


def writable(text: str) -> str:
    """Replace the characters that no page or file can hold, such as control codes, by names."""
    return _UNWRITABLE.sub(lambda found: code_point(found[0]), text)


def literal(text: str) -> str:
    """Prepare a user's text for a title or a label: it is writable, and has no subscripts."""
    return writable(text).replace("_{", f"_{_JOINER}{{")


def plain(text: str) -> str:
    """Write j_{MF} as j_MF, for tables and tooltips, which have no subscripts."""
    return _SUBSCRIPT.sub(r"_\1", text)


def is_nameless(character: str) -> bool:
    """Tell whether Python has no name for a character, as for a private-use one or a new emoji."""
    return character != "\n" and not unicodedata.name(character, "")


def escaped(label: str) -> str:
    """Make a label fit for a HoloViews element. `unescaped` gives back the text to show.

    HoloViews makes an attribute of each label from the names of its characters, and fails on one
    that has no name. It also reserves "trait_names", and Matplotlib leaves out of its key a label
    that starts with an underscore. Those are disguised by their first character.
    """
    reserved = label.startswith("_") or label == "trait_names"
    return "".join(
        f"{_JOINER}U+{ord(character):04X}{_JOINER}"
        if is_nameless(character) or (reserved and place == 0)
        else character
        for place, character in enumerate(label)
    )


def unescaped(label: str) -> str:
    """Give back the text from which `escaped` made an element's label."""
    return writable(_ESCAPED.sub(lambda found: chr(int(found[1], 16)), label))


def has_subscript(text: str) -> bool:
    """Tell whether a text has a subscript."""
    return bool(_SUBSCRIPT.search(text))


def unmarked(text: str) -> str:
    """Give back a user's text as it was before `literal`."""
    return text.replace(f"_{_JOINER}{{", "_{")


def lowered(text: str) -> str:
    """Write j_{1,3} as j₁,₃ and j_{MF} as j_MF, where nothing but characters can be shown."""

    def lower(found: re.Match[str]) -> str:
        if set(found[1]) <= _LOWERED.keys():
            return "".join(_LOWERED[digit] for digit in found[1])
        return f"_{found[1]}"

    return _SUBSCRIPT.sub(lower, text)


def for_bokeh(text: str) -> str:
    """Write a text for a Bokeh figure in a notebook, which has no subscripts."""
    return _without_tex(lowered(text))


def for_canvas(text: str) -> str:
    """Write a text for a Bokeh figure of a page or a handout, whose script sets the subscripts.

    Without that script, j_{MF} reads j_MF.
    """
    return _without_tex(_SUBSCRIPT.sub(rf"{_LOWER_FROM}_\1{_LOWER_TO}", text))


def visible_length(text: str) -> int:
    """Count the characters of a text that take room, less those that only mark a subscript."""
    return len(re.sub(f"{_LOWER_FROM}_|{_LOWER_TO}", "", _SUBSCRIPT.sub(r"\1", text)))


def _without_tex(text: str) -> str:
    r"""Keep Bokeh from reading $$a$$ or \(a\) as TeX."""
    return re.sub(r"([$\\])(?=[$(\[])", rf"\1{_JOINER}", text)


def for_tooltip(text: str) -> str:
    """Keep Bokeh from reading @a or $a in a tooltip as the name of a column."""
    return re.sub(r"[@$]", rf"\g<0>{_JOINER}", plain(text))


def for_matplotlib(text: str) -> str:
    """Write subscripts as math text, and every other dollar sign as itself."""
    text = writable(text).replace("$", r"\$")
    return _TEX_SUBSCRIPT.sub(r"$_{\\mathrm{\1}}$", text).replace(_JOINER, "")
