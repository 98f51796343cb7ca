"""One short run of every link, with options set. Run it with a path to write their results file.

The classes below stand for a user's. Editing them changes their keys.
"""

import sys
from dataclasses import dataclass

import numpy as np
from risbook.channels import Channel

import risbook as rb
from risbook.rare.pooled import RarePooled

TRIALS, SEED = 3000, 7
ATTENUATION = 0.9


def cancel(row):
    return np.exp(-1j * np.angle(row))


@dataclass(frozen=True, kw_only=True)
class Flip(rb.Scheme):
    """A scheme with fields, a helper and a constant."""

    weight: float = 0.5
    antenna: int = 0

    @property
    def bits(self):
        return 1

    def reflection(self, bits, channel):
        return ATTENUATION * self.weight * (1 - 2 * bits) * cancel(channel[:, self.antenna])


class Dimmed(rb.SM):
    def transmit(self, bits, channel):
        return 0.8 * super().transmit(bits, channel)


@dataclass(frozen=True)
class Phases(Channel):
    label = "phases"
    mean_amplitude = 1.0

    def draw(self, rng, uses, antennas, elements):
        return np.exp(2j * np.pi * rng.random((uses, antennas, elements)))


# Whole numbers, so that its digest is the same on every processor.
_GRID = np.arange(5 * 4 * 16).reshape(5, 4, 16)
MEASURED = rb.Measured(_GRID**2 % 7 - 2.5 + 1j * (_GRID**3 % 11 - 5), axes="uses,antennas,elements")
ULA = rb.Rician(2.5, "ula", arrival=-20, departure=10)
HAMMING = rb.LDPC([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
SIZE = {"elements": 16, "antennas": 4}
PRECODED = {"antennas": 2, "transmit_antennas": 4, "constellation": rb.QAM(16)}

LINKS = [
    rb.SSK(**SIZE),
    rb.SSK(**SIZE, detector="ml", channel=rb.Rician(1)),
    rb.SSK(**SIZE, channel=MEASURED),
    rb.SM(**SIZE, constellation=rb.QAM(16)),
    rb.SM(**SIZE, constellation=rb.PSK(8), detector="ml", channel=ULA),
    rb.RQRM(**SIZE, pam=4),
    rb.RQRM(**SIZE, polarity=False, detector="ml", channel=rb.Rician(0.5, "dft")),
    rb.RQSSK(**SIZE),
    rb.RQSSK(**SIZE, polarity=False, phases="equal", detector="ml", channel=rb.Rician(3, "ones")),
    rb.RQSM(**SIZE, constellation=rb.ShapedQAM([1, 2.5]), channel=rb.Rician(1)),
    rb.RQSM(elements=16, antennas=2, detector="ml"),
    rb.GRQSM(**SIZE, active=2),
    rb.GRQSM(**SIZE, active=3, phases="equal", feed=None),
    rb.PartitionedRQSSK(**SIZE, active=2, phases="equal", feed=ULA),
    rb.Multicast(elements=16, users=2),
    rb.Multicast(
        elements=16, users=3, constellation=rb.QAM(16), detector="real", phases="equal", feed=None
    ),
    rb.ReflectPSK(elements=32, order=16, phase_bits=2, antennas=2, channel=rb.Rician(2)),
    rb.ReflectAPSK(elements=16, order=16, sectors=4, phase_bits=None, channel=rb.Rayleigh()),
    rb.ReflectQAPSK(elements=16, order=32, sectors=8, phase_bits=4, antennas=3, channel=ULA),
    rb.PSM(elements=16, **PRECODED, detector="sodd"),
    rb.PSM(elements=16, **PRECODED, detector="sodd-coherent", feed=rb.Rayleigh()),
    rb.PSM(
        elements=16, **PRECODED, precoder="frobenius", feed=ULA, channel_error=0.2, feed_error=0.1
    ),
    rb.ZFPSM(**PRECODED, precoder="frobenius"),
    rb.JointSM(elements=16, antennas=2, transmit_antennas=4, constellation=rb.PSK(2)),
    Flip(**SIZE, weight=0.25, antenna=1, channel=ULA),
    Dimmed(**SIZE, constellation=rb.PSK(4)),
    rb.RQSSK(**SIZE, channel=rb.Correlated(0.25, 0.3)),
    rb.GRQSM(**SIZE, active=2, phases="equal", channel=ULA),
    rb.Impaired(rb.RQRM(**SIZE), csi=(rb.Pilots(20, 15), rb.Aged(0.9)), direct_db=3),
    rb.Impaired(rb.RQSSK(**SIZE), element=(rb.Quantised(2), rb.PhaseNoise(10), rb.Varactor(0.5))),
    rb.Impaired(
        rb.SM(**SIZE, constellation=rb.QAM(16)),
        element=rb.States([1, 0.5j, -0.75 - 0.25j], "phase"),
        csi=rb.Pilots(8, 20, group=2, shrink=True),
    ),
    rb.AWGN(constellation=rb.PSK(8)),
    rb.Coded(rb.RQRM(**SIZE), HAMMING, demapper="blind"),
    rb.Coded(rb.Impaired(rb.SSK(**SIZE), csi=rb.Pilots(16, 20)), HAMMING, block=3, iterations=5),
]
#: Each link with each of its methods, but for the general rare-error estimator.
RUNS = [
    (link, method)
    for link in LINKS
    for method, sampler in link._samplers().items()
    if not isinstance(getattr(sampler.draw, "__self__", None), RarePooled)
]
RUNS.append((rb.GRQSM(elements=64, antennas=4, active=2), "fast"))
RUNS.append((rb.SSK(**SIZE, channel=Phases()), "reference"))


def run(link, method, seed=SEED, store=None):
    snr_db = np.array([-6, 0, 4, 8]) - (0 if isinstance(link, rb.ZFPSM | rb.AWGN) else 24)
    return rb.simulate(link, snr_db, trials=TRIALS, seed=seed, method=method, store=store)


if __name__ == "__main__":
    for each in RUNS:
        run(*each, store=sys.argv[1])
