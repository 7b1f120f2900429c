"""The settings of the Phase diagram page. Its chain is the one that Explore shows."""

import param

from isingchain.exact import subsets

from .declaration import PageDeclaration
from .shared import MULTISPIN

_AXES = {"Field h": "h", "Neighbours j": "j", "Mean field": "j_mf", "Temperature T": "temperature"}
_AXES |= {"Energy e": "energy"}
_AXES |= {f"{subsets.dots(s)}  j {subsets.name(s)}": subsets.name(s) for s in MULTISPIN}
_RANGE = "The ends of the axis, as in −0.6, −0.3. If empty, they are chosen."
_SHADES = {
    "Automatic": "auto",
    "Magnetisation |m|": "m",
    "Correlation g": "g",
    "Entropy s": "entropy",
    "Specific heat C": "specific_heat",
    "Susceptibility χ": "susceptibility",
    "Correlation length ξ": "correlation_length",
    "Wavenumber q": "wavenumber",
    "Temperature T": "temperature",
}


class PhaseSettings(param.Parameterized):
    ensemble = param.Selector(
        default="canonical",
        objects={"Canonical": "canonical", "Microcanonical": "microcanonical"},
        label="Ensemble",
    )
    phase_view = param.Selector(
        default="temperature",
        objects={"Heating": "temperature", "Field": "field", "Inverse": "inverse"},
        label="Plots beside the diagram",
    )
    plane = param.Selector(
        default="kardar",
        objects={
            "K/J, T/J": "kardar",
            "K/J, e/J": "energy",
            "j, j_{MF}": "sliders",
            "Other": "chosen",
        },
        label="Axes of the diagram",
    )
    diagram_x = param.Selector(default="j", objects=_AXES, label="Horizontal axis")
    diagram_y = param.Selector(default="1,3", objects=_AXES, label="Vertical axis")
    zoomed = param.Boolean(
        False,
        label="Zoom on the jumps",
        doc="The part of the plane with first-order transitions, where the ensembles disagree.",
    )
    diagram_x_range = param.String("", label="Horizontal range", doc=_RANGE)
    diagram_y_range = param.String("", label="Vertical range", doc=_RANGE)
    shade = param.Selector(
        default="auto",
        objects=_SHADES,
        label="Shade",
        doc="What the diagram's colour shows. Automatic is |m|, unless that is 0 everywhere.",
    )
    ground_states = param.Boolean(
        True, label="Ground states", doc="The repeating pattern of least energy, as at T = 0."
    )
    hold_energy = param.Boolean(
        False, label="Choose the energy", doc="Otherwise it is that of the canonical state."
    )
    energy = param.Number(
        -0.3,
        bounds=(-10_000, 10_000),
        step=0.001,
        label="Energy",
        doc="Per spin, in the unit of the plots: J on Kardar's axes.",
    )
    tilted = param.Boolean(True, label="Minus the tangent")
    given = param.Selector(
        default="h", objects={"h": "h", "j_{MF}": "j_mf", "Energy": "energy"}, label="Known"
    )
    measured_m = param.Number(0.75, bounds=(-1, 1), step=0.005, label="Measured m")
    measured_g = param.Number(0.53, bounds=(-1, 1), step=0.005, label="Measured g")
    measured_energy = param.Number(
        -0.236,
        bounds=(-100, 100),
        step=0.001,
        label="Measured energy",
        doc="Per spin, on the sliders' scale, with bonds counted as −j (s s' − 1).",
    )


PAGE = PageDeclaration(
    "phase",
    "Phase diagram",
    settings=(PhaseSettings,),
    cards=(
        "diagram",
        "energy",
        "magnetisation",
        "path",
        "wings",
        "hysteresis",
        "entropy",
        "caloric",
        "shell",
        "measurement",
        "answer",
        "inferred-energy",
    ),
    views=(
        "ensemble",
        "phase_view",
        "plane",
        "diagram_x",
        "diagram_y",
        "zoomed",
        "diagram_x_range",
        "diagram_y_range",
        "shade",
        "ground_states",
        "tilted",
    ),
)
