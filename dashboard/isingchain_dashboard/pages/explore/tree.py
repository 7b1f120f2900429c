"""Explore, on a tree: why does it order, when the chain does not?"""

import math
from functools import lru_cache

import numpy as np

import isingchain as ic
from isingchain.phases.meanfield import Branch
from isingchain.tree import ordering
from isingchain.tree.states import Tree

from ...plots.chain import coupling_bars, free_energy, tree
from ...settings.combined import within_sliders
from ...ui.controls import Controls, Formula, Heading
from ...ui.landscape_card import LandscapeCard
from ...ui.layout import Layout, Row
from ...ui.plot_card import PlotCard
from ...ui.session import Session
from ...ui.text import number
from ..page import Page
from ..scripts import program, written
from . import hamiltonian
from .entropy import inside_triangle

_TREE = ("z", "h", "j", "temperature")
_FIELD_AND_BOND = [(1,), (1, 2)]
_ROUGH = 5e-4  # an error of rounding that would show in a caption


class TreeView(Page):
    """The entropy, the free energy and the couplings, for z neighbours a site."""

    shown_when = (("explore_view", "tree"),)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.controls = Controls(
            session,
            "explore_view",
            self.presets("tree", "z", "tree_view"),
            Formula("Hamiltonian", hamiltonian.TREE_MEANING),
            Heading("Field and bonds only"),
            *_TREE,
        )
        self.entropy = PlotCard(
            session,
            "Entropy s(m, g)",
            on_point=self._move_to,
            hint="drag",
            help="tree-entropy",
        )
        choice = Controls(session, "tree_view", inline=True)
        self.energy = LandscapeCard(session, "Free energy", help="tree-order", tools=[choice])
        self.couplings = PlotCard(
            session, "Couplings, true and reconstructed", help="tree-couplings"
        )
        rows = [Row(self.entropy, self.energy, height=1.15), Row(self.couplings)]
        self.layout = Layout([self.controls, self.calculator.job], rows)
        self.name_cards(entropy=self.entropy, energy=self.energy, couplings=self.couplings)
        self.follow(self._show_hamiltonian, ("h", "j"))
        self.follow(self._show_entropy, _TREE, [self.entropy])
        self.follow(self._show_order, (*_TREE, "tree_view"), [self.energy])
        self.follow(self._show_couplings, _TREE, [self.couplings])

    @property
    def model(self) -> Tree:
        """The tree of the sliders, in units of the temperature."""
        settings = self.settings
        temperature = settings.temperature
        return _tree(settings.h / temperature, settings.j / temperature, settings.z)

    def script(self) -> str:
        settings = self.settings
        text = f"""temperature, z = {written(settings.temperature)}, {written(settings.z)}
h, j = {written(settings.h)} / temperature, {written(settings.j)} / temperature

branches = ic.tree.branches(h, j, z)
for branch in branches:
    m, g, f = branch.m, branch.g, branch.free_energy
    print(f"{{branch.kind}}: m = {{m:z.3f}}, g = {{g:z.3f}}, f = {{f:z.3f}}")

state = branches[0] if h < 0 else branches[-1]
print(f"s = {{ic.tree.entropy(state.m, state.g, z):z.3f}}")
result = ic.tree.invert(state.m, state.g, z)
for name, subset in (("h/T", (1,)), ("j/T", (1, 2))):
    if math.isfinite(result.errors[subset]):
        print(f"{{name}} = {{result.couplings[subset]:z.3f}} +- {{result.errors[subset]:.1e}}")
    else:
        print(f"{{name}}: not determined")
"""
        order = "plots.tree_free_energy(h, j, z)"
        if settings.tree_view == "ordering":
            order = "plots.tree_magnetisation(z, j)"
        couplings = "plots.couplings(result, true={(1,): h, (1, 2): j})"
        figures = ["plots.tree_entropy(h, j, z)", order, couplings]
        return program("tree", text, figures, imports=["import math"])

    def _show_hamiltonian(self) -> None:
        self.controls.assign(formulas={"Hamiltonian": hamiltonian.tree_terms(self.settings)})

    def _show_entropy(self) -> None:
        model = self.model
        state = _lowest(model)
        self.entropy.show(tree.entropy(model.branches, model.z))
        caption = "The chain: concave everywhere."
        if model.z > 2:
            caption = f"At m = 0, concave up to g = {number(1 / (model.z - 1), 2)}."
        self.entropy.assign(
            caption=caption,
            description=f"The state is at m = {number(state.m)}, g = {number(state.g)}, where the "
            f"surface has s = {number(ic.tree.entropy(state.m, state.g, model.z))}.",
        )

    def _show_order(self) -> None:
        model = self.model
        if self.settings.tree_view == "ordering":
            self.energy.show(tree.magnetisation(model.z, model.j))
            sentence = _critical_temperatures(model.z)
            self.energy.assign(title="Order at h = 0", caption=sentence, description=sentence)
        else:
            self.energy.show(free_energy.free_energy(model, model.branches))
            self.energy.describe(model.branches)
            self.energy.assign(title="Free energy", caption=_minima(model))

    def _show_couplings(self) -> None:
        model = self.model
        state = _lowest(model)
        found = ic.tree.invert(state.m, state.g, model.z)
        errors = np.array(list(found.errors.values()))
        values = np.where(np.isfinite(errors), list(found.couplings.values()), np.nan)
        labels, true = coupling_bars.labelled(_FIELD_AND_BOND), [model.h, model.j]
        source = "from m and g alone"
        self.couplings.show(coupling_bars.couplings(labels, values, errors, true, source))
        self.couplings.table = lambda: {
            "coupling": ["h", "j"],
            "true / T": true,
            "reconstructed / T": values,
            "rounding bound": errors,
        }
        listed = [
            f"{name} is {number(value)}, reconstructed as {number(back)}"
            for name, value, back in zip("hj", true, values, strict=True)
        ]
        caption = f"Only h and j apply here. {_inversion(state, model.z, errors.max())}"
        self.couplings.assign(caption=caption, description="; ".join(listed) + ".")

    def _move_to(self, m: float, g: float) -> None:
        """Set the h and j for which this point is stationary."""
        settings = self.settings
        found = ic.tree.invert(*inside_triangle(m, g), settings.z).couplings
        wanted = {"h": found[(1,)] * settings.temperature, "j": found[1, 2] * settings.temperature}
        settings.param.update(within_sliders(wanted, digits=5))


