"""What stands in for a page whose libraries are absent, as those of Your data are in a browser."""

import json
from html import escape

from .. import assets
from ..settings.combined import Values
from ..settings.pages import PAGES
from ..ui import installed
from ..ui.card import Card, Markup
from ..ui.layout import Layout, Row
from ..ui.session import Session
from .page import Page

STILLS = "stills.json"  # among a site's assets: what site/stills.py has drawn, by `place_in_lesson`
_PLACE = ("page", "lesson", "step", "revealed")


class AbsentPage(Page):
    """Says what the page needs, and how to install the product.

    In a lesson it first shows pictures of the step's plots.
    """

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        page = PAGES[session.settings.page]
        text = f"""<p>{page.title} needs {installed.absent(*page.needs)}, which a browser does not
have. So do figures as SVG and PDF. The installed product has them all, and takes three steps:</p>
<ol><li>Install Python 3.11 or newer, if you have none.</li>
<li><a href="{escape(installed.WHEEL)}" download>Download isingchain</a> from this site.</li>
<li>In a terminal, in the folder of that file:
<pre>python -m pip install {escape(installed.WHEEL.rpartition("/")[2])}
python -m isingchain_dashboard</pre></li></ol>
<p>Saved states open there too.</p>"""
        self._pictures = Markup()
        self._stills = Card(session, "This step's plots, as still pictures", self._pictures)
        advice = Card(session, f"{page.title} runs on your own computer", Markup(text))
        self.layout = Layout([], [Row(self._stills, height=0), Row(advice, height=0)])
        self.follow(self._show_stills, _PLACE)

    def _show_stills(self) -> None:
        has_stills = (assets.FOLDER / STILLS).is_file()
        stills = json.loads(assets.text(STILLS)) if has_stills else {}
        self._pictures.html = stills.get(place_in_lesson(self.session.values), "")
        self._stills.visible = bool(self._pictures.html)


def place_in_lesson(values: Values) -> str:
    """Name the question or the answer of a lesson that these settings show, and its page."""
    return " ".join(str(values[name]) for name in _PLACE)
