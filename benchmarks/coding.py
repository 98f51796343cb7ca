"""The decoder beside the `ldpc` package, and `capacity` beside release 0.1.0, on one core.

It needs `pip install ldpc`, and this repository's history.
"""

import io
import subprocess
import tarfile
import tempfile
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

import risbook as rb
from benchmarks.timing import ROUNDS, python, seconds

RELEASE = "232b9ac"
_TIMED = """
import sys, time
sys.path.insert(0, {path!r})
import risbook as rb
link = rb.RQRM(elements=256, antennas=4)
rb.{function}(link, 0, tolerance=0.5{more})
start = time.process_time()
rb.{function}(link, range(-48, -28), seed=1{more})
print(time.process_time() - start)
"""


def decoders(ebn0_db: float, frames: int = 300, iterations: int = 100) -> list[str]:
    """Both run flooding sum-product on the same frames, and stop at a codeword."""
    from ldpc import BpDecoder

    code, rng = rb.LDPC.wimax(576, "1/2"), np.random.default_rng(1)
    data, mean = rng.integers(2, size=(frames, code.k)), 4 * code.rate * 10 ** (ebn0_db / 10)
    llrs = rng.normal(mean * (1 - 2 * code.encode(data)), np.sqrt(2 * mean))
    hard, doubts = (llrs < 0).astype(np.uint8), 1 / (1 + np.exp(np.abs(llrs)))
    peer = BpDecoder(
        sparse.csr_matrix(code.matrix),
        error_rate=0.1,
        max_iter=iterations,
        bp_method="product_sum",
        schedule="parallel",
        input_vector_type="received_vector",
    )

    def theirs() -> tuple[float, Any]:
        """Handing it each frame's probabilities is not timed."""
        total, words = 0.0, []
        for word, doubt in zip(hard, doubts, strict=True):
            peer.update_channel_probs(doubt)
            total += seconds(partial(lambda word: words.append(peer.decode(word).copy()), word))
        return total, np.array(words)[:, : code.k]

    ours = partial(code.decode, llrs, iterations)
    wrong = [f"{(each != data).any(axis=1).sum()}" for each in (theirs()[1], ours())]
    slow, fast = np.transpose([(theirs()[0], seconds(ours)) for _ in range(ROUNDS)])
    rates = [f"{frames / np.median(each):,.0f}" for each in (slow, fast)]
    return [f"{ebn0_db:g}", *rates, f"{np.median(slow / fast):.1f}", *wrong]


def rates() -> list[tuple[str, str]]:
    def timed(function: str, path: str = ".", more: str = "") -> float:
        program = _TIMED.format(function=function, path=path, more=more)
        return float(python(program, OPENBLAS_NUM_THREADS="1", RISBOOK_PROGRESS="0"))

    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "risbook"])
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder)
        old, new = timed("capacity", folder), timed("capacity")
    link = rb.RQRM(elements=256, antennas=4)
    repeats = [rb.capacity(link, range(-48, -28), seed=seed) for seed in range(30)]
    return [
        ("capacity, seconds", f"{new:.2f}"),
        ("release 0.1.0's time over that", f"{old / new:.0f}"),
        ("its largest spread over 30 seeds, bits", f"{np.std(repeats, 0, ddof=1).max():.4f}"),
        ("gmi, exact, seconds", f"{timed('gmi'):.2f}"),
        ("gmi, blind, seconds", f"""{timed("gmi", more=", demapper='blind'"):.2f}"""),
    ]


def main() -> None:
    headings = ["Eb/N0", "ldpc", "risbook", "ratio", "wrong, ldpc", "wrong, risbook"]
    rows = [decoders(ebn0_db) for ebn0_db in (1, 2, 3)]
    print(rb.Table(headings, rows, "Codewords a second"), flush=True)
    print(rb.Table(["measure", "value"], rates(), "RQRM at 20 SNRs"))


if __name__ == "__main__":
    main()
