"""The paper's experiments: long ranges, Monte Carlo and the rival methods."""
