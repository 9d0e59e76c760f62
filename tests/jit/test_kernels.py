import os
import subprocess
import sys

from tests.helpers import ROOT

HELPER = """
from wrsnopt.jit.kernels import routine
@routine
def step(): return {}
"""
KERNEL = """
import numpy as np
from helper import step
from wrsnopt.jit import shortcuts
from wrsnopt.jit.kernels import kernel
from wrsnopt.jit.structs import Struct
class Tally(Struct):
    counts: np.ndarray
    total: float = 0.0
@kernel
def add(tally):
    tally.counts[1, 0] += step()
    tally.total += tally.counts[1, 0]
add(tally := Tally(counts=np.ones((2, 2))))
print(tally.total, len(add.stats.cache_hits), shortcuts.ARE_USED)
"""


def test_the_cache_is_reused_until_a_routine_in_another_file_changes(tmp_path):
    """On numba's documented API alone."""
    (tmp_path / "main.py").write_text(KERNEL)
    environment = os.environ | {"WRSNOPT_NUMBA_SHORTCUTS": "0", "PYTHONPATH": str(ROOT)}
    environment.pop("NUMBA_CACHE_DIR", None)

    def run(step):
        (tmp_path / "helper.py").write_text(HELPER.format(step))
        command = [sys.executable, "-B", "-c", "import main"]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    assert [run(1), run(1), run(20)] == [
        ["2.0", "0", "False"],
        ["2.0", "1", "False"],
        ["21.0", "0", "False"],
    ]
    assert len(list(tmp_path.glob("__pycache__/wrsnopt-*"))) == 1
