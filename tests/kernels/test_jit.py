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
