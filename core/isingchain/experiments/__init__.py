"""The paper's experiments: long ranges, Monte Carlo and rival methods. May import any folder."""
