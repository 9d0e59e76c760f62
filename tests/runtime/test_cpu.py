"""Each script runs in a fresh process, because the tests' own one may have idle solvers as children."""

import subprocess
import sys

import pytest

WITHOUT_A_CHILD = """
import psutil
from wrsnopt.runtime.cpu import cpu_now

del psutil.Process.children
assert cpu_now() > 0
"""

WITH_A_LIVING_CHILD = """
import subprocess, sys, time
from wrsnopt.runtime.cpu import cpu_now

work = "import time\\nwhile time.process_time() < 0.2: pass\\nprint(flush=True)\\ninput()\\nexit(7)"
child = subprocess.Popen([sys.executable, "-c", work], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
child.stdout.readline()
assert cpu_now() - time.process_time() > 0.15
child.communicate(b"\\n")
assert child.returncode == 7
"""


@pytest.mark.skipif(sys.platform != "linux", reason="not every system has os.waitid")
def test_a_process_without_children_does_not_list_the_processes_of_the_machine():
    assert subprocess.run([sys.executable, "-c", WITHOUT_A_CHILD], check=False).returncode == 0


def test_a_child_that_still_runs_is_counted():
    assert subprocess.run([sys.executable, "-c", WITH_A_LIVING_CHILD], check=False).returncode == 0
