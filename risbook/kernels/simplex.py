"""The Newton direction for multipliers that are not negative and add up to 1."""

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
    # The dual has no curvature along λ itself. Adding a constant to every entry supplies some
    # without changing the step, and the small ridge covers more targets than elements.
    for t in range(count):
        for s in range(count):
            work[t, s] = (curvature[t, s] + typical) * free[t] * free[s]
        work[t, t] += typical * (1e-6 if free[t] else 1)
        work[t, count], work[t, count + 1] = (slope[t] - level) * free[t], free[t]
    # Gauss-Jordan elimination. The matrix is positive definite, so it needs no pivoting.
    for t in range(count):
        inverse = 1 / work[t, t]
        for column in range(t, count + 2):
            work[t, column] *= inverse
        for s in range(count):
            factor = work[s, t]
            if s != t:
                for column in range(t, count + 2):
                    work[s, column] -= factor * work[t, column]
    downhill = across = 0.0
    for t in range(count):
        downhill += work[t, count]
        across += work[t, count + 1]
    for t in range(count):
        direction[t] = work[t, count + 1] * downhill / across - work[t, count]
