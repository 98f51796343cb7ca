"""The max-min problem with two targets, whose dual has one variable and needs no matrix."""

from typing import Any

import numpy as np

from risbook._types import Singles
from risbook.kernels.jit import inline, loop

f32 = np.float32

# The two targets count as balanced when they differ by this fraction. One then gains what the
# other loses, at most 0.005 dB, so the error rate moves only in the second order.
_BALANCE = 1e-3
# A Newton step this small is taken on trust, if it changes the dual by less than this fraction.
# That needs a smooth dual, in which no single element's kink matters.
_LAST_STEP, _LAST_GAIN, _SMOOTH_ELEMENTS = 0.01, 1e-4, 64
_MAX_STEPS = 60
_TINY = f32(1e-24)


@inline
def _direction(u: Singles, v: Singles, multiplier: Any, i: int) -> Any:
    """The unit phasor along zᵢ = λuᵢ + (1 − λ)vᵢ, or 1 where that is zero, |zᵢ| and 1/|zᵢ|."""
    re = v[0, i] + multiplier * (u[0, i] - v[0, i])
    im = v[1, i] + multiplier * (u[1, i] - v[1, i])
    squared = re * re + im * im
    inverse = f32(1) / np.sqrt(squared + _TINY)
    return (re * inverse if squared > _TINY else f32(1)), im * inverse, squared * inverse, inverse


@loop
def _outcome(u: Singles, v: Singles, multiplier: Any) -> Any:
    """The parts of Σ conj(uᵢ)θᵢ and Σ conj(vᵢ)θᵢ, and the curvature of the dual function.

    Both sums follow from those of z, which is real, and of the gap u − v.
    """
    dual = along = across = curvature = f32(0)
    for i in range(u.shape[1]):
        re, im, length, inverse = _direction(u, v, multiplier, i)
        gap_re, gap_im = u[0, i] - v[0, i], u[1, i] - v[1, i]
        sideways = gap_re * im - gap_im * re
        dual += length
        along += gap_re * re + gap_im * im
        across += sideways
        curvature += sideways * sideways * inverse
    rest = f32(1) - multiplier
    v_re, v_im = dual - multiplier * along, -multiplier * across
    return dual + rest * along, rest * across, v_re, v_im, curvature


@loop
def balance(u: Singles, v: Singles, optimal: bool, sums_only: bool) -> Any:
    """λ, then the real and imaginary parts of Σ conj(uᵢ)θᵢ and of Σ conj(vᵢ)θᵢ.

    The optimal λ minimises the dual over [0, 1]. Newton's method finds it, kept inside a
    shrinking bracket. The bracket starts outside [0, 1], so that each end may be tried once.
    With `sums_only`, the last step may be taken on trust: that suits the sums, which are flat
    at the optimum, but is too rough for phases made from λ.
    """
    hasty = sums_only and u.shape[1] >= _SMOOTH_ELEMENTS
    low, high, proposal, last_step = -1.0, 2.0, 0.5, 2.0
    for _ in range(_MAX_STEPS):
        multiplier = proposal
        u_re, u_im, v_re, v_im, curvature = _outcome(u, v, f32(multiplier))
        slope = u_re - v_re
        if not optimal or abs(slope) <= _BALANCE * v_re:
            break
        step = slope / (curvature + _TINY)
        small = abs(step) < _LAST_STEP and slope * step < _LAST_GAIN * v_re
        if hasty and small and 0.1 < multiplier < 0.9:
            # Both targets then receive the dual's least value, which needs no further pass.
            level = f32(v_re + (multiplier - step / 2) * slope)
            return f32(multiplier - step), level, u_im, level, v_im
        if slope > 0:
            high = multiplier
        else:
            low = multiplier
        if high <= 0 or low >= 1 or high - low < 1e-7:
            break
        proposal = multiplier - step
        proposal = 0.0 if proposal < 0 else 1.0 if proposal > 1 else proposal
        # Near a kink of the dual, Newton's steps can swing to and fro without shrinking.
        stalled = 0 < proposal < 1 and abs(proposal - multiplier) > last_step / 2
        if stalled or not low < proposal < high:
            proposal = ((low if low > 0 else 0.0) + (high if high < 1 else 1.0)) / 2
        last_step = abs(proposal - multiplier)
    return f32(multiplier), u_re, u_im, v_re, v_im


@loop
def blend(u: Singles, v: Singles, multiplier: Any, theta: Singles) -> None:
    """Write the unit phasors along λu + (1 − λ)v into `theta`."""
    for i in range(u.shape[1]):
        theta[0, i], theta[1, i], _, _ = _direction(u, v, multiplier, i)
