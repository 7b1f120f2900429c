"""`functools.cached_property`, without the lock that it has in Python 3.11.

That lock is shared by all instances of a class. A job that gave way inside such a property would
keep every other user out of it, and two such jobs would wait for each other for ever.
"""

import functools
import sys
from contextlib import nullcontext
from typing import TYPE_CHECKING

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property as cached_property  # noqa: TID251
else:

    class cached_property(functools.cached_property):  # noqa: TID251
        lock = property(lambda self: nullcontext(), lambda self, unused: None)
