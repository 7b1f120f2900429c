"""From data, or partial information, to couplings with errors."""
