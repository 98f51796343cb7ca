"""What the benchmarks share."""

import os
import subprocess
import sys
import time
from collections.abc import Callable

import numpy as np

import risbook as rb
from risbook.link import Link

SNR_DB = np.arange(-40.0, -24.0)
ROUNDS = 5


def seconds(run: Callable[[], object]) -> float:
    start = time.perf_counter()
    run()
    return time.perf_counter() - start


def rate(link: Link, trials: int, *, workers: int = 1, reference: bool = False) -> float:
    """Channel uses a second."""
    return trials / seconds(
        lambda: rb.simulate(
            link,
            SNR_DB,
            trials=trials,
            workers=workers,
            method="reference" if reference else "fast",
        )
    )


def python(program: str, **environment: str) -> str:
    command = [sys.executable, "-c", program]
    return subprocess.check_output(command, env=os.environ | environment, text=True)
