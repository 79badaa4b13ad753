"""Whether a site works, from a column that may count either way."""

from collections.abc import Sequence

import numpy as np

from drtsp._readers.tables.names import CellValue, header_key, text_of
from drtsp._readers.tables.numbers import is_missing, truth_of
from drtsp._readers.tables.source import HistoryRules
from drtsp._readers.tables.synonyms import HISTORY
from drtsp._readers.tables.table import Table

WORKING, DOWN, UNKNOWN = 1, 0, -1
WORKING_WORDS = ("up", "working", "operational", "operating", "running", "online", "available")
_WORDS = dict.fromkeys([*WORKING_WORDS, "ok", "on", "open", "normal", "in service"], "working") | (
    dict.fromkeys(["down", "disrupted", "failed", "failure", "outage", "offline", "off"], "down")
    | dict.fromkeys(
        ["closed", "shut", "unavailable", "out", "out of service", "not working"], "down"
    )
)
# What a 1 means under each kind of header.
ONE_MEANS = {"up": "working", "down": "down", "status": None}


def status_column(table: Table) -> tuple[int, str] | None:
    """The position of a long table's status, and which of 'up', 'down' and 'status' it is."""
    for kind in sorted(ONE_MEANS, key=lambda kind: kind not in table.source.columns):
        if (position := table.find(kind, *HISTORY[kind])) is not None:
            return position, kind
    return None


def warn_of_unread_status(table: Table) -> None:
    """Warn of an unread column that looks like a status. Without one, every site would work."""
    table.warn_of_unread(
        "columns.status",
        lambda text: header_key(text) in _WORDS or truth_of(text) is not None,
        True,
    )


def read_status(
    table: Table, positions: Sequence[int], kind: str, rules: HistoryRules
) -> np.ndarray:
    """(N, K) of WORKING, DOWN and UNKNOWN."""
    one_means = rules.one_means or ONE_MEANS[kind]
    meaning = f"status, where 1 is {one_means}" if one_means else "status"
    table.used |= dict.fromkeys(positions, meaning)
    if one_means and not rules.status_words:
        ones = table.zeros_and_ones(positions)
        if ones is not None:
            return (ones == (one_means == "working")).astype(np.int8)
    words = _WORDS | {header_key(word): state for word, state in rules.status_words.items()}
    key = table.source.key

    def state_of(cell: CellValue, cells: list[CellValue], position: int) -> int:
        text, truth = text_of(cell), truth_of(cell)
        if (word := header_key(text)) in words and not text.startswith("-"):
            return WORKING if words[word] == "working" else DOWN
        if is_missing(cell):
            return UNKNOWN
        if truth is not None and one_means:
            return WORKING if truth == (one_means == "working") else DOWN
        if truth is not None:
            cause = f"{text!r} could mean working or down; set {key}.one_means to working or down"
            raise table.error(cells.index(cell), position, cause)
        if any(char.isalpha() for char in text):
            cause = (
                f"{text!r} is not a known status; add it to {key}.status_words as working or down"
            )
        else:
            cause = f"{text} is neither 0 nor 1; a site is working or it is down"
            cause += f"; if the file has only demands, set {key}.holds to demand"
        raise table.unreadable(np.array([other == cell for other in cells]), position, cause)

    states = np.empty((len(table), len(positions)), np.int8)
    for index, cells in enumerate(table.body.columns(positions)):
        known = {cell: state_of(cell, cells, positions[index]) for cell in dict.fromkeys(cells)}
        states[:, index] = [known[cell] for cell in cells]
    return states
