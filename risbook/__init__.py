"""Index modulation with reconfigurable intelligent surfaces: simulation and theory.

>>> import risbook as rb
>>> link = rb.RQSSK(elements=128, antennas=4)
>>> simulated = rb.simulate(link, snr_db=range(-34, -27), seed=1)
>>> predicted = rb.theory(link, simulated.snr_db)
>>> axes = rb.plot(simulated, predicted)
"""

from importlib.metadata import version

from risbook._moved import old_attribute as __getattr__  # noqa: F401
from risbook.coding.demappers import demap
from risbook.coding.gmi import gmi
from risbook.coding.ldpc import LDPC
from risbook.files.curves import read_curve
from risbook.files.measured import Measured
from risbook.files.states import States
from risbook.kernels.steering import solve_max_min
from risbook.physics.budget import Budget
from risbook.physics.channels import Channel, Rayleigh, Rician
from risbook.physics.codebooks import Codebook
from risbook.physics.constellations import PSK, QAM, ShapedQAM
from risbook.physics.correlation import Correlated
from risbook.physics.csi import Aged, Pilots
from risbook.physics.elements import Element, PhaseNoise, Quantised, Varactor
from risbook.results.curve import Curve
from risbook.results.plotting import plot
from risbook.results.table import Table
from risbook.schemes.awgn import AWGN
from risbook.schemes.coded import Coded
from risbook.schemes.custom import Scheme
from risbook.schemes.grqsm import GRQSM
from risbook.schemes.impaired import Impaired
from risbook.schemes.joint import JointSM
from risbook.schemes.multicast import Multicast
from risbook.schemes.partitioned import PartitionedRQSSK
from risbook.schemes.precoded import ZFPSM
from risbook.schemes.psm import PSM
from risbook.schemes.reflect_apsk import ReflectAPSK
from risbook.schemes.reflect_psk import ReflectPSK
from risbook.schemes.reflect_qapsk import ReflectQAPSK
from risbook.schemes.rqrm import RQRM
from risbook.schemes.rqsm import RQSM
from risbook.schemes.rqssk import RQSSK
from risbook.schemes.sm import SM
from risbook.schemes.ssk import SSK
from risbook.simulation import simulate
from risbook.store.results import load, merge
from risbook.theory import RangeWarning, awgn_ber, capacity, required_snr, swap_statistics, theory

__version__ = version("risbook")

__all__ = [
    "AWGN",
    "GRQSM",
    "LDPC",
    "PSK",
    "PSM",
    "QAM",
    "RQRM",
    "RQSM",
    "RQSSK",
    "SM",
    "SSK",
    "ZFPSM",
    "Aged",
    "Budget",
    "Channel",
    "Codebook",
    "Coded",
    "Correlated",
    "Curve",
    "Element",
    "Impaired",
    "JointSM",
    "Measured",
    "Multicast",
    "PartitionedRQSSK",
    "PhaseNoise",
    "Pilots",
    "Quantised",
    "RangeWarning",
    "Rayleigh",
    "ReflectAPSK",
    "ReflectPSK",
    "ReflectQAPSK",
    "Rician",
    "Scheme",
    "ShapedQAM",
    "States",
    "Table",
    "Varactor",
    "awgn_ber",
    "capacity",
    "demap",
    "gmi",
    "load",
    "merge",
    "plot",
    "read_curve",
    "required_snr",
    "simulate",
    "solve_max_min",
    "swap_statistics",
    "theory",
]
