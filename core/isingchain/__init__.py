"""Ising chains."""
