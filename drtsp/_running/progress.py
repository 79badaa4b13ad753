"""Progress on standard error: a live bar in a terminal, and now and then a line in a log."""

import math
import os
import sys
import threading
import time
from datetime import timedelta
from typing import TYPE_CHECKING, Self

from drtsp._study.plan import Task

if TYPE_CHECKING:
    from rich.live import Live
    from rich.table import Table

_SECONDS_BETWEEN_LINES = 10.0
_SHOWN_GAPS = 4


class Progress:
    def __init__(self, total: int, what: str = "cells") -> None:
        self._total, self._what, self._done = total, what, 0
        self._start = self._last_line = time.monotonic()
        self._gaps: dict[Task, str] = {}
        # Gaps from a cluster, and the bar's redrawing, come from other threads.
        self._lock = threading.RLock()
        self._live: Live | None = None

    def __enter__(self) -> Self:
        if sys.stderr.isatty() and self._total:
            from rich.console import Console
            from rich.live import Live

            # Pyomo captures the standard descriptors while it solves; a copy stays ours.
            terminal = os.fdopen(os.dup(sys.stderr.fileno()), "w", errors="replace")
            self._live = Live(
                console=Console(file=terminal),
                get_renderable=self._bar,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._live.stop()
            self._live.console.file.close()

    def gap(self, task: Task, objective: float, bound: float) -> None:
        known = math.isfinite(objective - bound) and objective != 0
        gap = f"gap {max(objective - bound, 0) / abs(objective):.3%}" if known else "no gap yet"
        model = f"Model ({task.model}), " * task.model.isdigit()
        with self._lock:
            self._gaps[task] = f"{model}θ = {task.theta:g}, replication {task.replication}: {gap}"
            self._log()

    def finished(self, task: Task | None = None) -> None:
        with self._lock:
            self._done += 1
            if task:
                self._gaps.pop(task, None)
            self._log()

    def _lines(self) -> list[str]:
        with self._lock:
            elapsed = time.monotonic() - self._start
            status = f"{self._done:,} of {self._total:,} {self._what} in {_clock(elapsed)}"
            if self._done:
                status += f", about {_clock(elapsed * (self._total / self._done - 1))} left"
            return [status, *list(self._gaps.values())[:_SHOWN_GAPS]]

    def _log(self) -> None:
        if not self._live and time.monotonic() - self._last_line >= _SECONDS_BETWEEN_LINES:
            self._last_line = time.monotonic()
            print("; ".join(self._lines()), file=sys.stderr, flush=True)

    def _bar(self) -> "Table":
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        grid = Table.grid(padding=(0, 1))
        grid.add_row(ProgressBar(self._total, self._done, width=30), Text("\n".join(self._lines())))
        return grid


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(seconds)))
