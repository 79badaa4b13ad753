"""`drtsp.run`."""

import os
import tempfile
from numbers import Integral
from pathlib import Path

from drtsp._config.loading import ConfigSource
from drtsp._config.overrides import ConfigOverrides
from drtsp._errors import InputError, warn
from drtsp._running.steps import run_study
from drtsp._study.storage.folder import ResultFolder
from drtsp.report._findings import result_cautions
from drtsp.report._results import Results


def run(
    config: ConfigSource,
    out: str | os.PathLike[str] | None = None,
    jobs: int = 1,
    *,
    overrides: ConfigOverrides = (),
    plots: bool = True,
) -> Results:
    """Solve every cell of a config, as the command `drtsp run` does.

    Args:
        config: a YAML file, the name of a bundled config, or a dict with the same keys. In a
            dict, a DataFrame may stand wherever the name of a table may, and file names are
            relative to the current folder.
        out: the result folder, with the reports. Running into it again solves only the cells that
            it lacks. Without one, nothing is kept on disk.
        jobs: how many cells to solve at once, each in a process of its own.
        overrides: values that replace those of dotted keys, as in `{"samples.seed": 2}`. They may
            be DataFrames. A list of texts as `--set` takes them, `["samples.seed=2"]`, also works.
        plots: whether `out` also gets the figures and `report.html`.

    Returns:
        The study's tables as DataFrames.

    Raises:
        InputError: if the config or a table cannot be used. Nothing has been solved then.

    Warns:
        InputWarning: of doubtful input, and of results to be careful with, such as a cell that
            is not proved optimal.

    Examples:
        >>> import drtsp, pandas as pd
        >>> sites = pd.DataFrame({"id": ["a", "b"], "fixed_cost": [5, 7], "x": [0, 3], "y": 0})
        >>> config = {"instance": {"sites": sites}, "samples": {"demand": 1}, "models": 30}
        >>> drtsp.run({**config, "theta": [0, 0.5]}).results[["theta", "objective", "open_sites"]]
           theta  objective open_sites
        0    0.0        8.0          a
        1    0.5        9.5          a
    """
    if not isinstance(jobs, Integral) or jobs < 1:
        raise InputError(f"jobs must be a whole number from 1, not {jobs!r}")
    if out is not None:
        folder = ResultFolder(Path(out).expanduser())
        results = run_study(
            config, overrides, folder, jobs=jobs, reports="all" if plots else "tables"
        )
    else:
        with tempfile.TemporaryDirectory(prefix="drtsp-") as path:
            folder = ResultFolder(Path(path))
            results = run_study(config, overrides, folder, jobs=jobs, reports="none")
    for caution in result_cautions(results):
        warn(caution)
    return results
