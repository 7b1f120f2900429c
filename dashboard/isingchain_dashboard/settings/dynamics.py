"""The settings of the Dynamics page. It shares its chain, and the Phase diagram's ensemble."""

import param

from isingchain.experiments.dynamics import FEWEST_SITES

from .declaration import PageDeclaration
from .kinds import LogInteger, LogNumber, ViewChoice


class DynamicsSettings(param.Parameterized):
    ring_view = ViewChoice(
        default="watch",
        objects={
            "Watch": "watch",
            "Escape": "escape",
            "Hysteresis": "hysteresis",
            "Caloric curve": "caloric",
        },
        label="Experiment",
        doc="Watch one ring, time its escapes, sweep the field, or measure T against the energy.",
    )
    # Apart from `ensemble`, since links that have that at "microcanonical" time escapes in a bath.
    escape_ensemble = param.Selector(
        default="canonical",
        objects={"Heat bath": "canonical", "Fixed energy": "microcanonical"},
        label="Ensemble",
    )
    ring_sites = LogInteger(100, bounds=(FEWEST_SITES, 1000), label="Sites N")
    caloric_sites = LogInteger(
        10_000,
        bounds=(200, 20_000),
        label="Sites of each ring",
        doc="Small rings zigzag round the curve of the infinite chain.",
    )
    ring_speed = LogInteger(
        60,
        bounds=(1, 1_000_000),
        label="Sweeps a second",
        doc="A sweep is N attempts to flip a spin: one for each site, on average.",
    )
    ring_paused = param.Boolean(False)
    ring_start = param.Selector(
        default="random",
        objects={
            "Random": "random",
            "All up": "up",
            "All down": "down",
            "Alternating": "alternating",
            "A stationary state": "branch",
        },
        label="Start",
    )
    ring_branch = param.Number(
        0.0, bounds=(-1, 1), label="From", doc="The stationary state that the ring starts in."
    )
    ring_scale = param.Selector(
        default="linear", objects={"Linear": "linear", "Log": "log"}, label="Scale of P(m)"
    )
    ring_runs = LogInteger(100, bounds=(10, 2000), label="Escapes for each N")
    ring_rate = LogNumber(
        0.001, bounds=(1e-6, 0.05), label="Sweep rate", doc="The change of h in one sweep."
    )


PAGE = PageDeclaration(
    "dynamics",
    "Dynamics",
    settings=(DynamicsSettings,),
    cards=(
        "ring",
        "trace",
        "energy",
        "histogram",
        "shell",
        "demon",
        "escape",
        "hysteresis",
        "caloric",
    ),
    views=("ring_view", "ring_scale", "ring_speed", "ring_paused"),
    shows_pins=False,  # the settings do not fix the plots of a running ring
)
