"""From couplings to the equilibrium state."""
