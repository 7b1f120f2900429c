"""The cards, the next steps and the script of a file that is fitted as a square lattice."""

from html import escape
from pprint import pformat

import numpy as np

from isingchain import IsingError
from isingchain.lattice.analysis import LatticeAnalysis, temperature_headline, temperature_remark
from isingchain.wording import counted

from ... import assets
from ...plots.fits import lattice
from ...reading.options import Answer, Options
from ...reports import lattice_report
from ...ui.card import Card, Markup
from ...ui.component import explain
from ...ui.layout import Row
from ...ui.session import Session
from ..scripts import assignment, program
from . import texts
from .plots import AnalysisCard

_HEIGHT = 18.5  # of the plots, in units of the type size
_MOST_CARRIED = 2_000_000  # spins in a script
_EVERY_TERM = ("h", "jx", "jy", "diagonal", "plaquette")
_BADGES = {
    "passed": "no further term is needed",
    "failed": "the model does not explain it",
    "untested": "the model could not be checked",
}
_PRINT = """print(result)
"""
_PRINT_TEMPERATURE = """j, error = result.couplings["j"], result.errors["j"]
print(f"T/|J| = {1 / abs(j):.3f} +- {error / j**2:.3f}")
"""


class LatticeCards:
    """The `summary` with the temperature, and a `row` of the picture, couplings and check."""

    def __init__(self, session: Session) -> None:
        def drawn(title: str, topic: str, to_scale: bool = False) -> AnalysisCard:
            styles = {"height": f"calc({_HEIGHT} * var(--size))"}
            return AnalysisCard(session, title, help=topic, styles=styles, to_scale=to_scale)

        self.text = Markup(stylesheets=[assets.text("ui/pages/data/data-text.css")])
        self.summary = Card(session, "The square lattice", self.text, help="data-lattice")
        self.picture = drawn("The picture", "data-lattice-picture", to_scale=True)
        self.couplings = drawn("Lattice couplings", "data-lattice-couplings")
        self.check = drawn("Does the model fit?", "data-lattice-check")
        self.row = Row(self.picture, self.couplings, self.check, widths=(1, 1, 1.25), height=0)
        self._fillers = {
            self.summary: self._show_summary,
            self.picture: self._show_picture,
            self.couplings: self._show_couplings,
            self.check: self._show_check,
        }
        self.show(None, visible=False)

    def show(self, fitted: LatticeAnalysis | None, visible: bool) -> None:
        """Show a result, or without one say that it is on its way; or hide the cards."""
        for card, fill in self._fillers.items():
            card.visible, notice = visible, "Working…"
            if isinstance(card, AnalysisCard):
                card.forget_analysis()
            if fitted and visible:
                try:
                    fill(fitted)
                    notice = ""
                except Exception as error:
                    notice = explain(error)
            card.notice = notice

    def _show_summary(self, fitted: LatticeAnalysis) -> None:
        couplings = "<br>".join(
            f"{escape(term)} = <b>{texts.signed(value)}</b>"
            for term, _, value in lattice_report.coupling_texts(fitted)
        )
        remark = escape(temperature_remark(fitted)).replace("T_c", "T<sub>c</sub>")
        verdict = fitted.check.verdict
        self.text.html = (
            f'<p class="headline">{escape(temperature_headline(fitted))}</p>'
            f'<p class="entropies">{remark}</p><p class="entropies">{couplings}</p>'
            f'<ul class="verdicts"><li class="{verdict}">{texts.mark(verdict)}'
            f"{_BADGES[verdict]}</li></ul>"
        )

    def _show_picture(self, fitted: LatticeAnalysis) -> None:
        spins, count = fitted.pictures[-1].filled(0), len(fitted.pictures)
        self.picture.show(lattice.picture(spins))
        caption = f"The last of {count:,}" if count > 1 else "One picture"
        if spins.any():
            mean = f"{spins.sum() / np.count_nonzero(spins):z.2f}"
            caption += f"; m = {texts.signed(mean)}"
        if max(spins.shape) > lattice.LONGEST_SIDE:
            caption += ". This is its top left corner"
        size = "{} × {} spins".format(*spins.shape)
        self.picture.assign(caption=f"{caption}.", description=f"{size}. {caption}.")

    def _show_couplings(self, fitted: LatticeAnalysis) -> None:
        self.couplings.show(lattice.couplings(fitted))
        columns, estimates = (
            lattice_report.coupling_columns(fitted),
            lattice_report.coupling_texts(fitted),
        )
        self.couplings.table = lambda: columns
        self.couplings.assign(
            caption=f"In units of T, from {counted(fitted.sites, 'site')}.",
            description="; ".join(f"{term}: {value}" for term, _, value in estimates),
        )

    def _show_check(self, fitted: LatticeAnalysis) -> None:
        self.check.assign(caption=fitted.check.sentence, description=fitted.check.sentence)
        self.check.show(lattice.check(fitted))
        self.check.table = lambda: lattice_report.neighbourhood_columns(fitted)


def next_steps(fitted: LatticeAnalysis) -> list[Answer]:
    """List the changes of the terms that a result suggests."""
    chosen = tuple(fitted.couplings)
    steps: list[Answer] = []
    if fitted.check.verdict == "failed" and set(chosen) < {"j", *_EVERY_TERM}:
        steps.append(("Fit every term", {"terms": _EVERY_TERM}))
    is_field_vague = any("leave h out" in warning for warning in fitted.warnings)
    if is_field_vague and chosen == Options.terms:
        steps.append(("There is no field: leave h out", {"terms": ("j",)}))
    return steps


def script(fitted: LatticeAnalysis, has_check: bool) -> str:
    """Write the fit and its plots as a Python program, which carries the pictures."""
    if fitted.pictures.size > _MOST_CARRIED:
        raise IsingError(
            "These pictures are too large to carry in a script. In Python, give their file to "
            "isingchain_dashboard.fit_file, with lattice=True."
        )
    letters = np.array(["-", "?", "+"])[fitted.pictures.filled(0) + 1]
    drawn = "\n\n".join("\n".join(map("".join, picture)) for picture in letters)
    lines = [
        f'drawn = """\n{drawn}\n"""',
        'spin = {"+": 1, "-": -1, "?": np.nan}',
        'spins = [spin[letter] for letter in "".join(drawn.split())]',
        f"pictures = np.reshape(spins, {letters.shape})",
    ]
    code = ["pictures", repr(tuple(fitted.couplings))]
    if fitted.weights is not None:
        lines.append(f"weights = {pformat(fitted.weights.tolist(), compact=True)}")
        code.append("weights=weights")
    lines += [assignment("result", "ic.lattice.fit", *code, periodic=fitted.periodic), _PRINT]
    figures = ["plots.lattice_picture(pictures[-1])", "plots.lattice_couplings(result)"]
    if has_check:
        figures.append("plots.lattice_check(result)")
    numbers = "\n".join(lines) + (_PRINT_TEMPERATURE if fitted.temperature else "")
    return program("data", numbers, figures, numpy=True)
