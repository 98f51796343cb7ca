"""Monte Carlo simulation: batches, workers and stop rules."""

from risbook.simulation.engine import simulate

__all__ = ["simulate"]
