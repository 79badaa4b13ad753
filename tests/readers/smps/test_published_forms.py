"""Forms that published files take, and the scenarios that a file lists."""

import math

import numpy as np
import pytest

from drtsp._readers.smps.problem import read_smps
from drtsp._study.storage.digests import digest
from tests.readers.smps.example import CORE, STOCH, write
from tests.shared_files import SHARED, needs_shared


def listed(distribution):
    points, probabilities = distribution.scenarios()
    return dict(zip(map(tuple, points.tolist()), probabilities.tolist(), strict=True))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("RHS\n", "RHS           RHS\n"),
        ("RANGES\n", "RANGES RNG\n"),
        ("BOUNDS\n", "BOUNDS BND\n"),
        ("RANGES\n", "    RHS NEED 5\nRANGES\n"),
        ("BOUNDS\n", "    RNG BAND 2\nBOUNDS\n"),
    ],
)
def test_a_named_header_or_a_repeated_value_changes_nothing(old, new, tmp_path):
    plain, _ = read_smps(*write(tmp_path))
    form, _ = read_smps(*write(tmp_path, core=CORE.replace(old, new)))
    assert old in CORE
    assert digest(form) == digest(plain)


def test_a_vector_named_only_in_its_header_can_be_random(tmp_path):
    plain = listed(read_smps(*write(tmp_path))[1])
    core = CORE.replace("    RHS   ", "").replace("RHS\n", "RHS B\n")
    stoch = STOCH.replace("RHS", "B").replace("ENDATA", "    SIZE LIMIT -1\nENDATA")
    assert listed(read_smps(*write(tmp_path, core=core, stoch=stoch))[1]) == plain


def test_scenarios_are_the_product_of_the_factors(tmp_path):
    stoch = STOCH.replace("BLOCKS", "    RHS NEED 99 LATER 0\nBLOCKS")
    _, distribution = read_smps(*write(tmp_path, stoch=stoch))
    assert distribution.count() == 4
    assert listed(distribution) == {
        (need, limit, 6): chance / 2
        for need, chance in [(4, 0.25), (8.5, 0.75)]
        for limit in (-2, -1)
    }


def test_a_continuous_law_has_no_count(tmp_path):
    stoch = "STOCH\nINDEP UNIFORM\n RHS NEED 4 8\nENDATA\n"
    assert read_smps(*write(tmp_path, stoch=stoch))[1].count() == math.inf


def test_rounded_probabilities_are_scaled_with_a_warning(tmp_path, warned):
    lines = "".join(f" RHS NEED {need} 0.33\n" for need in (3, 5, 7))
    _, distribution = read_smps(*write(tmp_path, stoch=f"STOCH\nINDEP DISCRETE\n{lines}ENDATA\n"))
    assert "mill.sto, line 3: the probabilities that start here sum to 0.99" in warned()
    assert distribution.scenarios()[1] == pytest.approx([1 / 3] * 3)
    assert distribution.draw(np.random.default_rng(0), 10_000).mean() == pytest.approx(5, abs=0.1)


@needs_shared
@pytest.mark.parametrize(
    ("name", "count"), [("sslp_5_25_50", 50), ("sizes3", 3), ("dcap233_200", 200), ("pgp2", 576)]
)
def test_public_problems_list_their_scenarios(name, count):
    files = (SHARED / "data/smps" / name / f"{name}.{end}" for end in ("cor", "tim", "sto"))
    _, distribution = read_smps(*files)
    points, probabilities = distribution.scenarios()
    assert distribution.count() == len(points) == len(probabilities) == count
