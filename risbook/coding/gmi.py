"""The rate that a binary code can reach behind a demapper."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from risbook import _arguments
from risbook._types import Reals, Singles
from risbook.coding.demappers import Demapper, demapper_for
from risbook.coding.transmission import transmit
from risbook.link import Link
from risbook.theory.sampling import sample_until

_BLOCK_NANOSECONDS, _BUDGET_NANOSECONDS = 4 * 10**7, 60 * 10**9
_BLOCK_USES, _MOST_REUSE = 2048, 128
_SCALING_CHANNELS, _SCALING_BLOCKS, _LARGEST_SCALE = 2048, 8, 2


def gmi(
    link: Link,
    snr_db: ArrayLike,
    *,
    demapper: Literal["exact", "blind"] = "exact",
    seed: int | None = None,
    tolerance: float = 0.005,
    progress: bool = True,
) -> Reals:
    """The bit-wise rate in bits per channel use, at each Es/N0 in dB.

    It is the generalised mutual information (GMI) of bit-interleaved coded modulation: what a long
    code can carry if its decoder takes each bit's LLR alone, and the channel keeps changing. It is
    never above `capacity`. LLRs that are not the true ones get the common scale that suits them.

    Args:
        link: The scheme, its sizes and its channel. It may be `Impaired`.
        snr_db: One value of Es/N0 in dB, or a sequence of them.
        demapper: ``"exact"`` or ``"blind"``, as in `Coded`.
        seed: The same seed and SNRs give the same result.
        tolerance: Sample until every standard error is below this many bits. If about a
            minute's work does not get there, a warning gives the standard error reached.
        progress: Show a progress bar on runs longer than two seconds.

    >>> from risbook import AWGN
    >>> gmi(AWGN(), [-80, 20], seed=1).round(2).tolist()
    [0.0, 1.0]
    """
    soft = demapper_for(link, demapper, held=demapper == "exact")
    noises = 10 ** (-_arguments.snr_points(snr_db) / 10)
    tolerance = _arguments.real("tolerance", tolerance, 0, 1, open_ends=True)
    sample = _Sample(soft, np.random.default_rng(_arguments.seed(seed)), noises)
    most = _BUDGET_NANOSECONDS // sample.cost
    losses = sample_until("gmi", sample.losses, tolerance, most, progress)
    return np.clip(link.bits - np.mean(losses, axis=0), 0, link.bits)


class _Sample:
    """The bits that a channel use loses, averaged over independent blocks of uses."""

    def __init__(self, demapper: Demapper, rng: np.random.Generator, noises: Reals) -> None:
        self._demapper, self._rng, self._noises = demapper, rng, noises.tolist()
        sender, count = demapper.sender, len(noises)
        repeats = count if sender.needs_noise else 1
        use, channel = sender.cost * repeats + demapper.cost * count, sender.block_cost * repeats
        # A costly channel serves as many uses as take the same time again.
        reuse = int(np.clip(channel // use, 1, _MOST_REUSE))
        each = channel + reuse * use
        channels = int(np.clip(_BLOCK_NANOSECONDS // each, 1, _BLOCK_USES // reuse))
        self._block, self.cost = np.arange(channels).repeat(reuse), channels * each
        self._scales = None if demapper.is_matched else self._best_scales()

    def losses(self) -> Reals:
        if self._scales is None:
            return np.array([_entropy(margins) for margins in self._margins()])
        return np.array(
            [_surprise(*pair) for pair in zip(self._scales, self._margins(), strict=True)]
        )

    def _margins(self) -> list[Singles]:
        """For each SNR, the LLRs, signed so that a positive one is right."""
        bits = self._rng.integers(2, size=(len(self._block), self._demapper.link.bits))
        outputs = transmit(self._demapper, self._rng, bits, self._block)
        signs = (1 - 2 * bits[:, None]).astype(np.float32)
        return [signs * outputs(noise) for noise in self._noises]

    def _best_scales(self) -> list[float]:
        """They come from uses of their own, so that the rate is not fitted to its sample."""
        count = min(-(-_SCALING_CHANNELS // (self._block[-1] + 1)), _SCALING_BLOCKS)
        blocks = [self._margins() for _ in range(count)]
        settings: Any = {"bounds": (0, _LARGEST_SCALE), "options": {"xatol": 0.01}}
        return [
            float(optimize.minimize_scalar(_surprise, args=(np.concatenate(each),), **settings).x)
            for each in zip(*blocks, strict=True)
        ]


def _surprise(scale: float, margins: Singles) -> float:
    """The mean over uses of Σ log₂(1 + exp(−scale × margin))."""
    sizes = np.float32(scale) * np.abs(margins)
    return _bits_a_use(np.log1p(np.exp(-sizes)) + sizes * (margins < 0))


def _entropy(margins: Singles) -> float:
    """For true LLRs, the entropy that they leave has the surprise's mean, and varies less."""
    sizes = np.abs(margins)
    odds = np.exp(-sizes)
    return _bits_a_use(np.log1p(odds) + sizes * odds / (1 + odds))


def _bits_a_use(nats: Singles) -> float:
    return float(nats.mean(dtype=float) * nats.shape[-1] / np.log(2))
