"""Does jobs on this machine, or on a Dask cluster. Each yields a job with its record as it ends."""

import itertools
import os
import queue
import threading
from collections import deque
from collections.abc import Generator
from typing import Any

from wrsnopt.core.errors import InputError
from wrsnopt.core.output import to_json
from wrsnopt.study.planning import Job
from wrsnopt.study.spec import Study
from wrsnopt.study.supervisor import Supervisor
from wrsnopt.study.worker import Order, failure

Records = Generator[tuple[Job, str], None, None]

_MOST_IN_FLIGHT = 2000


def _order(job: Job, study: Study) -> Order:
    subject, setup = job.subject, job.setup
    return Order(
        name=subject.name,
        problem=subject.problem,
        payload=subject.payload,
        method=setup.method,
        code=setup.code,
        options=setup.options,
        solver=setup.solver,
        seed=job.seed,
        time_limit=setup.time_limit,
        threads=setup.threads,
        grace=study.grace,
        memory_limit=study.memory_limit,
    )


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def locally(jobs: list[Job], study: Study, workers: int) -> Records:
    """Workers start at different places in the list, and so compile different kernels."""
    workers = min(workers, len(jobs))
    shares = [
        deque(jobs[k * len(jobs) // workers : (k + 1) * len(jobs) // workers])
        for k in range(workers)
    ]
    supervisors, lock = [Supervisor(workers) for _ in shares], threading.Lock()
    finished: queue.SimpleQueue[tuple[Job, str] | Exception] = queue.SimpleQueue()

    def take(own: deque[Job]) -> Job | None:
        with lock:
            longest = max(shares, key=len)
            return own.popleft() if own else longest.pop() if longest else None

    def work(own: deque[Job], supervisor: Supervisor) -> None:
        try:
            while job := take(own):
                finished.put((job, supervisor.run(_order(job, study))))
        except Exception as error:
            finished.put(error)
        finally:
            supervisor.close()

    try:
        for pair in zip(shares, supervisors, strict=True):
            threading.Thread(target=work, args=pair, daemon=True).start()
        for _ in jobs:
            if isinstance(item := finished.get(), Exception):
                raise item
            yield item
    finally:
        with lock:
            for share in shares:
                share.clear()
        for supervisor in supervisors:
            supervisor.close()


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; install the extra 'cluster'") from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler: cannot reach {address} ({error}); check the address"
        ) from None


def on_cluster(jobs: list[Job], study: Study, client: Any) -> Records:
    """Dask gives a lost worker's jobs to the others. Records come back over the network."""
    from distributed import as_completed

    waiting, owners, running = iter(jobs), {}, as_completed(loop=client.loop)

    def submit(count: int) -> None:
        for job in itertools.islice(waiting, count):
            future = client.submit(_run_there, _order(job, study), pure=False)
            owners[future.key] = job
            running.add(future)

    submit(_MOST_IN_FLIGHT)
    for future in running:
        try:
            record = future.result()
        except Exception as error:
            record = to_json(failure(f"the cluster lost the run: {type(error).__name__}: {error}"))
        yield owners.pop(future.key), record
        future.release()
        submit(1)


_own = threading.local()


def _run_there(order: Order) -> str:
    """Each thread of a Dask worker supervises a process, so runs are as isolated as local ones."""
    if not hasattr(_own, "supervisor"):
        _own.supervisor = Supervisor()
    return _own.supervisor.run(order)
