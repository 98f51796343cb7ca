"""The rare-event estimator's time on one core, and its intervals' coverage over many seeds."""

import numpy as np

import risbook as rb
from benchmarks.timing import seconds
from risbook.link import Link

SEEDS = 100
CASES: list[tuple[Link, float]] = [
    (rb.SSK(elements=128, antennas=4), 1e-12),
    (rb.SM(elements=128, antennas=4, constellation=rb.PSK(8)), 1e-12),
    (rb.SM(elements=128, antennas=4, constellation=rb.QAM(16)), 1e-12),
    (rb.RQRM(elements=256, antennas=4), 1e-12),
    (rb.RQSSK(elements=256, antennas=8, phases="equal"), 1e-12),
    (rb.RQSSK(elements=256, antennas=8), 1e-12),
    (rb.GRQSM(elements=512, antennas=8, active=2, phases="equal"), 1e-12),
    (rb.GRQSM(elements=512, antennas=8, active=3), 1e-12),
    (rb.PSM(elements=64, antennas=2, transmit_antennas=2), 1e-9),
    (rb.PSM(elements=64, antennas=2, transmit_antennas=4), 1e-9),
    (rb.PSM(elements=64, antennas=4, transmit_antennas=4), 1e-9),
    (rb.PSM(elements=64, antennas=2, transmit_antennas=16), 1e-9),
]


def measure(link: Link, ber: float) -> list[str]:
    """Coverage is given where theory is exact, and a run is short enough to repeat."""
    truth = rb.theory(link, rb.required_snr(link, ber=ber))
    rb.simulate(link, -200, method="rare", precision=0.5)
    spent = seconds(lambda: rb.simulate(link, truth.snr_db, seed=0, method="rare", workers=1))
    coverage = ""
    if truth.kind == "exact" and spent < 2:
        runs = (rb.simulate(link, truth.snr_db, seed=seed, method="rare") for seed in range(SEEDS))
        low, high = np.transpose([np.ravel(run.interval()) for run in runs])
        coverage = f"{np.mean((low <= ber) & (ber <= high)):.0%}"
    return [link.label, f"{ber:g}", f"{spent:.2f}", coverage]


def main() -> None:
    rows = [measure(*case) for case in CASES]
    print(rb.Table(["link", "BER", "seconds to 5%", "95% intervals that cover"], rows))


if __name__ == "__main__":
    main()
