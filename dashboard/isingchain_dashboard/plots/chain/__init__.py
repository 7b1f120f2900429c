"""Drawings of one chain: its entropy, its free energy, its couplings and their flow."""
