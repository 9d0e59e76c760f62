"""The solver's process: reads jobs from its input, and writes reports to its output."""

import sys
from typing import Any

from wrsnopt.core.children import connect
from wrsnopt.core.errors import SolverError, WrsnoptError
from wrsnopt.milp.backends import backend
from wrsnopt.milp.job import Job, Line, Report


def serve() -> None:
    requests, send = connect()
    for request, stop in requests:
        line = Line(send, stop)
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
