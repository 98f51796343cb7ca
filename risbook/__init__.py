"""Index modulation with reconfigurable intelligent surfaces: simulation and theory.

>>> import risbook as rb
>>> link = rb.RQSSK(elements=128, antennas=4)
>>> simulated = rb.simulate(link, snr_db=range(-34, -27), seed=1)
>>> predicted = rb.theory(link, simulated.snr_db)
>>> axes = rb.plot(simulated, predicted)
"""

from importlib.metadata import version

from risbook.channels import Rayleigh, Rician
from risbook.constellations import PSK, QAM
from risbook.curve import Curve
from risbook.plotting import plot
from risbook.schemes.rqrm import RQRM
from risbook.schemes.rqssk import RQSSK
from risbook.schemes.spatial import SM, SSK
from risbook.simulation import simulate
from risbook.table import Table
from risbook.theory import awgn_ber, required_snr, theory

__version__ = version("risbook")

__all__ = [
    "PSK",
    "QAM",
    "RQRM",
    "RQSSK",
    "SM",
    "SSK",
    "Curve",
    "Rayleigh",
    "Rician",
    "Table",
    "awgn_ber",
    "plot",
    "required_snr",
    "simulate",
    "theory",
]
