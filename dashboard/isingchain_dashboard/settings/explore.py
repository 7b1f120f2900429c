"""The settings, cards and views of the Explore page."""

import param

from . import curves
from .declaration import PageDeclaration
from .kinds import LogInteger, ViewChoice
from .shared import MAX_RANGE


class ExploreSettings(param.Parameterized):
    explore_view = ViewChoice(
        default="state",
        objects={
            "State": "state",
            "Curves": "curves",
            "Zoom out": "zoom",
            "Tree": "tree",
            "Transfer matrix": "matrix",
            "Mean field": "mean-field",
        },
        label="View",
    )
    coarsening = param.Selector(
        default="decimation-2",
        objects={
            "Keep 1 spin of 2": "decimation-2",
            "Keep 1 spin of 3": "decimation-3",
            "Majority of 3": "majority-3",
            "Majority of 5": "majority-5",
        },
        label="At each step",
    )
    matrix_view = param.Selector(
        default="eigenvalues",
        objects={"Eigenvalues": "eigenvalues", "Zeros": "zeros"},
        label="Show",
    )
    zero_sites = param.Integer(
        24, bounds=(8, 48), label="Sites N", doc="Of the ring whose Lee–Yang zeros are drawn."
    )
    z = param.Number(
        3.0,
        bounds=(2, 8),
        step=0.1,
        label="Bonds at a site z",
        doc="Each site of the tree has z neighbours, and there are no loops. The chain is z = 2.",
    )
    tree_view = param.Selector(
        default="landscape",
        objects={"f(m)": "landscape", "m(T)": "ordering"},
        label="View of the tree's order",
    )
    window = param.Integer(
        4,
        bounds=(1, MAX_RANGE),
        label="Window",
        doc="The couplings are found from the correlations among this many adjacent spins.",
    )
    sampled = param.Boolean(False, label="From a finite sample")
    sample_size = LogInteger(10_000, bounds=(100, 1_000_000), label="Spins")
    seed = param.Integer(1, bounds=(0, 2**31 - 1), label="Seed")
    entropy_view = param.Selector(
        default="map", objects={"Map": "map", "3D": "3d"}, label="View of the entropy"
    )
    energy_view = param.Selector(
        default="landscape",
        objects={
            "f against m": "landscape",
            "m against h": "m-h",
            "f against h": "f-h",
            "m against mean field": "m-j_mf",
            "f against mean field": "f-j_mf",
        },
        label="View of the free energy",
    )
    finite_ring = param.Boolean(
        False,
        label="Compare with a finite ring",
        doc="On the free-energy plot: −(1/N) ln P(m), where P(m) is the probability that a ring of "
        "N spins has the magnetisation m. It tends to f(m)/T as N grows.",
    )
    lower_view = param.Selector(
        default="couplings",
        objects={"Couplings": "couplings", "Pair correlation": "pairs"},
        label="Lower plot",
    )


PAGE = PageDeclaration(
    "explore",
    "Explore",
    settings=(ExploreSettings, curves.CurveSettings),
    cards=(
        *("entropy", "energy", "couplings", "stretch"),
        *("first-curve", "second-curve"),
        *("flow", "path", "scales"),
        *("solution", "landau", "terms"),
        *("matrix", "eigenvalues", "decay", "structure", "zeros", "gap"),
    ),
    views=(
        "explore_view",
        "entropy_view",
        "energy_view",
        "lower_view",
        "matrix_view",
        "tree_view",
        *curves.VIEWS,
    ),
)
