import csv
import io
import json
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import risbook as rb
from risbook.cli import links, main, values
from tests.files.test_alist import HAMMING, alist

SIZE = "--elements 16 --antennas 2"
EVERY_SCHEME = {
    "awgn --constellation qam16": rb.AWGN(constellation=rb.QAM(16)),
    f"ssk {SIZE} --channel rician:2:dft --detector ml": rb.SSK(
        elements=16, antennas=2, channel=rb.Rician(2, "dft"), detector="ml"
    ),
    f"sm {SIZE} --constellation 8-PSK": rb.SM(elements=16, antennas=2, constellation=rb.PSK(8)),
    f"rqrm {SIZE} --no-polarity": rb.RQRM(elements=16, antennas=2, polarity=False),
    f"rqssk {SIZE} --phases equal": rb.RQSSK(elements=16, antennas=2, phases="equal"),
    f"rqsm {SIZE} --constellation qam16": rb.RQSM(
        elements=16, antennas=2, constellation=rb.QAM(16)
    ),
    f"grqsm {SIZE} --active 1 --feed none": rb.GRQSM(elements=16, antennas=2, active=1, feed=None),
    f"partitioned-rqssk {SIZE} --active 2": rb.PartitionedRQSSK(elements=16, antennas=2, active=2),
    "multicast --elements 16 --users 2": rb.Multicast(elements=16, users=2),
    "reflect-psk --elements 16 --order 8 --phase-bits none": rb.ReflectPSK(
        elements=16, order=8, phase_bits=None
    ),
    "reflect-apsk --elements 16 --order 8 --sectors 4": rb.ReflectAPSK(
        elements=16, order=8, sectors=4
    ),
    "reflect-qapsk --elements 16 --order 16 --sectors 4": rb.ReflectQAPSK(
        elements=16, order=16, sectors=4
    ),
    f"psm {SIZE} --transmit-antennas 2 --feed-error 0.1": rb.PSM(
        elements=16, antennas=2, transmit_antennas=2, feed_error=0.1
    ),
    "zfpsm --antennas 2 --transmit-antennas 4": rb.ZFPSM(antennas=2, transmit_antennas=4),
    f"joint-sm {SIZE} --transmit-antennas 2": rb.JointSM(
        elements=16, antennas=2, transmit_antennas=2
    ),
}


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        assert main(shlex.split(line)) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run


def test_no_scheme_is_left_out():
    assert {line.split()[0] for line in EVERY_SCHEME} == set(links.schemes())


@pytest.mark.parametrize("words", EVERY_SCHEME)
def test_every_scheme_gives_what_the_library_gives(run, capsys, words):
    (curve,) = json.loads(
        run(f"simulate {words} --snr -20 -10 --seed 1 --trials 5e2 --format json")
    )
    expected = rb.simulate(EVERY_SCHEME[words], [-20, -10], seed=1, trials=500)
    assert curve["link"] == expected.link.label
    assert [point["ber"] for point in curve["points"]] == expected.ber.tolist()
    with pytest.raises(SystemExit, match="0"):
        main(["plot", words.split()[0], "--help"])
    assert words.split()[1] in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "settings"),
    [
        ("--method reference --trials 500", {"method": "reference", "trials": 500}),
        ("--method rare --trials 500", {"method": "rare", "trials": 500}),
        ("--per-bit --trials 500", {"per_bit": True, "trials": 500}),
        ("--precision 0.004", {"precision": 0.004}),
        ("--max-trials 70", {"max_trials": 70}),
    ],
)
def test_each_option_of_a_run_reaches_the_simulator(run, words, settings):
    (curve,) = json.loads(run(f"simulate rqssk {SIZE} --snr -20 --seed 1 {words} --format json"))
    expected = rb.simulate(rb.RQSSK(elements=16, antennas=2), -20, seed=1, **settings)
    assert curve["method"] == settings.get("method", "fast")
    for name in ("snr_db", "ber", "trials"):
        assert curve["points"][0][name] == getattr(expected, name)[0]


