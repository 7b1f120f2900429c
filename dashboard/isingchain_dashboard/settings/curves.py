"""The settings of Explore's view of any quantity against any parameter."""

import param

from isingchain.exact import subsets

from .shared import MULTISPIN

_COUPLINGS = {
    f"{subsets.dots(subset)} j {subsets.name(subset)}": subsets.name(subset) for subset in MULTISPIN
}
_SLIDERS = {"Field h": "h", "Neighbours j": "j", "Mean field": "j_mf"}
_QUANTITIES = {
    "m": "m",
    "g": "g",
    "f": "free_energy",
    "e": "energy",
    "s": "entropy",
    "C": "specific_heat",
    "χ": "susceptibility",
    "1/χ": "inverse_susceptibility",
    "ξ": "correlation_length",
}


class CurveSettings(param.Parameterized):
    first_quantity = param.Selector(
        default="specific_heat", objects=_QUANTITIES, label="First quantity"
    )
    second_quantity = param.Selector(
        default="susceptibility", objects=_QUANTITIES, label="Second quantity"
    )
    against = param.Selector(
        default="temperature",
        objects={"Temperature T": "temperature", "1/T": "1/temperature", **_SLIDERS, **_COUPLINGS},
        label="Against",
    )
    curve_range = param.String(
        "",
        label="Range: from, to",
        doc="The ends of the axis, as in 0.3, 0.5. If empty, they are chosen.",
    )
    curve_axes = param.Selector(
        default="linear",
        objects={
            "Linear": "linear",
            "Logarithmic y": "log",
            "Log–log": "log-log",
            "Critical exponents": "exponents",
        },
        label="Axes",
        doc="For critical exponents, the axis is the distance from a continuous transition.",
    )
    family = param.Selector(
        default="none",
        objects={"None": "none", "Temperature T": "temperature", **_SLIDERS, **_COUPLINGS},
        label="Family",
        doc="Draws a further curve for each of several values of this parameter.",
    )
    family_values = param.String(
        "", label="Its values", doc="Up to six, as in 0.5, 1, 2. If empty, they are chosen."
    )


# None of them is part of the state.
VIEWS = tuple(name for name in CurveSettings.param if name != "name")
