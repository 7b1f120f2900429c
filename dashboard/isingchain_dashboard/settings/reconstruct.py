"""The settings of the Reconstruct page."""

import param

from .declaration import PageDeclaration
from .kinds import LogInteger, LogNumber

MAX_WINDOW = 8
RIVALS = {
    "Naive mean field": "mean-field",
    "TAP": "tap",
    "Independent pair": "independent-pair",
    "Sessak–Monasson": "sessak-monasson",
    "SM, third order": "third-order",
    "SM, seventh order": "seventh-order",
    "Pseudolikelihood": "pseudolikelihood",
}
# j1 to j6 of the paper's figure 2.
LADDER = ("rung", "leg_a", "diagonal", "antidiagonal", "leg_b", "plaquette")
_SCALES = {"Linear": "linear", "Log": "log"}


def _coupling(default: float, label: str, most: float = 1, step: float = 0.01) -> param.Number:
    return param.Number(default, bounds=(-most, most), step=step, label=label)


class ReconstructSettings(param.Parameterized):
    experiment = param.Selector(
        default="couplings",
        objects={
            "Couplings by pattern": "couplings",
            "Pairs against distance": "distance",
            "Sample size and window": "errors",
            "Rivals against temperature": "temperature",
            "Rivals against their range": "reach",
            "Check of the entropy": "entropy",
        },
        label="Show",
    )
    model = param.Selector(
        default="multispin",
        objects={
            "Exponential": "exponential",
            "Exponential + multispin": "multispin",
            "Power law": "power-law",
            "Short range (Explore's)": "short-range",
            "Ladder": "ladder",
        },
        label="Chain",
    )
    j0 = _coupling(0.3, "Strength J_{0}")
    xi = param.Number(1.6, bounds=(0.2, 5), step=0.05, label="Decay length ξ")
    alpha = param.Number(3.0, bounds=(1.5, 6), step=0.05, label="Exponent α")
    j124 = _coupling(0.02, "●●○●  j_{1,2,4}", 0.3, 0.005)
    j1345 = _coupling(-0.03, "●○●●●  j_{1,3,4,5}", 0.3, 0.005)
    cut = param.Integer(
        18,
        bounds=(5, 18),
        label="Range solved exactly",
        doc="The exact solution keeps the couplings that fit in this many sites.",
    )

    legs = param.Integer(2, bounds=(2, 4), label="Legs")
    rung = _coupling(0.5, "Rung j_{1}")
    leg_a = _coupling(0.3, "Leg A j_{2}")
    diagonal = _coupling(-0.15, "Diagonal ╲ j_{3}")
    antidiagonal = _coupling(0.1, "Diagonal ╱ j_{4}")
    leg_b = _coupling(-0.25, "Leg B j_{5}")
    plaquette = _coupling(0.2, "Plaquette j_{6}")
    ladder_view = param.Selector(
        default="ladder",
        objects={"Ladder": "ladder", "Correlations": "correlations"},
        label="Upper plot",
    )

    source = param.Selector(
        default="monte-carlo",
        objects={
            "Exact correlations": "exact",
            "Exact samples": "sample",
            "Monte Carlo": "monte-carlo",
        },
        label="Data",
    )
    spins = LogInteger(1_000_000, bounds=(1000, 10_000_000), label="Spins")
    r_max = param.Integer(
        6,
        bounds=(1, MAX_WINDOW),
        label="Window R_{max}",
        doc="The couplings are found from the correlations among this many adjacent spins.",
    )
    windows = param.ListSelector(
        default=[4, 6], objects=list(range(2, MAX_WINDOW + 1)), label="Windows"
    )
    smoothing = param.Number(
        0.0,
        bounds=(0, 2),
        step=0.1,
        label="Smoothing",
        doc="Added to the count of every pattern, so that none is zero. It biases the couplings.",
    )

    assume = param.Selector(
        default="nothing",
        objects={
            "Nothing": "nothing",
            "Spin-flip symmetry": "even",
            "Fields and pairs only": "pairs",
            "Significant couplings only": "significant",
        },
        label="Assume",
    )
    known = param.String(
        "",
        label="Known couplings",
        doc="Sites, as in 1,3; 1,2,4: 0.1. Each is held at its true value, or at the one you give.",
    )
    unmeasured = param.String(
        "",
        label="Missing correlations",
        doc="Sites, as in 1,3; 1,2,4. Their couplings are taken as zero unless known.",
    )

    rivals = param.ListSelector(default=["tap"], objects=RIVALS, label="Rival methods")
    r_rec = param.Integer(
        8,
        bounds=(1, 12),
        label="Rivals' range R_{rec}",
        doc="The longest distance at which the rivals see a pair correlation.",
    )
    coldest = LogNumber(
        1.5, bounds=(0.1, 5), label="Largest 1/T", doc="Every coupling is multiplied by 1/T."
    )
    varied = param.List(["1", "1,2"], item_type=str, label="Couplings to vary")

    correlation_scale = param.Selector(default="linear", objects=_SCALES, label="Scale of g")
    coupling_scale = param.Selector(default="linear", objects=_SCALES, label="Scale of j")


PAGE = PageDeclaration(
    "reconstruct",
    "Reconstruct",
    settings=(ReconstructSettings,),
    cards=(
        "figures",
        "ladder",
        "correlations",
        "couplings",
        "upper-left",
        "upper-right",
        "lower-left",
        "lower-right",
    ),
    views=("experiment", "correlation_scale", "coupling_scale", "ladder_view"),
)
