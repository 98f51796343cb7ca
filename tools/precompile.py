"""Compile the main schemes' kernels, so that a student's first figure need not wait for them."""

import risbook as rb

LINKS = [
    rb.SSK(elements=64, antennas=4),
    rb.SM(elements=64, antennas=4, constellation=rb.QAM(16)),
    rb.RQRM(elements=64, antennas=4),
    rb.RQSSK(elements=64, antennas=4),
    rb.GRQSM(elements=64, antennas=4, active=2),
    rb.Multicast(elements=64, users=2),
]

for link in LINKS:
    rb.simulate(link, 0, trials=1)
