"""Explore, by the transfer matrix: how do f, ξ and the correlations follow from its eigenvalues?"""

import math
from collections.abc import Mapping

import numpy as np

from isingchain import Chain, IsingError, State
from isingchain.forward.matrix import LARGEST_EXPONENT, log_matrix
from isingchain.forward.spectrum import (
    Spectrum,
    connected_correlation,
    sampled_structure_factor,
    spectrum_of,
)

from ...plots.chain import transfer_matrix
from ...plots.chain.transfer_matrix import FAINTEST, patterns
from ...plots.style.text import exponential, significant
from ...settings.shared import CHAIN
from ...ui.controls import Controls
from ...ui.layout import Layout, Row
from ...ui.plot_card import PlotCard
from ...ui.session import Session
from ...ui.text import number
from ..page import Page
from ..scripts import program
from .couplings import DISTANCES
from .observation import UNRESOLVED, observe
from .script import chain_in_its_field
from .summary import length

_IN_MEAN_FIELD = "For the chain alone, in the field h + 2 j_{MF} m."
_WIDTHS = (1.2, 1)
_ALIKE = 1e-6  # rounding splits a double eigenvalue by about 1e-8


class MatrixCard(PlotCard):
    """A table of numbers, behind which a pinned one could not be read."""

    def pin(self, twins: Mapping[str, PlotCard | None]) -> None:
        has_pins = bool(self._session.values["pinned"])
        self.hint = "pins are not drawn here: their numbers would overlap" if has_pins else ""
        super().pin(dict.fromkeys(twins))


class MatrixView(Page):
    """The matrix and its eigenvalues above, and the correlations in r and in q below."""

    shown_when = (("explore_view", "matrix"), ("matrix_view", "eigenvalues"))

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        presets = self.presets("matrix")
        self.controls = Controls(session, "explore_view", "matrix_view", presets, *CHAIN)
        self.matrix = MatrixCard(session, "Transfer matrix", help="transfer-matrix")
        self.eigenvalues = PlotCard(session, "Eigenvalues", help="eigenvalues", to_scale=True)
        self.decay = PlotCard(session, "Decay of correlations", help="decay")
        self.structure = PlotCard(session, "Structure factor", help="structure-factor")
        rows = [
            Row(self.matrix, self.eigenvalues, widths=_WIDTHS, height=1.2),
            Row(self.decay, self.structure, widths=_WIDTHS),
        ]
        self.layout = Layout([self.controls, self.calculator.job], rows)
        self.name_cards(matrix=self.matrix, eigenvalues=self.eigenvalues)
        self.name_cards(decay=self.decay, structure=self.structure)
        self.follow(self._show_matrix, CHAIN, [self.matrix])
        self.follow(self._show_eigenvalues, CHAIN, [self.eigenvalues])
        self.follow(self._show_decay, CHAIN, [self.decay])
        self.follow(self._show_structure, CHAIN, [self.structure])

    @property
    def state(self) -> State:
        """The finite-range chain, in the field of the stable state if there is a mean field."""
        if not self.settings.j_mf:
            return self.calculator.value(Chain.solve, self.settings.chain())
        seen = observe(self.settings, self.calculator)
        if not seen.resolved:
            raise IsingError(UNRESOLVED)
        return seen.state

    def script(self) -> str:
        state = self.state
        text = chain_in_its_field(self.settings, "The matrix is that of the chain alone")
        is_resolved = self.calculator.value(spectrum_of, state).correlation_length is not None
        xi = "xi = {state.correlation_length:.2f}" if is_resolved else "xi: not resolved"
        text += f"""
state = chain.solve()
print(f"-ln lambda_1 = {{state.free_energy:z.3f}}, {xi}")
"""
        if max(_log_entries(state).max(), -state.free_energy) < LARGEST_EXPONENT:
            shown = "" if is_resolved else "[:1]"
            text += f"print(chain.transfer_matrix())\nprint(state.eigenvalues{shown})\n"
        calls = {
            self.matrix: "plots.transfer_matrix(chain)",
            self.eigenvalues: "plots.eigenvalues(state)",
            self.decay: f"plots.correlation_decay(state, {DISTANCES})",
            self.structure: "plots.structure_factor(state)",
        }
        figures = [call for card, call in calls.items() if not card.notice]
        return program("transfer-matrix", text, figures)

    def _show_matrix(self) -> None:
        logarithms = _log_entries(self.state)
        self.matrix.show(transfer_matrix.matrix(logarithms))
        self.matrix.table = lambda: _matrix_table(logarithms)
        size = len(logarithms)
        if self.settings.j_mf:
            text = f"A mean field has no matrix. {_IN_MEAN_FIELD}"
        elif size == 2:
            text = "The Boltzmann factor of each pair of neighbours."
        else:
            text = "The Boltzmann factor for adding a spin; 0 if the shared spins differ."
        largest = exponential(logarithms.max())
        description = f"A matrix of {size} rows, whose largest entry is {largest}."
        self.matrix.assign(caption=text, description=description)

    def _show_eigenvalues(self) -> None:
        state = self.state
        found = self.calculator.value(spectrum_of, state)
        self.eigenvalues.show(transfer_matrix.eigenvalues(found.relative))
        self.eigenvalues.table = lambda: _eigenvalue_table(found)
        largest, xi = exponential(-state.free_energy), _correlation_length(found)
        if self.settings.j_mf:
            f = number(observe(self.settings, self.calculator).branch.free_energy)
            formula = _unbroken(f"f/T = j_{{MF}} m²/T − ln λ₁ = {f}")
            text = f"The chain alone has λ₁ = {largest}, so {formula}; {xi}."
        else:
            formula = _unbroken(f"f/T = −ln λ₁ = {number(state.free_energy)}")
            text = f"λ₁ = {largest}, so {formula}; {xi}."
        self.eigenvalues.assign(caption=text, description=text)

    def _show_decay(self) -> None:
        state = self.state
        found = self.calculator.value(spectrum_of, state)
        connected = connected_correlation(state, DISTANCES)
        self.decay.show(transfer_matrix.decay(connected, found))
        self.decay.table = lambda: {"distance r": range(len(connected)), "G(r)": connected}
        self._explain(self.decay, _decay(connected, found))

    def _show_structure(self) -> None:
        state = self.state
        found = self.calculator.value(spectrum_of, state)
        q, values = self.calculator.value(sampled_structure_factor, state, found)
        self.structure.show(transfer_matrix.structure_factor(q, values, found.wavenumber))
        self.structure.table = lambda: {"wavenumber q/π": q / math.pi, "S(q)": values}
        self._explain(self.structure, _peak(q, values, bool(self.settings.j_mf)))

    def _explain(self, card: PlotCard, text: str) -> None:
        """Give a card its caption, which with a mean field says whose correlations these are."""
        if self.settings.j_mf:
            text = f"{_IN_MEAN_FIELD} {text}"
        card.assign(caption=text, description=text)


