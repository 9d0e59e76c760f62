"""The solver's process: reads jobs from its input, and writes reports to its output."""

import os
import pickle
import queue
import signal
import sys
import threading
from typing import Any

from wrsnopt.core.errors import SolverError, WrsnoptError
from wrsnopt.milp.backends import backend
from wrsnopt.milp.job import Job, Line, Report


def serve() -> None:
    reports = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints goes to the log

    def send(report: Any) -> None:
        pickle.dump(report, reports)
        reports.flush()

    line = Line(send)
    signal.signal(signal.SIGINT, lambda *_: setattr(line, "must_stop", True))
    requests: queue.SimpleQueue[Job | str] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    while True:
        request = requests.get()
        line = Line(send)
        answer = _answer(request, line)
        # A solver may call back as it is freed, which must not pass for news of the next job.
        line.send = lambda _: None
        sys.stdout.flush()
        send(answer)


def _answer(request: Job | str, line: Line) -> Any:
    """A solver's name asks for its version, and has it loaded."""
    try:
        if isinstance(request, str):
            return backend(request).version(request)
        return backend(request.solver).solve(request, line)
    except WrsnoptError as error:
        return Report(error=error)
    except Exception as error:
        return Report(error=SolverError(f"the solver failed: {type(error).__name__}: {error}"))


def _listen(requests: queue.SimpleQueue[Job | str]) -> None:
    """When the run's process ends, however it ends, so do this one and any solver it started."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        if hasattr(os, "killpg"):
            os.killpg(0, signal.SIGKILL)
        os._exit(0)
