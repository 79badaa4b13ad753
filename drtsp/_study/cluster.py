"""Solve cells on a Dask cluster."""

import functools
import itertools
import logging
import os
import pickle
import threading
import time
import uuid
from collections import deque
from collections.abc import Sequence
from concurrent.futures import CancelledError
from importlib import metadata
from typing import Any

from drtsp._errors import InputError, warn
from drtsp._study.cells import Cell, CellSolver, GapListener
from drtsp._study.plan import Task
from drtsp._study.workers import THREADS, WORKER_DIED, Finished, WorkersLost, share_of_cores

_CONNECT_SECONDS = 10
# Enough to keep a large cluster busy, without the scheduler holding a whole study.
_IN_FLIGHT = 2000
# Pyomo redirects the whole process's output while it solves, so threads must take turns.
_ONE_AT_A_TIME = threading.Lock()
_USER_SET_THREADS = THREADS in os.environ
# Workers join and leave, so each counts its neighbours again after this long.
_RECOUNT_SECONDS = 10


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; install the extra: pip install '.[cluster]'"
        ) from None
    if not address.strip():
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    # A lost scheduler is reported below in one line; Dask would add its own tracebacks.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
    threads = client.nthreads()
    if not threads:
        warn("the cluster has no workers yet; waiting for them")
    elif max(threads.values()) > 1:
        warn("a worker solves one cell at a time; start more workers with --nthreads 1")
    return client


def solve_on_cluster(
    solver: CellSolver, tasks: Sequence[Task], on_gap: GapListener, client: Any
) -> Finished:
    from distributed import KilledWorker, as_completed

    run = f"drtsp-{uuid.uuid4().hex}"
    client.subscribe_topic(run, lambda event: on_gap(Task(*event[1][0]), *event[1][1:]))
    # Unlike scattered data, a task's result is made again if the worker that held it dies.
    payload = client.submit(bytes, pickle.dumps(solver), key=f"{run}-inputs")
    version, waiting = metadata.version("drtsp"), iter(tasks)
    running: dict[Any, Task] = {}
    finished = as_completed(loop=client.loop)
    # When a worker dies, Dask blames every cell sent to it, even one that never started.
    # A cell that was not the one running gets another try, alone, after all the others.
    suspects: deque[Task] = deque()
    numbers, alone = itertools.count(), False

    def submit(task: Task) -> None:
        number = next(numbers)
        future = client.submit(
            _solve, payload, tuple(task), run, version, key=(run, number), priority=-number
        )
        running[future] = task
        finished.add(future)

    try:
        while True:
            for task in itertools.islice(waiting, _IN_FLIGHT - len(running)):
                submit(task)
            if not running:
                if not suspects:
                    return
                alone = True
                submit(suspects.popleft())
            while not finished.has_ready():
                if client.status == "closed":
                    raise WorkersLost("the Dask scheduler is gone")
                time.sleep(0.01)
            for future in finished.next_batch():
                try:
                    cell = future.result()
                except KilledWorker as death:
                    last = client.get_metadata(["drtsp", death.last_worker.address], None)
                    if not alone and last != repr(future.key):
                        suspects.append(running.pop(future))
                        continue
                    cell = WORKER_DIED
                except CancelledError:
                    raise WorkersLost("the Dask scheduler dropped the study") from None
                except Exception as error:
                    raise WorkersLost(f"the Dask cluster failed: {error}") from None
                yield running.pop(future), cell
    finally:
        finished.clear()


def _solve(payload: bytes, task: tuple[Any, ...], run: str, version: str) -> Cell:
    from distributed import get_worker
    from distributed.utils import sync

    if (theirs := metadata.version("drtsp")) != version:
        raise RuntimeError(f"a worker has drtsp {theirs}, and this machine has {version}")
    worker = get_worker()
    with _ONE_AT_A_TIME:
        # An event would be sent in a batch, which a crash can lose.
        started = {"keys": ["drtsp", worker.address], "value": repr(worker.get_current_task())}
        sync(worker.loop, worker.scheduler.set_metadata, **started)
        if not _USER_SET_THREADS:
            workers = _workers_on_this_host(worker, time.monotonic() // _RECOUNT_SECONDS)
            os.environ[THREADS] = str(share_of_cores(workers))
        return _unpickled(payload).solve(
            Task(*task), lambda task, *gap: worker.log_event(run, [list(task), *gap])
        )


@functools.lru_cache(maxsize=1)
def _workers_on_this_host(worker: Any, period: float) -> int:
    from distributed.comm import get_address_host
    from distributed.utils import sync

    hosts = [get_address_host(address) for address in sync(worker.loop, worker.scheduler.ncores)]
    return max(1, hosts.count(get_address_host(worker.address)))


@functools.lru_cache(maxsize=1)
def _unpickled(payload: bytes) -> CellSolver:
    return pickle.loads(payload)
