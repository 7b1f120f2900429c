"""The phase diagram of any chain over two parameters, coarse first and then finer."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ..errors import IsingError, check_progress, wrong_type, yes_or_no
from ..exact.tabular import Columns, Tabular
from ..exact.walsh import Array
from . import pixels
from .energy_plane import EnergyPlane
from .grid import axis_values
from .isolated import IsolatedLines, isolated_lines
from .isolated_family import LEAST_JUMP
from .lines import POINT_KINDS, BathLines, Lines
from .model import ENERGY, Model, check_model, meaning
from .resolution import SMALLEST_JUMP

_SPINODAL_SIDE, _LINE_SIDE = pixels.SIDES[1:3]
# The share of the work that is done before each grid, before the lines, the spinodals and the lines
# at fixed energy, and after those.
_SHARES = (0.0, 0.08, 0.12, 0.2, 0.4, 0.55, 0.7, 0.9)

# The kind that a table gives to the entries of each field.
_LINE_KINDS = {
    "first_order": "first order",
    "second_order": "second order",
    "spinodals": "spinodal",
}


class Axis(NamedTuple):
    """A parameter of `Model`, and its range."""

    name: str
    lowest: float
    highest: float


class Resolution(NamedTuple):
    """The finest structure that a diagram shows.

    Attributes
    ----------
    x, y : float
        A hundredth of each axis. A line or a phase that fits within this may be missed, and the
        points that are found lie closer than this to their true places.
    m : float
        The least jump in m that is followed, in the diagram's finer ensemble.
    """

    x: float
    y: float
    m: float


@dataclass(frozen=True, repr=False)
class Table(Tabular):
    """A diagram's lines or points. It prints as a table, and ``to_frame()`` gives it to pandas.

    Attributes
    ----------
    title : str
    headings : tuple of str
        The names of the columns.
    rows : tuple of tuple
        Each with a value for every heading.
    """

    title: str
    headings: tuple[str, ...]
    rows: tuple[tuple[Any, ...], ...]

    def _columns(self) -> Columns:
        return {name: [row[i] for row in self.rows] for i, name in enumerate(self.headings)}

    def _title(self) -> str:
        return self.title


@dataclass(frozen=True, repr=False)
class Diagram(Lines, Tabular):
    """A phase diagram over two parameters. `phases.phase_diagram` makes one, and shows its use.

    ``to_frame()`` lists m at each point of the grid; `line_table` and `point_table` list the rest.

    Attributes
    ----------
    names : (str, str)
        The parameters across (x) and up (y).
    x, y : ndarray, shape (201,)
        Their values on the grid.
    m : ndarray, shape (201, 201)
        The equilibrium: ``m[row, column]`` is at ``y[row]`` and ``x[column]``. It is canonical,
        or on an axis of energy microcanonical, and then NaN where no state has that energy.
    temperature, entropy : ndarray of shape (201, 201), or None
        On an axis of energy, those of the same states. The entropy is per spin, in nats.
    first_order, second_order, spinodals : tuple of ndarray, each of shape (2, n)
        The canonical lines, with x in row 0 and y in row 1. At a spinodal a metastable state ends.
    tricritical_points, fourth_order_points, critical_points : tuple of (x, y)
    critical_end_points, triple_points, unresolved_points : tuple of (x, y)
        The canonical points, each a pair of floats.
    microcanonical : IsolatedLines or None
        The lines and points at fixed energy, if they were asked for.
    """

    names: tuple[str, str]
    x: Array
    y: Array
    m: Array
    spinodals: tuple[Array, ...] = ()
    microcanonical: IsolatedLines | None = None
    temperature: Array | None = None
    entropy: Array | None = None

    @property
    def resolution(self) -> Resolution:
        """The finest structure that is shown. Narrower axes resolve more.

        Returns
        -------
        Resolution
            ``x`` and ``y`` are a hundredth of each axis: a line or a phase that fits within them
            may be missed. ``m`` is the least jump in m that is followed.
        """
        x, y = (float(np.ptp(values)) / (_LINE_SIDE - 1) for values in (self.x, self.y))
        return Resolution(x, y, LEAST_JUMP if self.microcanonical else SMALLEST_JUMP)

    def line_table(self) -> Table:
        """List the lines of both ensembles, with a row for each point along them.

        Returns
        -------
        Table
            It prints as a table, and has ``to_frame()``. The columns are

            - "ensemble": "canonical", or "microcanonical" if that was asked for;
            - "kind": "first order", "second order" or "spinodal";
            - "line": a number from 0, which the rows of one line share with no other;
            - the two parameters, under their `names`.

        Examples
        --------
        >>> import isingchain as ic
        >>> model = ic.phases.Model(ic.Chain({}), j_mf=0.5)
        >>> diagram = ic.phases.phase_diagram(model, ("k", 0, 1), ("temperature", 0.5, 2))
        >>> lines = diagram.line_table().to_frame()
        >>> list(lines.columns)
        ['ensemble', 'kind', 'line', 'k', 'temperature']
        >>> for (number, kind), line in lines.groupby(["line", "kind"]):
        ...     print(number, kind, f"up to T = {line.temperature.max():.3f}")
        0 second order up to T = 1.763
        """
        rows = [
            (ensemble, kind, number, x, y)
            for number, (ensemble, kind, line) in enumerate(self._entries(_LINE_KINDS))
            for x, y in line.T.tolist()
        ]
        headings = ("ensemble", "kind", "line", *self.names)
        return Table("The lines of a phase diagram", headings, tuple(rows))

    def point_table(self) -> Table:
        """List the special points of both ensembles, with a row for each.

        Returns
        -------
        Table
            It prints as a table, and has ``to_frame()``. The columns are

            - "ensemble": "canonical", or "microcanonical" if that was asked for;
            - "kind": "tricritical point", "fourth-order point", "critical point",
              "critical end point", "triple point" or "unresolved point";
            - the two parameters, under their `names`.

        Examples
        --------
        >>> import isingchain as ic
        >>> model = ic.phases.Model(ic.Chain({}), j_mf=0.5)
        >>> diagram = ic.phases.phase_diagram(model, ("k", -0.4, 0), ("temperature", 0.3, 1))
        >>> diagram.point_table()
        The special points of a phase diagram
          ensemble   kind               k          temperature
          canonical  tricritical point  -0.317142  0.57735
        """
        rows = [(ensemble, kind, *point) for ensemble, kind, point in self._entries(POINT_KINDS)]
        headings = ("ensemble", "kind", *self.names)
        return Table("The special points of a phase diagram", headings, tuple(rows))

    def _entries(self, kinds: Mapping[str, str]) -> Iterator[tuple[str, str, Any]]:
        """Each line or point in the fields that `kinds` lists, after its ensemble and its kind."""
        for ensemble, lines in (("canonical", self), ("microcanonical", self.microcanonical)):
            for field_name, kind in kinds.items():
                # An ensemble that was not asked for is None, and fixed energy has no spinodals.
                for entry in getattr(lines, field_name, ()):
                    yield ensemble, kind, entry

    def _columns(self) -> Columns:
        x, y = np.meshgrid(self.x, self.y)
        columns = dict(zip((*self.names, "m"), (x, y, self.m), strict=True))
        if self.temperature is not None and self.entropy is not None:
            columns |= {"temperature": self.temperature, "entropy": self.entropy}
        return {name: values.ravel() for name, values in columns.items()}

    def _title(self) -> str:
        kinds = [*(field.name for field in fields(Lines)), "spinodals"]
        counts = [f"{kind}: {len(getattr(self, kind))}" for kind in kinds if getattr(self, kind)]
        return "; ".join([f"A phase diagram of {len(self.x)} × {len(self.y)} points", *counts])

    def __setstate__(self, stored: dict[str, Any]) -> None:
        """Open a pickle. Those of the first release do not say which parameters the axes vary."""
        vars(self).update({"names": ("x", "y"), **stored})


def phase_diagram(
    model: Model,
    across: tuple[str, float, float],
    up: tuple[str, float, float],
    progress: Callable[[float], None] | None = None,
    *,
    microcanonical: bool = False,
) -> Diagram:
    """Compute the phase diagram over two parameters: m on a grid, and the lines between phases.

    Parameters
    ----------
    model : Model
        Gives every parameter that is not on an axis.
    across, up : (str, float, float)
        The x axis and the y axis: a parameter, and its lowest and highest value. The parameter is
        "temperature", "h", "j", "j_mf" or sites such as "1,3", all in the unit of the couplings, or
        one of Kardar's ratios "k" (K/J) and "k2" (K₂/J). Temperatures are positive.
        With `microcanonical`, one axis may be "energy" in place of "temperature". It is per spin,
        in the unit of the couplings, with a bond counted as −j (s s' − 1): so the ferromagnet of
        Kardar's model has −J/2, and random spins have K/2.
    progress : callable, optional
        Called now and then with the fraction of the work that is done. It may raise to cancel.
    microcanonical : bool, default False
        Whether to find the lines and points at fixed energy too, which takes longer.

    Returns
    -------
    Diagram
        The canonical ensemble is in these fields:

        - ``x``, ``y``: the grid's values on each axis, of shape (201,); ``names``: their names;
        - ``m``: the equilibrium, of shape (201, 201), indexed [y, x]. Of ±m, the positive one.

        A **line** is an array of shape (2, n), so ``x, y = line``. These are tuples of lines:

        - ``first_order``: m jumps;
        - ``second_order``: order sets in continuously;
        - ``spinodals``: a metastable state ends.

        A **point** is a pair of floats (x, y). These are tuples of points, and often empty:

        - ``tricritical_points``: a transition changes from second to first order;
        - ``fourth_order_points``: the m⁶ term of the free energy vanishes there too;
        - ``critical_points``: a jump shrinks to nothing;
        - ``critical_end_points``: a second-order line runs into a first-order one;
        - ``triple_points``: three first-order lines meet;
        - ``unresolved_points``: nothing meets, but the jump is too weak to be followed further.

        ``microcanonical`` is None unless it was asked for. It has the same lines and points at
        fixed energy, without spinodals, at the temperature that the isolated chain has there. That
        temperature jumps at a first-order transition, so ``first_order`` holds two edges for each,
        and ``bands`` the polygons between them, each of shape (2, n). Its ``points`` give each
        point's ``kind``, ``x``, ``y``, ``energy``, ``temperature``, ``m`` and ``phases``.

        On an **axis of energy**, each microcanonical transition is one line. ``m`` is that of the
        isolated chain, as are the further grids ``temperature`` and ``entropy``; all are NaN where
        no state has the energy. Above the energy of random spins the temperature is negative. The
        canonical lines are drawn at the energies that the chain has in a bath, so a first-order
        one has two edges, with the latent heat between them. There are no spinodals.

        ``resolution`` has the ``x``, ``y`` and jump in ``m`` below which structure may be missed.

        ``line_table()`` and ``point_table()`` tabulate both ensembles; ``to_frame()`` lists m.

    Examples
    --------
    Kardar's model in both ensembles. With ``j_mf=0.5`` his J is 1, and the axis "k" sets the bond.

    >>> import isingchain as ic
    >>> model = ic.phases.Model(ic.Chain({}), j_mf=0.5)
    >>> diagram = ic.phases.phase_diagram(
    ...     model, ("k", -0.55, -0.2), ("temperature", 0.01, 0.8), microcanonical=True
    ... )
    >>> diagram.point_table().to_frame().round(4)
             ensemble               kind       k  temperature
    0       canonical  tricritical point -0.3171       0.5774
    1  microcanonical  tricritical point -0.3595       0.4494

    To draw it, with m in blue, the canonical ensemble in black and the microcanonical in orange.
    First-order lines are solid, and second-order ones dashed.

    >>> import matplotlib.pyplot as plt
    >>> figure, axes = plt.subplots()
    >>> _ = axes.set(xlabel="K/J", ylabel="T/J")
    >>> _ = axes.pcolormesh(diagram.x, diagram.y, diagram.m, cmap="Blues", vmax=2)
    >>> for band in diagram.microcanonical.bands:
    ...     _ = axes.fill(*band, color="darkorange", alpha=0.2)
    >>> for lines, colour in [(diagram.microcanonical, "darkorange"), (diagram, "black")]:
    ...     for x, y in lines.first_order:
    ...         _ = axes.plot(x, y, "-", color=colour)
    ...     for x, y in lines.second_order:
    ...         _ = axes.plot(x, y, "--", color=colour)
    ...     for x, y in lines.tricritical_points:
    ...         _ = axes.plot(x, y, "o", color=colour)
    >>> plt.show()  # doctest: +SKIP
    >>> plt.close(figure)
    """
    check_model(model)
    check_progress(progress)
    microcanonical = yes_or_no(microcanonical, "microcanonical")
    axes = as_axis(across, "across"), as_axis(up, "up")
    *_, finest = diagrams(model, *axes, progress, microcanonical=microcanonical)
    return finest


def as_axis(given: Any, name: str) -> Axis:
    """A user's axis. Its parameter and range are checked where they are used."""
    expected = 'a parameter with its lowest and highest value, as in ("temperature", 0.1, 2)'
    if isinstance(given, str):
        raise wrong_type(given, name, expected)
    try:
        parts = tuple(given)
    except TypeError:
        raise wrong_type(given, name, expected) from None
    if len(parts) != len(Axis._fields):
        raise IsingError(f"{name} has length {len(parts)}; give {expected}.")
    return Axis(*parts)


def diagrams(
    model: Model,
    across: Axis,
    up: Axis,
    progress: Callable[[float], None] | None = None,
    *,
    lines: bool = True,
    microcanonical: bool = False,
) -> Iterator[Diagram]:
    """Yield ever finer diagrams, up to 201 × 201 points; then with more and more of the `lines`."""
    names = (across.name, up.name)
    _check_names(names, microcanonical)
    frame = np.array([axis_values(*axis, 2) for axis in (across, up)])
    stages = _Stages(progress)
    if ENERGY in names:
        pictures = _over_energy(EnergyPlane(model, names, frame, stages.tick))
    else:
        pictures = _over_parameters(model, names, frame, stages.tick)
    count = len(pixels.SIDES)
    if lines:
        count += 3 if microcanonical else 2
    for diagram in islice(pictures, count):
        yield diagram
        stages.advance()


def _check_names(names: tuple[str, str], microcanonical: bool) -> None:
    """Refuse two axes that do not span a plane of the chosen ensemble."""
    across, up = (
        ENERGY if isinstance(name, str) and name == ENERGY else meaning(name) for name in names
    )
    if across == up:
        raise IsingError("Both axes vary the same parameter; choose two different ones.")
    if ENERGY in names and "temperature" in names:
        raise IsingError(
            "The energy fixes the temperature, so they cannot both be axes; "
            "`thermal_branches` gives the one against the other."
        )
    if ENERGY in names and not microcanonical:
        raise IsingError("Only an isolated chain has a fixed energy; pass microcanonical=True.")


def _on_grid(names: tuple[str, str], frame: Array, m: Array) -> Diagram:
    x, y = (np.linspace(lowest, highest, len(m)) for lowest, highest in frame)
    return Diagram(names, x, y, m)


def _over_parameters(
    model: Model, names: tuple[str, str], frame: Array, tick: Callable[[], None]
) -> Iterator[Diagram]:
    """Yield each grid; then add the canonical lines, the spinodals and the microcanonical lines."""
    for _, m in pixels.bath_pictures(model, names, frame, tick):
        diagram = _on_grid(names, frame, m)
        yield diagram
    grid = pixels.square_grid(model, names, frame, _LINE_SIDE, tick)
    bath = BathLines(grid, diagram.m[::2, ::2].ravel())
    diagram = replace(diagram, **vars(bath.lines))
    yield diagram
    coarse = pixels.square_grid(model, names, frame, _SPINODAL_SIDE, tick)
    diagram = replace(diagram, spinodals=bath.spinodals(coarse))
    yield diagram
    yield replace(diagram, microcanonical=isolated_lines(bath, names, frame))


def _over_energy(plane: EnergyPlane) -> Iterator[Diagram]:
    """Yield each grid; then add the canonical lines, and the microcanonical ones."""
    for m, temperature, entropy in plane.pictures():
        diagram = _on_grid(plane.names, plane.frame, m)
        diagram = replace(diagram, temperature=temperature, entropy=entropy)
        yield diagram
    bath = plane.bath(temperature)
    if bath:
        diagram = replace(diagram, **vars(plane.canonical_lines(bath)))
    yield diagram
    yield replace(diagram, microcanonical=plane.isolated_lines(bath, temperature))


class _Stages:
    """Reports progress through the stages of a diagram, whose numbers of pieces are not known."""

    def __init__(self, progress: Callable[[float], None] | None) -> None:
        self._progress = progress
        self._stage = 0
        self._done = 0.0

    def advance(self) -> None:
        self._stage += 1

    def tick(self) -> None:
        """Count one piece of work, as a fixed part of what is left of its stage."""
        start, end = _SHARES[self._stage], _SHARES[self._stage + 1]
        part = 0.03 if self._stage < len(pixels.SIDES) else 0.002  # lines take many more pieces
        self._done = max(self._done, start)
        self._done += (end - self._done) * part
        if self._progress:
            self._progress(self._done)
