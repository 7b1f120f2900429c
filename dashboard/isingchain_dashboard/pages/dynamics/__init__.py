"""Dynamics: a finite ring, simulated in the browser beside its exact answer."""
