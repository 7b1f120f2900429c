"""What stands in for a page whose libraries are absent, as those of Your data are in a browser."""

from html import escape

from ..settings.pages import PAGES
from ..ui import installed
from ..ui.card import Card, Markup
from ..ui.layout import Layout, Row
from ..ui.session import Session
from .page import Page


class AbsentPage(Page):
    """Says what the page needs, and how to install the product."""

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
<p>Saved states open there too. In a lesson, the questions and answers of these steps still
work, without their plots.</p>"""
        card = Card(session, f"{page.title} runs on your own computer", Markup(text))
        self.layout = Layout([], [Row(card, height=0)])
