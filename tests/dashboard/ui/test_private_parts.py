"""The private names of Panel and BokehJS are declared where they are used, and Panel has its own.

An override of a method that has gone would never be called, and nothing else would tell.
"""

import re
import runpy
from types import FunctionType

import pytest
from bokeh import models
from bokeh.document import Document
from panel.custom import JSComponent
from panel.reactive import Syncable

from isingchain_dashboard import assets
from isingchain_dashboard.ui import part
from isingchain_dashboard.ui.card import Markup

OVERRIDDEN = [
    name
    for name, member in vars(part.Part).items()
    if re.match("_[a-z]", name) and isinstance(member, FunctionType | classmethod)
]
SCRIPTS = sorted((assets.FOLDER / "ui").rglob("*.js"))


def code_of(script):
    return re.sub(r"//.*|/\*(?s:.*?)\*/", "", script.read_text(encoding="utf-8"))


def test_every_override_is_a_short_cut_that_finds_its_names():
    assert OVERRIDDEN
    assert {name: [] for name in OVERRIDDEN} == part.MISSING_NAMES


@pytest.mark.parametrize("name", ["_handle_msg", "_send_msg"])
def test_a_documented_method_of_panel(name):
    assert callable(getattr(JSComponent, name))


def test_panels_records_of_a_component():
    markup = Markup("text")
    root = markup.get_root(Document())
    assert markup._models == {root.ref["id"]: (root, None)}
    assert markup._changing == {}
    assert root.bundle.startswith("isingchain-")


def test_panels_own_method_stays_where_a_name_has_gone(monkeypatch, caplog):
    for owner in JSComponent.__mro__:
        if "_process_event" in vars(owner):
            monkeypatch.delattr(owner, "_process_event")
    rebuilt = runpy.run_path(part.__file__)["Part"]
    assert rebuilt._process_bokeh_event is Syncable._process_bokeh_event
    assert rebuilt._param_change is not JSComponent._param_change
    assert "Panel has no _process_event" in caplog.text


@pytest.mark.parametrize(
    "script", [s for s in SCRIPTS if s.parent.name == "bokeh"], ids=lambda script: script.name
)
def test_a_patch_declares_the_private_names_that_it_uses(script):
    """BokehJS spells its names with underscores, and we do not. One before `?.` may be absent."""
    code = code_of(script)
    quoted = " ".join(re.findall(r'"(.*?)"', code))
    kinds = (models.Plot, models.GlyphRenderer, models.Axis)
    public = {"cb_obj", "is_idle"}.union(*(kind.properties() for kind in kinds))
    used = set(re.findall(r"\b[a-z]*_[a-z_]+\b(?!\?\.)", code))
    assert used - public - set(re.findall(r"\w+", quoted)) == set()


def test_no_other_script_reaches_into_bokeh():
    private = re.compile(r"\bBokeh\.(?!embed\b)|\._[a-z]|shadow_el|_views?\b")
    others = [script for script in SCRIPTS if script.parent.name != "bokeh"]
    assert [script.name for script in others if private.search(code_of(script))] == []
