"""The capacity of a link whose messages are equally likely: the DCMC capacity."""

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from risbook import _arguments
from risbook._types import Complexes, Integers, Reals, Singles
from risbook.link import Link, check_link
from risbook.theory.sampling import sample_until

MAX_BITS = 14
_NODES, _WEIGHTS = special.roots_hermite(20)
_BLOCK = 128
_FEWEST_CHANNELS, _MOST_REUSE = 64, 32
_BUDGET_NANOSECONDS = 60 * 10**9
_ENTRIES_AT_ONCE = 2**20
# Below these a term cannot matter, and arithmetic is slow where it underflows.
_MIN_EXPONENT, _MIN_SINGLE_EXPONENT = -300.0, np.float32(-43)


def capacity(
    link: Link,
    snr_db: ArrayLike,
    *,
    seed: int | None = None,
    method: Literal["gauss-hermite", "mean", "jensen"] = "gauss-hermite",
    tolerance: float = 0.005,
    progress: bool = True,
) -> Reals:
    """The DCMC capacity in bits per channel use, at each Es/N0 in dB.

    It is the mutual information for a receiver that knows every message's noiseless signal, as
    an ML detector does. So the link's own detector plays no part. The link may have up to 14 bits.

    Args:
        link: The scheme, its sizes and its channel.
        snr_db: One value of Es/N0 in dB, or a sequence of them.
        seed: The same seed and SNRs give the same result.
        method: ``"gauss-hermite"`` integrates over the noise with 20 × 20 nodes, and averages
            over sampled channels. With several antennas it samples the noise too. The other two
            are approximations, and not bounds.
            ``"mean"`` uses the mean constellation: (19) of Li et al. (2023). ``"jensen"`` moves
            the averages inside the logarithm: (27) of Liu et al. (2024).
        tolerance: Sample until every standard error is below this many bits. If about a
            minute's work does not get there, a warning gives the standard error reached.
        progress: Show a progress bar on runs longer than two seconds.

    >>> from risbook import ReflectPSK
    >>> capacity(ReflectPSK(elements=64, order=4), [-80, 0], seed=1).round(2).tolist()
    [0.0, 2.0]
    """
    check_link(link)
    amplitudes = 10 ** (_arguments.snr_points(snr_db) / 20)
    _arguments.option("method", method, ["gauss-hermite", "mean", "jensen"])
    tolerance = _arguments.real("tolerance", tolerance, 0, 1, open_ends=True)
    if link.bits > MAX_BITS:
        raise ValueError(
            f"link must have at most {MAX_BITS} bits a channel use, because its capacity sums over "
            f"every message: '{link.label}' has {link.bits}"
        )
    average = _Average(link, np.random.default_rng(_arguments.seed(seed)), amplitudes, method)
    loss = average.without_sampling()
    if loss is None:
        blocks = sample_until("capacity", average.block, tolerance, average.affordable, progress)
        loss = average.jensen() if method == "jensen" else np.mean(blocks, axis=0)
    return np.clip(link.bits - loss, 0, link.bits)


