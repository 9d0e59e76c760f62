"""Solvers run in a process of their own, which can be killed when they ignore the time limit."""

import atexit
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from wrsnopt.core.clock import clock
from wrsnopt.core.errors import InputError, SolverError
from wrsnopt.milp.backends import not_installed
from wrsnopt.milp.job import Job, Report

_START = "from wrsnopt.milp.worker import serve; serve()"


class SolverProcess:
    def __init__(self) -> None:
        handle, log_path = tempfile.mkstemp(prefix="wrsnopt-", suffix=".log")
        self._log = open(log_path, "rb")  # noqa: SIM115 - lives as long as the process
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=handle,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,  # Ctrl-C reaches the run alone, which decides what to stop
        )
        os.close(handle)
        with suppress(OSError):
            os.unlink(log_path)
        self._answers: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.versions: dict[str, str] = {}
        self.busy = False
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def load(self, solver: str) -> None:
        """Have the solver imported, outside every method's time."""
        if solver not in self.versions:
            with clock.paused():
                self.send(solver)
                version = self.receive(None)
            if isinstance(version, Report) and version.error:
                raise version.error
            if version is None:
                raise InputError(not_installed(solver))
            self.versions[solver] = version

    def send(self, request: Job | str) -> None:
        self.busy = True
        with suppress(BrokenPipeError):  # `receive` reports the death
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()

    def receive(self, timeout: float | None) -> Any:
        """The next answer. Raises `queue.Empty` if none comes in time."""
        answer = self._answers.get(timeout=timeout)
        if answer is EOFError:
            last_words = self.new_log().strip()[-500:]
            raise SolverError(f"the solver died with status {self._process.wait()}. {last_words}")
        if not isinstance(answer, Report) or answer.ending or answer.error:
            self.busy = False
        return answer

    def new_log(self) -> str:
        return self._log.read().decode(errors="replace")

    def interrupt(self) -> None:
        if hasattr(os, "killpg"):
            with suppress(ProcessLookupError):
                os.killpg(self._process.pid, signal.SIGINT)

    def kill(self) -> None:
        if hasattr(os, "killpg") and self.alive:
            with suppress(ProcessLookupError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        self._log.close()
        with suppress(OSError):
            self._process.stdin.close()

    def _listen(self) -> None:
        with self._process.stdout as stream, suppress(EOFError, pickle.UnpicklingError, OSError):
            while True:
                self._answers.put(pickle.load(stream))
        self._answers.put(EOFError)


_idle: list[SolverProcess] = []


@contextmanager
def solver_process(solver: str) -> Iterator[SolverProcess]:
    """A process with the solver loaded. It is kept for the next solve unless it is still busy."""
    process = _take()
    try:
        process.load(solver)
        yield process
    finally:
        if process.busy or not process.alive:
            process.kill()
        else:
            _idle.append(process)


def installed_version(solver: str) -> str | None:
    try:
        with solver_process(solver) as process:
            return process.versions[solver]
    except InputError:
        return None


def _take() -> SolverProcess:
    with suppress(IndexError):
        while not (process := _idle.pop()).alive:
            process.kill()
        return process
    with clock.paused():
        return SolverProcess()


@atexit.register
def end_idle_processes() -> None:
    while _idle:
        _idle.pop().kill()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)
