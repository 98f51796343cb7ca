"""RIS-RQSSK as a careful user would write it: batched NumPy, with no compiler.

It uses the optimal λ (three Newton steps), polarity bits and the greedy detector. As in the
fast simulator, one draw serves every SNR.
"""

import numpy as np

from risbook._types import Complexes, Reals

BATCH = 200


def rqssk_ber(elements: int, antennas: int, snr_db: Reals, batches: int, seed: int) -> Reals:
    rng, use = np.random.default_rng(seed), np.arange(BATCH)
    amplitudes = 10 ** (-snr_db / 20)
    wrong = np.zeros(len(snr_db))
    for _ in range(batches):
        channel = _fading(rng, (BATCH, antennas, elements))
        chosen = rng.integers(antennas, size=(BATCH, 2))
        negative = rng.random((BATCH, 2)) < 0.5
        rows = channel[use[:, None], chosen].conj() * np.where(negative, -1, 1)[..., None]
        theta = _balanced_phases(rows[:, 0], 1j * rows[:, 1])
        signal = np.matmul(channel, theta[:, :, None])[:, :, 0]
        received = signal + np.multiply.outer(amplitudes, _fading(rng, signal.shape))
        parts = received.view(float).reshape(*received.shape, 2)
        found = np.abs(parts).argmax(axis=2, keepdims=True)
        signs = np.take_along_axis(parts, found, axis=2)[:, :, 0] < 0
        wrong += (np.bitwise_count(found[:, :, 0] ^ chosen) + (signs != negative)).sum(axis=(1, 2))
    return wrong / (batches * BATCH * 2 * (np.log2(antennas) + 1))


def _fading(rng: np.random.Generator, shape: tuple[int, ...]) -> Complexes:
    return rng.normal(scale=0.5**0.5, size=(*shape[:-1], 2 * shape[-1])).view(complex)


def _balanced_phases(u: Complexes, v: Complexes) -> Complexes:
    gap, multiplier = u - v, np.full(len(u), 0.5)
    direction = (u + v) / 2
    for _ in range(3):
        inverse = 1 / np.abs(direction)
        turned = gap * direction.conj() * inverse
        step = turned.real.sum(axis=1) / (turned.imag**2 * inverse).sum(axis=1)
        multiplier = (multiplier - step).clip(0, 1)
        direction = v + multiplier[:, None] * gap
    return direction / np.abs(direction)
