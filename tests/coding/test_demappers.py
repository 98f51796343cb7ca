from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import risbook as rb
from risbook.kernels.demapping import over_places
from risbook.physics.branches import Branch
from risbook.physics.channels import complex_normal
from risbook.physics.labels import to_bits
from tests.links import SCHEMES, Coin


def marginals(scores, labels):
    """LLRs from (..., messages) log-likelihoods, and each message's bits."""
    sums = [special.logsumexp(scores[..., None], -2, labels == bit) for bit in (0, 1)]
    return (sums[0] - sums[1]).clip(-50, 50)


def sent(link, snr_db, uses):
    rng = np.random.default_rng(0)
    bits, channel = rng.integers(2, size=(uses, link.bits)), link.draw_channel(rng, uses)
    signal = link.transmit(bits, channel)
    return bits, channel, signal + 10 ** (-snr_db / 20) * complex_normal(rng, *signal.shape)


@settings(max_examples=4)
@given(data=st.data())
@pytest.mark.parametrize("scheme", SCHEMES)
def test_exact_llrs_equal_their_definition(scheme, data):
    link = data.draw(SCHEMES[scheme].filter(lambda link: link.bits <= 7 and link._knows_signals))
    snr_db = 6 - 20 * np.log10(getattr(link, "elements", 1))
    _, channel, received = sent(link, snr_db, 5)
    labels = to_bits(np.arange(2**link.bits), link.bits)
    gaps = np.stack([received - link.transmit(np.tile(m, (5, 1)), channel) for m in labels], -1)
    if hasattr(link, "combiner"):
        gaps = (link.combiner @ gaps)[:, None]
    squares = np.abs(gaps) ** 2 if scheme == "Multicast" else (np.abs(gaps) ** 2).sum(axis=1)
    expected = marginals(-squares * 10 ** (snr_db / 10), labels)
    np.testing.assert_allclose(rb.demap(link, received, channel, snr_db), expected, atol=2e-3)


def through_the_kernel(branch, values, means, variances, least=0.0):
    offsets = -np.log(variances[:, :-1] / variances[:, -1:]).sum(axis=0) / 2
    index = np.empty((len(values), len(branch.index)), np.float32)
    symbols = np.empty((len(values), *np.shape(branch.symbols)), np.float32)
    given = [np.float32(each) for each in (values, means, 0.5 / variances, offsets)]
    over_places(*given, *branch.order, least, index, symbols)
    return np.log(np.c_[index, symbols.reshape(len(values), -1)]).clip(-50, 50)


def listed(book, symbol_bits, values, means, variances):
    """The same by writing out every message."""
    width = book.bits + book.active * symbol_bits
    branch = Branch("both", range(book.bits), np.arange(book.bits, width).reshape(book.active, -1))
    labels = to_bits(np.arange(2**width), width)
    kinds = np.full((len(labels), book.antennas), 2**symbol_bits)
    symbols = (labels[:, branch.symbols] << np.arange(symbol_bits)[::-1]).sum(axis=-1)
    np.put_along_axis(kinds, book.subset(np.arange(2**width) >> width - book.bits), symbols, 1)
    scores = stats.norm.logpdf(values[:, None], means.T[kinds], variances.T[kinds] ** 0.5)
    branch = Branch("both", branch.index, branch.symbols, book)
    return branch, marginals(scores.sum(axis=(2, 3)), labels)


@settings(max_examples=60)
@given(antennas=st.integers(1, 8), data=st.data(), spread=st.sampled_from([0.01, 0.3, 3]))
def test_the_blind_kernel_equals_the_sum_over_messages(antennas, data, spread):
    book = rb.Codebook(antennas, data.draw(st.integers(1, antennas)))
    symbol_bits = data.draw(st.integers(0, 2 if book.active < 4 else 1))
    rng = np.random.default_rng(antennas)
    values, means = rng.normal(size=(9, antennas, 2)), rng.normal(size=(2, 2**symbol_bits + 1))
    variances = spread * rng.uniform(0.5, 1, means.shape)
    branch, expected = listed(book, symbol_bits, values, means, variances)
    found = through_the_kernel(branch, values, means, variances)
    np.testing.assert_allclose(found, expected, atol=2e-3)


