"""Types that the package shares."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Reals: TypeAlias = NDArray[np.float64]
Singles: TypeAlias = NDArray[np.float32]
Complexes: TypeAlias = NDArray[np.complex128]
Integers: TypeAlias = NDArray[np.int64]
Octets: TypeAlias = NDArray[np.uint8]
Words: TypeAlias = NDArray[np.uint32]
Strings: TypeAlias = NDArray[np.str_]
Rate: TypeAlias = Literal["ber", "ser", "fer"]
RATES = {"ber": "Bit error rate", "ser": "Symbol error rate", "fer": "Frame error rate"}
