"""The private names of Panel that we rely on are still there, and are documented.

An override of a method that has gone would never be called, and nothing else would tell.
"""

from pathlib import Path
from types import FunctionType

import pytest
from bokeh.document import Document
from panel.custom import JSComponent

from isingchain_dashboard.ui.card import Markup
from isingchain_dashboard.ui.part import Part

ARCHITECTURE = (Path(__file__).parents[3] / "docs" / "architecture.md").read_text(encoding="utf-8")
OVERRIDDEN = [
    name
    for name, member in vars(Part).items()
    if name.startswith("_")
    and not name.startswith("__")
    and isinstance(member, FunctionType | classmethod)
]


@pytest.mark.parametrize("name", [*OVERRIDDEN, "_process_event", "_handle_msg", "_send_msg"])
def test_a_method_of_panel(name):
    assert callable(getattr(JSComponent, name))
    assert f"`{name}`" in ARCHITECTURE


def test_panels_records_of_a_component():
    part = Markup("text")
    root = part.get_root(Document())
    assert part._models == {root.ref["id"]: (root, None)}
    assert part._changing == {}
    assert root.bundle.startswith("isingchain-")
