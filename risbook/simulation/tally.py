"""The running counts of a simulation."""

import numpy as np

from risbook._types import Integers, Reals
from risbook.simulation.stopping import StopRule, trusted_error


class Tally:
    """Adds up each point's batches in their own order, and stops it by the rule.

    Attributes:
        counts: A row for each point, as `count_errors` gives them.
        best: The least relative error that each point had before its latest batch. No rule
            with a precision up to this would have stopped it earlier.
    """

    def __init__(self, points: int, rule: StopRule) -> None:
        self.rule = rule
        self.counts, self.best = np.zeros((points, 5)), np.ones(points)
        self.running = np.ones(points, bool)
        self._error = np.full(points, np.inf)

    def restore(self, point: int, counts: tuple[float, ...], best: float) -> None:
        self.counts[point], self.best[point] = counts, best
        self._judge(np.array([point]))

    def add(self, start: int, points: Integers, new: Reals) -> None:
        """Add the batch that begins at use `start`, to those points that stand there."""
        wanted = self.running[points] & (self.counts[points, 0] == start)
        points = points[wanted]
        self.best[points] = np.minimum(self.best[points], self._error[points])
        self.counts[points] += new[wanted]
        self._judge(points)

    def _judge(self, points: Integers) -> None:
        counts = self.counts[points]
        self._error[points] = error = trusted_error(counts)
        precise = error < (self.rule.precision or 0)
        self.running[points] = ~precise & (counts[:, 0] < self.rule.budget)
