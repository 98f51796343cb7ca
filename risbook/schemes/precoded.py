"""ZF-PSM, the plainest link whose transmitter precodes towards one receive antenna."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np

from risbook._types import Complexes, Integers
from risbook.kernels.families.precoding import FastPrecoded
from risbook.link import Formula, Sampler
from risbook.physics.channels import complex_normal
from risbook.rare.collisions import ZeroForcingFades, colliding_sampler
from risbook.schemes.bases.precoded import PrecodedLink
from risbook.theory.precoded.joint_gains import rayleigh_gains
from risbook.theory.precoded.psm import Precoded, exact_formula
from risbook.theory.precoded.psm_gain import GainLaw, gamma_gain_law, weighted_gain_law


@dataclass(frozen=True, kw_only=True)
class ZFPSM(PrecodedLink):
    """Precoding spatial modulation with no surface: a Rayleigh MIMO channel, and ML detection.

    It is reconstructed from Section II-A of Liu et al. (2024), and takes four of the arguments of
    `PSM`: `antennas`, `transmit_antennas`, `constellation` and `precoder`.

    >>> from risbook import QAM
    >>> ZFPSM(antennas=2, transmit_antennas=4, constellation=QAM(16)).bits
    5
    """

    _modelled = "antennas transmit_antennas constellation precoder"

    @property
    def label(self) -> str:
        return self._describe("ZF-PSM", "")

    def draw_channel(self, rng: np.random.Generator, uses: int) -> Complexes:
        return complex_normal(rng, uses, self.antennas, self.transmit_antennas)

    @property
    def _channel_axes(self) -> dict[str, int]:
        return {"antennas": self.antennas, "transmit_antennas": self.transmit_antennas}

    def _stage_steer(self, bits: Integers, known: Complexes) -> tuple[Complexes, Complexes]:
        return np.ones(1, complex), self._precoded(bits, known)

    def _matrix(self, bits: Integers, channel: Complexes) -> Complexes:
        return channel

    def _offer_formulas(self) -> Mapping[str, Formula]:
        frobenius = self.precoder == "frobenius"
        joint = partial(rayleigh_gains, self.antennas, self.transmit_antennas, frobenius)

        @cache
        def law() -> GainLaw:
            order = self.transmit_antennas - self.antennas + 1
            return weighted_gain_law(joint()) if frobenius else gamma_gain_law(order)

        link = Precoded(self.antennas, self.constellation, "ocd", law, joint)
        return {"gain-law": exact_formula(link)}

    @cached_property
    def _fast(self) -> FastPrecoded:
        frobenius = self.precoder == "frobenius"
        return FastPrecoded(
            self.antennas, self.transmit_antennas, self.constellation.points, frobenius
        )

    def _offer_rare(self) -> Sampler:
        sizes = self.antennas, self.transmit_antennas
        fades = ZeroForcingFades(*sizes, self.constellation.points, self.precoder == "frobenius")
        searching = 100 * self.antennas << self.bits
        return colliding_sampler(fades, self.bits, 300 * self.antennas**2 * sizes[1] + searching)
