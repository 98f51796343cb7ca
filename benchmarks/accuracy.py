"""How far `required_snr` is from a long simulation, at a BER of 1e-5. Takes some 20 minutes."""

import numpy as np

import risbook as rb
from risbook.link import Link

BER = 1e-5
LINKS: list[Link] = [
    rb.SSK(elements=64, antennas=4),
    rb.SM(elements=64, antennas=4, constellation=rb.PSK(8)),
    rb.SM(elements=24, antennas=4, constellation=rb.QAM(16)),
    rb.SM(elements=64, antennas=4, constellation=rb.QAM(16)),
    rb.SM(elements=64, antennas=8, constellation=rb.QAM(32)),
    rb.RQRM(elements=128, antennas=4),
    rb.RQRM(elements=256, antennas=2, pam=4),
    rb.RQSSK(elements=36, antennas=4),
    rb.RQSSK(elements=48, antennas=4),
    rb.RQSSK(elements=64, antennas=4),
    rb.RQSSK(elements=64, antennas=8),
    rb.RQSSK(elements=256, antennas=8),
]


def error_db(link: Link) -> tuple[float, float]:
    """Theory's SNR minus the simulation's, and its standard error, by the curve's local slope."""
    snr_db = rb.required_snr(link, ber=BER)
    before, after = np.log(rb.theory(link, [snr_db - 0.05, snr_db + 0.05]).ber)
    db_per_neper = 0.1 / (before - after)
    curve = rb.simulate(link, snr_db, seed=1, precision=0.025, max_trials=10**9)
    measured, stderr = curve.ber[0], curve.ber_stderr[0]
    return np.log(BER / measured) * db_per_neper, stderr / measured * db_per_neper


def main() -> None:
    for link in LINKS:
        error, stderr = error_db(link)
        print(f"{link.label:48} {error:+.3f} ± {stderr:.3f} dB", flush=True)


if __name__ == "__main__":
    main()