_tree = lru_cache(maxsize=64)(Tree)  # each card asks for the same tree


def _lowest(model: Tree) -> Branch:
    """Choose the uniform state of least free energy; of two, that with the larger m."""
    return model.branches[0] if model.h < 0 else model.branches[-1]


def _minima(model: Tree) -> str:
    """Say what the shape of f(m) means."""
    if _lowest(model).kind == "unstable":
        return "Unstable: alternate sites order oppositely."
    if len(model.branches) > 1:
        if model.h:
            return "The field favours one minimum."
        return f"The tree orders, with m = ±{number(_lowest(model).m, 2)}."
    if model.z == 2:
        return "A chain has one minimum at any T."
    if model.j <= 0:
        return "One minimum. Two need j > 0."
    critical = number(ordering.bethe(model.z).critical, 2)
    return f"At h = 0 it orders below T/j = {critical}."


def _critical_temperatures(z: float) -> str:
    """Compare the temperatures at which the curves of m(T) end."""
    if z == 2:
        return "Mean field orders at T/j = 2, but the chain only at T = 0."
    text = f"T_{{c}}/j: mean field {z:g}, tree {number(ordering.bethe(z).critical, 2)}"
    if z == tree.SQUARE:
        return f"{text}, lattice {number(ordering.square_lattice().critical, 2)}."
    return f"{text}."


def _inversion(state: Branch, z: float, rounding: float) -> str:
    """Say how the couplings came back, or what field a chain would need for the same state."""
    if math.isinf(rounding):
        return "? is not determined: some pairs of spins are rarer than rounding."
    if rounding > _ROUGH:
        return "Some pairs of spins are so rare that rounding blurs the couplings."
    if z == 2 or state.m == 0:
        return "The slopes of s give both back exactly."
    of_chain = ic.tree.invert(state.m, state.g, 2).couplings[(1,)]
    return f"A chain would need h/T = {number(of_chain, 2)} for this m and g."
