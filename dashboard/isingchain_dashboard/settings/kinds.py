"""Kinds of setting beyond those of `param`."""

import param

from isingchain.exact.subsets import Subset


class LogNumber(param.Number):
    """A number whose slider is logarithmic."""


class LogInteger(param.Integer):
    """A whole number whose slider is logarithmic."""


class LongString(param.String):
    """A text that may be several times as long as others, since it holds whole states."""


class ViewChoice(param.Selector):
    """A choice among a page's views, each of which has a button however many there are."""


class Couplings(param.Dict):
    """Values by subset name, such as {"1,3": 0.2}, for some of the subsets on offer."""

    __slots__ = ("bounds", "offered")

    def __init__(self, offered: list[Subset], bounds: tuple[float, float], label: str) -> None:
        super().__init__(default={}, label=label)
        self.offered = offered
        self.bounds = bounds