class _Average:
    """The bits that noise takes from a message, averaged in blocks that cover all messages."""

    def __init__(
        self, link: Link, rng: np.random.Generator, amplitudes: Reals, method: str
    ) -> None:
        self._link, self._rng, self._amplitudes = link, rng, amplitudes
        self._messages, self._antennas = link._constellations(rng, 1).shape[1:]
        entries = np.size(link.draw_channel(rng, 1))
        widest = max(entries, self._messages * max(self._antennas, len(_NODES)))
        self._at_once = max(_ENTRIES_AT_ONCE // widest, 1)
        self._fixed = self._mean_constellation() if method == "mean" else None
        # Rough nanoseconds for one message that is sent, and for one channel.
        nodes = 2 * len(_NODES) if self._antennas == 1 and method != "jensen" else 1
        sender = self._messages * (12 * self._antennas + 3 * nodes * len(amplitudes)) + 200
        channel = 0 if method == "mean" else link._listing_cost
        # A costly channel serves as many senders as take the same time again.
        self._reuse = 1 if method == "jensen" else int(np.clip(channel // sender, 1, _MOST_REUSE))
        self._channels = max(_BLOCK // self._reuse, _FEWEST_CHANNELS)
        self.affordable = _BUDGET_NANOSECONDS // (self._channels * (channel + self._reuse * sender))
        # Jensen's mean inside the logarithm is over channels, so each sender keeps its place.
        self._places = self._senders() if method == "jensen" else None
        self._sums: list[Any] = []

    def without_sampling(self) -> Reals | None:
        fixed = self._fixed
        if fixed is None or self._antennas > 1:
            return None
        everyone = np.array_split(np.arange(len(fixed)), len(fixed) // self._at_once + 1)
        parts = [self._integrated(fixed[sent, None] - fixed) for sent in everyone if len(sent)]
        return np.concatenate(parts, axis=1).mean(axis=1)

    def block(self) -> Reals:
        if self._places is None:
            losses = self._integrated if self._antennas == 1 else self._sampled
            return np.concatenate([*map(losses, self._gaps(self._senders()))], axis=1).mean(axis=1)
        squares = [(np.abs(gaps) ** 2).sum(axis=-1) for gaps in self._gaps(self._places)]
        halves = np.concatenate(squares) / 2
        self._sums.append([_exp(-(a**2) * halves).sum(axis=-1) for a in self._amplitudes])
        return np.log2(np.mean(self._sums[-1], axis=-1))

    def jensen(self) -> Reals:
        copies = max(_BLOCK // self._messages, 1)
        means = np.mean(self._sums, axis=0).reshape(len(self._amplitudes), -1, copies)
        return np.log2(means.mean(axis=-1)).mean(axis=-1)

    def _senders(self) -> Integers:
        """(channels, reuse) messages: one from each of as many equal shares of them."""
        count = self._channels * self._reuse
        picked = (np.arange(count) + self._rng.random(count)) * self._messages // count
        return picked.astype(int).reshape(self._reuse, -1).T

    def _gaps(self, senders: Integers) -> Iterator[Complexes]:
        """From every message's signal to the sent one: (senders, messages, antennas), in pieces."""
        for at in range(0, len(senders), self._at_once):
            piece = senders[at : at + self._at_once]
            if self._fixed is None:
                signals = self._link._constellations(self._rng, len(piece))
            else:
                signals = np.broadcast_to(self._fixed, (len(piece), *self._fixed.shape))
            for sent in piece.T:
                yield signals[np.arange(len(sent)), sent, None] - signals

    def _mean_constellation(self) -> Complexes:
        if (known := self._link._mean_constellation()) is not None:
            return known
        uses = min(self._at_once, _BLOCK)
        draws = (self._link._constellations(self._rng, uses) for _ in range(2**13 // uses))
        return np.mean([signals.mean(axis=0) for signals in draws], axis=0)

    def _integrated(self, gaps: Complexes) -> Reals:
        """E log₂ Σ exp(|w|² − |gap + w|²) over one antenna's noise w, for each SNR and sender."""
        losses, nodes, gaps = [], _NODES[:, None], gaps.swapaxes(1, 2)
        for amplitude in self._amplitudes:
            # The exponential splits into its two axes, so a matrix product gives all the nodes.
            x, y = (_node_terms(amplitude * part, nodes) for part in (gaps.real, gaps.imag))
            losses.append(np.log2(x @ y.swapaxes(1, 2), dtype=float) @ _WEIGHTS @ _WEIGHTS / np.pi)
        return np.array(losses)

    def _sampled(self, gaps: Complexes) -> Reals:
        """The entropy of the message given one noisy observation, for each SNR and sender.

        Its mean is that of the sent message's surprise, and it varies much less.
        """
        parts = np.ascontiguousarray(gaps, np.complex64).view(np.float32)
        noise = self._rng.standard_normal((len(parts), parts.shape[2]), np.float32)
        squares = np.einsum("smc,smc->ms", parts, parts, order="C")
        pulls = np.einsum("smc,sc->ms", parts, np.float32(2**0.5) * noise, order="C")
        losses = []
        for amplitude in self._amplitudes.astype(np.float32):
            exponents = -amplitude * (amplitude * squares + pulls)
            exponents -= exponents.max(axis=0)
            np.maximum(exponents, 2 * _MIN_SINGLE_EXPONENT, out=exponents)
            weights = np.exp(exponents)
            total = weights.sum(axis=0).astype(float)
            losses.append(np.log(total) - np.einsum("ms,ms->s", weights, exponents) / total)
        return np.array(losses) / np.log(2)


def _node_terms(gaps: Reals, nodes: Reals) -> Singles:
    """exp(−gap·(gap + 2·node)). It is at most e³⁰, so products of two still fit a float32."""
    single = gaps.astype(np.float32)
    terms = single + 2 * nodes.astype(np.float32)
    terms *= -single
    return np.exp(np.maximum(terms, _MIN_SINGLE_EXPONENT, out=terms), out=terms)


def _exp(exponent: Reals) -> Reals:
    return np.exp(np.maximum(exponent, _MIN_EXPONENT))
