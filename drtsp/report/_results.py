"""A study's results as DataFrames."""

import math
import os
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from drtsp._errors import InputError
from drtsp._study.storage.folder import ResultFolder
from drtsp._study.stored_study import StoredStudy
from drtsp.report._overview import notebook_html, terminal_text
from drtsp.report._records import result_tables

if TYPE_CHECKING:
    from pandas import DataFrame


class Results(StoredStudy):
    """The results of a study, as `drtsp.run` and `load_results` return them.

    Each table has the columns of the CSV file of the same name, and no rows if the study has no
    such file. Site ids are text. Printed, or as the value of a notebook's cell, the results show
    their recommendations. The plot functions take them as their first argument. Only the
    attributes listed here are public.

    Examples:
        >>> import drtsp
        >>> study = drtsp.run({"instance": {"sites": "cui49"}, "models": 30, "theta": [0, 0.1]})
        >>> study.results[["model", "theta", "exact"]]
           model  theta  exact
        0     30    0.0   True
        1     30    0.1   True
    """

    def __init__(self, folder: ResultFolder) -> None:
        super().__init__(folder)
        # All is read now, because the folder may be a temporary one, or be run into again.
        self._tables = result_tables(self)
        with suppress(InputError):  # Damaged data for the map stops only the map.
            _ = self.geography

    @cached_property
    def results(self) -> "DataFrame":
        """A row for each cell: a replication, a model, a disruption probability and a radius."""
        return self._frame("results")

    @cached_property
    def choices(self) -> "DataFrame":
        """The chosen radius and its decision, for each model and draw of the samples."""
        return self._frame("choices")

    @cached_property
    def validation(self) -> "DataFrame":
        """The cost of each radius on held-back samples, if `choose_theta` holds some back."""
        return self._frame("validation")

    @cached_property
    def summary(self) -> "DataFrame":
        """Means over the replications at each radius, if there are several."""
        return self._frame("summary")

    @cached_property
    def open_frequency(self) -> "DataFrame":
        """The share of the replications that open each site, if there are several."""
        return self._frame("open_frequency")

    @cached_property
    def networks(self) -> "DataFrame":
        """The costs of each distinct set of sites that was found, and of the baseline."""
        return self._frame("networks")

    @cached_property
    def flows(self) -> "DataFrame":
        """Who serves whom in each network. `site` is missing for the emergency facility."""
        return self._frame("flows")

    @cached_property
    def site_use(self) -> "DataFrame":
        """What each open site ships in each network, and what its loss would cost."""
        return self._frame("site_use")

    def __str__(self) -> str:
        return terminal_text(self)

    def __repr__(self) -> str:
        return f"<Results of {self.manifest.name!r}: {self.outcome}>"

    def _repr_html_(self) -> str:
        return notebook_html(self)

    def _frame(self, name: str) -> "DataFrame":
        import pandas as pd

        columns, records = self._tables[name]
        # A column of nothing but None would get the type object; NaN keeps it numeric.
        rows = [[math.nan if row[c] is None else row[c] for c in columns] for row in records]
        return pd.DataFrame(rows, columns=list(columns))


def load_results(folder: str | os.PathLike[str]) -> Results:
    """Open a result folder. It needs none of the input files, and changes nothing.

    Args:
        folder: a folder that `drtsp run` or `drtsp.run` wrote, with this release or an earlier one.

    Returns:
        The study's tables as DataFrames.

    Examples:
        >>> import drtsp, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     _ = drtsp.run("table2", folder, overrides={"theta": 0}, plots=False)
        ...     load_results(folder)
        <Results of 'table2': 4 of 4 cells are proved optimal>
    """
    return Results(ResultFolder(Path(folder)))
