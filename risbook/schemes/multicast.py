"""Multicast: one symbol for several users, with a surface that lifts the weakest of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from risbook import _arguments
from risbook._types import Complexes, Integers
from risbook.kernels.families.multicast import FastMulticast
from risbook.link import Formula, Receiver
from risbook.physics import barrier, sdr
from risbook.physics.branches import Branch
from risbook.physics.constellations import QAM, Constellation
from risbook.physics.labels import to_bits, to_index
from risbook.rare.dangers import Users
from risbook.schemes.bases.gate import overridden
from risbook.schemes.bases.sampled import greedy_formulas
from risbook.schemes.bases.surface import FedLink
from risbook.theory.generalised.multicast import multicast_formulas
from risbook.theory.impaired.formulas import symbol_formulas
from risbook.theory.impaired.response import Response
from risbook.theory.sampled.contests import Reading
from risbook.theory.strongest import has_one_amplitude

MAX_USERS = 128
MAX_SDR_ELEMENTS = 512


@dataclass(frozen=True, kw_only=True)
class Multicast(FedLink):
    """Section V of Dinan, Nadali and Flanagan (2025). User l receives G_l·x plus noise.

    Its error rates are means over the users, and `detect` returns (uses, users, bits).

    Args:
        elements: The surface's size N, from 2 to 65,536, or to 512 with ``phases="sdr"``.
        users: Single-antenna users, from 1 to 128.
        constellation: The symbols x.
        detector: ``"ml"`` knows the complex gain G_l: the paper's (25). ``"real"`` takes the
            gain to be Re G_l: its (26).
        phases: ``"optimal"`` maximises the least Re G_l. ``"equal"`` weights the users alike.
            ``"sdr"`` is the benchmark, which maximises the least magnitude by semidefinite
            relaxation. It needs CVXPY, and takes seconds for each channel.
        feed: The fading from the source to the surface, or None for a feed that does not fade.
        channel: The fading between the surface and the users.

    >>> Multicast(elements=128, users=2).label
    'multicast, N = 128, 2 users, 4-QAM, optimal multipliers, ML, Rayleigh feed'
    """

    users: int
    constellation: Constellation = QAM(4)
    detector: Literal["ml", "real"] = "ml"
    phases: Literal["optimal", "equal", "sdr"] = "optimal"
    _modelled = "elements feed channel users constellation detector phases"
    _decodes_apart = True

    def __post_init__(self) -> None:
        self._keep("users", _arguments.integer("users", self.users, 1, MAX_USERS))
        _arguments.instance("constellation", self.constellation, Constellation, "QAM(M) or PSK(M)")
        _arguments.option("detector", self.detector, ["ml", "real"])
        _arguments.option("phases", self.phases, ["optimal", "equal", "sdr"])
        super().__post_init__()
        if self.phases != "sdr":
            return
        _arguments.integer("elements, with phases='sdr',", self.elements, 2, MAX_SDR_ELEMENTS)
        if self.detector == "real":
            raise ValueError(
                "detector='real' needs gains near the real axis, which SDR does not give"
            )
        sdr.import_cvxpy()

    @property
    def bits(self) -> int:
        return self.constellation.bits

    @property
    def label(self) -> str:
        phases = "SDR" if self.phases == "sdr" else f"{self.phases} multipliers"
        detector = "ML" if self.detector == "ml" else "real-gain detector"
        size = f"N = {self.elements}, {self.users} users, {self.constellation.label}"
        return self._labelled("multicast", size, phases, detector, self._feed_label)

    def reflection(self, bits: Integers, channel: Complexes) -> Complexes:
        self._checked_bits(bits, channel)
        if self.phases == "sdr":
            return np.array([sdr.sdr_phases(one)[0] for one in channel])
        targets = channel.conj()
        if self.phases == "equal":
            return barrier.blend_many(targets, np.ones(targets.shape[:2]))
        return barrier.blend_many(targets, barrier.optimal_multipliers(targets))

    def gains(self, channel: Complexes) -> Complexes:
        """Each user's gain G_l = Σᵢ c_l,i·θᵢ, of shape (uses, users)."""
        self._check_channel(channel, None)
        # The phases serve every symbol alike, so those of the first will do.
        theta = self.reflection(np.zeros((len(channel), self.bits), np.int64), channel)
        return self._stage_propagate(channel, self._stage_elements(theta), np.ones(1, complex))

    def transmit(self, bits: Integers, channel: Complexes) -> Complexes:
        if "gains" not in overridden(self):
            return super().transmit(bits, channel)
        return self._symbols(self._checked_bits(bits, channel)) * self.gains(channel)

    def _source_signal(self, bits: Integers, known: Complexes, theta: Complexes) -> Complexes:
        return self._symbols(bits)

    def _symbols(self, bits: Integers) -> Complexes:
        return self.constellation.points[to_index(bits), None]

    def _stage_detect(self, known: Complexes) -> Receiver:
        return partial(self._decide, gains=self.gains(known))

    def _decide(self, received: Complexes, gains: Complexes) -> Integers:
        assumed = gains if self.detector == "ml" else gains.real
        return to_bits(
            self.constellation.nearest(received / np.where(assumed == 0, 1, assumed)), self.bits
        )

    @property
    def _constant_envelope(self) -> bool:  # type: ignore[override]
        return has_one_amplitude(self.constellation)

    @property
    def _scale_free(self) -> bool:
        return self._constant_envelope

    @property
    def _rows(self) -> int:
        return self.users

    @property
    def _receivers(self) -> int:
        return self.users

    @property
    def _reference_cost(self) -> int:
        if self.phases == "sdr":
            return 2 * 10**7 + 2000 * self.elements**3
        return 1000 * (self.elements + self.users) * self.users

    @property
    def _transmit_cost(self) -> int:
        return self._reference_cost

    def _observed(self, rng: np.random.Generator, signals: Complexes) -> Complexes:
        user = rng.integers(self.users, size=len(signals))
        return signals[np.arange(len(signals)), :, user, None]

    def _offer_constellations(self, rng: np.random.Generator, uses: int) -> Complexes:
        if aimed := self._offer_aimed():
            return self._observed(rng, self._compiled(aimed).constellations(rng, uses))
        gain = self._observed(rng, self.gains(self.draw_channel(rng, uses))[:, None])
        return gain * self.constellation.points[:, None]

    def _offer_send(self, bits: Integers, channel: Complexes) -> tuple[Complexes, Receiver]:
        gains = self.gains(channel)  # the costly step, which both ends can share
        return gains * self._symbols(bits), partial(self._decide, gains=gains)

    def _offer_dangers(self) -> Users | None:
        dangers = Users(
            self.users, self.constellation.points, self.detector == "real", self._decide
        )
        return None if self.phases == "sdr" else dangers

    def _offer_aimed(self) -> FastMulticast | None:
        if self.phases == "sdr":
            return None
        optimal, real = self.phases == "optimal", self.detector == "real"
        points = self.constellation.points
        return FastMulticast(self.elements, self.users, points, optimal, real, self.feed)

    def _offer_impaired_formulas(self, response: Response) -> Mapping[str, Formula]:
        if self.phases == "sdr" or self.detector == "real":
            return {}
        return symbol_formulas(response, self.users, self.constellation, self.phases)

    def _offer_sampled(self) -> Mapping[str, Formula]:
        if self.phases == "sdr":  # each channel takes seconds
            return {}

        def assumed(bits: Integers, channel: Complexes, signal: Complexes) -> Complexes:
            gains = signal / self._symbols(bits)
            return np.asarray(gains if self.detector == "ml" else gains.real, complex)

        symbol = Branch("both", (), [range(self.bits)])
        reading = Reading(symbol, self.constellation.points, everywhere=True)
        return greedy_formulas(self, [reading], assumed, slow=self.phases == "optimal")

    def _offer_formulas(self) -> Mapping[str, Formula]:
        if self.phases == "sdr" or not self._independent:
            return {}
        optimal, real = self.phases == "optimal", self.detector == "real"
        return multicast_formulas(
            self.elements, self.users, self.constellation, optimal, real, *self._feed_moments
        )
