"""The processor time of runs, with that of their solvers' processes."""

import os
import time
from contextlib import suppress

import psutil

from wrsnopt.runtime.clock import clock


def cpu_now() -> float:
    """Processor seconds from any fixed moment. As on the clock, imports and compilation do not count."""
    times = os.times()
    of_ended_children = times.children_user + times.children_system
    of_children = sum(cpu_of(child.pid) for child in _descendants())
    return time.process_time() + of_ended_children + of_children - clock.lost_cpu


def cpu_of(pid: int) -> float:
    """The processor seconds of a process, with those of its children that have ended."""
    with suppress(psutil.Error):
        times = psutil.Process(pid).cpu_times()
        return times.user + times.system + times.children_user + times.children_system
    return 0.0


def _descendants() -> list[psutil.Process]:
    """psutil reads every process of the machine to find them, which takes longer than a small run.

    So we first ask the system whether there is any child. With these flags, that waits for none and reaps none.
    """
    if hasattr(os, "waitid"):
        try:
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        except ChildProcessError:
            return []
    return psutil.Process().children(recursive=True)
