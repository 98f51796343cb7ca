"""The plainest link: one antenna, no surface and no fading."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from risbook import _arguments
from risbook._types import Complexes, Integers
from risbook.kernels.batches import as_signal, noisy_batch
from risbook.kernels.detection import greedy_symbol
from risbook.kernels.fading import split_parts
from risbook.link import Batch, Formula, Sampler
from risbook.physics.constellations import PSK, Constellation
from risbook.physics.labels import to_index
from risbook.schemes.bases.checked import CheckedLink
from risbook.theory.awgn import awgn_formula


@dataclass(frozen=True, kw_only=True)
class AWGN(CheckedLink):
    """A constellation in additive white Gaussian noise, with ML detection: y = x + noise.

    Published curves of codes hold on this link. Its channel is (uses, 1), and all ones.

    Args:
        constellation: The symbols x. The default is BPSK.

    >>> AWGN().label
    'AWGN, 2-PSK'
    """

    constellation: Constellation = PSK(2)
    _modelled = "constellation"
    _rows = 1

    def __post_init__(self) -> None:
        _arguments.instance("constellation", self.constellation, Constellation, "QAM(M) or PSK(M)")
        super().__post_init__()

    @property
    def bits(self) -> int:
        return self.constellation.bits

    @property
    def label(self) -> str:
        return self._labelled("AWGN", self.constellation.label)

    def draw_channel(self, rng: np.random.Generator, uses: int) -> Complexes:
        return np.ones((uses, 1), complex)

    def transmit(self, bits: Integers, channel: Complexes) -> Complexes:
        symbols = self.constellation.points[to_index(self._checked_bits(bits, channel))]
        return channel * symbols[:, None]

    @property
    def _channel_axes(self) -> dict[str, int]:
        return {"antennas": 1}

    @property
    def _reference_cost(self) -> int:
        return 200 * self.bits * self.constellation.order

    def _offer_fast(self) -> Sampler:
        points = self.constellation.points

        def draw(rng: np.random.Generator, uses: int) -> Batch:
            messages, gains = rng.integers(len(points), size=uses), np.ones((1, uses), np.float32)
            detect = partial(greedy_symbol, gains=gains, points=split_parts(points))
            return noisy_batch(rng, messages, as_signal(points[None, messages]), detect)

        return Sampler(draw, 100 + 4 * len(points))

    def _offer_constellations(self, rng: np.random.Generator, uses: int) -> Complexes:
        return np.tile(self.constellation.points[:, None], (uses, 1, 1))

    def _offer_formulas(self) -> Mapping[str, Formula]:
        return {"exact": awgn_formula(self.constellation)}
