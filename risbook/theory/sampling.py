"""What the formulas share that average an exact conditional rate over sampled channels."""

import numpy as np

from risbook._types import Reals


def fixed_generator() -> np.random.Generator:
    """A formula is a fixed function of the SNR, so it always draws the same sample."""
    return np.random.default_rng(0)


def mean_and_error(samples: Reals) -> tuple[float, float]:
    """The mean of independent samples, and its standard error."""
    return float(samples.mean()), float(samples.std(ddof=1) / np.sqrt(len(samples)))
