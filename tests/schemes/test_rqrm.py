import numpy as np
import pytest

import risbook as rb


def test_phases_are_2_and_3_of_the_paper():
    link = rb.RQRM(elements=6, antennas=4)
    (channel,) = link.draw_channel(np.random.default_rng(0), 1)
    (theta,) = link.reflection(np.array([[1, 1, 1, 0, 1, 0]]), channel[None])
    undo = np.exp(-1j * np.angle(channel))
    np.testing.assert_allclose(theta, [*-undo[3, :3], *1j * undo[1, 3:]])


@pytest.mark.parametrize("pam", [2, 4, 16])
def test_the_rate_is_that_of_remark_1(pam):
    assert rb.RQRM(elements=8, antennas=8, pam=pam).bits == 2 * 3 + np.log2(pam) + 1


def test_a_negative_pam_symbol_leaves_the_q_polarity_alone():
    link = rb.RQRM(elements=8192, antennas=2, pam=4)
    rng = np.random.default_rng(0)
    bits, channel = rng.integers(2, size=(64, link.bits)), link.draw_channel(rng, 64)
    assert (link.detect(link.transmit(bits, channel), channel) == bits).all()


@pytest.mark.parametrize(
    ("los", "floored"), [("ones", True), ("ula", True), ("dft", False), ("random", False)]
)
def test_a_rank_one_line_of_sight_gives_a_floor(los, floored):
    link = rb.RQRM(elements=128, antennas=2, channel=rb.Rician(10, los))
    assert (rb.simulate(link, 50, seed=1, trials=5000).ber[0] > 0.01) == floored


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"elements": 63}, "elements must be even.* 62 or 64"),
        ({"pam": 3}, "pam must be a power of two"),
        ({"pam": 4, "polarity": False}, "pam=4 needs polarity=True"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(ValueError, match=message):
        rb.RQRM(**({"elements": 64, "antennas": 4} | change))
