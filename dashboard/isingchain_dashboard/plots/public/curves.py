"""The public plot of any quantity of a model against any parameter."""

from collections.abc import Mapping, Sequence

import holoviews as hv
import numpy as np

from isingchain import IsingError
from isingchain.errors import finite_number, one_of
from isingchain.phases.branch_curves import branch_curves, family_curves
from isingchain.phases.exponents import approaches
from isingchain.phases.model import Model, meaning
from isingchain.phases.scanning import check_values, scan

from ..curves import power_law
from ..curves.branches import Family, Present, branches
from ..curves.variables import AXES, MOST_CURVES, QUANTITIES, Abscissa, usual_abscissa, varied_by
from ..engine.display import displayed, require
from .checking import is_nothing


def curve(
    model: Model,
    quantity: str,
    against: str = "temperature",
    span: tuple[float, float] | None = None,
    *,
    axes: str = "linear",
    family: Mapping[str, Sequence[float]] | None = None,
) -> hv.Overlay:
    """Plot a quantity of a model against a parameter, on every branch, with a dot at its own state.

    Parameters
    ----------
    model : phases.Model
        Its couplings are energies. With ``j_mf=0`` it is the plain chain.
    quantity : str
        "m", "g", "free_energy", "energy", "entropy", "specific_heat", "susceptibility",
        "inverse_susceptibility" or "correlation_length", in the units of `phases.scan`.
    against : str, default "temperature"
        "temperature", "1/temperature", "h", "j", "j_mf", or sites such as "1,3".
    span : (float, float), optional
        The ends of the x axis, in the unit of the couplings. By default they suit the model.
    axes : {"linear", "log", "log-log", "exponents"}, default "linear"
        "log" is for y alone. "exponents" plots against the distance from the nearest continuous
        transition within `span`, on log axes, and writes the slopes.
    family : mapping, optional
        One other parameter with up to six values, as in ``{"h": [0, 0.1, 0.3]}``. Each gets a
        curve. It cannot go with "exponents".

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    Isotherms of the Curie–Weiss magnet:

    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> model = ic.phases.Model(ic.Chain({}), j_mf=0.5)
    >>> plot = plots.curve(model, "m", "h", family={"temperature": [0.6, 0.8, 1.4]})
    """
    require(model, Model, "a phases.Model")
    one_of(quantity, "The quantity", QUANTITIES)
    one_of(axes, "The choice of axes", AXES)
    require(against, str | tuple, "the name of a parameter as `against`")
    family = None if is_nothing(family) else family
    abscissa = _abscissa(model, against, span, is_log=axes == "log-log")
    shown, with_length = QUANTITIES[quantity], quantity == "correlation_length"
    present = Present(model, scan(model, "temperature", [model.temperature]))
    curves = branch_curves(model, abscissa.axis, with_length)
    if axes != "exponents":
        further = None if family is None else _family(model, abscissa, family, with_length)
        return displayed(branches(shown, abscissa, curves, present, further, axes != "linear"))
    if family is not None:
        raise IsingError("Exponents are drawn for one model; leave out the family.")
    change = power_law.nearest_continuous(curves, model.value(abscissa.parameter))
    laws = power_law.power_laws(shown, change, approaches(curves, change, with_length))
    return displayed(power_law.power_law(shown, abscissa.parameter, change, laws, present))


def _abscissa(model: Model, against: str, span: Sequence[float] | None, is_log: bool) -> Abscissa:
    if span is None:
        abscissa = usual_abscissa(model, against, is_log)
    elif np.array(span, dtype=object).shape == (2,):
        low, high = (finite_number(end, "An end of the span") for end in span)
        abscissa = Abscissa(against, (low, high), is_log)
    else:
        raise IsingError(f"The span is {span!r}; give its two ends.")
    check_values(model, varied_by(against), [abscissa.axis.lowest, abscissa.axis.highest])
    return abscissa


def _family(
    model: Model, abscissa: Abscissa, family: Mapping[str, Sequence[float]], with_length: bool
) -> Family:
    if not isinstance(family, Mapping) or len(family) != 1:
        raise IsingError('A family is one parameter with its values, as in {"h": [0, 0.1]}.')
    ((parameter, given),) = family.items()
    if meaning(parameter) == meaning(abscissa.parameter):
        raise IsingError("A family needs another parameter than that of the axis.")
    values = tuple(sorted(set(check_values(model, parameter, given).tolist())))
    if not 1 <= len(values) <= MOST_CURVES:
        raise IsingError(f"A family has 1 to {MOST_CURVES} values.")
    return Family(parameter, family_curves(model, abscissa.axis, parameter, values, with_length))
