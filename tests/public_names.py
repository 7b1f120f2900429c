"""The public functions and classes of the core and of the dashboard, found from their `__all__`."""

import inspect
from functools import cached_property

import isingchain
import isingchain_dashboard
from isingchain_dashboard import plots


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
