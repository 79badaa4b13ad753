"""Solve cells in this process, or in worker processes on this machine."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import types
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait

from drtsp._study.cells import Cell, CellSolver, GapListener
from drtsp._study.plan import Task
from drtsp._threads import ONE_THREAD, THREADS
from drtsp.solver._outcome import Status

Finished = Generator[tuple[Task, Cell], None, None]
WORKER_DIED = Cell(Status.FAILED, note="its worker died on every try, perhaps for lack of memory")
_READY = "ready"
_FAILED_STARTS = 3
_SECONDS_TO_LEAVE = 1.0


class WorkersLost(RuntimeError):
    """No more cells can be solved, through no fault of any cell."""


def share_of_cores(workers: int) -> int:
    """The threads that each of so many workers on this machine may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, (cores or 1) // workers)


def solve_here(solver: CellSolver, tasks: Sequence[Task], on_gap: GapListener) -> Finished:
    for task in tasks:
        yield task, solver.solve(task, on_gap)


def solve_in_processes(
    solver: CellSolver, tasks: Sequence[Task], on_gap: GapListener, jobs: int
) -> Finished:
    """Unlike in a standard pool, a worker that dies fails only its own cell, after a second try."""
    payload, waiting = pickle.dumps(solver), deque(tasks)
    retried: set[Task] = set()
    workers: dict[Connection, _Worker] = {}
    failed_starts = 0
    try:
        while waiting or any(worker.task for worker in workers.values()):
            while len(workers) < min(jobs, len(tasks)) and waiting:
                worker = _Worker(min(jobs, len(tasks)))
                workers[worker.pipe] = worker
            ready = wait(list(workers))
            for worker in [worker for pipe, worker in workers.items() if pipe in ready]:
                task = worker.task
                try:
                    message = worker.pipe.recv()
                except (EOFError, OSError):
                    workers.pop(worker.pipe).stop()
                    if task is None:
                        if (failed_starts := failed_starts + 1) > _FAILED_STARTS * jobs:
                            raise WorkersLost("worker processes die as they start") from None
                    elif task in retried:
                        yield task, WORKER_DIED
                    else:
                        retried.add(task)
                        waiting.appendleft(task)
                    continue
                if message is None:
                    worker.send(payload)
                elif isinstance(message, tuple):
                    on_gap(*message)
                else:
                    # The worker gets its next task before this one is written to disk.
                    worker.task = waiting.popleft() if waiting else None
                    if worker.task:
                        worker.send(worker.task)
                    if task:
                        yield task, message
    finally:
        for worker in workers.values():
            worker.pipe.close()
        for worker in workers.values():
            worker.stop()


class _Worker:
    def __init__(self, workers: int = 1) -> None:
        # Forking would copy the solver's and the progress bar's threads in mid-step.
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.task: Task | None = None
        self._process = context.Process(target=_work, args=(theirs, workers), daemon=True)
        with _ignoring_ctrl_c(), _apart_from_the_caller():
            self._process.start()
        theirs.close()

    def send(self, message: object) -> None:
        with suppress(OSError):  # A death shows when its pipe is next read.
            self.pipe.send(message)

    def stop(self) -> None:
        """An idle worker leaves by itself when its pipe closes, and so frees its semaphores."""
        self.pipe.close()
        self._process.join(0 if self.task else _SECONDS_TO_LEAVE)
        self._process.kill()
        self._process.join()


@contextmanager
def _ignoring_ctrl_c() -> Iterator[None]:
    """Ignore Ctrl-C, which a new child inherits, so that it prints no traceback as it starts."""
    handler = signal.getsignal(signal.SIGINT)
    # Only the main thread may set a handler.
    with suppress(ValueError):
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        with suppress(ValueError):
            signal.signal(signal.SIGINT, handler)


@contextmanager
def _apart_from_the_caller() -> Iterator[None]:
    """Keep a new worker from running the caller's script again, and from taking every core.

    A spawned process imports its parent's main module, which would call `drtsp.run` once more
    unless the user had guarded it. A worker needs nothing from it.
    """
    main, added = sys.modules["__main__"], ONE_THREAD.keys() - os.environ
    sys.modules["__main__"] = types.ModuleType("__main__")
    os.environ.update({name: ONE_THREAD[name] for name in added})
    try:
        yield
    finally:
        sys.modules["__main__"] = main
        for name in added:
            del os.environ[name]


def _work(pipe: Connection, workers: int) -> None:
    os.environ.setdefault(THREADS, str(share_of_cores(workers)))
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Under "spawn", a killed worker would leave a warning about the locks that Pyomo makes.
    multiprocessing.set_start_method(None, force=True)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        # Asking for the inputs lets all workers start at once, however large the inputs are.
        pipe.send(None)
        solver: CellSolver = pickle.loads(pipe.recv())
        pipe.send(_READY)
        while True:
            pipe.send(solver.solve(pipe.recv(), lambda *gap: pipe.send(gap)))


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