def test_the_manuals_example_works_as_typed_and_resumes(tmp_path):
    line = "simulate rqssk --elements 128 --antennas 4 --snr -34:-24:1 --store runs.csv"
    command = [sys.executable, "-m", "risbook", *line.split(), "--max-trials", "50000"]
    first, again = (subprocess.check_output(command, cwd=tmp_path) for _ in range(2))
    assert first == again
    assert rb.load(tmp_path / "runs.csv")[0].snr_db.tolist() == list(range(-34, -23))


def test_theory_as_a_table_csv_and_json(run):
    link = f"theory rqssk {SIZE} --phases equal"
    assert "1.5669e-03" in run(f"{link} --snr 0")
    (row,) = csv.DictReader(io.StringIO(run(f"{link} --snr 0 --format csv")))
    assert float(row["ber"]) == pytest.approx(1.5669e-3, rel=1e-4)
    assert float(row["ber"]) < float(row["ser"]) < 6 * float(row["ber"])
    assert (row["kind"], row["method"]) == ("exact", "exact")
    (row,) = csv.DictReader(io.StringIO(run(f"{link} --snr 0 --method union --format csv")))
    assert row["ser"] == ""
    run(f"{link} --snr -3:3:3 --per-bit -o out.json")
    (curve,) = json.loads(Path("out.json").read_text(), parse_constant=pytest.fail)
    assert [p["ebn0_db"] for p in curve["points"]] == pytest.approx([-3, 0, 3])
    needed = json.loads(run(f"{link} --ber 1.5669e-3 --format json"))
    assert needed["snr_db"] == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize(
    ("text", "points"), [("2:3", [2, 3]), ("3:2:-1", [3, 2]), ("1:1", [1]), ("1:6:2", [1, 3, 5])]
)
def test_a_range_may_be_short_or_fall(text, points):
    assert values.snr_list(text) == points


@pytest.mark.parametrize("command", ["simulate", "theory", "plot"])
def test_help_lists_the_schemes(capsys, command):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert set(capsys.readouterr().out.split()) >= {line.split()[0] for line in EVERY_SCHEME}


def test_an_earlier_output_is_no_results_file_and_is_replaced(run):
    for snr_db in (-3, 0):
        run(f"theory ssk {SIZE} --snr {snr_db} -o out.csv")
    (row,) = csv.DictReader(io.StringIO(Path("out.csv").read_text()))
    assert float(row["snr_db"]) == 0


def test_theory_takes_a_method_and_eb_n0(run):
    """Two bits a use, and (39) of Dinan et al. (2022) at Es/N0 = -10 dB."""
    ber, ebn0_db = (2 / np.exp(3 / 8)) ** (-2 * np.pi * 16**2 / 9 / 10), -10 - 10 * np.log10(2)
    line = f"theory rqssk {SIZE} --no-polarity --method chernoff --per-bit"
    (curve,) = json.loads(run(f"{line} --snr {ebn0_db} --format json"))
    assert curve["points"][0]["ber"] == pytest.approx(ber)
    needed = json.loads(run(f"{line} --ber {ber} --format json"))
    assert needed["ebn0_db"] == pytest.approx(ebn0_db, abs=1e-4)
    assert run(f"{line} --ber {ber}") == "Eb/N0 = -13.01 dB\n"


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_figures(run, kind, start):
    Path("paper.csv").write_text("SNR;BER\n-20;0,1\n-15;0,01\n")
    run(f"plot ssk {SIZE} --snr -20:-14:2 --trials 999 --store a.csv --add paper.csv -o one.{kind}")
    run("merge a.csv a.csv --into all.csv")
    run(f"plot all.csv --theory paper.csv --title '$ & <b>' --per-bit -o two.{kind}")
    assert all(Path(f"{name}.{kind}").read_bytes().startswith(start) for name in ("one", "two"))
    assert run("show all.csv").count("stored") == 4
    if kind == "svg":
        assert all(word in Path("two.svg").read_text() for word in ("paper", "exact theory"))


