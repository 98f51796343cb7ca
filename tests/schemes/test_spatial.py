import numpy as np
import pytest

import risbook as rb


def test_the_target_receives_the_symbol_times_the_sum_of_amplitudes():
    link = rb.SM(elements=8, antennas=4, constellation=rb.QAM(16))
    channel = link.draw_channel(np.random.default_rng(0), 1)
    signal = link.transmit(np.array([[1, 0, 0, 1, 1, 0]]), channel)
    assert signal[0, 2] == pytest.approx(np.abs(channel[0, 2]).sum() * (1 - 3j) / np.sqrt(10))


def test_psk_and_ssk_are_detected_without_the_channel():
    received = np.array([[1, -0.1 - 3j, 2j, 0]])
    assert rb.SSK(elements=8, antennas=4).detect(received, None).tolist() == [[0, 1]]
    psk = rb.SM(elements=8, antennas=4, constellation=rb.PSK(4))
    assert psk.detect(received, None).tolist() == [[0, 1, 1, 0]]
    with pytest.raises(ValueError, match="channel must"):
        rb.SM(elements=8, antennas=4, constellation=rb.QAM(16)).detect(received, None)


def test_refusals():
    with pytest.raises(TypeError, match=r"constellation must be QAM\(M\) or PSK\(M\), not 16"):
        rb.SM(elements=8, antennas=4, constellation=16)
    with pytest.raises(ValueError, match="antennas"):
        rb.SSK(elements=8, antennas=6)
    with pytest.raises(ValueError, match="no theory"):
        rb.theory(
            rb.SSK(elements=8, antennas=4, channel=rb.Measured(np.exp(1j * np.ones((2, 4, 8))))), 0
        )
