"""Reference cases that live beside the checkout. Tests that need them skip without them."""

import csv
from pathlib import Path

import pytest

SHARED = Path(__file__).parents[2] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference cases are absent")


def expected_rows(case):
    path = SHARED / "cases" / case / "expected.csv"
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []
