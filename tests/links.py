"""Links for tests. A scheme listed here gets every property test."""

from dataclasses import dataclass

import numpy as np
from hypothesis import strategies as st

import risbook as rb
from risbook.link import Link, Sampler

channels = st.one_of(
    st.just(rb.Rayleigh()),
    st.builds(rb.Rician, st.floats(0, 20), st.sampled_from(["random", "dft", "ones", "ula"])),
)
_shared = {
    "elements": st.integers(2, 24),
    "antennas": st.sampled_from([2, 4]),
    "detector": st.sampled_from(["greedy", "ml"]),
    "channel": channels,
}
constellations = st.sampled_from([rb.PSK(2), rb.PSK(8), *map(rb.QAM, [4, 8, 16, 32])])
_even = _shared | {"elements": st.integers(1, 12).map(lambda half: 2 * half)}
SCHEMES = {
    "SSK": st.builds(rb.SSK, **_shared),
    "SM": st.builds(rb.SM, constellation=constellations, **_shared),
    "RQRM": st.builds(rb.RQRM, polarity=st.booleans(), **_even)
    | st.builds(rb.RQRM, pam=st.sampled_from([4, 8]), **_even),
    "RQSSK": st.builds(
        rb.RQSSK, polarity=st.booleans(), phases=st.sampled_from(["optimal", "equal"]), **_shared
    ),
}


@dataclass(frozen=True)
class Coin(Link):
    """Four bits that all fail together when a Gaussian noise exceeds 1: BER = Q(1/√N0)."""

    bits = 4
    label = "coin"
    draw_channel = transmit = detect = None

    def _samplers(self):
        def draw(rng, uses):
            noise = rng.standard_normal(uses)
            return lambda amplitude: 4 * (amplitude * noise > 1)

        return {"fast": Sampler(draw, cost=2**16)}


def standard_score(first, second):
    return np.abs(first.ber - second.ber) / np.hypot(first.ber_stderr, second.ber_stderr).clip(
        1e-12
    )
