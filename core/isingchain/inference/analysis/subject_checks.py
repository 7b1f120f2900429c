"""The checks of a fit to subjects, which are followed through time from any first state."""

import numpy as np

from ...exact.walsh import Array
from ...progress import Progress, no_progress
from .. import diagnostics, selection
from ..counting import FEW_COUNTS, GAP
from ..likelihood import propagate
from ..snapshots.rows import Snapshots
from . import checks
from .checks import Check
from .snapshot_checks import LARGEST_SITE_TABLE, SnapshotChecks

_LARGEST_START_TABLE = 1 << 15
_FEWEST_SPANNING = 40  # subjects
_MOST_GROUPS = 40  # of waves, where subjects are too few for each wave to stand alone


class SubjectChecks(SnapshotChecks):
    """The checks of a panel in one window. Its sites are waves, and its rows have no order."""

    def compare_parts(self, progress: Progress = no_progress) -> tuple[list[Check], Array | None]:
        """Compare the halves and the waves. Waves that differ are never stationary."""
        (stationarity, sites), halves = super().compare_parts(progress)
        if sites.verdict == "failed" and stationarity.verdict != "failed":
            sentence = "The waves differ from one another: see the test of site against site."
            stationarity = Check("stationarity", "failed", sentence, sites.test)
        return [stationarity, sites], halves

    def _independence(self) -> Check:
        sentence = "Subjects have no order, and are taken as independent."
        return Check("independence", "untested", sentence)

    def _halves(self) -> tuple[Check, Array | None]:
        """Compare the earlier waves with the later ones, and give the transitions of each."""
        rows, window = self.rows, self.window
        if rows.sites <= window:
            return Check("stationarity", "untested", "There are too few waves to compare."), None
        # The halves have about as many values, though subjects drop out.
        is_seen = rows.codes[:, window - 1 :] != GAP
        seen = np.cumsum(is_seen.sum(axis=0) if rows.weights is None else rows.weights @ is_seen)
        last_early = int(np.abs(seen[:-1] - seen[-1] / 2).argmin())
        early = rows.first(window + last_early).counts(window)
        late = rows.last(rows.sites - last_early - 1).counts(window)
        halves = np.array([early, late])
        transitions = np.array([selection.transitions(half, self.symbols) for half in halves])
        test = diagnostics.homogeneity(halves, self.symbols)
        return checks.stationarity(test, "earlier and later waves"), transitions

    def _same_sites(self) -> Check:
        """Check that the transitions are the same in every wave.

        The shares of the symbols may change from wave to wave, unless the chain has no memory.
        """
        test = self._between_waves(max(self._window_for_sites(), 2))
        if self.window == 1:
            shares = self._between_waves(1)
            # A second test must be clearer, or false alarms would double.
            if not test.freedom or shares.p < min(test.p, checks.LEVEL / 10):
                test = shares
        return checks.same_sites(test)

    def _between_waves(self, window: int) -> diagnostics.ChiSquare:
        """Compare the transitions of the waves. Those with few subjects join their neighbours."""
        rows, patterns = self.rows, self.symbols**window
        if rows.sites <= window or rows.sites * patterns > LARGEST_SITE_TABLE:
            return diagnostics.ChiSquare.of(0, 0)
        counts = rows.counts_by_site(window)
        enough = FEW_COUNTS * np.count_nonzero(counts.sum(axis=0))
        if rows.total < enough:
            enough = max(enough, counts.sum() / _MOST_GROUPS)
        ends, held = [], 0.0
        for end, windows in enumerate(counts.sum(axis=1).tolist(), 1):
            held += windows
            if held >= enough:
                ends.append(end)
                held = 0.0
        groups = np.add.reduceat(counts, [0, *ends[:-1]])
        return diagnostics.homogeneity(groups, self.symbols)

    def _furthest(self) -> int:
        """Stop at the distance that few subjects span, since their scatter gives no good error."""
        rows, distance = self.rows, super()._furthest()
        enough = min(_FEWEST_SPANNING, rows.total / 2)
        # A stretch that holds a window has one more of them than of the next longer.
        while distance and rows.windows(distance + 1) - rows.windows(distance + 2) < enough:
            distance -= 1
        return distance

    def _predicted_correlation(self, distance: int) -> tuple[Array, Array]:
        """Predict C(r) from the states that subjects are seen in, which need not be stationary."""
        symbols, memory = self.symbols, max(self.window - 1, 1)
        if distance * symbols ** (memory + 1) > _LARGEST_START_TABLE:
            return super()._predicted_correlation(distance)
        patterns = symbols**self.window

        def tally(part: Snapshots) -> Array:
            starts = _starts(part, memory, distance)
            return np.r_[part.counts(1), part.counts(self.window), starts.ravel()]

        def predict(sums: Array) -> Array:
            singles, counts, starts = np.split(sums, [symbols, symbols + patterns])
            agreement = _agreement(counts, starts.reshape(distance, -1), symbols)
            return symbols / (symbols - 1) * (agreement - singles @ singles / singles.sum() ** 2)

        by_block = np.array([tally(block) for block in self.scatter.blocks])
        sums = by_block.sum(axis=0)
        return predict(sums), propagate(predict, sums, self.scatter.contrasts @ by_block)


