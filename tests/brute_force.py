"""Equilibria by exhaustive scans of a transfer matrix, sharing no code with the core."""

import itertools

import numpy as np


class Scan:
    """A chain of period 1 with the mean field j_mf, from a mapping of subsets to couplings."""

    def __init__(self, couplings, j_mf):
        self.j_mf, self.bond = j_mf, couplings.get((1, 2), 0.0)
        window = max([2, *(subset[-1] for subset in couplings)])
        self.spins = np.array(list(itertools.product([1, -1], repeat=window)))
        self.gain = np.zeros(len(self.spins))
        for subset, value in couplings.items():
            self.gain += value * self.spins[:, np.array(subset) - 1].prod(axis=1)

    def log_z(self, beta, field):
        beta, field = np.broadcast_arrays(beta, field)
        exponents = beta[..., None] * self.gain + field[..., None] * self.spins[:, 0]
        top, states = exponents.max(axis=-1), len(self.spins) // 2
        matrix, windows = np.zeros((*beta.shape, states, states)), np.arange(2 * states)
        matrix[..., windows // 2, windows % states] = np.exp(exponents - top[..., None])
        return top + np.log(np.linalg.eigvals(matrix).real.max(axis=-1))

    def potential(self, temperature, m):
        """j_MF m² − ln λ(2 j_MF m), whose least value is the free energy if j_MF > 0."""
        j_mf = self.j_mf / temperature
        return j_mf * m**2 - self.log_z(1 / temperature, 2 * j_mf * m)

    def equilibrium(self, temperature, points=401):
        """m and f of the lowest minimum. Every valley of the scan is scanned again, twice."""
        m = np.linspace(-1, 1, points)
        f = np.pad(self.potential(temperature, m), 1, constant_values=np.inf)
        m = m[(f[1:-1] <= f[2:]) & (f[1:-1] <= f[:-2])]
        for reach in 2 / points / np.array([1, 10, 100]):
            trials = m[:, None] + np.linspace(-reach, reach, 21)
            f = self.potential(temperature, trials)
            m, f = trials[np.arange(len(m)), f.argmin(axis=1)], f.min(axis=1)
        return m[f.argmin()], f.min()

    def shell(self, energy, m):
        """s and 1/T at each m of one energy, or s < 0: ln λ − β·gain − x·m is minimised."""
        m = np.asarray(m, dtype=float)
        gain = self.bond - energy - self.j_mf * m**2
        here, reach = np.zeros((2, len(m))), np.ones(len(m))
        offsets = np.array(list(itertools.product([-1, 0, 1], repeat=2))).T

        def bound(beta, field):
            return self.log_z(beta, field) - beta * gain[:, None] - field * m[:, None]

        for _ in range(40):
            f = bound(*(here[..., None] + 1e-3 * offsets[:, None])).reshape(-1, 3, 3)
            slope = np.array([f[:, 2, 1] - f[:, 0, 1], f[:, 1, 2] - f[:, 1, 0]]) / 2e-3
            mixed = (f[:, 2, 2] + f[:, 0, 0] - f[:, 2, 0] - f[:, 0, 2]) / 4
            first, second = np.diff(f[:, :, 1], 2)[:, 0], np.diff(f[:, 1], 2)[:, 0]
            bend = np.array([[first + 1e-14, mixed], [mixed, second + 1e-14]]).T / 1e-6
            step = np.linalg.solve(bend, slope.T[..., None])[..., 0].T
            trial = here - step * np.minimum(1, reach / np.maximum(np.abs(step).max(axis=0), 1e-30))
            better = (bound(*trial[..., None])[:, 0] < f[:, 1, 1]) & (f[:, 1, 1] > 0)
            here, reach = np.where(better, trial, here), np.where(better, 3, reach / 3)
        return bound(*here[..., None])[:, 0], here[0]

    def isolated(self, energy, lowest=0.0):
        """m, s and T of the state of most entropy."""
        m = np.linspace(lowest, 0.999, 120)
        s = np.pad(self.shell(energy, m)[0], 1, constant_values=-np.inf)
        m = m[(s[1:-1] >= s[2:]) & (s[1:-1] >= s[:-2]) & (s[1:-1] > 0)]
        for reach in (1 - lowest) / 119 / np.array([1, 8, 64]):
            trials = np.clip(m[:, None] + np.linspace(-reach, reach, 17), lowest, 1 - 1e-9)
            s, beta = (x.reshape(trials.shape) for x in self.shell(energy, trials.ravel()))
            m = trials[np.arange(len(m)), s.argmax(axis=1)]
        best = np.unravel_index(s.argmax(), s.shape)
        return trials[best], s[best], 1 / beta[best]
