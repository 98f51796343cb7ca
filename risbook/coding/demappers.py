"""Turn received values into each bit's log-likelihood ratio (LLR), ln Pr(0)/Pr(1)."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from risbook import _arguments
from risbook._types import Complexes, Integers, Reals, Singles
from risbook.coding.laws import Law, learn, turned
from risbook.kernels.demapping import MAX_LLR, over_messages, over_places
from risbook.link import Link, Wanted, check_link
from risbook.physics.branches import Branch, coordinates
from risbook.physics.labels import to_index
from risbook.theory.sampling import fixed_generator

MAX_BITS = 14
MAX_LISTED = 2**24
#: The blind demapper sums over a codebook of up to this size, and prunes a larger one.
WHOLE_CODEBOOK = 256
_TRAINING_NANOSECONDS = 2 * 10**8
_ENTRIES_AT_ONCE = 2**19
# Its square over the least N0 must fit a float32.
_LARGEST_VALUE = 1e7

#: Given what the receivers get, (uses, receivers, antennas), and N0, it returns their LLRs.
Reader: TypeAlias = Callable[[Complexes, float], Singles]


class Demapper(ABC):
    """It learns what it knows of the link, beyond the channel, from one fixed sample of it."""

    def __init__(self, link: Link, wanted: Wanted) -> None:
        self.link, self.sender = link, link._soft_sender(wanted)
        #: What one channel use holds in memory, and so how many to work on together.
        self.entries = self.sender.entries
        self._learnt = lru_cache(maxsize=256)(self._learn)

    @property
    def at_once(self) -> int:
        return max(_ENTRIES_AT_ONCE // self.entries, 1)

    @property
    @abstractmethod
    def cost(self) -> int:
        """Rough nanoseconds for one channel use at one SNR."""

    @property
    def is_matched(self) -> bool:
        """Whether its LLRs are the true ones."""
        return False

    @abstractmethod
    def reader(self, expected: Complexes | None, block: Integers) -> Reader:
        """Prepare for channels on which the receiver expects these signals."""

    @abstractmethod
    def _learn(self, noise: float) -> Any: ...

    def _knowledge(self, noise: float) -> Any:
        return self._learnt(noise if self.sender.needs_noise else 1.0)

    def _training(self, noise: float, fewest: int) -> Any:
        """Random bits, and what they become before the noise is added, a piece at a time."""
        affordable = _TRAINING_NANOSECONDS // (self.sender.cost + self.sender.block_cost)
        rng, total = fixed_generator(), max(min(affordable, 4096), fewest)
        for start in range(0, total, self.at_once):
            bits = rng.integers(2, size=(min(self.at_once, total - start), self.link.bits))
            yield bits, self.sender.draw(rng, rng, bits, np.arange(len(bits)))(noise)

    def apart(self, values: Complexes) -> Complexes:
        """(..., antennas) as (..., receivers, their own antennas)."""
        return values.reshape(*values.shape[:-1], self.link._receivers, -1)


class Exact(Demapper):
    """It sums over every message's signal.

    If the channel that it knows does not fix the signal, it scales those signals by their mean
    gain, and counts the mean power of what is left over as more noise. That grows with a message's
    energy.
    """

    def __init__(self, link: Link, *, fast: bool, held: bool) -> None:
        if link.bits > MAX_BITS or link._antenna_count << link.bits > MAX_LISTED:
            raise ValueError(
                f"demapper='exact' sums over every message, so it allows {MAX_BITS} bits a channel "
                f"use and 2^bits × antennas up to {MAX_LISTED:,}. '{link.label}' has {link.bits} "
                "bits: use demapper='blind'"
            )
        super().__init__(link, Wanted(exact=True, fast=fast, held=held))
        self.entries += link._antenna_count << link.bits
        self._certainty = 1, np.zeros(2**link.bits)

    @property
    def cost(self) -> int:
        return 150 * self.link._receivers + ((self.link._antenna_count + 4) << self.link.bits) // 4

    @property
    def is_matched(self) -> bool:
        return self.link._knows_signals

    def reader(self, expected: Any, block: Integers) -> Reader:
        receivers, listed = self.link._receivers, coordinates(self.apart(expected))
        signals = np.ascontiguousarray(listed.transpose(0, 2, 3, 1))
        signals = signals.reshape(-1, *signals.shape[2:])
        rows = (block[:, None] * receivers + np.arange(receivers)).ravel()

        def read(received: Complexes, noise: float) -> Singles:
            gain, unknown = self._certainty if self.is_matched else self._knowledge(noise)
            values = coordinates(received * (abs(gain) / gain)).reshape(len(rows), -1)
            variances = noise + unknown
            offsets = -received.shape[-1] * np.log(variances / variances[0])
            model: Any = np.float32(abs(gain)), *np.array([1 / variances, offsets], np.float32)
            ratios = np.empty((len(rows), self.link.bits), np.float32)
            over_messages(values, signals, rows, ratios, *model)
            return _limited(np.log(ratios)).reshape(len(received), receivers, -1)

        return read

    def _learn(self, noise: float) -> tuple[complex, Reals]:
        """The mean gain, and for each message the power at one antenna that is unexplained."""
        pieces, energies = [], np.zeros(2**self.link.bits)
        for bits, (signal, listed) in self._training(noise, 128):
            sent = to_index(bits)
            pieces.append((sent, signal, listed[np.arange(len(sent)), sent]))
            energies += (np.abs(listed) ** 2).sum(axis=(0, 2), dtype=float)
        sent, signal, expected = map(np.concatenate, zip(*pieces, strict=True))
        expected = expected.astype(complex)
        gain = complex((signal * expected.conj()).sum() / ((np.abs(expected) ** 2).sum() or 1)) or 1
        terms = np.c_[np.ones(len(energies)), energies / (energies.mean() or 1)]
        left = np.mean(np.abs(signal - gain * expected) ** 2, axis=1)
        return gain, terms @ optimize.nnls(terms[sent], left)[0]


class Blind(Demapper):
    """It knows the mean and variance that each symbol gives an active place, and an idle one's."""

    def __init__(self, link: Link, *, fast: bool, held: bool) -> None:
        super().__init__(link, Wanted(exact=False, fast=fast, held=held))
        self._branches = link._soft_branches() or [
            Branch("both", (), [range(link.bits)], joint=True)
        ]
        self._symbols = max(2 ** len(branch.symbols[0]) for branch in self._branches)
        if self._symbols > 2**MAX_BITS:
            raise ValueError(
                f"demapper='blind' does not know how the bits of '{link.label}' lie on its "
                f"antennas, so it must list its messages, and allows {MAX_BITS} bits, not "
                f"{link.bits}"
            )

    @property
    def cost(self) -> int:
        listed = sum(min(2 ** len(branch.index), WHOLE_CODEBOOK) for branch in self._branches)
        return 30 * listed + self.link._antenna_count * (100 + 2 * self._symbols)

    def reader(self, expected: Complexes | None, block: Integers) -> Reader:
        return self._read

    def _read(self, received: Complexes, noise: float) -> Singles:
        flat = received.reshape(-1, received.shape[-1])
        llrs = np.zeros((len(flat), self.link.bits), np.float32)
        for branch, (means, spreads, axes) in zip(
            self._branches, self._knowledge(noise), strict=True
        ):
            variances, symbols = spreads + noise / 2, np.array(branch.symbols, int)
            offsets = -np.log(variances[:, :-1] / variances[:, -1:]).sum(axis=0) / 2
            laws = means, 0.5 / variances, offsets
            model: Any = [np.asarray(each, np.float32, "C") for each in laws]
            of_index = np.empty((len(flat), len(branch.index)), np.float32)
            of_symbols = np.empty((len(flat), *symbols.shape), np.float32)
            pruned = branch.codebook is not None and branch.codebook.size > WHOLE_CODEBOOK
            least = pruned / (4 * WHOLE_CODEBOOK)
            values = turned(branch.places(flat), axes)
            given: Any = values, *model, *branch.order, least, of_index, of_symbols
            over_places(*given)
            llrs[:, np.array(branch.index, int)] += np.log(of_index)
            llrs[:, symbols] += np.log(of_symbols)
        return _limited(llrs).reshape(*received.shape[:-1], -1)

    def _learn(self, noise: float) -> list[Law]:
        def sample() -> Iterator[tuple[Integers, Complexes]]:
            for bits, heard in self._training(noise, 64 * self._symbols):
                each = bits.repeat(self.link._receivers, axis=0)
                yield each, heard.signal.reshape(len(each), -1)

        return learn(list(self._branches), sample)


