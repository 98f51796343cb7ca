"""Measurements of speed, memory and accuracy. Run each as `python -m benchmarks.NAME`."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # must precede NumPy's import
os.environ["RISBOOK_PROGRESS"] = "0"
