"""RIS-RQSM: RIS-RQSSK's two targets, each with an amplitude.

This is the scheme of Dinan, Di Renzo and Flanagan (2023), reconstructed from its abstract and
from its description in Dinan, Nadali and Flanagan (2025).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from risbook import _arguments
from risbook._arguments import MAX_SNR_DB
from risbook._types import Complexes, Integers, Reals
from risbook.kernels.fading import Fading
from risbook.kernels.families.rqsm import RQSMKernels
from risbook.link import Formula
from risbook.physics.branches import Branch
from risbook.physics.channels import Rayleigh
from risbook.physics.constellations import QAM, Constellation, ShapedQAM
from risbook.physics.detectors import strongest
from risbook.physics.labels import to_bits, to_index
from risbook.physics.phases import blend, optimal_multiplier
from risbook.physics.propagation import propagate
from risbook.rare.dangers import Branches, reading_limits
from risbook.rare.surfaces import Surface
from risbook.schemes.bases.receive_index import ReceiveIndexLink
from risbook.theory.quadrature.rqsm import RQSMModel
from risbook.theory.sampled.contests import Reading


@dataclass(frozen=True, kw_only=True)
class RQSM(ReceiveIndexLink):
    """Receive quadrature spatial modulation: the bits name antennas m and n, and then a symbol x.

    The surface makes the real part at m and the imaginary part at n as large as it can in the
    ratio of Re x to Im x. The source sends the amplitude of x through a one-tap pre-equaliser,
    so that those parts arrive as Re x and Im x times `mean_gain`. That number is all that the
    greedy detector knows of the channel. The pre-equaliser raises the mean energy above 1 by
    a fraction of the order of 1/N, which the SNR leaves out.

    It takes the arguments of `SSK`, and `constellation`: a square `QAM` or a `ShapedQAM`. The
    constellation is used as given, and `optimised` finds a better one.

    >>> RQSM(elements=256, antennas=8, constellation=QAM(1024)).bits
    16
    """

    constellation: Constellation = QAM(4)
    _modelled = "elements antennas detector channel constellation"

    def __post_init__(self) -> None:
        _arguments.instance("constellation", self.constellation, Constellation, "a square QAM(M)")
        if self.constellation.axis_levels is None:
            raise ValueError(
                "constellation must be a square QAM (4, 16, 64, 256 or 1024), whose two parts "
                f"are read apart, not {self.constellation.label}"
            )
        super().__post_init__()

    @property
    def bits(self) -> int:
        return 2 * self.index_bits + self.constellation.bits

    @property
    def label(self) -> str:
        return self._describe("RIS-RQSM", self.constellation.label)

    @cached_property
    def mean_gain(self) -> float:
        """The factor N·E|h| by which a symbol arrives."""
        return self.elements * self._trusted("channel").mean_amplitude

    def _told(self, known: Complexes, true: Complexes) -> Self:
        # The equaliser must not make up for a loss, since the SNR would not count its energy.
        share = 1 if known is true else np.abs(known).mean() / np.abs(true).mean()
        mean = 1 if self._response is None else self._response.fixed_mean.real
        return self._with(mean_gain=self.mean_gain * share * mean)

    def optimised(self, snr_db: float) -> Self:
        """The same link with the levels that minimise the greedy detector's predicted BER.

        `snr_db` is the Es/N0 to design for. The channel must be Rayleigh.

        >>> link = RQSM(elements=256, antennas=8, constellation=QAM(16)).optimised(-20)
        >>> inner, outer = link.constellation.levels
        >>> outer / inner < 3
        True
        """
        noise = 10 ** (-_arguments.real("snr_db", snr_db, -MAX_SNR_DB, MAX_SNR_DB) / 10)
        if self.channel != Rayleigh():
            raise ValueError("channel must be Rayleigh() to optimise the constellation")
        levels = self._model.best_levels(self.constellation.order, noise)
        return replace(self, constellation=ShapedQAM(levels))

    def reflection(self, bits: Integers, channel: Complexes) -> Complexes:
        m, n, symbol = self._unpack(bits, channel)
        use = np.arange(len(channel))
        # Dividing each target by its part of the symbol balances them in the symbol's ratio.
        u = channel[use, m].conj() / symbol.real[:, None]
        v = 1j * channel[use, n].conj() / symbol.imag[:, None]
        return blend(u, v, optimal_multiplier(u, v))

    def _source_signal(self, bits: Integers, known: Complexes, theta: Complexes) -> Reals:
        m, n, symbol = self._unpack(bits, known)
        steered, use = propagate(known, self._respond(theta), np.ones(1)), np.arange(len(known))
        equaliser = self.mean_gain / np.hypot(steered[use, m].real, steered[use, n].imag)
        return (np.abs(symbol) * equaliser)[:, None]

    def _unpack(self, bits: Integers, channel: Complexes) -> tuple[Integers, Integers, Complexes]:
        fields = np.split(
            self._checked_bits(bits, channel), [self.index_bits, 2 * self.index_bits], 1
        )
        m, n, label = map(to_index, fields)
        return m, n, self.constellation.points[label]

    def _greedy(self, received: Complexes, channel: Complexes) -> Integers:
        (m, real), (n, imaginary) = strongest(received.real), strongest(received.imag)
        label = self.constellation.nearest((real + 1j * imaginary) / self.mean_gain)
        return to_bits((m * self.antennas + n) * self.constellation.order + label, self.bits)

    def _offer_branches(self) -> list[Branch]:
        index, middle = self.index_bits, self.bits - self.constellation.bits // 2
        return [
            Branch("real", range(index), [range(2 * index, middle)]),
            Branch("imag", range(index, 2 * index), [range(middle, self.bits)]),
        ]

    def _readings(self) -> list[Reading]:
        real, imag = self._offer_branches()
        grid = self.constellation.points.reshape(2 ** (self.constellation.bits // 2), -1)
        return [Reading(real, grid[:, 0].real), Reading(imag, grid[0].imag)]

    def _symbol_gains(self, channel: Complexes) -> float:
        return self.mean_gain

    def _greedy_dangers(self) -> Branches:
        def parts(bits: Integers) -> Reals:
            symbol = self.constellation.points[to_index(bits[2 * self.index_bits :])]
            return np.array([symbol.real, symbol.imag])

        def unpack(bits: Integers) -> tuple[Integers, Reals]:
            antennas = to_index(bits[:, : 2 * self.index_bits].reshape(1, 2, 1, -1))
            return antennas, np.sign(parts(bits[0])).reshape(1, 2, 1)

        def limits(bits: Integers) -> Reals:
            levels = np.unique(np.abs(self.constellation.points.real).round(12))
            return np.array([reading_limits(levels, abs(part)) for part in parts(bits)])

        return Branches(self.antennas, self._greedy, 1, unpack, limits)

    def _offer_surface(self) -> Surface:
        kernels, fading = self._kernels(), Fading(self.channel, self.antennas, self.elements)
        return Surface.aimed(kernels.targeted(), fading.draw, kernels.equalised)

    def _kernels(self) -> RQSMKernels:
        points = self.constellation.points
        return RQSMKernels(self.elements, self.antennas, self.bits, points, self.mean_gain)

    @property
    def _model(self) -> RQSMModel:
        return RQSMModel(self.elements, self.antennas)

    def _offer_sampled(self) -> Mapping[str, Formula]:
        # Scattering alone may meet a weak target. The phases then ignore it, and two messages
        # can arrive alike, which no Gaussian law describes.
        points = self.constellation.points
        weakest = self.mean_gain * (np.abs(points.real) / np.abs(points)).min()
        unaided = math.erfc(weakest / math.sqrt(self.elements)) / 2 * (self.detector == "ml")
        offered = super()._offer_sampled().items()
        return {name: replace(each, low=max(each.low, unaided)) for name, each in offered}

    def _offer_formulas(self) -> Mapping[str, Formula]:
        levels = self.constellation.axis_levels
        if not self._greedy_rayleigh or levels is None:
            return {}
        model = self._model
        clt = Formula(lambda n0: model.ber(levels, n0), "approximation", "Gaussian theory")
        return {"clt": clt.within(10 ** (-self.elements / 8))}
