"""The manual's table of which link has which method. Run this file to print it."""

from dataclasses import fields, replace
from pathlib import Path

import risbook as rb
from tests.links import SCHEMES

SIZE = {"elements": 64, "antennas": 4}
LINKS = [
    rb.SSK(**SIZE),
    rb.SM(**SIZE, constellation=rb.QAM(4)),
    rb.RQRM(**SIZE),
    rb.RQSSK(**SIZE),
    rb.RQSM(**SIZE),
    rb.GRQSM(**SIZE, active=2),
    rb.PartitionedRQSSK(**SIZE, active=2),
    rb.Multicast(elements=64, users=2),
    rb.ReflectPSK(elements=64, order=8),
    rb.ReflectAPSK(elements=64, order=16, sectors=4),
    rb.ReflectQAPSK(elements=64, order=16, sectors=4),
    rb.PSM(elements=64, antennas=2, transmit_antennas=2),
    rb.ZFPSM(antennas=2, transmit_antennas=2),
    rb.JointSM(elements=64, antennas=2, transmit_antennas=2),
]


def changed(link, **settings):
    return replace(link, **settings) if set(settings) <= {f.name for f in fields(link)} else None


def rayleigh(link):
    return changed(link, channel=rb.Rayleigh()) or link


def with_ml(link):
    return changed(link, detector="ml") if getattr(link, "detector", None) == "greedy" else None


def with_two_bits(link):
    quantisable = hasattr(link, "elements") and not hasattr(link, "phase_bits")
    return rb.Impaired(link, element=rb.Quantised(2)) if quantisable else None


COLUMNS = {
    "Rayleigh": rayleigh,
    "ML in place of greedy": with_ml,
    "Rician": lambda link: changed(link, channel=rb.Rician(1)),
    "Correlated elements": lambda link: changed(link, channel=rb.Correlated(0.25)),
    "2-bit elements": with_two_bits,
}


def cell(link):
    if link is None:
        return "n/a"
    best = [each.kind.replace("imation", ".") for each in link._formulas().values()][:1]
    return ", ".join(best + ["rare"] * ("rare" in link._samplers())) or "neither"


def table():
    rows = [["Link", *COLUMNS]]
    rows += [
        [f"`{type(x).__name__}`", *(cell(make(x)) for make in COLUMNS.values())] for x in LINKS
    ]
    head, *body = (f"| {' | '.join(row)} |" for row in rows)
    return "\n".join([head, "|---" * len(rows[0]) + "|", *body])


def test_the_manual_says_what_the_code_does():
    assert {type(link).__name__ for link in LINKS} >= set(SCHEMES)
    assert table() in (Path(__file__).parents[1] / "book/manual/guide.md").read_text()


if __name__ == "__main__":
    print(table())
