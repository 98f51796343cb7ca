"""Loading and merging results files, also after a spreadsheet has saved them."""

import csv
import io
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import risbook as rb
from risbook.store.keys import link_from_key, link_key
from tests.links import SCHEMES, Coin, same_curve

FORMAT_1 = Path(__file__).with_name("format-1.csv")


def test_a_file_in_format_1_opens_whole():
    plain, rare, multicast, own = rb.load(FORMAT_1)
    table = list(csv.DictReader(io.StringIO(FORMAT_1.read_text())))
    assert plain.link == rare.link == rb.RQSSK(elements=32, antennas=4)
    assert multicast.link == rb.Multicast(elements=8, users=3, constellation=rb.QAM(16), feed=None)
    assert (own.link.label[:5], own.link.bits, rare.method) == ("Flip,", 1, "rare")
    assert (plain.snr_db.tolist(), plain.trials.tolist()) == ([-20, -15.5], [20_000, 20_000])
    assert rare.seed == 2**100 + 1
    for curve in (plain, rare, multicast, own):
        for snr_db, trials, ber in zip(curve.snr_db, curve.trials, curve.ber, strict=True):
            written = {(float(r["snr_db"]), int(r["trials"]), r["ber"]) for r in table}
            assert (snr_db, trials, f"{ber:.4e}") in written


def test_a_file_in_format_2_opens_whole():
    plain, standard, own = rb.load(FORMAT_1.with_name("format-2.csv"))
    assert standard.link == rb.Coded(plain.link, rb.LDPC.wimax(576, "3/4"), block=12)
    assert (standard.trials.tolist(), standard.fer.tolist()) == ([40, 40], [0.55, 0.075])
    assert (
        own.link.label
        == "Flip (N = 16, 4 antennas, antenna = 0, weight = 0.5, code 332779), LDPC ebe849 (7,4)"
    )
    assert own.snr_db - own.ebn0_db == pytest.approx(10 * np.log10(4 / 7))


def spreadsheet(delimiter=",", *, comma=False, title=(), encoding="utf-8", ending="\r\n"):
    """Format 1 as a spreadsheet saves it: numbers keep ten digits, and the rest is text."""

    def cell(text):
        if not re.fullmatch(r"-?[\d.]+(e-?\d+)?", text):
            return text
        return f"{float(text):.10G}".replace(".", "," if comma else ".")

    table = [[*map(cell, row), ""] for row in csv.reader(io.StringIO(FORMAT_1.read_text()))]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows(
        [*title, *table[:3], [""] * 18, *table[3:]]
    )
    return text.getvalue().rstrip().encode(encoding)


@pytest.mark.parametrize(
    "data",
    [
        spreadsheet(),
        spreadsheet(encoding="utf-8-sig", ending="\r"),
        spreadsheet("\t", encoding="utf-16"),
        spreadsheet(";", comma=True, encoding="cp1252", title=[["Läufe, März"], []]),
        spreadsheet(comma=True),
    ],
)
def test_a_resaved_file_gives_the_same_curves_and_merge_makes_it_writable(tmp_path, data):
    (resaved := tmp_path / "resaved.csv").write_bytes(data)
    with pytest.raises(ValueError, match="saved again"):
        rb.simulate(Coin(), 0, trials=1, store=resaved)
    assert resaved.read_bytes() == data
    rb.merge(resaved, into=tmp_path / "new.csv")
    for path in (resaved, tmp_path / "new.csv"):
        assert all(map(same_curve, rb.load(path), rb.load(FORMAT_1)))
        assert len(rb.load(path)) == 4


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",16384,", ",16385,", "line 2 fails its check"),
        ("\n1,", "\n3,", "line 2 is in format 3, which needs a newer"),
        (",check", ",remark", "column check is missing"),
        ("risbook_format", "version", "not a risbook results file"),
    ],
)
def test_an_edited_file_is_refused_with_the_cause(tmp_path, old, new, message):
    (edited := tmp_path / "edited.csv").write_text(FORMAT_1.read_text().replace(old, new, 1))
    with pytest.raises(ValueError, match=message):
        rb.load(edited)


def test_merging_adds_seeds_and_counts_no_batch_twice(tmp_path):
    a, b, c, merged = (tmp_path / f"{name}.csv" for name in ("a", "b", "c", "merged"))
    rb.simulate(Coin(), [0, 3], seed=1, trials=1000, store=a)
    long = rb.simulate(Coin(), 0, seed=1, trials=3000, store=b)
    other = rb.simulate(Coin(), 0, seed=2, trials=500, store=c)
    for _ in range(2):
        rb.merge(a, b, c, a, into=merged)
    (joined := tmp_path / "cat.csv").write_bytes(b"".join(p.read_bytes() for p in (c, b, a)))
    for (curve,) in (rb.load(merged), rb.load(a, b, c, merged), rb.load(joined)):
        assert (curve.trials.tolist(), curve.seed) == ([3500, 1000], None)
        assert curve.ber[0] == pytest.approx((3000 * long.ber[0] + 500 * other.ber[0]) / 3500)
    lines = merged.read_text().splitlines()
    assert len(lines) == len(set(lines))
    topped_up = rb.simulate(Coin(), 0, seed=1, trials=4000, store=merged)
    assert same_curve(topped_up, rb.simulate(Coin(), 0, seed=1, trials=4000))


@settings(max_examples=10)
@given(data=st.data())
@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_key_gives_back_its_link(scheme, data):
    link = data.draw(SCHEMES[scheme])
    rebuilt = link_from_key(link_key(link), 0, 0)
    assert type(rebuilt) is type(link)
    if isinstance(shaped := getattr(link, "constellation", None), rb.ShapedQAM):
        np.testing.assert_allclose(rebuilt.constellation.levels, shaped.levels)
    else:
        assert rebuilt == link


@pytest.mark.parametrize("key", ["merge(into='x')", "Measured(array='x.npy')", "open('x')", "("])
def test_a_key_is_never_run(key):
    with pytest.raises(ValueError, match="only a name"):
        rb.simulate(link_from_key(key, 1, 1), 0)
