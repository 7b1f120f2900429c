"""Kinds of setting beyond those of `param`."""

from typing import Any

import param

from isingchain.exact import subsets


class LogNumber(param.Number):
    """A number whose slider is logarithmic."""


class LogInteger(param.Integer):
    """A whole number whose slider is logarithmic."""


class Couplings(param.Dict):
    """Values by subset name, such as {"1,3": 0.2}, for some of the subsets on offer."""

    __slots__ = ("bounds", "offered")

    def __init__(
        self, offered: list[subsets.Subset], bounds: tuple[float, float], **options: Any
    ) -> None:
        super().__init__(default=options.pop("default", {}), **options)
        self.offered = offered
        self.bounds = bounds
