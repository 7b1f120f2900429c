"""From couplings to the equilibrium state, by the transfer matrix.

In reading order:

- `chain`: `Chain`, the couplings and the period.
- `state`: `State`, from which every observable is read.
- `markov`: a solved chain as a Markov chain; its fluctuations and its correlation length.
- `transfer`: the leading eigenvectors of the transfer matrix. It hands cold chains to `precise`,
  which works in many digits, and long ranges to `iterative`, which never forms the matrix.
- `matrix`: the transfer matrix written out. `spectrum`: all its eigenvalues, and S(q).
- `sampling`: exact samples of the Markov chain.
- `ring`: the exact distribution of m on a finite ring.
- `lee_yang`: the zeros of its partition function, which `polynomial` finds and checks.
- `ladder`: ladders, written as chains whose unit cell is a rung.

It imports `exact`.
"""
