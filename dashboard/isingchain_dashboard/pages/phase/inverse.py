"""The mean-field inverse problem: the couplings that make a measured m and g stationary."""

import numpy as np

import isingchain as ic
from isingchain.phases.meanfield_inversion import MeanFieldInversion

from ...plots.chain import entropy_map
from ...settings.combined import PARAMETERS, Settings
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


def known_values(settings: Settings) -> dict[object, float]:
    """The multispin couplings and the given value, over the temperature."""
    couplings = settings.chain().couplings
    known: dict[object, float] = {s: j for s, j in couplings.items() if s[-1] > 2 and j}
    if settings.given == "energy":
        # The library counts a bond as −j s s', and this page as −j (s s' − 1).
        bond = ic.invert(_measured(settings), known=known or None, others=0.0 if known else None)
        offset = float(np.nan_to_num(bond.couplings[1, 2], posinf=0, neginf=0))
        return known | {"energy": settings.measured_energy / settings.temperature - offset}
    return known | (
        {(1,): couplings[(1,)]} if settings.given == "h" else {"j_mf": settings.mean_field()}
    )


def solve(settings: Settings) -> MeanFieldInversion:
    others = 0.0 if any(settings.couplings.values()) else None
    return ic.invert_mean_field(_measured(settings), known=known_values(settings), others=others)


def _measured(settings: Settings) -> dict[tuple[int, ...], float]:
    return {(1,): settings.measured_m, (1, 2): settings.measured_g}


class MeasurementCard(PlotCard):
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
    def __init__(self, session: Session) -> None:
        self.text = Markup()
        adopt = Controls(session, Button("Put on the sliders", self._adopt), inline=True)
        super().__init__(
            session, "Inferred couplings", self.text, help="phase-inverse", tools=[adopt]
        )

    def show(self, answer: MeanFieldInversion) -> None:
        settings, found = self._session.settings, self._on_sliders(answer)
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
        found = self._on_sliders(solve(self._session.settings))
        for name, value in found.items():
            if abs(value) > PARAMETERS[name].bounds[1]:
                raise ic.IsingError(f"{name} = {number(value)} is beyond its slider; lower T.")
        self._session.apply({name: float(f"{value:.13g}") for name, value in found.items()})
