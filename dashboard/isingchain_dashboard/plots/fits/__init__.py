"""Drawings of what was inferred: couplings with errors, rival methods, and checks of a fit."""
