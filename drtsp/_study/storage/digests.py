"""Hashes of parsed data that are the same on every machine and in every process."""

import hashlib
import json
from dataclasses import MISSING, fields, is_dataclass
from typing import Any

import numpy as np


def digest(value: object) -> str:
    """SHA-256 of JSON values, bytes, NumPy and SciPy arrays, and dataclasses of these.

    A dataclass's field is left out while it has its default, so a new one keeps stored keys.
    """
    text = json.dumps(value, sort_keys=True, default=_as_json)
    return hashlib.sha256(text.encode()).hexdigest()


def _as_json(value: Any) -> object:
    if isinstance(value, bytes):
        return hashlib.sha256(value).hexdigest()
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray):
        if value.dtype.kind not in "biuf":
            return value.tolist()
        # Adding 0 turns -0.0 into 0.0.
        numbers = np.ascontiguousarray(value, dtype="<f8") + 0.0
        return value.shape, hashlib.sha256(numbers.ravel().data).hexdigest()
    if hasattr(value, "tocoo"):
        matrix = value.tocoo()
        return matrix.shape, matrix.row, matrix.col, matrix.data
    if is_dataclass(value):
        return {
            field.name: getattr(value, field.name)
            for field in fields(value)
            if field.default is MISSING
            or digest(getattr(value, field.name)) != digest(field.default)
        }
    raise TypeError(f"cannot hash a {type(value).__name__}")
