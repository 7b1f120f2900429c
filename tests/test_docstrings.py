"""help() explains every public function, class and method: each parameter, and the result."""

import dataclasses
import inspect
import re

import pytest

import isingchain as ic
from public_names import public_callables, public_classes, public_methods

FUNCTIONS = {name: f for name, f in public_callables().items() if not inspect.isclass(f)}
CLASSES = {kind.__name__: kind for kind in sorted(public_classes(), key=str)}
MEMBERS = {
    f"{owner}.{name}": member
    for owner, kind in CLASSES.items()
    for name, member in public_methods(kind).items()
}
METHODS = {name: member for name, member in MEMBERS.items() if inspect.isfunction(member)}
# Users make these themselves, so their parameters need explaining too.
BUILT_BY_USERS = (ic.Chain, ic.LongRange, ic.phases.Model)
# Its docstring says that the fields which it leaves out serve the dashboard.
PARTLY_PUBLIC = {"Analysis"}


def section(member, *headings):
    """The text under these numpydoc headings."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(member) or "", flags=re.MULTILINE)
    texts = dict(zip(parts[::2], parts[1::2], strict=True))
    return "".join(texts.get(heading, "") for heading in headings)


def entries(member, *headings):
    """The names that those sections explain: each is followed by its type, or by a description."""
    heads = re.findall(r"^([*\w][*\w, ]*?)(?: : |\n +\S)", section(member, *headings), re.MULTILINE)
    return {name.strip(" *") for head in heads for name in head.split(",")}


def parameters(member):
    return set(inspect.signature(member).parameters) - {"self"}


@pytest.mark.parametrize("name", FUNCTIONS | METHODS)
def test_a_function_explains_its_parameters_and_its_result(name):
    function = (FUNCTIONS | METHODS)[name]
    named, explained = parameters(function), entries(function, "Parameters")
    if (keywords := inspect.getfullargspec(function).varkw) and explained - named:
        assert explained >= named - {keywords}  # it lists the keywords one by one
    else:
        assert explained == named
    if inspect.signature(function).return_annotation not in (None, "None"):
        assert section(function, "Returns", "Yields").strip()


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_explains_its_parameters_or_fields(name):
    kind = CLASSES[name]
    assert kind.__doc__
    assert not kind.__doc__.startswith(f"{name}(")  # as a dataclass writes for itself
    if kind in BUILT_BY_USERS:
        assert entries(kind, "Parameters") == parameters(kind)
    elif name not in PARTLY_PUBLIC:
        fields = getattr(kind, "_fields", ())
        if dataclasses.is_dataclass(kind):
            fields = [field.name for field in dataclasses.fields(kind)]
        public = {field for field in fields if not field.startswith("_")}
        assert public - entries(kind, "Attributes", "Parameters") == set()


def test_every_property_is_explained():
    assert [name for name, member in MEMBERS.items() if not member.__doc__] == []


def test_the_package_introduces_each_of_its_names():
    assert [name for name in ic.__all__ if f"`{name}`" not in ic.__doc__] == []
