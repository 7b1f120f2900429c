"""The palette, for the pages that do not yet draw from `plots`."""

from ..plots.palette import *  # noqa: F403
