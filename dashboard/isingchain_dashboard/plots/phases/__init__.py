"""Drawings of phase diagrams, and of the curves along a path through one."""
