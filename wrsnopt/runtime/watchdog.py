"""Keeps the time limit inside library code that never looks at the clock."""

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from wrsnopt.runtime.budget import Stopped
from wrsnopt.runtime.run import Run

_POLL_SECONDS = 0.05


@contextmanager
def stopped_on_time(run: Run) -> Iterator[None]:
    """Raise `Stopped` in the body when time is up, the way Ctrl-C would.

    Only for work whose half-finished state is thrown away, such as building a model.
    """
    thread = ctypes.c_ulong(threading.get_ident())
    left, lock = threading.Event(), threading.Lock()

    def watch() -> None:
        while not left.wait(_POLL_SECONDS):
            if run.expired:
                with lock:
                    if not left.is_set():
                        ctypes.pythonapi.PyThreadState_SetAsyncExc(
                            thread, ctypes.py_object(Stopped)
                        )
                return

    run.stop_if_expired()
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        with lock:
            left.set()
