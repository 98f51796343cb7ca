"""The manual's examples run as shown."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy import special

import risbook as rb
from risbook.schemes.bases import gate
from tests.links import standard_score

MANUAL = Path(__file__).parents[1] / "book" / "manual"


def run_example(page, name, module):
    blocks = re.findall(r"```python\n(.*?)```", (MANUAL / page).read_text("utf-8"), re.DOTALL)
    (source,) = [block for block in blocks if f"class {name}(" in block]
    exec(source, space := {"__name__": module, "np": np, "rb": rb})
    return space


def test_the_nakagami_channel():
    shown = run_example("your-own.md", "Nakagami", "mine")
    mean = special.gamma(3.5) / special.gamma(3) / np.sqrt(3)
    assert shown["link"].channel.mean_amplitude == pytest.approx(mean, rel=0.002)
    # With m = 1 it is Rayleigh fading, and a larger m fades less.
    exact = rb.theory(rb.SSK(elements=16, antennas=2), shown["curve"].snr_db)
    link = rb.SSK(elements=16, antennas=2, channel=shown["Nakagami"](1))
    assert (standard_score(rb.simulate(link, exact.snr_db, seed=1, trials=20_000), exact) < 5).all()
    assert shown["curve"].ber[-1] < exact.ber[-1]


def test_the_added_scheme_passes_the_gate_and_is_spatial_modulation_with_bpsk():
    size = {"elements": 16, "antennas": 4}
    link = run_example("design.md", "SignedSSK", "risbook.schemes.signed")["SignedSSK"](**size)
    assert not any(gate.doubts(link))
    same = rb.SM(**size, constellation=rb.PSK(2), detector="ml")
    bits = np.random.default_rng(0).integers(2, size=(50, 3))
    channel = link.draw_channel(np.random.default_rng(1), 50)
    np.testing.assert_allclose(link.transmit(bits, channel), same.transmit(bits, channel))
    assert rb.simulate(link, 30, seed=1, trials=200).ber == 0


def test_the_real_links():
    text = (MANUAL / "real-links.md").read_text("utf-8")
    exec(
        "".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), shown := {"__name__": "mine"}
    )
    assert 0 < shown["curve"].ber[-1] < shown["curve"].ber[0]
    # A tenth of the elements lost is nearly a surface of 115.
    smaller = rb.required_snr(rb.SSK(elements=115, antennas=4), ber=1e-4)
    assert shown["needed"] == pytest.approx(smaller, abs=0.2)


def test_the_coded_links():
    text = (MANUAL / "coded-links.md").read_text("utf-8")
    exec("".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), shown := {})
    assert shown["limits"][0] < shown["coded"].bits < shown["limits"][1]
    assert shown["curve"].fer[0] > 0.8 > 0.2 > shown["curve"].fer[2]
