"""From couplings to the equilibrium state, by the transfer matrix. Imports `exact`."""
