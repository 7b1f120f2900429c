"""The mean-field inverse problem: the couplings that make a measured m and g stationary."""

from typing import Any, NamedTuple

import numpy as np

import isingchain as ic
from isingchain.phases.meanfield import Branch, Landscape
from isingchain.phases.meanfield_inversion import MeanFieldInversion

from ...plots.chain import entropy_map
from ...settings.combined import PARAMETERS, Settings
from ...settings.shared import Multispin
from ...ui.card import Card, Markup
from ...ui.controls import Button, Controls
from ...ui.plot_card import PlotCard
from ...ui.session import Session
from ...ui.text import number

_VERDICTS = {
    "stable": "<b>stable</b>.",
    "metastable": "<b>only metastable</b>: a chain in equilibrium would have other correlations.",
    "unstable": "<b>unstable</b>: no chain would stay in it.",
}


class Measurement(NamedTuple):
    """A measured m and g, and what is known beside them. Energies are over the temperature."""

    m: float
    g: float
    multispin: Multispin
    given: str  # "h", "j_mf" or "energy"
    given_value: float

    @classmethod
    def of(cls, settings: Settings) -> "Measurement":
        """Read it off the controls."""
        value = getattr(
            settings, "measured_energy" if settings.given == "energy" else settings.given
        )
        return cls(
            settings.measured_m,
            settings.measured_g,
            settings.multispin(),
            settings.given,
            value / settings.temperature,
        )


class Inferred(NamedTuple):
    """The answer to a measurement, and the free energy that it implies."""

    known: dict[object, float]  # as `invert_mean_field` was given it
    answer: MeanFieldInversion
    landscape: Landscape
    branches: list[Branch]


def infer(measurement: Measurement) -> Inferred:
    """Find the couplings that make the measured state stationary."""
    correlations = {(1,): measurement.m, (1, 2): measurement.g}
    multispin = dict(measurement.multispin)
    others = 0.0 if multispin else None
    value = measurement.given_value
    if measurement.given == "energy":
        # The library counts a bond as −j s s', and this page as −j (s s' − 1).
        bond = ic.invert(correlations, known=multispin or None, others=others).couplings[1, 2]
        value -= float(np.nan_to_num(bond, posinf=0, neginf=0))
    known: dict[Any, float] = dict(multispin)
    known[(1,) if measurement.given == "h" else measurement.given] = value
    answer = ic.invert_mean_field(correlations, known=known, others=others)
    slack = answer.slack if answer.resolved else 0.0
    landscape = Landscape(answer.chain, answer.mean_field["j_mf"], slack)
    return Inferred(known, answer, landscape, landscape.branches())


class MeasurementCard(PlotCard):
    """The measured state on the map of s(m, g), where it can be dragged."""

    def __init__(self, session: Session) -> None:
        super().__init__(
            session,
            "Measured m and g",
            on_point=self._move_to,
            help="phase-inverse",
            hint="click or drag",
        )

    def show_measurement(self) -> None:
        m, g = self._session.settings.measured_m, self._session.settings.measured_g
        self.show(entropy_map.measurement(m, g))
        self.description = f"The measurement is m = {number(m)}, g = {number(g)}."

    def _move_to(self, m: float, g: float) -> None:
        g = round(float(np.clip(g, -0.98, 0.99)), 3)
        widest = (1 + g) / 2 - 0.002
        m = round(float(np.clip(m, -widest, widest)), 3) + 0.0
        self._session.settings.param.update(measured_m=m, measured_g=g)


class AnswerCard(Card):
    """The inferred couplings in words, and a button that puts them on the sliders."""

    def __init__(self, session: Session) -> None:
        self.text = Markup()
        self._found: dict[str, float] = {}
        adopt = Controls(session, Button("Put on the sliders", self._adopt), inline=True)
        super().__init__(
            session, "Inferred couplings", self.text, help="phase-inverse", tools=[adopt]
        )

    def show(self, answer: MeanFieldInversion) -> None:
        settings = self._session.settings
        found = self._found = self._on_sliders(answer)
        labels = {"h": "h", "j": "j", "j_mf": "j<sub>MF</sub>"}
        values = {
            name: f"{labels[name]}&nbsp;=&nbsp;{number(value)}" for name, value in found.items()
        }
        felt = answer.effective.couplings[(1,)] * settings.temperature
        beside = " and the multispin couplings" if any(settings.couplings.values()) else ""
        given = values.get(settings.given) or f"e&nbsp;=&nbsp;{number(settings.measured_energy)}"
        asked = [f"<b>{values[name]}</b>" for name in ("h", "j_mf") if name != settings.given]
        held = "at this energy" if answer.ensemble == "microcanonical" else "in a bath"
        verdict = f"With these couplings, {held}, the measured state is {_VERDICTS[answer.kind]}"
        if not answer.resolved:
            verdict = (
                "The state is so nearly frozen that rounding in m and g blurs these values. "
                "Whether it is stable <b>cannot be told</b>."
            )
        self.text.html = (
            f"<p>Given T = {settings.temperature:g}{beside}, the measured m and g need "
            f"<b>{values['j']}</b> and a field of {number(felt)}.</p>"
            f"<p>That field is h + 2 j<sub>MF</sub> m. With {given}, it follows "
            f"that {' and '.join(asked)}.</p>"
            f"<p>{verdict}</p>"
        )

    def _on_sliders(self, answer: MeanFieldInversion) -> dict[str, float]:
        couplings = answer.chain.couplings
        found = {"h": couplings[(1,)], "j": couplings[1, 2], "j_mf": answer.mean_field["j_mf"]}
        if answer.resolved and abs(found["h"]) < answer.slack:
            found["h"] = 0  # only rounding, which would break the symmetry between m and −m
        return {name: value * self._session.settings.temperature for name, value in found.items()}

    def _adopt(self) -> None:
        if self.notice:
            raise ic.IsingError(f"There are no couplings to put on the sliders. {self.notice}")
        found = self._found
        for name, value in found.items():
            if abs(value) > PARAMETERS[name].bounds[1]:
                raise ic.IsingError(f"{name} = {number(value)} is beyond its slider; lower T.")
        self._session.apply({name: float(f"{value:.13g}") for name, value in found.items()})
