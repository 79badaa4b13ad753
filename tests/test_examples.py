import runpy
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.parametrize(
    ("name", "claims"),
    [
        ("lot_sizing", ["(9): exact by Theorem 1"]),
        ("generator_commitment", ["(38): exact by Theorem 6", "not exact", "closed the gap"]),
        ("harvest_contract", ["exact by Theorem 1", "  0: contract   0 t", "1: contract  58 t"]),
        ("portfolio", ["(21): exact by Proposition 4", "with 0% bonds", "with 55% bonds"]),
    ],
)
def test_an_example_shows_what_it_claims(name, claims, capsys):
    runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
    output = capsys.readouterr().out
    assert [claim for claim in claims if claim not in output] == []
