"""Build new channels from the elements of a pool of them. Arrays are as in `fading`."""

import numpy as np

from risbook._types import Integers, Reals, Singles
from risbook.kernels.jit import kernel

_TILE = 32


@kernel
def add_scores(matrices: Singles, theta: Singles, slopes: Singles, scores: Singles) -> None:
    """Add Re Σₗ conj(slopeₗᵢ)·hₗᵢ·θᵢ to each element's score, (pool, elements)."""
    pool, antennas, _, elements = matrices.shape
    for k in range(pool):
        for antenna in range(antennas):
            h, turn, slope, out = matrices[k, antenna], theta[k], slopes[antenna], scores[k]
            for i in range(elements):
                re = h[0, i] * turn[0, i] - h[1, i] * turn[1, i]
                im = h[0, i] * turn[1, i] + h[1, i] * turn[0, i]
                out[i] += slope[0, i] * re + slope[1, i] * im


@kernel
def choose(chances: Singles, uniforms: Reals, picks: Integers) -> None:
    """For each element, draws from its (elements, pool) chances, in an order of their own.

    The draws are evenly spaced and then shuffled, so each alone has exactly those chances.
    """
    elements, count = picks.shape
    for i in range(elements):
        k, reached = 0, np.float64(chances[i, 0])
        for draw in range(count):
            while reached * count < draw + uniforms[i, 0] and k + 1 < chances.shape[1]:
                k += 1
                reached += chances[i, k]
            place = int(uniforms[i, draw] * (draw + 1))
            picks[i, draw] = picks[i, place]
            picks[i, place] = k


@kernel
def assemble(matrices: Singles, picks: Integers) -> Singles:
    """Element i of new channel j is that of the pool's channel `picks[i, j]`."""
    pool, antennas, _, elements = matrices.shape
    rows = matrices.reshape(pool, 2 * antennas, elements)
    built = np.empty((picks.shape[1], 2 * antennas, elements), np.float32)
    # A pool's rows lie a power of two apart and would evict each other, so copy a tile first.
    tile = np.empty((pool, _TILE), np.float32)
    for start in range(0, elements, _TILE):
        width = min(_TILE, elements - start)
        for row in range(2 * antennas):
            for k in range(pool):
                for i in range(width):
                    tile[k, i] = rows[k, row, np.uint64(start + i)]
            for j in range(len(built)):
                for i in range(width):
                    place = np.uint64(start + i)
                    built[j, row, place] = tile[np.uint64(picks[place, j]), i]
    return built.reshape(len(built), antennas, 2, elements)
