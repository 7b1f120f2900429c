"""The public functions and classes of the core and of the dashboard, found from their `__all__`."""

import inspect
import typing
from functools import cached_property

import isingchain
import isingchain_dashboard
from isingchain_dashboard import plots

# A Model hands these to the dashboard. The manual does not list them, and they may change.
SOLVERS = {"Landscape", "Systems"}


def public_callables(modules=(isingchain, isingchain_dashboard, plots)):
    """The functions and classes by their full names, such as "isingchain.phases.Model"."""
    found = {}
    for module in modules:
        for name in module.__all__:
            member = getattr(module, name)
            if inspect.ismodule(member):
                inner = public_callables([member])
                prefix = f"{module.__name__}.{name}"
                found |= {f"{prefix}.{key.rpartition('.')[2]}": inner[key] for key in inner}
            elif callable(member):
                found[f"{module.__name__}.{name}"] = member
    return found


def public_methods(kind):
    """The methods and properties without an underscore that our code gives a class, by name."""
    found = {}
    for base in reversed(kind.__mro__):
        if base.__module__.startswith("isingchain"):
            found |= {
                name: member
                for name, member in vars(base).items()
                if not name.startswith("_")
                and (inspect.isfunction(member) or isinstance(member, property | cached_property))
            }
    return found


def public_classes():
    """The public classes, those that public functions return, and those that all these return."""
    waiting, found = list(public_callables().values()), set()
    while waiting:
        member = waiting.pop()
        if not inspect.isclass(member):
            function = getattr(member, "fget", None) or getattr(member, "func", member)
            hints = typing.get_type_hints(function, localns={"DataFrame": object})
            waiting += _classes_in(hints.get("return"))
        elif member not in found and member.__name__ not in SOLVERS:
            found.add(member)
            waiting += public_methods(member).values()
    return found


def _classes_in(annotation):
    """Our own classes that a type annotation names, at any depth."""
    kind = typing.get_origin(annotation) or annotation
    if isinstance(kind, type) and kind.__module__.startswith("isingchain"):
        yield kind
    for argument in typing.get_args(annotation):
        yield from _classes_in(argument)
