"""The page."""

from ...session import Session
from ...ui.layout import Layout
from ..page import Page


class PhasePage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.layout = Layout([], [])