def _limited(llrs: Any) -> Singles:
    return llrs.clip(-MAX_LLR, MAX_LLR)


def demapper_for(link: Link, name: str, *, fast: bool = True, held: bool = False) -> Demapper:
    """`held` says that a channel may last for several uses."""
    check_link(link)
    if link._frame_uses:
        raise TypeError("link must have no code: pass the link that Coded wraps, its `.link`")
    exact = _arguments.option("demapper", name, ["exact", "blind"]) == "exact"
    return (Exact if exact else Blind)(link, fast=fast, held=held)


def demap(
    link: Link,
    received: ArrayLike,
    channel: Complexes | None,
    snr_db: float,
    *,
    demapper: Literal["exact", "blind"] = "exact",
) -> Reals:
    """The soft twin of a link's `detect`: each bit's ln Pr(0)/Pr(1), limited to ±50.

    It returns (uses, bits), or (uses, users, bits) for `Multicast`.

    Args:
        link: The scheme, its sizes and its channel. Its own detector plays no part.
        received: What the antennas received, (uses, antennas).
        channel: Each use's channel as the receiver knows it. The blind demapper takes None.
        snr_db: Es/N0 in dB.
        demapper: ``"exact"`` sums over every message. ``"blind"`` knows only long-run averages.

    >>> from risbook import AWGN
    >>> demap(AWGN(), [[0.5], [-1]], [[1], [1]], 0).round(3).tolist()
    [[2.0], [-4.0]]
    """
    soft = demapper_for(link, demapper)
    limit = _arguments.MAX_SNR_DB
    noise = 10 ** (-_arguments.real("snr_db", snr_db, -limit, limit) / 10)
    _arguments.shape("received", received, uses=None, antennas=link._antenna_count)
    values, expected = np.asarray(received, complex), None
    largest = _LARGEST_VALUE * max(noise**0.5, 1)
    if not len(values) or not (np.abs(values) <= largest).all():
        raise ValueError(f"received must hold a channel use, no NaN, and nothing above {largest:g}")
    if isinstance(soft, Exact):
        shape = len(values), *np.shape(link.draw_channel(fixed_generator(), 1))[1:]
        if (given := np.asarray(channel)).shape != shape:
            raise ValueError(
                f"channel must hold one channel for each use, {shape}, not {given.shape}"
            )
        expected = link._expected_signals(given)
    read = soft.reader(expected, np.arange(len(values)))
    llrs = read(soft.apart(link._as_observed(values)), noise).astype(float)
    return llrs if link._decodes_apart else llrs[:, 0]
