"""A systematic encoder for any sparse parity-check matrix, of full rank or not.

Most parity bits follow one at a time, each from a check whose other bits are known. The few
checks that are left over, the gap, are met by a small dense system. So the work stays near the
number of ones in the matrix, where a generator matrix would be dense.
"""

import numpy as np
from scipy import sparse

from risbook._types import Integers, Octets
from risbook.kernels.parity import substitute

MAX_GAP = 8192


class Encoder:
    """`information` lists the bits that carry data: the first k, whenever those can."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self._length = matrix.shape[1]
        self.graph = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
        rows = _lists(matrix)
        columns = _lists(matrix.T.tocsr())
        # A long code whose parity bits come first is solved from its other end.
        for order in (range(self._length), range(self._length)[::-1]):
            free, steps = _triangulate(rows, columns, order)
            if len(gap := sorted(set(range(len(rows))) - {check for check, _ in steps})) <= MAX_GAP:
                break
        else:
            raise ValueError(
                f"the matrix leaves {len(gap):,} checks to a dense encoder, and at most "
                f"{MAX_GAP:,} are allowed: use a shorter or a more structured code"
            )
        self._steps, self._gap = np.array(steps, np.int64).reshape(-1, 2), matrix[gap]
        effects = _effects(rows, steps, gap, self._length)
        self._closing, self._cures = _invert(effects, free, len(gap))
        self.information = np.setdiff1d(free, self._closing)

    def __call__(self, bits: Integers) -> Octets:
        words = np.zeros((len(bits), self._length), np.uint8)
        words[:, self.information] = bits
        substitute(words, *self.graph, self._steps)
        if len(self._closing):
            failed = (self._gap @ words.T).T % 2 == 1
            cures = np.zeros((len(words), self._cures.shape[1]), np.uint8)
            for cure, checks in zip(cures, failed, strict=True):
                np.bitwise_xor.reduce(self._cures[checks], axis=0, out=cure)
            count = len(self._closing)
            words[:, self._closing] = np.unpackbits(cures, axis=1, count=count, bitorder="little")
            substitute(words, *self.graph, self._steps)
        return words


def _lists(matrix: sparse.csr_array) -> list[list[int]]:
    return [each.tolist() for each in np.split(matrix.indices, matrix.indptr[1:-1])]


def _triangulate(
    rows: list[list[int]], columns: list[list[int]], order: range
) -> tuple[list[int], list[tuple[int, int]]]:
    """The bits that are set freely, and the steps (check, bit) that give all the others."""
    unknown, known = [len(row) for row in rows], [False] * len(columns)
    ready = [check for check, count in enumerate(unknown) if count == 1]
    free: list[int] = []
    steps: list[tuple[int, int]] = []

    def learn(bit: int) -> None:
        known[bit] = True
        for check in columns[bit]:
            unknown[check] -= 1
            if unknown[check] == 1:
                ready.append(check)

    for candidate in order:
        while ready:
            if unknown[check := ready.pop()]:
                steps.append((check, next(bit for bit in rows[check] if not known[bit])))
                learn(steps[-1][1])
        if not known[candidate]:
            free.append(candidate)
            learn(candidate)
    return free, steps


def _effects(
    rows: list[list[int]], steps: list[tuple[int, int]], gap: list[int], length: int
) -> list[int]:
    """For each free bit, the gap's checks that flip with it, as the bits of an integer."""
    effects = [0] * length
    for place, check in enumerate(gap):
        for bit in rows[check]:
            effects[bit] ^= 1 << place
    for check, solved in reversed(steps):
        if effect := effects[solved]:
            for bit in rows[check]:
                effects[bit] ^= effect
    return effects


def _invert(effects: list[int], free: list[int], checks: int) -> tuple[Integers, Octets]:
    """The last free bits that can meet the gap, and which to flip for each check that fails."""
    closing: list[int] = []
    basis: dict[int, tuple[int, int]] = {}  # by its highest check: an effect, and the bits for it
    for bit in reversed(free):
        if len(closing) == checks:
            break
        effect, flips = effects[bit], 1 << len(closing)
        while found := basis.get(effect.bit_length() - 1):
            effect, flips = effect ^ found[0], flips ^ found[1]
        if effect:
            basis[effect.bit_length() - 1] = effect, flips
            closing.append(bit)
    cures, leading = [0] * checks, sum(1 << check for check in basis)
    for check, (effect, flips) in sorted(basis.items()):
        # A check that leads no effect is a sum of others, and holds once they do.
        lower = effect & leading ^ 1 << check
        while lower:
            flips ^= cures[lower.bit_length() - 1]
            lower ^= 1 << lower.bit_length() - 1
        cures[check] = flips
    size = -(-len(closing) // 8)
    packed = np.frombuffer(b"".join(cure.to_bytes(size, "little") for cure in cures), np.uint8)
    return np.array(closing, np.int64), packed.reshape(checks, size)
