import pickle
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
import pytest
from scipy import integrate, special

import risbook as rb
from risbook.coding import demappers, transmission
from tests.links import same_curve, standard_score
from tests.release.runs import Flip

WIMAX = rb.LDPC.wimax(576, "1/2")
HAMMING = rb.LDPC([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
REPEAT = rb.LDPC(np.eye(3, 4) + np.eye(3, 4, 1))
SMALL = {"elements": 16, "antennas": 2}
# Eb/N0, frames, wrong bits and wrong frames, from aff3ct/error_rate_references:
# LDPC/AWGN/BPSK/BP_FLOODING/SPA/LDPC_N576_K288_flooding_SPA_i100_WiMAX.txt
AFF3CT = [
    (1, 287, 3285, 137),
    (1.5, 1094, 2721, 127),
    (2, 6282, 2152, 108),
    (2.5, 132680, 1599, 101),
]


@pytest.mark.parametrize(("ebn0_db", "frames", "bits", "wrong"), AFF3CT)
def test_the_wimax_code_gives_aff3cts_curve(ebn0_db, frames, bits, wrong):
    link = rb.Coded(rb.AWGN(), WIMAX, iterations=100)
    curve = rb.simulate(link, ebn0_db, per_bit=True, trials=min(4 * frames, 150_000), seed=1)
    fer = wrong / frames
    error = np.hypot(curve.fer_stderr, np.sqrt(fer * (1 - fer) / frames))
    assert abs(curve.fer - fer) < 3 * error
    error = curve.ber_stderr * np.sqrt(1 + curve.trials / frames)
    assert abs(curve.ber - bits / frames / 288) < 3 * error


@pytest.mark.parametrize("demapper", ["exact", "blind"])
@pytest.mark.parametrize("symbols", [rb.PSK(2), rb.QAM(4)])
def test_repetition_gains_nothing_per_bit(symbols, demapper):
    link = rb.Coded(rb.AWGN(constellation=symbols), REPEAT, demapper=demapper)
    curve = rb.simulate(link, [0, 4], per_bit=True, trials=40_000, seed=1)
    expected = special.ndtr(-np.sqrt(2 * 10 ** (np.array([0, 4]) / 10)))
    assert (np.abs(curve.ber - expected) < 4 * curve.ber_stderr).all()


class Faded(rb.Scheme):
    """BPSK through one Rayleigh gain."""

    bits = 1

    def transmit(self, bits, channel):
        return (1 - 2 * bits) * channel[:, :, 0]


@pytest.mark.parametrize("small_pieces", [False, True])
@pytest.mark.parametrize(("block", "powers"), [(1, [1] * 4), (2, [2, 2]), (3, [3, 1]), (99, [4])])
def test_each_fading_block_is_one_branch_of_diversity(block, powers, small_pieces, monkeypatch):
    if small_pieces:
        monkeypatch.setattr(demappers, "_ENTRIES_AT_ONCE", 8)
        monkeypatch.setattr(transmission, "_KEPT_ENTRIES", 0)

    def craig(angle):
        return np.prod(1 / (1 + np.array(powers) / np.sin(angle) ** 2)) / np.pi

    link = rb.Coded(Faded(elements=2, antennas=1), REPEAT, block=block)
    curve = rb.simulate(link, 0, trials=1500 if small_pieces else 100_000, seed=1)
    assert abs(curve.ber - integrate.quad(craig, 0, np.pi / 2)[0]) < 4 * curve.ber_stderr


@pytest.mark.parametrize("demapper", ["exact", "blind"])
@pytest.mark.parametrize("block", [1, 7])
@pytest.mark.parametrize(
    "link",
    [
        rb.RQSSK(**SMALL, phases="equal"),
        rb.RQSM(**SMALL, channel=rb.Rician(1)),
        rb.PartitionedRQSSK(**SMALL, active=2, phases="equal"),
        rb.Multicast(elements=16, users=2, phases="equal", constellation=rb.PSK(8)),
        rb.ReflectAPSK(**SMALL, order=8, sectors=4),
        rb.PSM(**SMALL, transmit_antennas=2),
        rb.JointSM(**SMALL, transmit_antennas=2),
        rb.Impaired(rb.SM(**SMALL, constellation=rb.QAM(8)), element=rb.Varactor()),
        rb.Impaired(rb.SM(**SMALL, constellation=rb.QAM(8)), csi=rb.Pilots(16, 8), direct_db=12),
        rb.Impaired(rb.RQRM(**SMALL), element=rb.PhaseNoise(3), csi=rb.Aged(0.8)),
    ],
    ids=str,
)
def test_fast_agrees_with_reference(link, block, demapper):
    coded = rb.Coded(link, HAMMING, demapper=demapper, block=block)
    reference = rb.simulate(coded, [-20, -14], seed=1, trials=1200, method="reference")
    assert (
        standard_score(rb.simulate(coded, [-20, -14], seed=2, trials=5000), reference) < 4.5
    ).all()


@pytest.mark.parametrize(
    ("link", "demapper"),
    [
        (rb.GRQSM(elements=256, antennas=8, active=3), "blind"),
        (rb.Impaired(Flip(**SMALL), element=rb.Quantised(1), csi=rb.Pilots(64, 10)), "exact"),
        (rb.PSM(**SMALL, transmit_antennas=4, channel_error=0.3), "exact"),
        (rb.Impaired(rb.SM(**SMALL, constellation=rb.QAM(16)), element=rb.PhaseNoise(2)), "exact"),
    ],
    ids=str,
)
def test_the_waterfall_lies_just_above_the_gmi(link, demapper):
    snr_db = np.arange(-44, 0)
    rates = rb.gmi(link, snr_db, demapper=demapper, seed=1, tolerance=0.04)
    coded = rb.Coded(link, WIMAX, demapper=demapper)
    below, above = (snr_db[np.argmax(rates > share * coded.bits)] for share in (0.85, 1.45))
    curve = rb.simulate(coded, [below - 1, above], seed=1, trials=40)
    assert curve.fer[0] > 0.9
    assert curve.fer[1] < 0.1


def test_rates_and_intervals_count_codewords():
    link = rb.Coded(rb.AWGN(constellation=rb.QAM(32)), WIMAX)
    curve = rb.simulate(link, [-20, 30], per_bit=True, seed=1, trials=50)
    assert link.uses == 116
    assert curve.snr_db == pytest.approx(np.array([-20, 30]) + 10 * np.log10(288 / 116))
    assert (curve.fer.tolist(), curve.trials.tolist()) == ([1, 0], [50, 50])
    for rate in ("ber", "fer"):
        assert curve.interval(rate=rate)[1][1] == pytest.approx(1 - 0.025 ** (1 / 50))
    assert "FER" in str(curve)
    assert rb.plot(curve, rate="fer").get_ylabel() == "Frame error rate"
    with pytest.raises(ValueError, match="try rate='fer'"):
        rb.plot(curve, rate="ser")
    assert np.isnan(rb.simulate(link.link, 0, trials=10).fer).all()


def test_a_seed_gives_the_same_counts_on_any_workers_and_beside_any_points():
    real = rb.Impaired(rb.RQSSK(**SMALL), csi=rb.Pilots(16, 10))
    link = rb.Coded(real, WIMAX, block=50)
    first = rb.simulate(link, [-19, -17], seed=5, trials=60, workers=1)
    assert 0 < first.fer[1] < first.fer[0]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert same_curve(first[1:], rb.simulate(link, -17, seed=5, trials=60, executor=pool))
    assert pickle.loads(pickle.dumps(link)) == link


@pytest.mark.parametrize(
    "link",
    [
        rb.Coded(rb.Impaired(rb.SM(**SMALL), element=rb.Quantised(2)), WIMAX, demapper="blind"),
        rb.Coded(rb.Multicast(elements=16, users=3), HAMMING, block=2, iterations=3),
        rb.Coded(Flip(**SMALL), WIMAX, block=100),
    ],
    ids=str,
)
def test_a_stored_run_resumes_and_loads_beside_uncoded_ones(link, tmp_path):
    path, settings = tmp_path / "runs.csv", {"snr_db": [-22, -18], "seed": 3}
    rb.simulate(link.link, **settings, trials=100, store=path)
    rb.simulate(link, **settings, trials=70, store=path)
    resumed = rb.simulate(link, **settings, trials=150, store=path)
    assert same_curve(resumed, rb.simulate(link, **settings, trials=150))
    rb.merge(path, into=tmp_path / "merged.csv")
    plain, loaded = rb.load(tmp_path / "merged.csv")
    for name in ("ebn0_db", "ber", "fer", "fer_stderr", "trials"):
        assert getattr(loaded, name) == pytest.approx(getattr(resumed, name))
    assert np.isnan(plain.fer).all()
    assert (loaded.link == link) == isinstance(link.link, rb.Impaired)
    assert not rb.load(path, link=replace(link, code=REPEAT))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rb.Coded(rb.AWGN(), "wimax"), "code must be"),
        (lambda: rb.Coded(WIMAX, WIMAX), "link must be"),
        (lambda: rb.Coded(rb.AWGN(), WIMAX, block=0), "block must be"),
        (lambda: rb.Coded(rb.AWGN(), WIMAX, iterations=-1), "iterations must be"),
        (lambda: rb.Coded(rb.Coded(rb.AWGN(), WIMAX), WIMAX), "no code"),
        (lambda: rb.Impaired(rb.Coded(rb.SSK(**SMALL), WIMAX)), "goes outside"),
        (lambda: rb.theory(rb.Coded(rb.AWGN(), WIMAX), 0), "has a code"),
        (lambda: rb.capacity(rb.Coded(rb.AWGN(), WIMAX), 0), "use its `.link`"),
        (lambda: rb.simulate(rb.Coded(rb.SSK(**SMALL), WIMAX), 0, method="rare"), "no code"),
    ],
)
def test_refusals(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


@pytest.mark.parametrize("symbols", [rb.PSK(2), rb.PSK(8), rb.QAM(32)])
@pytest.mark.parametrize("method", ["fast", "reference"])
def test_awgn_meets_its_theory(symbols, method):
    link = rb.AWGN(constellation=symbols)
    curve = rb.simulate(link, [0, 5], per_bit=True, trials=30_000, seed=1, method=method)
    assert (standard_score(curve, rb.theory(link, curve.snr_db)) < 4).all()
