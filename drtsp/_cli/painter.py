"""A second process that loads Matplotlib while the cells are solved, and then draws the figures.

Loading it takes as long as solving all of Table 2.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from drtsp.report._plots.figures import Drawn

# Sets the work going for a result folder, and returns the function that waits for its figures.
Painter = Callable[[Path], Callable[[], "list[Drawn] | None"]]


@contextmanager
def painter() -> Iterator[Painter]:
    """If the process fails in any way it gives None, and the caller draws the figures itself."""
    command = [sys.executable, "-P", "-m", __name__]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    pipe, process = subprocess.PIPE, None
    with ExitStack() as stack:
        with suppress(OSError):
            process = subprocess.Popen(
                command, 0, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment
            )
            stack.enter_context(process)
            stack.callback(process.kill)

        def collect() -> "list[Drawn] | None":
            with suppress(EOFError, pickle.UnpicklingError):
                if process and process.stdout:
                    return pickle.loads(process.stdout.read())
            return None

        def start(folder: Path) -> Callable[[], "list[Drawn] | None"]:
            with suppress(OSError):
                if process and process.stdin:
                    process.stdin.write(pickle.dumps(folder.absolute()))
            return collect

        yield start


def _paint() -> None:
    gc.disable()  # Nearly all that this process makes lasts until it ends.
    import scipy.special  # noqa: F401

    from drtsp.report import load_results
    from drtsp.report._plots.figures import figures, warm_up

    warm_up()
    drawn = list(figures(load_results(pickle.load(sys.stdin.buffer))))
    sys.stdout.buffer.write(pickle.dumps(drawn))
    sys.stdout.buffer.flush()
    os._exit(0)  # The caller is waiting, and there is nothing to tidy.


if __name__ == "__main__":
    _paint()
