"""How far `required_snr` is from a rare-event simulation, at a BER of 1e-5."""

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


def error_db(link: Link, method: str) -> tuple[float, float]:
    """Theory's SNR minus the simulation's, and its standard error, by the curve's local slope."""
    snr_db = rb.required_snr(link, ber=BER, method=method)
    before, after = np.log(rb.theory(link, [snr_db - 0.05, snr_db + 0.05], method=method).ber)
    db_per_neper = 0.1 / (before - after)
    curve = rb.simulate(link, snr_db, seed=1, precision=0.004, method="rare")
    measured, stderr = curve.ber[0], curve.ber_stderr[0]
    return np.log(BER / measured) * db_per_neper, stderr / measured * db_per_neper


def main() -> None:
    for link, method in CASES:
        error, stderr = error_db(link, method)
        print(f"{link.label:72} {method:13} {error:+.3f} ± {stderr:.3f} dB", flush=True)


if __name__ == "__main__":
    main()
