"""Numerical experiments with chains. They may import any other folder of the core.

How well are couplings recovered? In reading order:

longrange         chains whose pair couplings never end, and how they are cut
montecarlo        heat-bath simulation of such chains
rivals            the approximate methods, from the formulas in `expansions` and `pseudolikelihood`
comparison        the error of a reconstruction
datasets          exact correlations, exact samples and simulations, behind one interface
reconstruction    the experiments of the Reconstruct page
entropy_curve     the paper's entropy formula against the transfer matrix

Apart from those:

renormalisation   a chain at a larger scale
closing_zeros     the Lee–Yang zeros of rings of growing size
dynamics          the tables that a simulated ring looks up, and its escape over a barrier
isolated_ring     the same ring at fixed energy: its escapes, and where to measure T(e)
"""
