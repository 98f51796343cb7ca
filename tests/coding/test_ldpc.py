import itertools
import pickle

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import sparse

import risbook as rb
from risbook.coding import encoder
from risbook.physics.labels import to_bits

RATES = {"1/2": 1 / 2, "2/3": 2 / 3, "3/4": 3 / 4, "5/6": 5 / 6}


@st.composite
def matrices(draw):
    rng, n = np.random.default_rng(draw(st.integers(0, 999))), draw(st.integers(2, 11))
    matrix = rng.random((draw(st.integers(1, 12)), n)) < draw(st.sampled_from([0.15, 0.3, 0.6]))
    assume(matrix.any() and len(codewords(matrix)) > 1)
    return matrix.astype(int)


def codewords(matrix):
    words = to_bits(np.arange(2 ** matrix.shape[1]), matrix.shape[1])
    return words[~(words @ matrix.T % 2).any(axis=1)]


def tanh_rule(matrix, llrs, iterations):
    """The textbook's flooding decoder."""
    edges, messages, total = matrix == 1, np.zeros(matrix.shape), llrs
    for _ in range(iterations):
        if not (matrix @ (total < 0) % 2).any():
            break
        halves = np.where(edges, np.tanh((total - messages) / 2), 1)
        others = halves.prod(axis=1, keepdims=True) / halves
        messages = edges * 2 * np.arctanh(others.clip(-1 + 1e-13, 1 - 1e-13))
        total = llrs + messages.sum(axis=0)
    return total < 0


@settings(max_examples=150)
@given(matrices())
def test_the_encoder_gives_each_codeword_once_and_shows_its_bits(matrix):
    code, expected = rb.LDPC(matrix), codewords(matrix)
    data = to_bits(np.arange(2**code.k), code.k)
    words = code.encode(data)
    assert sorted(words.tolist()) == expected.tolist()
    assert (words[:, code.information] == data).all()
    if len(np.unique(expected[:, : code.k], axis=0)) == len(expected):
        assert code.information.tolist() == list(range(code.k))


@pytest.mark.parametrize(("n", "rate"), list(itertools.product([576, 1056, 2304], RATES)))
def test_wimax_codes_are_systematic(n, rate):
    code = rb.LDPC.wimax(n, rate)
    assert (code.n, code.rate) == (n, pytest.approx(RATES[rate]))
    data = np.random.default_rng(0).integers(2, size=(2, 3, code.k))
    words = code.encode(data)
    assert (words[..., : code.k] == data).all()
    assert not (code.matrix @ words.reshape(-1, n).T % 2).any()


# Rows of the alist files in myersw12/wimax_ldpc_lib, which count from 1.
OUTSIDE_ROWS = [
    (576, "2/3", 0, "4 25 99 121 172 200 242 266 386 409"),
    (576, "2/3", 24, "50 109 179 203 283 291 340 361 409 433"),
    (576, "2/3", 48, "61 75 136 185 220 280 315 350 433 457"),
    (576, "2/3", 72, "68 73 124 145 199 258 345 376 457 481"),
    (576, "2/3", 96, "21 55 131 150 221 279 327 385 481 505"),
    (1056, "5/6", 87,
     "46 148 194 241 269 344 373 458 493 533 604 622 693 748 768 814 880 924 968 1012"),
    (1056, "5/6", 88,
     "24 82 127 134 207 274 367 408 482 512 566 577 656 696 732 789 823 843 969 1013"),
    (1056, "5/6", 132,
     "23 111 139 237 270 313 358 406 465 526 542 615 643 674 743 791 798 867 917 1013"),
]  # fmt: skip


@pytest.mark.parametrize(("n", "rate", "row", "places"), OUTSIDE_ROWS)
def test_wimax_matrices_equal_outside_ones(n, rate, row, places):
    found = np.flatnonzero(rb.LDPC.wimax(n, rate).matrix.toarray()[row]) + 1
    assert " ".join(map(str, found)) == places


def test_long_codes_encode(monkeypatch):
    monkeypatch.setattr(encoder, "MAX_GAP", 500)
    rng, checks = np.random.default_rng(0), 3000
    rows = rng.permutation(np.arange(checks).repeat(6))
    regular = sparse.coo_array(
        (np.ones(len(rows)), (rows, np.arange(2 * checks).repeat(3)))
    ).tocsr()
    regular.data %= 2
    staircase = sparse.eye_array(checks) + sparse.eye_array(checks, k=-1)
    for matrix in (
        sparse.vstack([regular, regular[:9]]),
        sparse.hstack([regular, staircase]),
        sparse.hstack([staircase, regular]),
    ):
        code = rb.LDPC(matrix)
        assert code.k == matrix.shape[1] - checks
        assert not (matrix @ code.encode(rng.integers(2, size=(4, code.k))).T % 2).any()


@pytest.mark.parametrize(("rate", "mean"), [("1/2", 2.5), ("5/6", 6)])
@pytest.mark.parametrize("iterations", [0, 1, 2, 12])
def test_the_decoder_is_the_tanh_rule(rate, mean, iterations):
    code, rng = rb.LDPC.wimax(576, rate), np.random.default_rng(1)
    words = code.encode(rng.integers(2, size=(6, code.k)))
    llrs = rng.normal(mean * (1 - 2 * words), np.sqrt(2 * mean))
    expected = [tanh_rule(code.matrix.toarray(), each, iterations)[: code.k] for each in llrs]
    assert (code.decode(llrs, iterations) == expected).all()


def test_erasures_are_filled_between_certain_bits():
    code, rng = rb.LDPC.wimax(576, "1/2"), np.random.default_rng(2)
    data = rng.integers(2, size=(20, code.k))
    llrs = np.where(rng.random((20, code.n)) < 0.25, 0, np.inf * (1 - 2 * code.encode(data)))
    assert (code.decode(llrs) == data).all()


def test_a_bit_in_many_checks_does_not_overflow():
    code = rb.LDPC(np.c_[np.ones(80), np.eye(80)])
    assert code.decode([[90] + [-90] * 80, [-90] + [90] * 80]).tolist() == [[1], [0]]


def test_a_code_is_a_value():
    code = rb.LDPC.wimax(576, "1/2")
    assert {code} == {pickle.loads(pickle.dumps(code))} == {rb.LDPC(code.matrix.toarray())}
    assert code != rb.LDPC.wimax(576, "2/3")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rb.LDPC.wimax(600, "1/2"), "multiple of 96, such as 576"),
        (lambda: rb.LDPC.wimax(288, "1/2"), "from 576 to 2,304"),
        (lambda: rb.LDPC.wimax(576, 0.5), "one of '1/2'"),
        (lambda: rb.LDPC([[1, 2, 0]]), "only zeros and ones"),
        (lambda: rb.LDPC([1, 1, 0]), "two-dimensional"),
        (lambda: rb.LDPC(np.eye(3)), "none for information"),
        (lambda: rb.LDPC("code.alist"), "from_alist"),
        (lambda: rb.LDPC([[1, 1, 1]]).encode([1, 2]), "0 or 1"),
        (lambda: rb.LDPC([[1, 1, 1]]).encode([1]), "must have 2"),
        (lambda: rb.LDPC([[1, 1, 1]]).decode([1, np.nan, 0]), "NaN"),
    ],
)
def test_refusals(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