def _starts(rows: Snapshots, memory: int, distance: int) -> Array:
    """Count, as [r − 1, prefix], the prefixes whose first symbol has r more before a gap."""
    prefixes = rows.symbols**memory
    beyond_end = np.full((len(rows.codes), distance + memory), GAP, np.uint8)
    codes = np.hstack([rows.codes, beyond_end])
    prefix = np.zeros(rows.codes.shape, np.uint16)
    length = np.zeros(rows.codes.shape, np.uint8)  # of the stretch that begins here
    unbroken = np.ones(rows.codes.shape, bool)
    for offset in range(max(distance + 1, memory)):
        ahead = codes[:, offset : offset + rows.sites]
        unbroken &= ahead != GAP
        length += unbroken
        if offset < memory:
            prefix += ahead * np.uint16(rows.symbols**offset)
    whole = length >= memory
    cells = np.minimum(length[whole] - 1, distance) * np.uint16(prefixes) + prefix[whole]
    weights = None if rows.weights is None else rows.weights.repeat(whole.sum(axis=1))
    by_reach = np.bincount(cells, weights, (distance + 1) * prefixes).reshape(-1, prefixes)
    return np.cumsum(by_reach[::-1], axis=0)[::-1][1:].astype(float)


def _agreement(counts: Array, starts: Array, symbols: int) -> Array:
    """Predict how often symbols r apart agree, for the `starts[r − 1, prefix]` of such pairs."""
    prefixes = np.arange(starts.shape[1])
    memory = selection.window_length(starts, symbols)
    step = np.nan_to_num(selection.transitions(counts, symbols)[0])  # [prefix, next]
    following = (prefixes // symbols)[:, None] + np.arange(symbols) * (len(prefixes) // symbols)
    agreement = np.full(len(starts), np.nan)
    for r, seen in enumerate(starts, 1):
        if r <= memory:  # the symbol r on is in the prefix, or for r = memory follows its last
            place = min(r, memory - 1)
            chances = np.eye(symbols)[prefixes // symbols**place % symbols]  # [prefix, symbol r on]
        if r >= memory:
            chances = np.sum(step[..., None] * chances[following], axis=1)
        # A subject that is seen r waves later has not met a state after which nothing is seen.
        survives = chances.sum(axis=1)
        agrees = chances[prefixes, prefixes % symbols] / np.maximum(survives, 1e-300)
        if (total := seen[survives > 0].sum()) > 0:
            agreement[r - 1] = seen @ agrees / total
    return agreement
