"""RIS-RQRM: one half of the surface serves the I target, and the other half the Q target."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from risbook import _arguments
from risbook._types import Complexes, Integers, Reals
from risbook.kernels.fading import Fading
from risbook.kernels.families.rqrm import RQRMKernels
from risbook.link import Formula, Sampler
from risbook.physics.constellations import pam_amplitudes
from risbook.physics.detectors import strongest
from risbook.physics.labels import to_bits, to_index
from risbook.physics.phases import align
from risbook.rare.dangers import Branches, reading_limits
from risbook.rare.focusing import RareRQRM
from risbook.rare.surfaces import Surface
from risbook.schemes.bases.quadrature import QuadratureLink
from risbook.theory.impaired.formulas import branch_formulas
from risbook.theory.impaired.response import Response
from risbook.theory.quadrature.rqrm import rqrm_formulas
from risbook.theory.sampled.contests import Reading

MAX_PAM_ORDER = 64


@dataclass(frozen=True, kw_only=True)
class RQRM(QuadratureLink):
    """Receive quadrature reflecting modulation, from Yuan et al. (2021).

    The bits choose an antenna m for the real part and an antenna n for the imaginary part,
    each with a sign. The first half of the elements point along ±conj(h_m) and the second half
    along ±j·conj(h_n): the paper's (2) and (3).

    Args:
        elements: The surface's size N: an even number from 2 to 65,536.
        antennas: Receive antennas: a power of two from 2 to 1,024.
        detector: ``"greedy"`` takes the largest magnitude in each part. ``"ml"`` takes the
            nearest of all noiseless received vectors.
        channel: The fading between the surface and the receiver.
        polarity: Whether the two signs carry a bit each. If not, both are +.
        pam: The order of the PAM symbol of the paper's Remark 1: a power of two from 2 to 64.
            Its sign is the I polarity, so 2 is the plain scheme. Above 2, further bits set the
            source's amplitude, and the greedy detector needs each antenna's gain Σ|h| over the
            first half. The surface applies the sign, so that it cannot flip the Q polarity.

    >>> RQRM(elements=128, antennas=2).bits, RQRM(elements=128, antennas=2, pam=8).bits
    (4, 6)
    """

    pam: int = 2
    _modelled = "elements antennas detector channel polarity pam"

    def __post_init__(self) -> None:
        self._keep("pam", _arguments.power_of_two("pam", self.pam, 2, MAX_PAM_ORDER))
        super().__post_init__()
        if self.elements % 2:
            raise ValueError(
                f"elements must be even, to split into two halves: try {self.elements - 1} or "
                f"{self.elements + 1}, not {self.elements}"
            )
        if self.pam > 2 and not self.polarity:
            raise ValueError(f"pam={self.pam} needs polarity=True: a PAM symbol has a sign")

    @property
    def bits(self) -> int:
        return 2 * self._branch_bits + self._amplitude_bits

    @property
    def label(self) -> str:
        pam = f"{self.pam}-PAM" if self.pam > 2 else ""
        return self._describe("RIS-RQRM", pam, "" if self.polarity else "no polarity")

    @property
    def _amplitude_bits(self) -> int:
        return self.pam.bit_length() - 2

    @property
    def _constant_envelope(self) -> bool:  # type: ignore[override]
        return self.pam == 2

    def reflection(self, bits: Integers, channel: Complexes) -> Complexes:
        u, v = self.targets(bits, channel)
        half = self.elements // 2
        return align(np.concatenate([u[:, :half], v[:, half:]], axis=-1))

    def _source_signal(self, bits: Integers, known: Any, theta: Any) -> Reals:
        return pam_amplitudes(self.pam)[to_index(bits[:, 2 * self._branch_bits :]), None]

    def _greedy(self, received: Complexes, channel: Complexes) -> Integers:
        if self.pam == 2:
            return self._read_branches(received)
        antenna, _ = strongest(received.real)
        gain = self._focused(channel[np.arange(len(channel)), antenna, : self.elements // 2])
        return self._read(received, gain.real)

    def _read(self, received: Complexes, gain: Reals) -> Integers:
        """Greedy detection, given the gain of the antenna whose real part is largest."""
        size = np.abs(received.real).max(axis=-1) / gain
        level = np.abs(size[:, None] - pam_amplitudes(self.pam)).argmin(axis=-1)
        return np.c_[self._read_branches(received), to_bits(level, self._amplitude_bits)]

    def _greedy_dangers(self) -> Branches:
        def limits(bits: Integers) -> Reals:
            level = self._source_signal(bits[None], None, None)[0, 0]
            return np.array([reading_limits(pam_amplitudes(self.pam), level), [np.nan, np.nan]])

        # With the Q polarity flipped too, the two signals' mean is the first half's alone.
        polarity = (np.arange(self.bits) == 2 * self._branch_bits - 1).astype(np.int64)
        dangers = super()._greedy_dangers()
        return dangers if self.pam == 2 else replace(dangers, limits=limits, flipped=polarity)

    def _offer_surface(self) -> Surface:
        def source(bits: Integers, sums: Complexes) -> Complexes:
            return sums * self._source_signal(bits, None, None)

        draw = Fading(self.channel, self.antennas, self.elements).draw
        return Surface.aimed(self._kernels().targeted(), draw, source)

    def _offer_rare(self) -> Sampler | None:
        if not self._greedy_rayleigh:
            return None
        amplitudes = pam_amplitudes(self.pam)
        return RareRQRM(
            self.elements, self.antennas, self.bits, amplitudes, self._unpack, self._read
        ).sampler()

    def _readings(self) -> list[Reading]:
        if self.pam == 2:
            return super()._readings()
        (real, imag), sizes = self._offer_branches(), pam_amplitudes(self.pam)
        sign_only = replace(imag, symbols=[imag.symbols[0][:1]])
        return [Reading(real, np.r_[sizes, -sizes]), Reading(sign_only, np.array([1, -1]))]

    def _symbol_gains(self, channel: Complexes) -> Reals:
        return self._focused(channel[..., : self.elements // 2])

    def _kernels(self) -> RQRMKernels:
        amplitudes = pam_amplitudes(self.pam)
        return RQRMKernels(self.elements, self.antennas, self.bits, self.polarity, amplitudes)

    def _offer_formulas(self) -> Mapping[str, Formula]:
        if self.detector != "greedy":
            return {}
        return rqrm_formulas(self.elements, self.antennas, self.polarity, self.pam, self.channel)

    def _offer_impaired_formulas(self, response: Response) -> Mapping[str, Formula]:
        if self.detector == "ml" or self.pam > 2:
            return {}
        return branch_formulas(response, self.antennas, 1, "halves", polarity=self.polarity)
