"""The lines that `tee=True` prints during a solve."""

import math
import time

_SECONDS_BETWEEN_LINES = 1.0


class ProgressPrinter:
    """A `Watcher` that prints. It is called with costs, which it negates for a maximisation."""

    def __init__(self, *, maximise: bool) -> None:
        self._sign = -1 if maximise else 1
        self._start, self._printed = time.monotonic(), -math.inf

    def __call__(self, objective: float, bound: float) -> None:
        if time.monotonic() - self._printed >= _SECONDS_BETWEEN_LINES:
            self.show(self._sign * objective, self._sign * bound)

    def show(self, objective: float, bound: float) -> None:
        """Print values in the model's own sense, however recent the last line is."""
        self._printed = time.monotonic()
        gap = abs(objective - bound) / max(abs(objective), 1e-10)
        print(
            f"{self._printed - self._start:7.1f} s  objective {objective:.8g}  bound {bound:.8g}"
            + f"  gap {gap:.4%}" * math.isfinite(gap),
            flush=True,
        )
