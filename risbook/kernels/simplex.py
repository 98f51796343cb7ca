"""The Newton direction for multipliers that are not negative and add up to 1."""

import numpy as np

from risbook._types import Reals
from risbook.kernels.jit import loop


@loop
def newton_direction(
    curvature: Reals, slope: Reals, multipliers: Reals, level: float, work: Reals, direction: Reals
) -> None:
    """Write the direction. `level` is the slope's weighted mean, and `work` is (T + 1, T + 2).

    A multiplier at zero is held there, unless its target is below the level and the step would
    raise it.
    """
    count = len(multipliers)
    free = work[count]
    for t in range(count):
        free[t] = multipliers[t] > 0 or slope[t] < level
    settled = False
    while not settled:
        _solve_free(curvature, slope, level, work, direction)
        settled = True
        for t in range(count):
            if multipliers[t] == 0 and direction[t] < 0:
                free[t], settled = 0, False


@loop
def _solve_free(
    curvature: Reals, slope: Reals, level: float, work: Reals, direction: Reals
) -> None:
    count = len(direction)
    free, typical = work[count], 1e-30
    for t in range(count):
        typical += curvature[t, t] / count
    # Cholesky's factor, with its diagonal inverted and two right-hand sides as extra columns.
    # The dual has
    # no curvature along λ itself. Adding a constant to every entry supplies some without changing
    # the step, and the small ridge covers more targets than elements.
    for t in range(count):
        for s in range(t, count + 2):
            if s < count:
                entry = (curvature[t, s] + typical) * free[s] * free[t]
            else:
                entry = free[t] * (slope[t] - level if s == count else 1.0)
            entry += typical * (1e-6 if free[t] else 1.0) * (s == t)
            for k in range(t):
                entry -= work[k, s] * work[k, t]
            work[t, s] = 1 / np.sqrt(entry) if s == t else entry * work[t, t]
    # Mix the two solutions so that the step adds up to zero, and substitute back.
    downhill = across = 0.0
    for t in range(count):
        downhill += work[t, count] * work[t, count + 1]
        across += work[t, count + 1] * work[t, count + 1]
    for t in range(count - 1, -1, -1):
        entry = work[t, count + 1] * downhill / across - work[t, count]
        for s in range(count - 1, t, -1):
            entry -= work[t, s] * direction[s]
        direction[t] = entry * work[t, t]
