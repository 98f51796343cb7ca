"""What the other antennas add to the ML detector's errors, with nothing counted twice.

They matter only if one of their messages beats the sent one. So pick such a rival in proportion to
its pairwise error probability, draw the noise given that it wins, and divide by the number of
rivals that then win. That turns the union bound into an unbiased estimate. By symmetry the target
is the first antenna, and the rival is at the second.
"""

from functools import lru_cache

import numpy as np
from scipy import special

from risbook._types import Complexes, Integers, Reals
from risbook.physics.channels import complex_normal
from risbook.theory.hamming import costs, mean_distance
from risbook.theory.precoded.joint_gains import JointGains
from risbook.theory.sampling import fixed_generator

_SCORES = 2**19


def extra_errors(sample: JointGains, points: Complexes, noise: float) -> list[tuple[float, float]]:
    """The extra wrong bits, then the extra SER, each with its standard error."""
    uniforms, normals = _draws(*sample.gains.shape)
    # Work on the channels that matter at this SNR, and on a random few of the others.
    ratios = (sample.gains[:, :2] ** 2).sum(axis=1) * np.abs(points).min() ** 2 / (4 * noise)
    matters = sample.weights * np.exp(ratios.min() - ratios) / np.sqrt(1 + ratios)
    wanted = max(_SCORES // (len(points) * sample.gains.shape[1]), 256)
    chances = np.minimum(wanted * matters / matters.sum(), 1)
    kept = np.flatnonzero(uniforms[0] < chances)
    gains = sample.gains[kept] / np.sqrt(noise)
    extra = _estimates(gains, points, uniforms[1:, kept], normals[kept]) / chances[kept]
    return [sample.average(values, kept) for values in extra]


@lru_cache(maxsize=4)
def _draws(samples: int, antennas: int) -> tuple[Reals, Complexes]:
    """Each sample keeps its own random numbers, so that the curve is smooth."""
    rng = fixed_generator().spawn(1)[0]
    return 1 - rng.random((4, samples)), complex_normal(rng, samples, antennas)


def _estimates(gains: Reals, points: Complexes, uniforms: Reals, received: Complexes) -> Reals:
    """One pair for each row of (channels, antennas) gains, given in units of √N0."""
    (channels, antennas), row = gains.shape, np.arange(len(gains))
    powers = (gains[:, :, None] * np.abs(points)) ** 2
    # Send each symbol about as often as it errs.
    odds = np.exp(np.maximum((powers[:, 0].min(axis=1, keepdims=True) - powers[:, 0]) / 4, -300))
    sent = _pick(odds, uniforms[0])
    squares = powers[row, 0, sent, None] + powers[:, 1]
    peps = special.ndtr(-np.sqrt(squares / 2))
    rival = _pick(peps, uniforms[1])
    weight = (antennas - 1) * peps.sum(axis=1) * odds.mean(axis=1) / odds[row, sent]

    own = gains[:, 0] * points[sent]
    direction = np.c_[-own, gains[:, 1] * points[rival]] / np.sqrt(squares[row, rival, None])
    tail = np.maximum(uniforms[2] * peps[row, rival], 1e-300)
    along = -special.ndtri(tail) / np.sqrt(2) - np.vecdot(direction, received[:, :2]).real
    received[:, :2] += along[:, None] * direction
    received[:, 0] += own

    scores = 2 * ((received * gains)[:, :, None] * points.conj()).real - powers
    winners = (scores[:, 1:] > scores[row, 0, sent, None, None]).sum(axis=(1, 2))
    antenna, symbol = np.divmod(scores.reshape(channels, -1).argmax(axis=1), len(points))
    lost = np.array([costs(sent, symbol)[0] + mean_distance(antennas), np.ones(channels)])
    extra = (antenna > 0) * (lost - costs(sent, scores[:, 0].argmax(axis=1)))
    return weight * extra / np.maximum(winners, 1)


def _pick(odds: Reals, uniform: Reals) -> Integers:
    running = odds.cumsum(axis=1)
    return (running >= uniform[:, None] * running[:, -1:]).argmax(axis=1)