OWN = """
from __future__ import annotations
from dataclasses import dataclass
import numpy as np, risbook as rb

@dataclass(frozen=True, kw_only=True)
class Flip(rb.Scheme):
    gain: float = 1
    bits = 1
    label = "=HYPERLINK(1)"

    def reflection(self, bits, channel):
        return (1 / self.gain) * (1 - 2 * bits) * np.exp(-1j * np.angle(channel[:, 0]))
"""


def test_a_users_scheme_and_channels(run):
    Path("own.py").write_text(OWN)
    np.savez("h.npz", a=np.full((3, 4), 1j), b=np.full((3, 4), 2j))
    line = "simulate own.py:Flip --elements 4 --antennas 1 --snr -6 --seed 1 --format csv"
    channel = "--channel h.npz --variable b --no-normalise --precision 0.01 --store runs.csv"
    (row,) = csv.DictReader(io.StringIO(run(f"{line} --gain 4 {channel}")))
    assert float(row["ber"]) == pytest.approx(0.0782, rel=0.05)  # Q(2·√(2·SNR))
    assert row["link"] == "'=HYPERLINK(1)"
    assert "own.py, line 13: ZeroDivisionError" in run(f"{line} --gain 0", 1)
    assert "several arrays" in run(f"{line} --channel h.npz", 2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("simulat", "invalid choice"),
        ("simulate", "name a scheme"),
        ("simulate rqsk", "Did you mean 'rqssk'"),
        ("simulate ssk --elements 16 --snr 0", "--antennas"),
        ("simulate ssk --elements 16 --antennas 6 --snr 0", "power of two"),
        (f"simulate ssk {SIZE} --snr 0 --active 2", "unrecognized"),
        (f"simulate ssk {SIZE} --snr 0:2:20", "START:STOP:STEP"),
        (f"simulate ssk {SIZE} --snr 0:4:1:1", "START:STOP:STEP"),
        (f"simulate ssk {SIZE} --snr -24:-34", "START:STOP:STEP"),
        (f"simulate ssk {SIZE} --snr 0:100:1e-5", "10,000"),
        (f"simulate ssk {SIZE} --snr nan", "not an SNR"),
        (f"simulate ssk {SIZE} --snr 0 --trials 1e999999", "whole number"),
        (f"simulate ssk {SIZE} --snr 0 --channel rice", "--channel must be"),
        (f"simulate ssk {SIZE} --snr 0 --channel rician:-1", "--channel: k must"),
        (f"simulate ssk {SIZE} --snr 0 --axes uses", "need a file"),
        (f"simulate sm {SIZE} --snr 0 --constellation qam12", "power of two"),
        (f"simulate ssk {SIZE} --snr 0 -o absent/out.csv", "cannot be written"),
        (f"simulate ssk {SIZE} --snr 0 -o new.csv --store new.csv", "also an input"),
        (f"simulate ssk {SIZE} --snr 0 -o runs.csv", "would overwrite"),
        (f"simulate ssk {SIZE} --snr 0 --scheduler absent.json", "file that exists"),
        (f"theory rqrm {SIZE} --ber 1e-9", "error floor"),
        (f"theory ssk {SIZE} --snr 0 --method guess", "method"),
        ("plot runs.csv -o out.jpg", ".png, .svg or .pdf"),
    ],
)
def test_a_mistake_gets_one_line(run, line, message):
    rb.simulate(rb.SSK(elements=16, antennas=2), 0, trials=1, store="runs.csv")
    (printed,) = run(line, 2).splitlines()
    assert message in printed


def test_a_missing_file_or_extra_gets_one_line(run, monkeypatch):
    assert (
        run("plot absent.csv -o out.png", 1) == "risbook: absent.csv: No such file or directory\n"
    )
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install" in run(f"simulate ssk {SIZE} --snr 0 --scheduler file.json", 1)


REAL = rb.RQSSK(elements=16, antennas=2, channel=rb.Correlated(0.25, 0.3, columns=8))


