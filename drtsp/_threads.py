"""How many threads one solve may use, and a map over them."""

import functools
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from drtsp._errors import InputError

THREADS = "DRTSP_THREADS"
# Keeps NumPy's linear algebra to one thread, because the number of threads can change rounding.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
Item = TypeVar("Item")
Value = TypeVar("Value")


def thread_count() -> int:
    """DRTSP_THREADS, or else the cores that this process may use."""
    if text := os.environ.get(THREADS, "").strip():
        if not text.isdecimal() or int(text) < 1:
            raise InputError(f"{THREADS} must be a whole number from 1, not {text!r}")
        return int(text)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_threads(function: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
    """The function's values, in order. It gains only if it releases the interpreter's lock."""
    threads = thread_count()
    return list((_pool(os.getpid(), threads).map if threads > 1 else map)(function, items))


@functools.cache
def _pool(process: int, threads: int) -> ThreadPoolExecutor:
    """One for each process, because a forked child has none of its parent's threads."""
    return ThreadPoolExecutor(threads)
