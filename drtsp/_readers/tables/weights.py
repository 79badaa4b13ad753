"""The column that says how likely each observation is."""

import numpy as np

from drtsp._errors import warn
from drtsp._readers.tables.names import words_of
from drtsp._readers.tables.table import Table

_WORDS = frozenset(
    {"prob", "probs", "proba", "probability", "probabilities", "likelihood", "chance"}
    | {"weight", "weights", "weighting", "wt", "frequency", "freq", "wahrscheinlichkeit", "gewicht"}
)


def read_weights(table: Table, column: str | None) -> np.ndarray | None:
    """(N,) weights as written, which need not sum to 1. Call it after the other columns are read.

    Without a `column`, it warns of any that is not in `table.used` and is named like one.
    """
    key = table.source.key
    if column is None:
        for position, name in enumerate(table.meanings()):
            words = words_of(name)
            if position not in table.used and (words in (["p"], ["pr"]) or _WORDS & set(words)):
                warn(
                    f"{table.source.path}: the column {name!r} is not used, so all observations "
                    f"count the same; set {key}.weights to {name!r} to weight them, "
                    f"or map it to null in {key}.columns"
                )
        return None
    position = table.locate(column, "weights")
    if position in table.used:
        cause = f"{key}.weights is {column!r}, which is already read as {table.used[position]}"
        raise table.header_error(cause)
    table.used[position] = "weight"
    in_percent = any("%" in text for text in table.texts(position))
    weights = table.numbers(position, 0, 1 if in_percent else np.inf)
    if not weights.any():
        cause = f"every weight from here to row {table.body.lines[-1]} is 0; one must be above 0"
        raise table.error(0, position, cause)
    return weights
