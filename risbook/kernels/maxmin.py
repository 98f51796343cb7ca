"""The max-min phases for any number of signed targets, by Newton's method on the dual.

Targets are (T, 2, elements), in float32 or float64. The dual Σᵢ|zᵢ|, with z = Σₜ λₜuₜ, has a
corner wherever a zᵢ is zero, and the phase zᵢ/|zᵢ| is then 0/0. We minimise Σᵢ√(|zᵢ|² + ε²)
instead. It has no corner, and as ε shrinks the direction of such a zᵢ settles on that of the
relaxed problem's solution, in which |θᵢ| may be below 1.
"""

from typing import Any

import numpy as np

from risbook._types import Reals
from risbook.kernels.jit import inline, kernel, loop
from risbook.kernels.simplex import newton_direction

_MAX_BACKTRACKS = 30
#: From here up the dual is smooth enough for `common_level`.
SMOOTH_ELEMENTS = 64
_QUICK_STEPS, _LEAST_SHARE = 5, 0.2
# A single element can unbalance a small surface, so the trust grows with the elements.
_LAST_GAIN, _TRUSTED_ELEMENTS = 1e-3, 256


@inline
def workspace(targets: Any) -> Any:
    """Scratch arrays. θ ends in rows 0 and 1 of the first, and λ in row 0 of the last."""
    count, _, elements = targets.shape
    return (
        np.empty((3, elements), targets.dtype),
        np.empty((count, elements), targets.dtype),
        np.empty((count, count)),
        np.empty((count + 1, count + 2)),
        np.empty((4, count)),
    )


@loop
def _mix(targets: Any, multipliers: Reals, z: Any) -> None:
    """Write Σₜ λₜuₜ into the first two rows of `z`."""
    count, _, elements = targets.shape
    number = targets.dtype.type
    # Three targets a pass. Past the last one, the weights are zero.
    for a in range(0, count, 3):
        b, c = a + (a + 1 < count), a + 2 * (a + 2 < count)
        wa, wb, wc = (
            number(multipliers[a]),
            number(multipliers[b] * (b > a)),
            number(multipliers[c] * (c > a)),
        )
        for part in range(2):
            ua, ub, uc, out = targets[a, part], targets[b, part], targets[c, part], z[part]
            for i in range(elements):
                out[i] = (out[i] if a else number(0)) + wa * ua[i] + wb * ub[i] + wc * uc[i]


@loop
def _evaluate(targets: Any, multipliers: Reals, floor: Any, state: Any, slope: Reals) -> None:
    """Write θ = z/√(|z|² + floor) and that divisor's inverse, and what each target receives."""
    count, _, elements = targets.shape
    _mix(targets, multipliers, state)
    for i in range(elements):
        re, im = state[0, i], state[1, i]
        inverse = np.float32(1) / np.sqrt(re * re + im * im + floor)
        state[0, i], state[1, i], state[2, i] = re * inverse, im * inverse, inverse
    # Several sums share each loop, because one alone would wait on its own last addition.
    for t in range(0, count, 2):
        s = t + 1 if t + 1 < count else t
        t_re = t_im = s_re = s_im = targets.dtype.type(0)
        for i in range(elements):
            t_re += targets[t, 0, i] * state[0, i]
            t_im += targets[t, 1, i] * state[1, i]
            s_re += targets[s, 0, i] * state[0, i]
            s_im += targets[s, 1, i] * state[1, i]
        slope[t], slope[s] = t_re + t_im, s_re + s_im


@loop
def _weighted_products(rows: Any, weights: Any, products: Reals) -> None:
    """Write rows · diag(weights) · rowsᵀ, a 2 × 2 block at a time."""
    count, elements = rows.shape
    for a in range(0, count, 2):
        b = a + 1 if a + 1 < count else a
        for c in range(0, a + 1, 2):
            d = c + 1 if c + 1 < count else c
            ac = ad = bc = bd = rows.dtype.type(0)
            for i in range(elements):
                first, second = rows[a, i] * weights[i], rows[b, i] * weights[i]
                ac += first * rows[c, i]
                ad += first * rows[d, i]
                bc += second * rows[c, i]
                bd += second * rows[d, i]
            products[a, c] = products[c, a] = ac
            products[a, d] = products[d, a] = ad
            products[b, c] = products[c, b] = bc
            products[b, d] = products[d, b] = bd


@loop
def _curvature(targets: Any, floor: Any, state: Any, across: Any, curvature: Reals) -> None:
    """The Hessian, from each target's component across θ, and along it near a corner."""
    count, _, elements = targets.shape
    for t in range(count):
        for i in range(elements):
            across[t, i] = targets[t, 1, i] * state[0, i] - targets[t, 0, i] * state[1, i]
    _weighted_products(across, state[2], curvature)
    # The rounding adds floor/|z|³ along θ, which matters only for the rare element near a corner.
    steep, corners = targets.dtype.type((0.01 * elements / floor) ** (1 / 3)), np.float32(0)
    for i in range(elements):
        corners += np.float32(1) if state[2, i] > steep else np.float32(0)
    for i in range(elements if corners else 0):
        if state[2, i] > steep:
            weight = floor * state[2, i] * state[2, i]
            for t in range(count):
                for s in range(count):
                    dot = targets[t, 0, i] * targets[s, 0, i] + targets[t, 1, i] * targets[s, 1, i]
                    curvature[t, s] += dot * weight * state[2, i]


