"""Steer a surface towards two signed real targets: the compiled twin of `risbook.phases`."""

from typing import Any

import numpy as np

from risbook._types import Singles
from risbook.kernels.jit import inline, kernel

f32 = np.float32

# The two targets count as balanced when they differ by this fraction, about 0.001 dB.
_BALANCE = 1e-4
_MAX_STEPS = 40
_TINY = f32(1e-24)


@inline
def _direction(u: Singles, v: Singles, multiplier: Any, i: int) -> Any:
    """The unit phasor along λuᵢ + (1 − λ)vᵢ, or 1 where that is zero, and 1 over its length."""
    re = v[0, i] + multiplier * (u[0, i] - v[0, i])
    im = v[1, i] + multiplier * (u[1, i] - v[1, i])
    squared = re * re + im * im
    inverse = f32(1) / np.sqrt(squared + _TINY)
    return (re * inverse if squared > _TINY else f32(1)), im * inverse, inverse


@kernel
def _dual_terms(u: Singles, v: Singles, multiplier: Any) -> Any:
    """What v receives, and the slope and curvature of the dual function Σ|λuᵢ + (1 − λ)vᵢ|."""
    value = slope = curvature = f32(0)
    for i in range(u.shape[1]):
        re, im, inverse = _direction(u, v, multiplier, i)
        gap_re, gap_im = u[0, i] - v[0, i], u[1, i] - v[1, i]
        across = gap_im * re - gap_re * im
        value += v[0, i] * re + v[1, i] * im
        slope += gap_re * re + gap_im * im
        curvature += across * across * inverse
    return value, slope, curvature


@kernel
def optimal_multiplier(u: Singles, v: Singles) -> Any:
    """Minimise the dual over [0, 1] by Newton's method, kept inside a shrinking bracket."""
    # The bracket starts outside [0, 1], so that each end may be tried once.
    low, high, multiplier, last_step = -1.0, 2.0, 0.5, np.float64(2)
    for _ in range(_MAX_STEPS):
        value, slope, curvature = _dual_terms(u, v, f32(multiplier))
        if abs(slope) <= _BALANCE * abs(value):
            break
        if slope > 0:
            high = multiplier
        else:
            low = multiplier
        if high <= 0 or low >= 1 or high - low < 1e-7:
            break
        proposal = min(max(multiplier - slope / (curvature + _TINY), 0.0), 1.0)
        if not low < proposal < high or abs(proposal - multiplier) > last_step:
            proposal = (max(low, 0.0) + min(high, 1.0)) / 2
        last_step, multiplier = abs(proposal - multiplier), proposal
    return f32(multiplier)


@kernel
def blend(u: Singles, v: Singles, multiplier: Any, theta: Singles) -> None:
    """Write the unit phasors along λu + (1 − λ)v into `theta`."""
    for i in range(u.shape[1]):
        theta[0, i], theta[1, i], _ = _direction(u, v, multiplier, i)
