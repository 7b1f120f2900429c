"""The paper: entropy and couplings as closed forms of the correlations."""
