import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import risbook as rb

HAMMING = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])


def alist(matrix, padded=True):
    lists = [[(np.flatnonzero(line) + 1).tolist() for line in each] for each in (matrix.T, matrix)]
    weights = [[len(line) for line in each] for each in lists]
    lines = [matrix.shape[::-1], map(max, weights), *weights]
    for each, heaviest in zip(lists, map(max, weights), strict=True):
        lines += [line + [0] * (heaviest - len(line)) * padded for line in each]
    return [" ".join(map(str, line)) for line in lines]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    def read(lines, ending="\n", encoding="utf-8", **settings):
        path = tmp_path_factory.getbasetemp() / "code.alist"
        path.write_bytes(ending.join(lines).encode(encoding))
        return rb.LDPC.from_alist(path, **settings)

    return read


@given(
    seed=st.integers(0, 99),
    padded=st.booleans(),
    ending=st.sampled_from(["\n", "\r\n", "\r", " \n\n", " # a remark\n"]),
    gap=st.sampled_from([" ", "\t", "   "]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_a_matrix_comes_back_from_any_layout(read, seed, padded, ending, gap, encoding):
    matrix = np.random.default_rng(seed).random((4, 9)) < 0.3
    lines = [line.replace(" ", gap) for line in alist(matrix, padded)]
    assert (read(lines, ending, encoding).matrix.toarray() == matrix).all()


def test_checks_first_is_read_if_it_is_the_only_way(read):
    assert read(alist(HAMMING.T)) == rb.LDPC(HAMMING)
    redundant = np.r_[HAMMING, HAMMING[:1] ^ HAMMING[1:2]]
    with pytest.raises(ValueError, match="pass transposed=False for 4 bits and 7 checks"):
        read(alist(redundant.T))
    assert read(alist(redundant.T), transposed=True) == rb.LDPC(redundant)
    assert read(alist(redundant.T), transposed=False).n == 4


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        (1, "7 3 64", "binary matrix"),
        (1, "7 999999999", "at most 131,072"),
        (1, "N=7 M=3", "'N=7' is not"),
        (3, "2 2 2 3 1 1", "7 numbers, not 6"),
        (3, "2 2 2 4 1 1 1", "at most 3"),
        (4, "4 4 3", "add up to 11"),
        (5, "1 4 0", "column 1 lists 4"),
        (5, "1 1 0", "twice"),
        (5, "0 1 0", "weight 2, but lists 1"),
        (6, "1 -3 0", "'-3' is not"),
        (6, "1 3.0 0", "'3.0' is not"),
        (13, "1 3 4 7", "row 2 and column 6 disagree"),
        (15, "1 2", "more after"),
    ],
)
def test_a_fault_is_named_with_its_line(read, line, text, message):
    lines = [*alist(HAMMING), ""]
    lines[line - 1] = text
    with pytest.raises(ValueError, match=rf"code\.alist, line {line}: .*{message}"):
        read(lines)


def test_a_short_file_says_where_it_ends(read):
    with pytest.raises(ValueError, match="line 12: the file ends before row 2"):
        read(alist(HAMMING)[:12])
    with pytest.raises(ValueError, match="line 1: the file ends"):
        read([])


@settings(max_examples=200)
@given(at=st.integers(0, 110), cut=st.integers(0, 3), new=st.text("0123456789 \n-#x", max_size=2))
def test_a_damaged_file_is_right_or_refused(read, at, cut, new):
    text = "\n".join(alist(HAMMING))
    try:
        code = read([text[:at] + new + text[at + cut :]])
    except ValueError as error:
        assert ", line " in str(error)  # noqa: PT017
    else:
        assert code == rb.LDPC(HAMMING)
