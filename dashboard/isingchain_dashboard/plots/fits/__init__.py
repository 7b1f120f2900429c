"""Drawings of what was inferred: couplings with errors, rival methods, and an analysis's checks."""
