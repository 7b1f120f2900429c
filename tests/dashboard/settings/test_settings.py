import json
from pathlib import Path
from urllib.parse import parse_qsl

import param
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from isingchain import IsingError
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.settings import formats
from isingchain_dashboard.settings.combined import NAMES, PARAMETERS, Settings, defaults
from isingchain_dashboard.settings.kinds import Couplings
from isingchain_dashboard.settings.validation import validate
from isingchain_dashboard.ui import export
from isingchain_dashboard.ui.session import Session

STORED = Path(__file__).parents[2] / "stored" / "version-1"
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=4,
)


def read_query(query):
    return formats.from_query(dict(parse_qsl(query, keep_blank_values=True)))


def unusual(parameter):
    """A value that is not the default."""
    if isinstance(parameter, Couplings):
        return {"1,3": -1 / 3, "1,2,6": 0.0}
    if isinstance(parameter, param.Boolean):
        return not parameter.default
    if isinstance(parameter, param.Number):
        low, high = parameter.bounds or (-7, 7)
        return next(x for x in (high, low, 3) if x is not None and x != parameter.default)
    if isinstance(parameter, param.ListSelector):
        return [] if parameter.default else list(parameter.objects)
    if isinstance(parameter, param.Selector):
        return [option for option in parameter.objects if option != parameter.default][-1]
    return ["a;b %3B", "é&=#"] if isinstance(parameter, param.List) else "<b>é & + = #?</b>"


def test_no_two_pages_claim_one_name():
    assert len(NAMES) == len(set(NAMES))
    assert "v" not in NAMES


def test_every_setting_survives_a_link_and_a_file():
    values = {name: unusual(parameter) for name, parameter in PARAMETERS.items()}
    assert read_query(formats.to_query(values)) == (values, [])
    assert formats.from_file(formats.to_file(values)) == (values, [])
    assert read_query(formats.to_query(defaults())) == (defaults(), [])


def test_a_typed_link_starts_from_free_spins_and_a_bare_one_from_the_first_preset():
    assert read_query("h=0.2&j=%E2%88%920.5") == (defaults() | {"h": 0.2, "j": -0.5}, [])
    assert read_query("theme=dark")[0]["couplings"]


@pytest.mark.parametrize(
    ("bad", "named"),
    [
        ("h=true", "h cannot be “true”"),
        ("h=nan", "h cannot be"),
        ("h=99", "from -4 to 4"),
        ("h=0,5", "a point for decimals"),
        ("window=2.5", "whole number"),
        ("page=nowhere", "choose from explore"),
        ("sampled=perhaps", "true or false"),
        ("temprature=2", "Did you mean temperature?"),
        ("v=2", "newer"),
    ],
)
def test_a_bad_value_is_named_and_the_rest_loads(bad, named):
    values, problems = read_query(f"j=0.5&{bad}&j_mf=1")
    assert values == defaults() | {"j": 0.5, "j_mf": 1}
    assert len(problems) == 1
    assert named in problems[0]


def test_one_bad_coupling_leaves_the_others():
    values, problems = read_query("couplings=2,4:0.5;1,9:1;1,2:1;x:1;1,4:7;1,3:1;1,2,3:-1")
    assert values["couplings"] == {"1,3": 0.5, "1,2,3": -1}
    assert len(problems) == 5


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.sampled_from(NAMES), JSON)
def test_any_value_is_either_usable_or_named(name, raw):
    values, problems = validate({name: raw})
    assert values or problems
    assert formats.from_file(formats.to_file(Settings(**values).values()))[1] == []


@pytest.mark.parametrize("text", ["", "a,b\n1,2", "[1]", '{"settings": {}}', "[" * 100_000])
def test_other_files_are_refused(text):
    with pytest.raises(IsingError, match="nothing was changed"):
        formats.from_file(text)


@pytest.mark.parametrize("depth", [21, 400, 990, 5000])
@pytest.mark.parametrize("place", ['"settings": {"page": %s}', '"settings": {}, "version": %s'])
@pytest.mark.parametrize("nest", ["[]", ('{"a":', "}")])
def test_a_deeply_nested_state_is_refused(depth, place, nest):
    nested = place % (nest[0] * depth + "1" + nest[1] * depth)
    with pytest.raises(IsingError, match=r"nested more than 20 deep.*nothing was changed"):
        formats.from_file(f'{{"format": "isingchain", {nested}}}')


def test_a_value_that_holds_itself_is_named():
    loop = []
    loop.append(loop)
    assert validate({"page": loop, "h": 1}) == (
        {"h": 1},
        ["page cannot be nested more than 20 deep."],
    )


def test_a_flood_of_unknown_names_is_refused_or_gets_few_hints():
    def state(count):
        return formats.to_file({f"temperature{n}": 0 for n in range(count)} | {"h": 1})

    with pytest.raises(IsingError, match=r"more than 1,000 settings.*nothing was changed"):
        formats.from_file(state(7000))
    with pytest.raises(IsingError, match="over 200 kB"):
        formats.from_file(state(20_000))
    values, problems = formats.from_file(state(999))
    assert (values["h"], len(problems)) == (1, 999)
    assert sum("Did you mean" in problem for problem in problems) == 10


def test_version_1_link_and_file_open_whole():
    text = (STORED / "state.json").read_text(encoding="utf-8")
    stored = json.loads(text)["settings"]
    link = (STORED / "link.txt").read_text().strip().partition("?")[2]
    # The link omits the defaults that the file spells out, so this also holds them still.
    for values, problems in (formats.from_file(text), read_query(link)):
        assert problems == []
        assert {name: values[name] for name in stored} == stored


def test_version_1_defaults_are_unchanged():
    stored = json.loads((STORED / "defaults.json").read_text(encoding="utf-8"))["settings"]
    assert defaults(stored) == stored


def test_undo_takes_back_a_whole_drag_and_not_the_theme():
    dashboard = Dashboard({"h": 0.1})
    session, frame = dashboard.session, dashboard.frame
    requests = [
        *({"h": h, "dragging": True} for h in (0.2, 0.3)),
        {"dragging": False},
        {"window": 2},
    ]
    for serial, request in enumerate(requests, 1):
        dashboard.page.controls._handle_msg({"serial": serial, "request": request})
    frame.receive({"theme": "dark"})
    seen = []
    for action in ("undo", "undo", "undo", "redo"):
        frame._handle_msg({"serial": 1, "request": {action: True}})
        seen.append((session.settings.h, session.settings.window))
    assert seen == [(0.3, 4), (0.1, 4), (0.1, 4), (0.3, 4)]
    assert (session.settings.theme, frame.can_redo) == ("dark", True)
    session.apply({"j": 1})
    assert not frame.can_redo


def test_users_share_no_value():
    first, second = Session(), Session()
    for name, value in first.settings.values().items():
        assert not isinstance(value, list | dict) or value is not getattr(second.settings, name)


def test_text_in_a_download_is_no_formula():
    table = {"=a": ["=1+1", " @x", "+-+", "plain"], "n": [-1.5, float("nan"), 2, float("-inf")]}
    assert export.csv_text(table) == "'=a,n\r\n'=1+1,-1.5\r\n' @x,\r\n'+-+,2\r\nplain,'-inf\r\n"
    assert export.file_name("../a<b>:c") == "a-b-c"


def test_a_number_too_long_to_print_is_refused_by_name():
    assert validate({"h": 10**5000, "j": 1}) == ({"j": 1.0}, ["h is too large."])