@pytest.mark.parametrize(
    ("words", "settings"),
    [
        (
            "--element quantised:2 --element phase-noise:10 --direct-db -5",
            {"element": (rb.Quantised(2), rb.PhaseNoise(10)), "direct_db": -5},
        ),
        (
            "--csi aged:0.9 --csi pilots:8:10:2:shrink --element varactor:0.5",
            {"csi": (rb.Pilots(8, 10, group=2, shrink=True), rb.Aged(0.9))}
            | {"element": rb.Varactor(0.5)},
        ),
        ("--element prototype:phase", {"element": rb.States.prototype("phase")}),
        ("--element states:Cell.txt:phase", {"element": rb.States([1, -0.5j], "phase")}),
    ],
)
def test_impairments_give_what_the_library_gives(run, words, settings):
    Path("Cell.txt").write_text("re im\n1 0\n0 -0.5\n")
    link = f"rqssk {SIZE} --channel correlated:0.25:0.3:8 {words}"
    run(f"simulate {link} --snr -10 --seed 1 --trials 500 --store runs.csv")
    (stored,) = rb.load("runs.csv")
    assert stored.link == rb.Impaired(REAL, **settings)
    assert stored.ber == rb.simulate(stored.link, -10, seed=1, trials=500).ber


def test_an_element_of_ones_own_is_simulated_predicted_and_drawn(run):
    source = "class Half(rb.Element):\n    def respond(self, theta):\n        return theta / 2\n"
    Path("mine.py").write_text("import risbook as rb\n" + source)
    link = "ssk --elements 64 --antennas 2 --element mine.py:Half"
    needed = json.loads(run(f"theory {link} --ber 1e-3 --format json"))["snr_db"]
    ideal = rb.required_snr(rb.SSK(elements=64, antennas=2), ber=1e-3)
    assert needed == pytest.approx(ideal + 6.02, abs=0.05)
    run(f"plot {link} --snr -22:-20 --trials 2000 --store runs.csv --output ber.svg")
    assert "Half" in run("show runs.csv")


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("--element quantised", "--element must be quantised:BITS"),
        ("--element quantised:0", "--element: bits must be"),
        ("--csi pilots:8", "fewer than the 16 unknowns"),
        ("--csi old:1", "--csi must be pilots"),
        ("--channel correlated:0.25:0:5", "fit no grid"),
    ],
)
def test_a_bad_impairment_is_named(run, words, named):
    assert named in run(f"simulate ssk {SIZE} {words} --snr 0", status=2)


def test_a_coded_link_is_simulated_stored_shown_and_drawn(run):
    Path("code.alist").write_text("\n".join(alist(HAMMING)))
    start = f"simulate rqssk {SIZE} --snr -19 --seed 1 --trials 90 --store runs.csv --format json"
    real = rb.Impaired(rb.RQSSK(elements=16, antennas=2), element=rb.Quantised(2))
    for words, link in {
        "--code code.alist": rb.Coded(real, rb.LDPC(HAMMING)),
        "--code wimax:576:1/2 --demapper blind --iterations 9 --block 8": rb.Coded(
            real, rb.LDPC.wimax(576, "1/2"), demapper="blind", iterations=9, block=8
        ),
    }.items():
        (curve,) = json.loads(run(f"{start} --element quantised:2 {words}"))
        assert curve["link"] == link.label
        assert curve["points"][0]["fer"] == rb.simulate(link, -19, seed=1, trials=90).fer[0] > 0
    run("plot runs.csv --rate fer --per-bit --theory --output fer.svg")
    assert "Frame error rate" in Path("fer.svg").read_text()
    run(start)
    rows = list(csv.DictReader(io.StringIO(run("show runs.csv --format csv"))))
    assert [(bool(row["fer"]), bool(row["ser"])) for row in rows] == [(1, 0), (1, 0), (0, 1)]
    assert "--block needs --code" in run(f"{start} --block 4", status=2)
    assert "wimax:LENGTH:RATE" in run(f"{start} --code wimax:576", status=2)
