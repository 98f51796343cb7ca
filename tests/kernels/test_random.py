import platform

import numba
import numpy as np
import pytest
from scipy import stats

from risbook.kernels import gaussian, philox


@numba.njit
def one_block(words):
    return philox.block(words[0], words[1], words[2], words[3], words[4], words[5])


@numba.njit
def transforms(words):
    out = np.empty((3, len(words)))
    for i, word in enumerate(words):
        out[0, i] = gaussian.exponential(word)
        out[1, i], out[2, i] = gaussian.phasor(word)
    return out


def draw(entries, key=1, use=0, stream=0):
    row = np.empty((2, entries), np.float32)
    gaussian.fill_gaussian(row, np.empty(2 * entries + 4, np.uint32), key, use, stream)
    return row.astype(float)


# The known answers of Random123's tests/kat_vectors, as other implementations' tests quote them.
@pytest.mark.parametrize(
    ("counter_and_key", "expected"),
    [
        ("0 0 0 0 0 0", "6627e8d5 e169c58d bc57ac4c 9b00dbd8"),
        ("ffffffff " * 6, "408f276d 41c83b0e a20bc7c6 6d5451fd"),
        (
            "243f6a88 85a308d3 13198a2e 03707344 a4093822 299f31d0",
            "d16cfe09 94fdcceb 5001e420 24126ea1",
        ),
    ],
)
def test_philox_known_answers(counter_and_key, expected):
    words = np.array([int(word, 16) for word in counter_and_key.split()], np.uint64)
    assert " ".join(f"{word & 0xFFFFFFFF:08x}" for word in one_block(words)) == expected


def test_the_vector_loop_gives_the_same_blocks():
    words = np.empty(4 * 37, np.uint32)
    philox.fill_words(words, words.size, (9 << 32) + 8, 7, 6)
    blocks = [one_block(np.array([i, 6, 7, 0, 8, 9], np.uint64)) for i in range(37)]
    assert (np.array(blocks, np.uint64).astype(np.uint32) == words.reshape(4, 37).T).all()


def test_series_match_the_maths_library():
    edges = [0, 1, 2, 3, 2**31 - 1, 2**31, 2**32 - 1]
    spread = np.random.default_rng(0).integers(2**32, size=50_000)
    words = np.concatenate([edges, spread, spread >> 20]).astype(np.uint32)
    power, cosine, sine = transforms(words)
    angle = words.view(np.int32) * np.pi / 2**32
    np.testing.assert_allclose(power, -np.log(((words >> 1) + 0.5) / 2**31), rtol=1e-6, atol=2e-7)
    np.testing.assert_allclose(sine, np.sin(angle), atol=1e-6)
    np.testing.assert_allclose(cosine, np.where(words & 1, -1, 1) * np.cos(angle), atol=1e-6)
    assert power[0] == pytest.approx(22.2, abs=0.05)


def test_moments_and_tails_are_gaussian():
    samples = draw(2_000_000).ravel() * np.sqrt(2)
    for order, moment, variance in [(1, 0, 1), (2, 1, 2), (3, 0, 15), (4, 3, 96)]:
        assert abs(np.mean(samples**order) - moment) < 5 * np.sqrt(variance / samples.size)
    for level in (1, 2, 3, 4, 4.5):
        expected = samples.size * stats.norm.sf(level)
        for side in (samples, -samples):
            assert abs(np.sum(side > level) - expected) < 5 * np.sqrt(expected)


@pytest.mark.parametrize("change", [{"key": 2}, {"key": 1 + 2**32}, {"use": 1}, {"stream": 1}])
def test_streams_are_independent(change):
    first, second = draw(200_000), draw(200_000, **change)
    series = np.concatenate([first, second, np.roll(first, 1, axis=1)])
    for power in (1, 2):
        assert np.abs(np.corrcoef(series**power) - np.eye(6)).max() < 5 / np.sqrt(200_000)


def test_amplitudes_are_rayleigh():
    row = np.empty((2, 100_001), np.float32)
    gaussian.fill_amplitudes(row, np.empty(100_004, np.uint32), 1, 0, 0)
    assert stats.kstest(row[0] ** 2, "expon").pvalue > 1e-4
    assert not row[1].any()


def test_a_pair_is_a_rayleigh_amplitude_and_an_independent_gaussian():
    real, other = np.empty((2, 2, 400_000), np.float32)
    gaussian.fill_pair(real, other, np.empty(800_004, np.uint32), 1, 0)
    angle = np.arctan2(other[1], other[0])
    for samples, law in [
        (real[0] ** 2, stats.expon),
        (other[0], stats.norm(0, 0.5**0.5)),
        (other[1], stats.norm(0, 0.5**0.5)),
        (angle, stats.uniform(-np.pi, 2 * np.pi)),
    ]:
        assert stats.kstest(samples, law.cdf).pvalue > 1e-4
    series = np.array([real[0], np.hypot(*other), np.cos(angle), np.sin(angle), np.cos(2 * angle)])
    assert np.abs(np.corrcoef(series) - np.eye(5)).max() < 5 / np.sqrt(400_000)


def test_the_noise_tail_runs_on_past_the_point_where_it_is_redrawn():
    samples, large = np.empty((2, 2_000_003), np.float32), []
    for key in range(40):
        gaussian.fill_unbounded(samples, key)
        power = samples[0] ** 2 + samples[1] ** 2
        large.append(power[power > 9])
    excess, expected = np.concatenate(large) - 9, 40 * samples.shape[1] * np.exp(-9)
    assert abs(len(excess) - expected) < 5 * np.sqrt(expected)
    assert stats.kstest(excess, "expon").pvalue > 1e-4
    assert stats.kstest(samples[0, :200_000] * 2**0.5, "norm").pvalue > 1e-4


@pytest.mark.skipif(platform.machine() != "x86_64", reason="looks for x86 instructions")
def test_the_generator_compiles_to_vector_instructions():
    rows = np.empty((2, 2, 8), np.float32)
    fresh = numba.njit(fastmath=True, error_model="numpy")(gaussian.fill_pair.py_func)
    fresh(*rows, np.empty(16, np.uint32), 1, 0)
    assembly = fresh.inspect_asm(fresh.signatures[0])
    assert "sqrtps" in assembly
    assert "pmuludq" in assembly
