"""Low-density parity-check codes."""

import hashlib
import os
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from risbook import _arguments
from risbook._types import Integers, Octets
from risbook.coding import wimax
from risbook.coding.encoder import Encoder
from risbook.files.alist import MAX_ONES, MAX_SIZE, read_alist
from risbook.files.sheets import as_path
from risbook.kernels.parity import sum_product

MAX_ITERATIONS = 10_000
_MAX_LLR = 100


class LDPC:
    """A binary code, given by its parity-check matrix. Codes with the same matrix are equal.

    Args:
        matrix: Zeros and ones, dense or sparse, with a row for each check. Checks may be sums of
            others. It may have 131,072 rows and columns, and 2,097,152 ones.

    >>> code = LDPC([[1, 1, 0, 1, 0], [0, 1, 1, 0, 1]])
    >>> code.encode([1, 0, 1]).tolist()
    [1, 0, 1, 1, 1]
    >>> code.decode([-2, -0.5, -2, -2, -2]).tolist()
    [1, 0, 1]
    """

    def __init__(self, matrix: Any) -> None:
        self._matrix = _checked(matrix)
        self._encoder = Encoder(self._matrix)
        self._standard: str | None = None
        if not self.k:
            raise ValueError(
                f"the matrix has {self.n:,} independent checks on {self.n:,} bits, and so leaves "
                "none for information: it needs a row for each check and a column for each bit"
            )
        parts = [self.n], *self._encoder.graph
        self._digest = hashlib.sha256(np.concatenate(parts).astype("<u4").tobytes()).hexdigest()

    @classmethod
    def wimax(cls, n: int, rate: Literal["1/2", "2/3", "3/4", "5/6"]) -> Self:
        """A code of IEEE 802.16e. At rates 2/3 and 3/4 it is the standard's code A.

        Args:
            n: The length, from 576 to 2,304 in steps of 96.
            rate: The code rate, as a string.

        >>> LDPC.wimax(576, "1/2").k
        288
        """
        n = _arguments.integer("n", n, wimax.LENGTHS[0], wimax.LENGTHS[-1])
        if n not in wimax.LENGTHS:
            raise ValueError(f"n must be a multiple of 96, such as {n - n % 96}, not {n}")
        code = cls(wimax.parity_checks(n, _arguments.option("rate", rate, wimax.SHIFTS)))
        code._standard = str(rate)
        return code

    @classmethod
    def from_alist(cls, path: str | os.PathLike[str], *, transposed: bool | None = None) -> Self:
        """The code in an alist file, of up to 32 MB. An error names the line at fault.

        Args:
            path: The file. Its lists may be padded with zeros or not, and # starts a comment.
            transposed: Whether it gives the checks first, where the format has the bits. By
                default it is read so if that is the only way to make a code of it.
        """
        matrix = read_alist(path := as_path("path", path))
        rows, columns = matrix.shape
        turn = rows > columns if transposed is None else _arguments.flag("transposed", transposed)
        try:
            code = cls(matrix.T if turn else matrix)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
        if transposed is None and turn and code.k != rows - columns:
            raise ValueError(
                f"{path} gives a code whichever way it is read: pass transposed=False for "
                f"{columns:,} bits and {rows:,} checks, or transposed=True for the reverse"
            )
        return code

    @property
    def n(self) -> int:
        """The bits in a codeword."""
        return self._matrix.shape[1]

    @property
    def k(self) -> int:
        """The information bits in a codeword: n less the matrix's rank."""
        return len(self._encoder.information)

    @property
    def rate(self) -> float:
        """k/n."""
        return self.k / self.n

    @property
    def matrix(self) -> sparse.csr_array:
        """A copy of the parity-check matrix, as a SciPy sparse array."""
        return self._matrix.astype(np.int64)

    @property
    def information(self) -> Integers:
        """Where the information bits stand in a codeword: at its start, whenever they can."""
        return self._encoder.information.copy()

    @property
    def label(self) -> str:
        """A short description, for legends."""
        name = "WiMAX" if self._standard else f"LDPC {self._digest[:6]}"
        return f"{name} ({self.n},{self.k})"

    def encode(self, bits: ArrayLike) -> Integers:
        """The codewords, (..., n), for information bits of shape (..., k)."""
        given = _last_axis("bits", bits, self.k)
        if not np.isin(given, (0, 1)).all():
            raise ValueError("bits must each be 0 or 1")
        words = self._encoder(given.reshape(-1, self.k).astype(np.int64))
        return words.reshape(*given.shape[:-1], self.n).astype(np.int64)

    def decode(self, llrs: ArrayLike, iterations: int = 50) -> Integers:
        """The information bits, (..., k), that sum-product decoding finds.

        Args:
            llrs: ln Pr(0)/Pr(1) for each bit, (..., n). It is 0 for a bit that was not sent.
            iterations: The most rounds of flooding, up to 10,000. It stops at a codeword.
        """
        given = _last_axis("llrs", llrs, self.n)
        if np.isnan(given).any():
            raise ValueError("llrs must hold no NaN")
        rounds = _arguments.integer("iterations", iterations, 0, MAX_ITERATIONS)
        decided = self._decode(given.reshape(-1, self.n), rounds)
        return decided.reshape(*given.shape[:-1], self.k).astype(np.int64)

    def _decode(self, llrs: Any, iterations: int) -> Octets:
        ratios = np.exp(-llrs.astype(float, order="C").clip(-_MAX_LLR, _MAX_LLR))
        decided = np.empty(ratios.shape, np.uint8)
        sum_product(ratios, *self._encoder.graph, iterations, decided)
        return decided[:, self._encoder.information]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LDPC) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __repr__(self) -> str:
        if self._standard:
            return f"LDPC.wimax({self.n}, {self._standard!r})"
        return f"LDPC(sha256={self._digest[:12]!r}, k={self.k}, n={self.n})"


def _checked(matrix: Any) -> sparse.csr_array:
    if isinstance(matrix, str | os.PathLike):
        raise TypeError("matrix must be an array: for a file, use LDPC.from_alist(path)")
    try:
        found = sparse.csr_array(matrix if sparse.issparse(matrix) else np.asarray(matrix)).copy()
        rows, columns = found.shape
    except (TypeError, ValueError):
        raise TypeError("matrix must be a two-dimensional array of zeros and ones") from None
    found.sum_duplicates()
    found.eliminate_zeros()
    if not found.nnz or (found.data != 1).any():
        raise ValueError("matrix must hold only zeros and ones, and some of them ones")
    if max(rows, columns) > MAX_SIZE or found.nnz > MAX_ONES:
        raise ValueError(
            f"matrix may have {MAX_SIZE:,} rows and columns and {MAX_ONES:,} ones, not "
            f"{rows:,} × {columns:,} with {found.nnz:,}"
        )
    return (found != 0).astype(np.uint8)


def _last_axis(name: str, values: ArrayLike, length: int) -> Any:
    given = np.asarray(values)
    if given.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be an array of real numbers, not of {given.dtype}")
    if given.shape[-1:] != (length,):
        raise ValueError(f"{name} must have {length:,} along its last axis, not {given.shape}")
    return given