def _log_entries(state: State) -> np.ndarray:
    return log_matrix(state.chain.couplings, state.chain.period)


def _matrix_table(logarithms: np.ndarray) -> dict[str, list]:
    """List the entries that are not zero. Their logarithms are there for those that overflow."""
    names = np.array(patterns(len(logarithms)))
    rows, columns = np.nonzero(np.isfinite(logarithms))
    values = logarithms[rows, columns]
    with np.errstate(over="ignore"):
        weights = np.exp(values)
    table = {"from": names[rows], "to": names[columns], "weight": weights, "ln weight": values}
    return {heading: column.tolist() for heading, column in table.items()}


def _eigenvalue_table(found: Spectrum) -> dict[str, np.ndarray]:
    """List the eigenvalues over λ₁, largest first. If λ₂ is not resolved, nor are the rest."""
    relative = found.relative.astype(complex)
    if found.correlation_length is None:
        relative[1:] = complex(math.nan, math.nan)
    return {"Re λ/λ₁": relative.real, "Im λ/λ₁": relative.imag, "|λ/λ₁|": np.abs(relative)}


def _correlation_length(found: Spectrum) -> str:
    """Say how ξ is read from λ₂."""
    if found.correlation_length == 0:
        return "λ₂ = 0, so ξ = 0"
    if found.correlation_length is None:
        return "λ₂ is too small to be resolved"
    xi = length(found.correlation_length)
    equals = "is" if math.isinf(found.correlation_length) else "="
    return _unbroken(f"ξ = 1/ln|λ₁/λ₂| {equals} {xi}")


def _unbroken(formula: str) -> str:
    """Keep a formula on one line of a caption, with spaces and joiners that allow no break."""
    return formula.replace(" ", "\u00a0").replace("/", "/\u2060").replace("|", "|\u2060")


def _decay(connected: np.ndarray, found: Spectrum) -> str:
    """Say how the correlation falls off, and what λ₂ has to do with that."""
    relative = connected[1:] / connected[0]
    if np.abs(relative).max() < FAINTEST:
        return "No two spins are correlated by as much as 10⁻⁶."
    if found.wavenumber is None:
        return "The correlation dies out within a few sites."
    second, rest = found.relative[1], found.relative[2:]
    if 1 - abs(second) < _ALIKE:
        return "|λ₂| is almost λ₁, so ξ is a million sites or more."

    rivals = rest[np.abs(rest) > (1 - _ALIKE) * abs(second)]
    if abs(second.imag) > _ALIKE and len(rivals) == 1:
        wavelength = 2 * math.pi / found.wavenumber
        return f"λ₂ is complex: its term in G(r) repeats every {wavelength:.1f} sites."
    if len(rivals) == 1 and abs(rivals[0] - second) < _ALIKE:
        return "λ₂ and λ₃ are real and equal."
    if len(rivals):
        return f"{len(rivals) + 1} eigenvalues share |λ₂|: their terms in G(r) decay equally fast."
    if second.real > 0:
        return "λ₂ is positive: its term in G(r) does not oscillate."
    return "λ₂ is negative: its term in G(r) alternates in sign."


def _peak(q: np.ndarray, values: np.ndarray, has_mean_field: bool) -> str:
    """Say where S(q) is highest. Without a mean field, S(0) is the whole system's Tχ."""
    if np.ptp(values) <= FAINTEST * values.max():
        return f"S(q) is flat, at {significant(values[0])}."
    highest = q[values.argmax()] / math.pi
    place = {0: "0", 1: "π"}.get(highest, f"{highest:.2f}π")
    peak = "Highest at " + _unbroken(f"q = {place}.")
    return peak if has_mean_field else f"{peak} S(0) = Tχ = {significant(values[0])}."
