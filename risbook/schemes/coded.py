"""Any link behind a binary code: bit-interleaved coded modulation."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from risbook import _arguments
from risbook._types import Integers
from risbook.coding.demappers import Demapper, demapper_for
from risbook.coding.ldpc import LDPC, MAX_ITERATIONS
from risbook.coding.transmission import transmit
from risbook.link import Batch, Link, Sampler
from risbook.schemes.bases import gate

MAX_BLOCK = 2**30


@dataclass(frozen=True)
class Coded(Link):
    """A link whose bits are encoded, interleaved, demapped softly and decoded.

    A trial is one codeword, and `simulate` gives its `ber` over the information bits and its frame
    error rate `fer`. The SNR stays Es/N0 for a channel use, and Eb counts information bits. Each
    codeword has a new random interleaver, and random bits fill up its last channel use.

    Args:
        link: Any link, which may be `Impaired`. Its own detector plays no part.
        code: An `LDPC` code.
        demapper: ``"exact"`` knows the channel and sums over every message, for up to 14 bits.
            ``"blind"`` is the soft twin of greedy detection, and knows only long-run averages.
        iterations: The most rounds of sum-product decoding, up to 10,000.
        block: The channel uses that one fading block lasts. Each codeword starts a new block, so
            any number from `uses` up gives it one channel.

    >>> from risbook import RQSSK
    >>> link = RQSSK(elements=64, antennas=4)
    >>> coded = Coded(link, LDPC.wimax(576, "1/2"))
    >>> coded.uses, coded.bits
    (96, 3.0)
    """

    link: Link
    code: LDPC
    _: KW_ONLY
    demapper: Literal["exact", "blind"] = "exact"
    iterations: int = 50
    block: int = 1

    def __post_init__(self) -> None:
        _arguments.instance("code", self.code, LDPC, "a code such as LDPC.wimax(576, '1/2')")
        for part in (self, self.code):
            if type(part) not in (Coded, LDPC):
                raise TypeError(f"{gate.original(part).__name__} cannot be subclassed")
        iterations = _arguments.integer("iterations", self.iterations, 0, MAX_ITERATIONS)
        block = _arguments.count("block", self.block, MAX_BLOCK)
        demapper_for(self.link, self.demapper)
        object.__setattr__(self, "iterations", iterations)
        object.__setattr__(self, "block", block)

    @property
    def uses(self) -> int:
        """The channel uses that a codeword takes."""
        return -(-self.code.n // self.link.bits)

    @property
    def bits(self) -> float:  # type: ignore[override]
        """Information bits per channel use."""
        return self.code.k / self.uses

    @property
    def label(self) -> str:
        rounds = f"{self.iterations} iterations" * (self.iterations != Coded.iterations)
        block = f"fading blocks of {self.block}" * (self.block > 1)
        block = block and ("one channel a codeword" if self.block >= self.uses else block)
        parts = self.link.label, self.code.label, f"{self.demapper} demapper", rounds, block
        return ", ".join(filter(None, parts))

    def _whole_codewords(self, *arguments: Any, **named: Any) -> Any:
        raise TypeError(
            "a Coded link works on whole codewords, in simulate(). For one step or a capacity, "
            "use its `.link` and its `.code`"
        )

    draw_channel = transmit = detect = _constellations = _whole_codewords

    @property
    def _receivers(self) -> int:
        return self.link._receivers

    @property
    def _trial_bits(self) -> int:
        return self.code.k

    @property
    def _frame_uses(self) -> int:
        return self.uses

    def _samplers(self) -> Mapping[str, Sampler]:
        return {"fast": self._sampler(fast=True), "reference": self._sampler(fast=False)}

    def _sampler(self, *, fast: bool) -> Sampler:
        demapper = demapper_for(self.link, self.demapper, fast=fast, held=self.block > 1)
        sending = self.uses * (demapper.sender.cost + 4 * demapper.cost)
        fading = -(-self.uses // self.block) * demapper.sender.block_cost
        decoding = self._receivers * self.code._matrix.nnz * (10 + self.iterations)
        return Sampler(partial(self._batch, demapper), sending + fading + decoding)

    def _batch(self, demapper: Demapper, rng: np.random.Generator, frames: int) -> Batch:
        code, width, frame = self.code, self.uses * self.link.bits, np.arange(frames)[:, None]
        data = rng.integers(2, size=(frames, code.k))
        # The interleaver: bit j of a codeword goes to place places[j] among those sent.
        places = rng.permuted(np.tile(np.arange(width), (frames, 1)), axis=1)[:, : code.n]
        sent = rng.integers(2, size=(frames, width))
        sent[frame, places] = code._encoder(data)
        within = np.arange(self.uses) // self.block
        block = (frame * (within[-1] + 1) + within).ravel()
        outputs = transmit(demapper, rng, sent.reshape(-1, self.link.bits), block)

        def wrong_bits(amplitude: float) -> Integers:
            llrs = outputs(float(amplitude) ** 2).swapaxes(0, 1).reshape(-1, frames, width)
            decided = code._decode(llrs[:, frame, places].reshape(-1, code.n), self.iterations)
            return (decided.reshape(-1, frames, code.k) != data).sum(axis=-1).T

        return wrong_bits
