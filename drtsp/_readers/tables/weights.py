"""The column that says how likely each observation is."""

import numpy as np

from drtsp._readers.tables.synonyms import is_like
from drtsp._readers.tables.table import Table


def read_weights(table: Table, column: str | None) -> np.ndarray | None:
    """(N,) weights as written, which need not sum to 1. Call it after the other columns are read.

    Without a `column`, it warns of any that is not in `table.used` and is named like one.
    """
    if column is None:
        table.warn_of_unread("weights", lambda header: is_like(header, "weights"))
        return None
    position = table.locate(column, "weights")
    if position in table.used:
        raise table.header_error(f"{column!r} cannot be both weights and {table.used[position]}")
    table.used[position] = "weight"
    in_percent = any("%" in text for text in table.texts(position))
    weights = table.numbers(position, 0, 1 if in_percent else np.inf)
    if not weights.any():
        cause = f"every weight from here to row {table.body.lines[-1]} is 0; one must be above 0"
        raise table.error(0, position, cause)
    return weights
