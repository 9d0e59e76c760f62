"""A child process that answers requests, and can be killed whatever it is doing.

Unlike multiprocessing, this never imports the user's script again, and works inside daemons.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any


class ChildDied(Exception):
    """The message has the exit status and the child's last words."""


class Child:
    """Runs `serve()` of a module. Whatever it prints goes to a log."""

    def __init__(self, module: str, environment: Mapping[str, str] = {}) -> None:
        handle, log_path = tempfile.mkstemp(prefix="wrsnopt-", suffix=".log")
        self._log = open(log_path, "rb")  # noqa: SIM115 - lives as long as the process
        paths = os.pathsep.join(filter(None, sys.path))
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {module} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=handle,
            env={**os.environ, **environment, "PYTHONPATH": paths},
            start_new_session=True,  # Ctrl-C reaches the parent alone, which decides what to stop
        )
        self.pid: int = self._process.pid
        os.close(handle)
        with suppress(OSError):
            os.unlink(log_path)
        self._answers: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, request: Any) -> None:
        with suppress(BrokenPipeError, ValueError):  # `receive` reports the death
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()

    def receive(self, timeout: float | None) -> Any:
        """The next answer. Raises `queue.Empty` if none comes in time, or `ChildDied`."""
        answer = self._answers.get(timeout=timeout)
        if answer is ChildDied:
            status = self._process.wait()
            how = f"signal {signal.Signals(-status).name}" if status < 0 else f"status {status}"
            raise ChildDied(f"died with {how}. {self.new_log().strip()[-500:]}".strip())
        return answer

    def new_log(self) -> str:
        return "" if self._log.closed else self._log.read().decode(errors="replace")

    def interrupt(self) -> None:
        self._signal_group("SIGINT")

    def kill(self) -> None:
        self._signal_group("SIGKILL")
        self._process.kill()
        self._process.wait()
        self._log.close()
        with suppress(OSError):
            self._process.stdin.close()

    def _signal_group(self, name: str) -> None:
        if hasattr(os, "killpg") and self.alive:
            with suppress(ProcessLookupError):
                os.killpg(self.pid, getattr(signal, name))

    def _listen(self) -> None:
        with self._process.stdout as stream, suppress(EOFError, pickle.UnpicklingError, OSError):
            while True:
                self._answers.put(pickle.load(stream))
        self._answers.put(ChildDied)


def connect() -> tuple[Iterator[Any], Callable[[Any], None]]:
    """In the child: the requests, and the function that answers. It ends when its parent does."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    lock = threading.Lock()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(incoming))
        finally:
            if hasattr(os, "killpg"):
                os.killpg(0, signal.SIGKILL)
            os._exit(0)

    def send(answer: Any) -> None:
        with lock:
            outgoing.write(pickle.dumps(answer))
            outgoing.flush()

    threading.Thread(target=listen, daemon=True).start()
    return iter(requests.get, None), send