def test_pruning_a_large_codebook_loses_little():
    book, rng = rb.Codebook(14, 7), np.random.default_rng(0)
    index = rng.integers(book.size, size=300)
    values = rng.normal(0, 0.4, (300, 14, 1))
    values[np.arange(300)[:, None], book.subset(index)] += 1
    model = values, np.array([[1.0, 0]]), np.full((1, 2), 0.16)
    branch, whole = listed(book, 0, *model)
    signs = 1 - 2 * to_bits(index, book.bits)
    pruned = through_the_kernel(branch, *model, least=1 / 1024)
    lost, least = (np.logaddexp(0, -signs * each).sum(axis=1).mean() for each in (pruned, whole))
    assert least > 1
    assert lost == pytest.approx(least, rel=0.005)


@pytest.mark.parametrize(
    "link",
    [
        rb.SSK(elements=256, antennas=512),
        rb.SM(elements=256, antennas=4, constellation=rb.QAM(32)),
        rb.RQRM(elements=512, antennas=4, pam=4),
        rb.RQRM(elements=256, antennas=2, polarity=False),
        rb.RQSSK(elements=256, antennas=16),
        rb.RQSM(elements=1024, antennas=8, constellation=rb.QAM(16)),
        rb.GRQSM(elements=2048, antennas=24, active=9, phases="equal"),
        rb.PartitionedRQSSK(elements=512, antennas=5, active=2),
        rb.PSM(elements=64, antennas=2, transmit_antennas=8),
        rb.Multicast(elements=256, users=3, constellation=rb.QAM(16)),
        rb.ReflectPSK(elements=64, order=8, antennas=2),
    ],
    ids=str,
)
def test_blind_llrs_name_the_bits_that_were_sent(link):
    bits, _, received = sent(link, -10, 8)
    llrs = rb.demap(link, received, None, -10, demapper="blind")
    assert ((llrs < 0) == (bits[:, None] if llrs.ndim == 3 else bits)).all()


def test_a_subclass_that_moves_its_bits_is_still_read():
    class Reversed(rb.RQRM):
        def reflection(self, bits, channel):
            return super().reflection(bits[:, ::-1], channel)

    bits, _, received = sent(link := Reversed(elements=256, antennas=2), -10, 30)
    assert ((rb.demap(link, received, None, -10, demapper="blind") < 0) == bits).all()


def test_with_no_fading_the_blind_demapper_is_exact():
    _, channel, received = sent(link := rb.AWGN(constellation=rb.QAM(16)), 8, 50)
    blind = rb.demap(link, received, None, 8, demapper="blind")
    np.testing.assert_allclose(blind, rb.demap(link, received, channel, 8), atol=1e-3)


def test_what_the_receiver_does_not_know_counts_as_noise():
    link = rb.SSK(elements=16, antennas=2)
    _, channel, received = sent(link, -20, 20)
    found = rb.demap(rb.Impaired(link, direct_db=20), received, channel, -20)
    expected = rb.demap(link, received, channel, -10 * np.log10(200))
    np.testing.assert_allclose(found, expected, rtol=0.06, atol=0.06)


@dataclass(frozen=True, kw_only=True)
class Wide(rb.Scheme):
    bits = 15
    transmit = detect = None


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rb.gmi(rb.GRQSM(elements=64, antennas=8, active=3), 0), "use demapper='blind'"),
        (lambda: rb.gmi(Wide(elements=4, antennas=1), 0, demapper="blind"), "allows 14 bits"),
        (lambda: rb.gmi(rb.AWGN(), 0, demapper="max-log"), "demapper must be one of"),
        (lambda: rb.gmi(Coin(), 0), "no soft outputs"),
        (lambda: rb.demap(rb.AWGN(), [[1]], None, 0), "one channel for each"),
        (lambda: rb.demap(rb.AWGN(), [1, 2], [[1], [1]], 0), "received must"),
        (lambda: rb.demap(rb.AWGN(), [[np.nan]], [[1]], 0), "no NaN"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
