import os
import shutil
import subprocess
import sys
from pathlib import Path

import risbook


def test_an_edit_to_a_callee_in_another_file_is_not_hidden_by_the_cache(tmp_path):
    kernels = tmp_path / "kernels"
    kernels.mkdir()
    shutil.copy(Path(risbook.__file__).parent / "kernels" / "jit.py", kernels)
    (kernels / "outer.py").write_text(
        "from jit import kernel\nfrom inner import constant\n"
        "@kernel\ndef run():\n    return constant()\n"
    )

    def run_with(value):
        source = f"from jit import loop\n@loop\ndef constant():\n    return {value}\n"
        (kernels / "inner.py").write_text(source)
        program = "from outer import run; print(run(), len(run.stats.cache_hits))"
        return subprocess.check_output([sys.executable, "-Bc", program], cwd=kernels).split()

    assert [run_with(1), run_with(1), run_with(2)] == [[b"1", b"0"], [b"1", b"1"], [b"2", b"0"]]


def test_compiling_is_announced_once_and_only_when_it_happens(tmp_path):
    program = (
        "import gc, risbook as rb; rb.simulate(rb.AWGN(), 0, trials=1); "
        "rb.LDPC([[1, 1]]).encode([1]); assert gc.isenabled()"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "RISBOOK_PROGRESS": ""}

    def notices(program):
        command = [sys.executable, "-c", program]
        ran = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
        return ran.stderr.count("is compiling")

    assert [notices(program), notices(program)] == [1, 0]
