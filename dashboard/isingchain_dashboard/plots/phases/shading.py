"""The picture behind a phase diagram's lines: one quantity of the equilibrium, as a colour."""

import math
from typing import NamedTuple

import holoviews as hv
import numpy as np
from bokeh.palettes import interp_palette

from isingchain.phases.diagram import Diagram
from isingchain.phases.model import ENERGY
from isingchain.phases.shading import LEAST_LENGTH, Shades

from ..engine.layers import Data, key_symbol, layer
from ..engine.marks import XY
from ..style import palette
from ..style.axes import Span, rounded_up
from ..style.text import scientific

# By quantity, its name on the colour bar. {per} and {times} stand for the unit of energy.
LABELS = {
    "m": "magnetisation |m|",
    "g": "correlation g",
    "entropy": "entropy s (nats)",
    "specific_heat": "specific heat C",
    "susceptibility": "susceptibility χ{times}",
    "correlation_length": "length ξ (sites)",
    "wavenumber": "wavenumber q/π",
    "temperature": "temperature T{per}",
}

_PALE, _BLUE, _AMBER = palette.RAMP[0], palette.RAMP[-2], "#e6b566"
_RISING = tuple(interp_palette([_PALE, _BLUE], 128))
_DEEPER = tuple(interp_palette([_PALE, palette.RAMP[3], "#3f86c4"], 128))
_SIGNED = tuple(interp_palette([_AMBER, _PALE, _BLUE], 129))
# 0 and π have colours of their own, so that the onset of oscillations shows as an edge.
_TURNING = (_PALE, *interp_palette(["#cde3f5", "#86bcd9", "#93cdb0", "#e6d58a"], 126), _AMBER)
_OUTLIERS = 2  # percent of the points, at each end, that may lie beyond the colour bar
_MOST_DECADES = 4


class Shading(NamedTuple):
    """A picture's layer and data, and the entry of the key for points with no value, if any."""

    layer: hv.Image
    data: Data
    key: tuple[hv.Element, ...] = ()


class _Scale(NamedTuple):
    """A colour bar: the colours, and its ticks as (value, label), of which two are its ends."""

    colours: tuple[str, ...]
    ticks: tuple[tuple[float, str], ...]
    is_log: bool = False


_FIXED_SCALES = {
    "m": _Scale(_RISING, ((0, "0"), (0.5, "0.5"), (1, "1"))),
    "g": _Scale(_SIGNED, ((-1, "−1"), (0, "0"), (1, "1"))),
    "entropy": _Scale(_RISING, ((0, "0"), (math.log(2), "ln 2"))),
    "wavenumber": _Scale(_TURNING, ((0, "0"), (0.5, "0.5"), (1, "1"))),
}


def shading(found: Diagram | Shades, quantity: str = "m", per: str = "") -> Shading:
    """Shade a quantity, which is a key of `LABELS`. `per` is the unit of energy, as in "/J"."""
    values = getattr(found, quantity)
    if quantity == "m":
        values = np.abs(values)
    elif quantity == "wavenumber":
        values = values / np.pi
    with np.errstate(over="ignore"):
        values = values.astype(np.float32)
    scale = _FIXED_SCALES.get(quantity) or _fitted_scale(quantity, values)
    picture = _picture(quantity, per, scale)
    return Shading(picture, (found.x, found.y, values), _key(found, quantity, values))


def first_picture() -> hv.Image:
    """The layer of |m|, for a colour bar that must be made before there is any picture."""
    return _picture("m", "", _FIXED_SCALES["m"])


def _picture(quantity: str, per: str, scale: _Scale) -> hv.Image:
    label = LABELS[quantity].format(per=per, times=per.replace("/", "·"))
    (low, _), *_, (high, _) = scale.ticks
    return layer(
        hv.Image,
        "picture",
        "",
        (hv.Dimension("z", label=label),),
        hover=(*XY, "z"),
        cmap=scale.colours,
        clim=(low, high),
        cticks=scale.ticks,
        logz=scale.is_log,
        colorbar=True,
    )


def _key(found: Diagram | Shades, quantity: str, values: np.ndarray) -> tuple[hv.Element, ...]:
    """Say what grey means, if some point has no value."""
    reasons = {"no state": np.isnan(found.m) & (ENERGY in found.names)}
    if isinstance(found, Shades) and quantity == "wavenumber":
        reasons["no correlations"] = found.correlation_length < LEAST_LENGTH
    if isinstance(found, Shades) and quantity == "correlation_length":
        reasons["ξ over 10⁷"] = np.isfinite(found.g)
    reasons["not resolved"] = np.full(values.shape, True)
    unexplained, meanings = np.isnan(values), []
    for meaning, applies in reasons.items():
        if (unexplained & applies).any():
            meanings.append(meaning)
        unexplained &= ~applies
    return (key_symbol("■", ", or ".join(meanings), palette.NO_VALUE),) if meanings else ()


def _fitted_scale(quantity: str, values: np.ndarray) -> _Scale:
    """Choose the colour bar of a quantity that may diverge. An end that is passed says ≤ or ≥."""
    is_log = quantity in ("susceptibility", "correlation_length")
    usable = values[np.isfinite(values) & (values > 0)] if is_log else values[np.isfinite(values)]
    # Against the energy, T diverges along a whole line.
    outliers = 10 * _OUTLIERS if quantity == "temperature" else _OUTLIERS
    usual = np.percentile(usable, [outliers, 100 - outliers]) if usable.size else (1, 1)
    if is_log:
        colours, places = _DEEPER, _decades((usual[0], usual[1]), np.median(np.append(usable, 1)))
    elif usual[0] < 0 or (usable < -1e-6).mean() > 0.001:
        reach = rounded_up(max(*np.abs(usual), 1e-3))
        colours, places = _SIGNED, [-reach, 0, reach]
    else:
        top = rounded_up(max(usual[1], 1e-3))
        colours, places = _DEEPER, [0, top / 2, top]
    labels = [_written(place) for place in places]
    if (values < places[0] - 1e-6).any():
        labels[0] = f"≤{labels[0]}"
    if (values > places[-1]).any():
        labels[-1] = f"≥{labels[-1]}"
    return _Scale(colours, tuple(zip(places, labels, strict=True)), is_log)


def _decades(usual: Span, middle: float) -> list[float]:
    """The powers of ten that cover the usual values, or else a few round their middle."""
    centre = round(math.log10(middle))
    low = max(math.floor(math.log10(usual[0])), centre - _MOST_DECADES // 2)
    high = min(math.ceil(math.log10(usual[1])), centre + _MOST_DECADES // 2)
    return [10.0**power for power in range(low, max(high, low + 1) + 1)]


def _written(value: float) -> str:
    if value == 0 or 0.001 <= abs(value) < 1000:
        return f"{value:.3g}".replace("-", "−")
    return scientific(value).replace("1.0×", "")
