"""Links as a careful user would write them: batched NumPy, with no compiler.

All use optimal multipliers (three Newton steps) and polarity bits. As in the fast simulator, one
draw serves every SNR.
"""

from itertools import combinations

import numpy as np

from risbook._types import Complexes, Reals

BATCH = 200


def rqssk_ber(
    elements: int,
    antennas: int,
    snr_db: Reals,
    batches: int,
    seed: int,
    root: Reals | None = None,
    k: float = 0,
) -> Reals:
    """Greedy detection. `root` is the square root of the elements' correlation matrix, if they
    have one. `k` is the Rician factor of a "dft" line of sight.
    """
    sight = np.exp(2j * np.pi * np.outer(range(antennas), range(elements)) / antennas)
    rng, use = np.random.default_rng(seed), np.arange(BATCH)
    amplitudes = 10 ** (-snr_db / 20)
    wrong = np.zeros(len(snr_db))
    for _ in range(batches):
        channel = _fading(rng, (BATCH, antennas, elements))
        if k:
            channel += k**0.5 * sight
            channel *= (1 + k) ** -0.5
        if root is not None:
            rows = channel.reshape(-1, elements)
            channel = (rows.real.copy() @ root + 1j * (rows.imag.copy() @ root)).reshape(
                channel.shape
            )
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


def rqssk_ml_ber(elements: int, antennas: int, snr_db: Reals, batches: int, seed: int) -> Reals:
    """ML detection. Flipping both signs negates the signal, so half the messages are solved."""
    rng, use = np.random.default_rng(seed), np.arange(BATCH)
    first, second, flip = np.indices((antennas, antennas, 2)).reshape(3, -1)
    labels = 2 * antennas * 2 * first + 2 * second + flip
    labels = np.append(labels, labels ^ (2 * antennas + 1))
    amplitudes = 10 ** (-snr_db / 20)
    wrong = np.zeros(len(snr_db))
    for _ in range(batches):
        channel = _fading(rng, (BATCH, antennas, elements))
        rows = channel.conj()
        thetas = [
            _balanced_phases(rows[:, m], (-1j if minus else 1j) * rows[:, n])
            for m, n, minus in zip(first, second, flip, strict=True)
        ]
        half = np.stack(thetas, axis=1) @ channel.mT
        signals = np.concatenate([half, -half], axis=1).view(float)
        sent = rng.integers(len(labels), size=BATCH)
        noise = _fading(rng, (BATCH, 1, antennas)).view(float)
        received = signals[use, sent][:, None] + amplitudes[:, None] * noise
        found = (2 * received @ signals.mT - (signals**2).sum(axis=2)[:, None]).argmax(axis=2)
        wrong += np.bitwise_count(labels[found] ^ labels[sent, None]).sum(axis=0)
    return wrong / (batches * BATCH * np.log2(len(labels)))


def grqsm_ber(
    elements: int, antennas: int, active: int, snr_db: Reals, batches: int, seed: int
) -> Reals:
    """Greedy, with a Rayleigh feed. It lists the codebook, and ignores corners of the dual."""
    rng, use = np.random.default_rng(seed), np.arange(BATCH)[:, None]
    subsets = np.array(list(combinations(range(antennas), active)))
    index_bits = len(subsets).bit_length() - 1
    book = subsets[: 2**index_bits]
    member = (book[:, :, None] == np.arange(antennas)).any(axis=1).T.astype(float)
    amplitudes = 10 ** (-snr_db / 20)
    wrong = np.zeros(len(snr_db))
    for _ in range(batches):
        channel = _fading(rng, (BATCH, antennas, elements)) * _fading(rng, (BATCH, 1, elements))
        sent = rng.integers(len(book), size=(2, BATCH))
        negative = rng.random((2, BATCH, active)) < 0.5
        turns = np.where(negative, -1, 1) * np.array([1, 1j])[:, None, None]
        rows = channel[use, np.hstack(list(book[sent]))].conj()
        theta = _max_min_phases(rows * np.hstack(list(turns))[..., None])
        signal = np.matmul(channel, theta[:, :, None])[:, :, 0]
        received = signal + np.multiply.outer(amplitudes, _fading(rng, signal.shape))
        for part, index, minus in zip((received.real, received.imag), sent, negative, strict=True):
            found = (np.abs(part) @ member).argmax(axis=2)
            signs = np.take_along_axis(part, book[found], axis=2) < 0
            wrong += np.bitwise_count(found ^ index).sum(axis=1) + (signs != minus).sum(axis=(1, 2))
    return wrong / (batches * BATCH * 2 * (index_bits + active))


def _max_min_phases(targets: Complexes) -> Complexes:
    count = targets.shape[1]
    multipliers, conjugates = np.full((len(targets), 1, count), 1 / count), targets.conj()
    system = np.ones((len(targets), count + 1, count + 1))
    system[:, count, count] = 0
    sides = np.zeros((len(targets), count + 1, 1))
    for _ in range(3):
        z = multipliers @ targets
        inverse = 1 / np.abs(z)
        turned = conjugates * (z * inverse)
        across = np.ascontiguousarray(turned.imag)
        system[:, :count, :count] = (across * inverse) @ across.mT
        sides[:, :count, 0] = turned.real.sum(axis=2)
        multipliers -= np.linalg.solve(system, sides)[:, :count].mT
    z = (multipliers @ targets)[:, 0]
    return z / np.abs(z)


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
