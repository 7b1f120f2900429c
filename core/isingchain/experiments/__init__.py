"""Experiments: long ranges, Monte Carlo, rival methods, coarse-graining. May import any folder."""
