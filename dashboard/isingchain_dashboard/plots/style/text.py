"""Numbers and names as text. In a label, _{...} is a subscript."""

import math
import re

from isingchain.exact import subsets

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SUBSCRIPT = re.compile(r"_\{(.*?)\}")
# Bokeh's axes have no subscripts, and Unicode lacks most lowered letters: small capitals serve.
_LOWERED = str.maketrans("0123456789cefmr", "₀₁₂₃₄₅₆₇₈₉ᴄᴇꜰᴍʀ")
_JOINER = "\u2060"  # has no width, and breaks up what would be read as markup


def number(value: float, decimals: int = 3) -> str:
    """A number with a true minus sign, and as a power of ten if it is very large."""
    if math.isnan(value):
        return "not determined"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if abs(value) >= 1e5:
        return scientific(value)
    return f"{value:z.{decimals}f}".replace("-", "−")


def scientific(value: float) -> str:
    """As in 1.2×10⁻¹⁴."""
    if not value or not math.isfinite(value):
        return number(value, 0)
    mantissa, exponent = f"{value:.1e}".split("e")
    return f"{mantissa.replace('-', '−')}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def coupling_name(subset: subsets.Subset) -> str:
    """h, j, or the sites of any other coupling of a chain with period 1."""
    return {(1,): "h", (1, 2): "j"}.get(subset) or subsets.name(subset)


def cut(text: str, longest: int = 24) -> str:
    return text if len(text) <= longest else text[: longest - 1] + "…"


def signs(pattern: str) -> str:
    """A pattern of spins with true minus signs, which do not run together as hyphens do."""
    return pattern.replace("-", "−") if set(pattern) <= set("+- ") else pattern


def literal(text: str) -> str:
    """A user's text, in which nothing is then a subscript."""
    return text.replace("_{", f"_{_JOINER}{{")


def plain(text: str) -> str:
    """For where there are no subscripts."""
    return _SUBSCRIPT.sub(r"_\1", text)


def for_bokeh(text: str) -> str:
    """With small letters as subscripts. Bokeh would read $$a$$, \\(a\\) and \\[a\\] as TeX."""
    text = _SUBSCRIPT.sub(lambda found: found[1].lower().translate(_LOWERED), text)
    return re.sub(r"([$\\])(?=[$(\[])", rf"\1{_JOINER}", text)


def for_matplotlib(text: str) -> str:
    """Subscripts as math text, and every other dollar sign as itself."""
    return _SUBSCRIPT.sub(r"$_{\\mathrm{\1}}$", text.replace("$", r"\$")).replace(_JOINER, "")
