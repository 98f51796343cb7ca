"""Properties that every scheme must have."""

import pickle
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import risbook as rb
from risbook.kernels.batches import as_signal
from risbook.kernels.fading import split_parts
from risbook.link import Link
from risbook.physics.channels import complex_normal
from risbook.physics.labels import to_index
from tests.links import SCHEMES, SINGLE_INDEX, standard_score

every_scheme = pytest.mark.parametrize("scheme", SCHEMES)
single_index = pytest.mark.parametrize("scheme", SINGLE_INDEX)


def symbols(link, uses=50):
    rng = np.random.default_rng(0)
    return rng.integers(2, size=(uses, link.bits)), link.draw_channel(rng, uses)


def test_no_exported_scheme_is_left_out():
    exported = {name: getattr(rb, name) for name in rb.__all__}
    links = {
        n for n, value in exported.items() if isinstance(value, type) and issubclass(value, Link)
    }
    assert links - {"Scheme", "Impaired", "Coded", "AWGN"} == set(SCHEMES)


@given(data=st.data())
@pytest.mark.parametrize("scheme", [name for name in SCHEMES if name != "ZFPSM"])
def test_phases_have_unit_modulus(scheme, data):
    link = data.draw(SCHEMES[scheme])
    theta = link.reflection(*symbols(link))
    assert theta.shape == (50, link.elements)
    switches_off = hasattr(link, "blocks")
    np.testing.assert_allclose(np.abs(theta[theta != 0] if switches_off else theta), 1)


@given(data=st.data())
@single_index
def test_fast_transmitter_equals_the_reference_on_the_same_channel(scheme, data):
    link = data.draw(SCHEMES[scheme])
    bits, channel = symbols(link)
    kernels, messages, matrices = link._kernels(), to_index(bits), split_parts(channel)
    signal = kernels.transmit(messages, matrices)
    listed = kernels.candidates(matrices)[messages, :, :, np.arange(len(bits))]
    np.testing.assert_allclose(np.moveaxis(listed, 0, -1), signal, atol=1e-4)
    # The compiled solver stops once the targets are balanced to a part in a thousand.
    tolerance = 5e-3 if scheme in ("RQSSK", "RQSM") else 1e-5
    np.testing.assert_allclose(
        (signal[0] + 1j * signal[1]).T, link.transmit(bits, channel), atol=tolerance * link.elements
    )


@given(data=st.data())
@single_index
def test_fast_greedy_detector_equals_the_reference_on_the_same_values(scheme, data):
    link = replace(data.draw(SCHEMES[scheme]), detector="greedy")
    bits, channel = symbols(link)
    noise = complex_normal(np.random.default_rng(1), len(bits), link.antennas)
    received = link.transmit(bits, channel) + link.elements / 4 * noise
    decided = np.empty(len(bits), np.int64)
    kernels = link._kernels()
    kernels.greedy(kernels.gains(split_parts(channel)))(as_signal(received.T.copy()), decided)
    assert (decided == to_index(link.detect(received, channel))).all()


@settings(max_examples=15)
@given(data=st.data())
@every_scheme
def test_fast_agrees_with_reference(scheme, data):
    link = data.draw(SCHEMES[scheme])
    snr_db = np.array([0, 6, 12]) - 20 * np.log10(getattr(link, "elements", 1))
    trials = 600 if getattr(link, "detector", None) == "ml" else 1500 if "SM" in scheme else 4000
    reference = rb.simulate(link, snr_db, seed=1, trials=trials, method="reference")
    fast = rb.simulate(link, snr_db, seed=2, trials=8 * trials)
    assert (standard_score(fast, reference) < 5).all()


@given(data=st.data())
@every_scheme
def test_ber_is_one_half_in_pure_noise(scheme, data):
    curve = rb.simulate(data.draw(SCHEMES[scheme]), [-200, -100], seed=3, trials=4000)
    assert (np.abs(curve.ber - 0.5) < 5 * curve.ber_stderr).all()


@settings(max_examples=12)
@given(
    data=st.data(), seed=st.integers(0, 2**128 - 1), method=st.sampled_from(["fast", "reference"])
)
@every_scheme
def test_a_seed_repeats(scheme, data, seed, method):
    link = data.draw(SCHEMES[scheme])
    first, second = (
        rb.simulate(link, [-20, -10], seed=seed, trials=40, method=method, workers=workers)
        for workers in (1, 3)
    )
    assert first.ber.tolist() == second.ber.tolist()


@settings(max_examples=15)
@given(data=st.data())
@single_index
def test_ml_makes_no_error_without_noise(scheme, data):
    link = replace(data.draw(SCHEMES[scheme]), detector="ml", elements=16, channel=rb.Rayleigh())
    bits, channel = symbols(link, uses=10)
    assert (link.detect(link.transmit(bits, channel), channel) == bits).all()
    with pytest.raises(ValueError, match="channel must"):
        link.detect(channel[:, :, 0], None)
    assert rb.simulate(link, 200, seed=1, trials=500).ber == 0


@settings(max_examples=5)
@given(data=st.data())
@every_scheme
def test_a_link_is_a_frozen_value(scheme, data):
    link = data.draw(SCHEMES[scheme])
    assert {link} == {pickle.loads(pickle.dumps(link))}
    with pytest.raises(FrozenInstanceError):
        link.antennas = 8


@settings(max_examples=10)
@given(data=st.data())
@every_scheme
def test_arrays_of_the_wrong_shape_are_refused(scheme, data):
    link = data.draw(SCHEMES[scheme])
    bits, channel = symbols(link)
    for call, name in [
        (lambda: link.transmit(bits[:, 1:], channel), "bits"),
        (lambda: link.transmit(bits[0], channel[0]), "bits"),
        (lambda: link.transmit(2 * bits, channel), "bits"),
        (lambda: getattr(link, "reflection", link.transmit)(bits, channel[:, :, 1:]), "channel"),
        (lambda: link.detect(np.ones((50, 64)), channel), "received"),
        (lambda: link.transmit(bits, None), "channel"),
    ]:
        with pytest.raises(ValueError, match=f"^{name} must"):
            call()
