"""Watches one worker process, so that a crash, a hang or a glut of memory costs only one run."""

import queue
import time
from contextlib import suppress

import psutil

from wrsnopt.core.output import to_json
from wrsnopt.runtime.children import Child, ChildDied
from wrsnopt.study.worker import PULSE_SECONDS, WorkOrder, failure

_MOST_PREPARATION = 600.0
"""Seconds for imports, reading and compiling, which are no part of the time limit."""
_THREAD_SETTINGS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
)


class Supervisor:
    def __init__(self, neighbours: int = 1) -> None:
        """`neighbours` supervisors, this one included, share the machine's memory."""
        self._child: Child | None = None
        self._threads = 0
        self.neighbours = neighbours
        self._megabytes = 0.9 * psutil.virtual_memory().total / 1e6
        self._is_closed = False

    def run(self, order: WorkOrder) -> str:
        """The result as JSON, or the record of an error."""
        if self._child and not (self._child.alive and self._threads == order.threads):
            self._dismiss()
        if self._child is None:
            self._threads = order.threads
            self._child = Child(
                "wrsnopt.study.worker", dict.fromkeys(_THREAD_SETTINGS, str(order.threads))
            )
        child = self._child
        child.new_log()
        child.send(order)
        try:
            return self._await(child, order)
        except ChildDied as death:
            reason = f"the worker {death}"
        except _Overstepped as overstep:
            reason = str(overstep)
        self._dismiss()
        return to_json(failure(reason))

    def close(self) -> None:
        """Any thread may call this, also during a run."""
        self._is_closed = True
        self._dismiss()

    def _dismiss(self) -> None:
        child, self._child = self._child, None
        if child:
            child.kill()

    def _await(self, child: Child, order: WorkOrder) -> str:
        allowed, memory_limit = (
            1.1 * order.time_limit + order.grace,
            order.memory_limit or self._megabytes / self.neighbours,
        )
        began = time.monotonic()
        deadline, next_look, lost_before = began + _MOST_PREPARATION, began + PULSE_SECONDS, None
        while not self._is_closed:
            with suppress(queue.Empty):
                kind, content = child.receive(PULSE_SECONDS)
                if kind == "done":
                    return content
                if kind == "started":
                    began, lost_before = time.monotonic(), content
                if lost_before is not None:
                    deadline = began + allowed + min(content - lost_before, _MOST_PREPARATION)
            if (now := time.monotonic()) > deadline + 2 * PULSE_SECONDS:
                raise _Overstepped(
                    f"killed after {now - began:.1f} s, with a limit of {order.time_limit:g} s"
                )
            if now > next_look:
                next_look = now + PULSE_SECONDS
                if _megabytes(child) > memory_limit:
                    raise _Overstepped(
                        f"out of memory: killed at the limit of {memory_limit:,.0f} MB"
                    )
        raise _Overstepped("the study was stopped")


class _Overstepped(Exception):
    pass


def _megabytes(child: Child) -> float:
    with suppress(psutil.Error):
        worker = psutil.Process(child.pid)
        return (
            sum(process.memory_info().rss for process in (worker, *worker.children(recursive=True)))
            / 1e6
        )
    return 0.0