@inline
def _dot(first: Reals, second: Reals) -> float:
    total = 0.0
    for t in range(len(first)):
        total += first[t] * second[t]
    return total


@loop
def descend(targets: Any, rounding: float, tolerance: float, space: Any) -> None:
    """Improve the multipliers until no target is more than `tolerance` below their weighted mean.

    `rounding` is ε and `tolerance` is an amplitude, both in the targets' own units.
    """
    state, across, curvature, work, vectors = space
    multipliers, slope, direction, start = vectors[0], vectors[1], vectors[2], vectors[3]
    count, floor = len(multipliers), targets.dtype.type(rounding * rounding)
    _evaluate(targets, multipliers, floor, state, slope)
    earlier_shortfall = 0.0
    for _ in range(60 + 3 * count):
        level, shortfall = _dot(multipliers, slope), 0.0
        for t in range(count):
            shortfall = level - slope[t] if level - slope[t] > shortfall else shortfall
        if shortfall <= tolerance:
            return
        if shortfall > earlier_shortfall / 5:  # otherwise the last curvature is serving well
            _curvature(targets, floor, state, across, curvature)
        earlier_shortfall = shortfall
        newton_direction(curvature, slope, multipliers, level, work, direction)
        descent, length = -_dot(slope, direction), 1.0
        if not descent > 0:
            return
        for t in range(count):
            start[t] = multipliers[t]
            if start[t] + length * direction[t] < 0:
                length = -start[t] / direction[t]
        # The dual is convex, so bisect on its slope along the line. Its values would not serve:
        # near the minimum they differ by less than float32 resolves.
        low, high = 0.0, length
        for attempt in range(_MAX_BACKTRACKS):
            for t in range(count):
                moved = start[t] + length * direction[t]
                multipliers[t] = moved if moved > 1e-12 else 0
            _evaluate(targets, multipliers, floor, state, slope)
            rise = _dot(slope, direction)
            if rise > 0.4 * descent:
                high = length
            elif rise < -0.4 * descent and attempt > 0:
                low = length
            else:
                break
            length = (low + high) / 2


@loop
def _normalise(state: Any) -> None:
    """Scale each number in the first two rows to unit modulus, or to 1 if it is zero."""
    tiny, one = state.dtype.type(1e-30), state.dtype.type(1)
    for i in range(state.shape[1]):
        re, im = state[0, i], state[1, i]
        squared = re * re + im * im
        inverse = one / np.sqrt(squared + tiny * np.float32(1e-7))
        state[0, i] = re * inverse if squared > tiny else one
        state[1, i] = im * inverse if squared > tiny else one - one


@loop
def steer(targets: Any, optimal: bool, space: Any) -> None:
    """The simulator's setting: balance targets of about unit power to a part in a thousand."""
    count, _, elements = targets.shape
    for t in range(count):
        space[4][0, t] = 1 / count
    if optimal:
        typical = 1 / np.sqrt(count)
        descend(targets, 2e-3 * typical, 1e-3 * typical * elements, space)
    else:
        _mix(targets, space[4][0], space[0])
    _normalise(space[0])


@loop
def common_level(targets: Any, space: Any) -> float:
    """What every target receives at the optimum, or 0 if a few quick steps do not find it.

    For many elements and targets that fade alike, the dual's curvature is near T times its value
    in every direction, so a step needs no matrix. Once the next would change the dual by less
    than a part in a thousand, it is taken on trust. θ is left as it was before that step.
    """
    count, _, elements = targets.shape
    multipliers, slope = space[4][0], space[4][1]
    for t in range(count):
        multipliers[t] = 1 / count
    for _ in range(_QUICK_STEPS if elements >= SMOOTH_ELEMENTS else 0):
        _evaluate(targets, multipliers, targets.dtype.type(1e-12), space[0], slope)
        level, mean, gain, least = _dot(multipliers, slope), 0.0, 0.0, 1.0
        for t in range(count):
            mean += slope[t] / count
        for t in range(count):
            step = (slope[t] - mean) / (count * level)
            multipliers[t] -= step
            gain, least = gain + step * (slope[t] - mean), min(least, multipliers[t])
        if least * count < _LEAST_SHARE:
            break
        if gain < _LAST_GAIN * min(elements / _TRUSTED_ELEMENTS, 1) * level:
            return level - gain / 2
    return 0.0


@kernel
def solve_precisely(problems: Reals, multipliers: Reals, thetas: Reals) -> None:
    """Solve (problems, T, 2, elements) in float64, for targets of unit mean power."""
    _, count, _, elements = problems.shape
    space = workspace(problems[0])
    for k in range(len(problems)):
        for t in range(count):
            space[4][0, t] = 1 / count
        for rounding in (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7):
            descend(problems[k], rounding, 0.01 * rounding * elements, space)
        _normalise(space[0])
        for t in range(count):
            multipliers[k, t] = space[4][0, t]
        for i in range(elements):
            thetas[k, 0, i], thetas[k, 1, i] = space[0][0, i], space[0][1, i]
