"""A config that is given as a dict, in the plain types that a YAML file gives."""

import os
from collections.abc import Mapping
from datetime import datetime, time
from typing import Any

import numpy as np

from drtsp._config.files import FILE_KEYS
from drtsp._readers.tables.source import FrameInput


def plain_document(value: Any, place: tuple[str, ...] = ()) -> Any:
    """A copy, so that overrides leave the caller's dict alone. `place` is the value's key."""
    import pandas as pd

    if isinstance(value, pd.Series) and place[-1] in (*FILE_KEYS, "file"):
        value = value.to_frame()
    if isinstance(value, pd.DataFrame):
        return FrameInput(value, ".".join(place).removesuffix(".file"))
    if isinstance(value, pd.Series) and place[-1] == "disruption_probability":
        # Its index holds the site ids. As a list, it would be read as probabilities to sweep.
        value = value.to_dict()
    if isinstance(value, Mapping):
        return {
            plain_document(key, place): plain_document(item, (*place, str(key)))
            for key, item in value.items()
        }
    if isinstance(value, np.generic | np.ndarray):
        return plain_document(value.tolist(), place)
    if isinstance(value, datetime) and value.time() == time():
        return value.date()  # As the last day on record, it includes that whole day.
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    if pd.api.types.is_list_like(value):
        return [plain_document(item, place) for item in value]
    return value
