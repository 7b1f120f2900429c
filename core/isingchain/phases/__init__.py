"""Phase transitions of a chain with a mean-field term, at fixed temperature or at fixed energy.

A `Model` is a chain, a mean-field coupling j_MF and a temperature. The functions vary it:

    scan                 the equilibrium along one parameter: m, f, e, s, C, χ and ξ
    transitions          the transitions along one parameter, or along the energy
    thermal_branches     every stationary state against temperature, and the caloric curve
    phase_diagram        m over two parameters, with the lines and points between the phases
    shades               g, s, C, χ, ξ and the wavenumber all over such a diagram
    ground_states        the repeating pattern of least energy over two parameters
    multicritical_point  a critical, tricritical or fourth-order point, from a guess
    landau_terms         the coefficients of m², m⁴ and m⁶ in its free energy

`isingchain.branches` lists the stationary states of one chain, and `isingchain.kardar` has the
closed forms of Kardar's model. The help of `phase_diagram` shows how to draw a diagram.

Notes
-----
The rest is a map for readers of the source. The folder may import `inference`, `forward` and
`exact`. Its modules, in reading order:

The chain alone
    resolution           what counts as equal, and as symmetric
    response             ln λ, m, χ and higher derivatives of a batch of chains in a field
    isotherm             one chain's m against the field, sampled wherever it bends
    fluctuations         the covariances of spin and energy, and ξ, of a batch of chains
With a mean field
    meanfield            one chain: f(m) and all its stationary points
    arcs                 those points as curves against h or j_MF
    systems              a batch of chains: their minima
    fixed_energy         a batch of isolated chains: their states of most entropy
    model                named parameters, from which such batches are made
    expansion            Landau's expansion of one model's f about m = 0
    landau               a like expansion for batches, which tells the order of a transition
    patterns             the ground state of one model, as cycles in the graph of windows
    kardar               closed forms for nearest neighbours in zero field
Tools, with no physics
    arguments            checks of the public functions' arguments
    roots                batches of root searches
    contours             curves through the edges of a grid
    tracing              curves followed by Newton's method
    polylines            lines refined, clipped and joined, and the regions between them
    envelope             the highest of several curves
Along one parameter
    scanning             the specific heat and the rest of any stationary state; `scan`
    paths                all stationary states along any parameter, quickly enough for a drag
    branch_curves        those as stable, metastable and unstable curves, with the transitions
    exponents            a quantity against the distance from a continuous transition
    grid                 jumps and instabilities between neighbouring points of a grid
    boundaries           transitions along one parameter, and multicritical points
    ensembles            stationary states with their energy and entropy
    stationary           the curves of all stationary states in the plane of T and m
    caloric              among those, the state of most entropy at each energy
    thermal              both ensembles' equilibria, from the three modules above
    shell                s(m) at one energy
An isolated chain's transitions, in energy
    coexistence          the equations of lines and critical points, in both ensembles
    isolated_family      pairs of states with one energy, as up to two couplings vary
    isolated_search      guesses at the jumps, from a ladder of energies
    isolated_transitions the transitions of one chain
    junctions            the named points, each solved for by its own equations
    isolated_network     the first-order lines, followed from junction to junction
Over two parameters
    pixels               the equilibria on ever finer grids
    special_points       the named points at which lines end
    lines                the lines and points at fixed temperature
    isolated_onsets      the second-order lines at fixed energy
    isolated             the lines and points at fixed energy, drawn in a diagram's plane
    energy_plane         the cells and limits of a plane with an axis of energy
    diagram              the result: those grids with those lines
    shading              the other quantities at each point of a diagram
    ground_regions       the polygon of each ground state
The inverse problem
    meanfield_inversion  couplings and j_MF from correlations

A stationary state solves m = m_chain(h + 2 j_MF m). Three modules solve that equation, because
three questions need different parts of the answer, and each method is too slow or too coarse for
the other two:

1. `meanfield` finds every solution for one chain, of any period and range. It samples m_chain
   once, finely enough for the narrowest step of a cold chain, and reuses that curve when h or
   j_MF moves. Any other coupling, or another temperature, needs a new curve.
2. `systems` finds only the minima, but of thousands of different chains at once, as a diagram
   needs. It descends a potential whose minima are never narrow, so a coarse scan is enough.
   `fixed_energy` does the same for isolated chains, solving for each one's temperature on the way.
3. `stationary` finds every solution at every temperature, joined into curves. At fixed energy the
   equilibrium may be a maximum of f(m), which `systems` does not see, and s(e) needs to know
   which state continues which, which `meanfield` does not say. `paths` is its quick relative for
   plots: it takes any parameter, on a coarse grid, and then refines the curves and not the grid.
"""

from .boundaries import multicritical_point, transitions
from .diagram import phase_diagram
from .expansion import landau_terms
from .ground_regions import ground_states
from .model import Model
from .scanning import scan
from .shading import shades
from .thermal import thermal_branches

__all__ = [
    "Model",
    "ground_states",
    "landau_terms",
    "multicritical_point",
    "phase_diagram",
    "scan",
    "shades",
    "thermal_branches",
    "transitions",
]
