"""The rare-error estimators' time on one core, and their intervals' coverage over many seeds."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

import risbook as rb
from risbook.link import Link

SEEDS, FLOOR_DB = 100, 60.0
LINE = rb.Rician(1)
# Rayleigh fading under another name, which takes a link from its own sampler to the general one.
SCATTERED = rb.Rician(0)
SMALL: dict[str, Any] = {"elements": 32, "antennas": 4}
MEDIUM: dict[str, Any] = {"elements": 128, "antennas": 4}
LARGE: dict[str, Any] = {"elements": 256, "antennas": 8}

#: Each link, and an SNR at which its BER is near 1e-12 or on its floor.
TIMED: list[tuple[Link, float]] = [
    (rb.SSK(**MEDIUM), -21.5),
    (rb.RQSSK(**LARGE), -25.25),
    (rb.GRQSM(elements=512, antennas=8, active=3), -23.5),
    (rb.SSK(**MEDIUM, detector="ml"), -22.75),
    (rb.SM(**MEDIUM, detector="ml", constellation=rb.QAM(16)), -15.75),
    (rb.RQRM(**MEDIUM, detector="ml"), -15.75),
    (rb.RQSSK(**MEDIUM, detector="ml"), -19.25),
    (rb.RQSM(**MEDIUM, detector="ml"), -19.25),
    (rb.SSK(**MEDIUM, channel=LINE), -21.75),
    (rb.RQRM(elements=256, antennas=4, channel=LINE), -17.25),
    (rb.RQSSK(**MEDIUM, channel=LINE), -17.25),
    (rb.GRQSM(**LARGE, active=2, channel=LINE), -17.25),
    (rb.Multicast(elements=128, users=3, constellation=rb.QAM(16)), -10.25),
    (rb.ReflectPSK(elements=128, order=8), -18.75),
    (rb.ReflectAPSK(elements=128, order=32, sectors=8), -5.75),
    (rb.ReflectQAPSK(elements=128, order=64, sectors=4), 0.25),
    (rb.RQSM(elements=256, antennas=4, constellation=rb.QAM(16)), FLOOR_DB),
    (rb.PartitionedRQSSK(**LARGE, active=2), FLOOR_DB),
    (rb.JointSM(elements=64, antennas=4, transmit_antennas=4), 23),
    (rb.ZFPSM(antennas=4, transmit_antennas=4), 119.25),
    (rb.PSM(elements=64, antennas=2, transmit_antennas=4), 11.5),
    (rb.PSM(elements=64, antennas=2, transmit_antennas=16), -15),
]
#: Links with exact theory, and the BER to look at. None is the floor.
AGAINST_THEORY: list[tuple[Link, float | None]] = [
    (rb.SSK(**MEDIUM), 1e-12),
    (rb.RQRM(elements=256, antennas=4), 1e-12),
    (rb.RQSSK(**LARGE), 1e-12),
    (rb.PSM(elements=64, antennas=2, transmit_antennas=2), 1e-9),
    (rb.ZFPSM(antennas=2, transmit_antennas=3), 1e-12),
    (rb.GRQSM(elements=64, antennas=4, active=1, feed=None), None),
    (rb.SSK(elements=64, antennas=4, channel=SCATTERED), 1e-12),
    (rb.RQSSK(elements=64, antennas=4, channel=SCATTERED), None),
]
#: Links and SNRs whose BER is high enough to count.
AGAINST_COUNTING: list[tuple[Link, float]] = [
    (rb.RQSSK(**SMALL, detector="ml"), -12.5),
    (rb.RQRM(elements=64, antennas=4, channel=LINE), -10),
    (rb.Multicast(elements=32, users=3), -11),
    (rb.ReflectAPSK(elements=32, order=16, sectors=4), -3),
    (rb.RQSM(elements=48, antennas=2), -15.5),
    (rb.PartitionedRQSSK(elements=160, antennas=4, active=2), FLOOR_DB),
    (rb.JointSM(elements=16, antennas=2, transmit_antennas=2), 8),
    (rb.GRQSM(elements=64, antennas=4, active=2), FLOOR_DB),
    (rb.GRQSM(elements=64, antennas=4, active=2, phases="equal"), FLOOR_DB),
]
DEEP_FLOOR = rb.GRQSM(elements=160, antennas=4, active=2)


def rare(link: Link, snr_db: float, seed: int, precision: float) -> rb.Curve:
    return rb.simulate(link, snr_db, seed=seed, method="rare", precision=precision, workers=1)


def timed(link: Link, snr_db: float) -> list[str]:
    """Once its kernels are compiled, and its dangers surveyed."""
    rb.simulate(link, -200, method="rare", precision=0.5)
    start = time.process_time()
    found = rare(link, snr_db, 0, 0.05)
    return [link.label, f"{found.ber[0]:.0e}", f"{time.process_time() - start:.2f}"]


def coverage(link: Link, snr_db: float, truth: float) -> list[str]:
    runs = (rare(link, snr_db, seed, 0.1) for seed in range(SEEDS))
    low, high = np.transpose([np.ravel(run.interval()) for run in runs])
    return [link.label, f"{truth:.0e}", f"{np.sum((low <= truth) & (truth <= high))}"]


def against_theory(link: Link, ber: float | None) -> list[str]:
    scattered = getattr(link, "channel", None) == SCATTERED
    known = replace(link, channel=rb.Rayleigh()) if scattered else link  # type: ignore[type-var]
    snr_db = FLOOR_DB if ber is None else float(rb.required_snr(known, ber=ber))
    return [*coverage(link, snr_db, rb.theory(known, snr_db).ber[0]), "exact theory"]


def against_counting(link: Link, snr_db: float) -> list[str]:
    counted = rb.simulate(link, snr_db, seed=SEEDS, precision=0.02, max_trials=10**9, workers=1)
    return [*coverage(link, snr_db, counted.ber[0]), "counting"]


def against_the_general_estimator(link: rb.GRQSM) -> list[str]:
    general = rare(replace(link, channel=SCATTERED), FLOOR_DB, SEEDS, 0.02)
    return [*coverage(link, FLOOR_DB, general.ber[0]), "the general estimator"]


def main() -> None:
    print(rb.Table(["link", "BER", "seconds to 5%"], [timed(*case) for case in TIMED]), flush=True)
    rows = [against_theory(*case) for case in AGAINST_THEORY]
    rows += [against_counting(*case) for case in AGAINST_COUNTING]
    rows.append(against_the_general_estimator(DEEP_FLOOR))
    print(rb.Table(["link", "BER", "intervals that cover", "the BER is from"], rows))


if __name__ == "__main__":
    main()
