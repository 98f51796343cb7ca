"""How far `required_snr` is from simulation, at a BER of 1e-5."""

from typing import Any

import numpy as np

import risbook as rb
from risbook.link import Link

BER = 1e-5
CASES: list[tuple[Link, str]] = [
    (rb.SSK(elements=64, antennas=4), "exact"),
    (rb.SM(elements=64, antennas=4, constellation=rb.PSK(8)), "exact"),
    (rb.SM(elements=24, antennas=4, constellation=rb.QAM(16)), "two-step"),
    (rb.SM(elements=64, antennas=8, constellation=rb.QAM(32)), "two-step"),
    (rb.RQRM(elements=128, antennas=4), "exact"),
    (rb.RQRM(elements=256, antennas=2, pam=4), "two-step"),
    (rb.RQSSK(elements=32, antennas=4), "exact"),
    (rb.RQSSK(elements=256, antennas=8), "exact"),
    (rb.RQSSK(elements=32, antennas=2), "second-order"),
    (rb.RQSSK(elements=32, antennas=4), "second-order"),
    (rb.RQSSK(elements=36, antennas=4), "second-order"),
    (rb.RQSSK(elements=48, antennas=4), "second-order"),
    (rb.RQSSK(elements=64, antennas=8), "second-order"),
    (rb.GRQSM(elements=256, antennas=8, active=2, phases="equal"), "finite-n"),
    (rb.GRQSM(elements=256, antennas=8, active=2), "clt"),
]

SMALL: dict[str, Any] = {"elements": 128, "antennas": 4}
LARGE: dict[str, Any] = {"elements": 256, "antennas": 4}
SAMPLED: list[Link] = [
    rb.SSK(**SMALL, channel=rb.Rician(1, "ones")),
    rb.SSK(**SMALL, channel=rb.Rician(3, "ula"), detector="ml"),
    rb.SM(**SMALL, channel=rb.Rician(1, "ula")),
    rb.SM(**SMALL, constellation=rb.QAM(16), channel=rb.Rician(5, "dft")),
    rb.RQRM(**SMALL, detector="ml"),
    rb.RQRM(elements=256, antennas=2, pam=4, channel=rb.Rician(3)),
    rb.RQSSK(**SMALL, detector="ml"),
    rb.RQSSK(**SMALL, channel=rb.Rician(3, "dft")),
    rb.RQSSK(**LARGE, channel=rb.Rician(0.5, "ones")),
    rb.RQSM(elements=128, antennas=2, constellation=rb.QAM(16), detector="ml"),
    rb.RQSM(**LARGE, constellation=rb.QAM(16), channel=rb.Rician(2, "dft")),
    rb.GRQSM(**SMALL, active=2, channel=rb.Rician(3)),
    rb.GRQSM(elements=256, antennas=8, active=2, channel=rb.Rician(1, "dft")),
    rb.Multicast(elements=128, users=4, channel=rb.Rician(3, "ula")),
    rb.Multicast(elements=128, users=2, constellation=rb.PSK(8), detector="real"),
    rb.JointSM(elements=128, antennas=2, transmit_antennas=2),
    rb.JointSM(**SMALL, transmit_antennas=4),
]
RARE: dict[str, Any] = {"precision": 0.004, "method": "rare"}
PLAIN: dict[str, Any] = {"precision": 0.1, "max_trials": 10**8}


def error_db(link: Link, method: str, settings: dict[str, Any]) -> tuple[float, float]:
    """Theory's SNR minus the simulation's, and its standard error, by the curve's local slope."""
    snr_db = rb.required_snr(link, ber=BER, method=method)
    before, after = np.log(rb.theory(link, [snr_db - 0.05, snr_db + 0.05], method=method).ber)
    db_per_neper = 0.1 / (before - after)
    curve = rb.simulate(link, snr_db, seed=1, **settings)
    measured, stderr = curve.ber[0], curve.ber_stderr[0]
    return np.log(BER / measured) * db_per_neper, stderr / measured * db_per_neper


def psm(sources: int, antennas: int, elements: int, **options: Any) -> Link:
    return rb.PSM(elements=elements, antennas=antennas, transmit_antennas=sources, **options)


# Each with the BERs at which to simulate it, and the simulation's precision.
PRECODED: list[tuple[Link, list[float], float]] = [
    (psm(2, 2, 64), [1e-5, 1e-9], 0.015),
    (psm(4, 2, 64), [1e-5, 1e-9], 0.015),
    (psm(4, 2, 64, constellation=rb.PSK(2)), [1e-5], 0.02),
    (psm(16, 2, 64), [1e-5], 0.03),
    (psm(8, 4, 64, constellation=rb.QAM(16)), [1e-5], 0.03),
    (psm(4, 2, 32, precoder="frobenius"), [1e-4], 0.04),
    (psm(32, 4, 128), [], 0),
    (psm(12, 8, 64), [], 0),
    (psm(16, 2, 32, constellation=rb.PSK(2)), [], 0),
    *(
        (rb.ZFPSM(antennas=antennas, transmit_antennas=sources, precoder=precoder), [BER], 0.05)
        for sources, antennas in [(2, 2), (8, 4)]
        for precoder in ("zfc", "frobenius")
    ),
]


def precoded() -> None:
    """The largest standard error from a BER of 0.1 to 1e-9, and the misses from simulation."""
    for link, levels, precision in PRECODED:
        curve = rb.theory(link, np.arange(-50, 100))
        shown = (curve.ber < 0.1) & (curve.ber > 1e-9)
        print(f"{link.label}: {np.max(curve.ber_stderr[shown] / curve.ber[shown]):.1%}", flush=True)
        for level in levels:
            snr_db = rb.required_snr(link, ber=level)
            rare = isinstance(link, rb.PSM) and link.precoder == "zfc"
            settings: dict[str, Any] = (RARE if rare else PLAIN) | {"precision": precision}
            run = rb.simulate(link, snr_db, seed=1, workers=1, progress=False, **settings)
            miss, stderr = level / run.ber[0] - 1, run.ber_stderr[0] / run.ber[0]
            slope = -np.diff(np.log(rb.theory(link, [snr_db - 0.5, snr_db + 0.5]).ber))[0]
            print(f"  {level:g}: {miss:+.1%} ± {stderr:.1%}, {np.log1p(miss) / slope:+.2f} dB")


def main() -> None:
    runs = [(*case, RARE) for case in CASES] + [(link, "sampled", PLAIN) for link in SAMPLED]
    for link, method, settings in runs:
        error, stderr = error_db(link, method, settings)
        print(f"{link.label:72} {method:13} {error:+.3f} ± {stderr:.3f} dB", flush=True)
    precoded()


if __name__ == "__main__":
    main()
