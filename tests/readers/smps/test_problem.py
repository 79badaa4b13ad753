import math
import shutil

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from drtsp import InputError
from drtsp._readers.smps.problem import read_smps
from drtsp._study.storage.digests import digest
from drtsp._twostage.ball import ParameterSupport
from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.solving import solve_problem
from drtsp.solver import SolverOptions
from tests.readers.smps.example import CORE, STOCH, TIME, write
from tests.shared_files import SHARED, needs_shared


def draws(distribution, count):
    return distribution.draw(np.random.default_rng(1), count)


def sample_average(form, samples):
    ones = np.ones(samples.shape[1])
    support = ParameterSupport(ones < 0, -np.inf * ones, np.inf * ones, ones)
    return solve_problem(
        TwoStageProblem.of(form, support, samples, 0, math.inf), "auto", SolverOptions()
    )


def extensive_form(core, first_count, entries, samples, folder):
    """From HiGHS's own reading of the core file, with the samples written into it."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(shutil.copy(core, folder / "core.mps")))
    lp, count = highs.getLp(), len(samples)
    entries_by_column = lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_
    blocks, costs, lowers, uppers = [], [], [], []
    for sample in samples:
        matrix = sparse.csc_array(entries_by_column, (lp.num_row_, lp.num_col_)).tolil()
        cost, lower, upper = map(np.array, (lp.col_cost_, lp.row_lower_, lp.row_upper_))
        for (column, row), value in zip(entries, sample, strict=True):
            if not column:
                at = highs.getRowByName(row)[1]
                for side in (lower, upper):
                    side[at] = value if np.isfinite(side[at]) else side[at]
            elif row in lp.row_names_:
                matrix[lp.row_names_.index(row), lp.col_names_.index(column)] = value
            else:
                cost[lp.col_names_.index(column)] = value
        for collected, own in zip(
            (blocks, costs, lowers, uppers), (matrix, cost / count, lower, upper), strict=True
        ):
            collected.append(own)

    def spread(values):
        return np.append(values[:first_count], np.tile(values[first_count:], count))

    left = sparse.vstack([block[:, :first_count] for block in blocks])
    whole = sparse.hstack([left, sparse.block_diag([block[:, first_count:] for block in blocks])])
    answer = milp(
        np.concatenate([sum(costs)[:first_count], *(cost[first_count:] for cost in costs)]),
        integrality=spread([int(kind) for kind in lp.integrality_] or [0] * lp.num_col_),
        bounds=Bounds(spread(lp.col_lower_), spread(lp.col_upper_)),
        constraints=LinearConstraint(whole, np.concatenate(lowers), np.concatenate(uppers)),
    )
    return answer.fun + lp.offset_


def test_random_sides_costs_and_technology_equal_the_extensive_form(tmp_path):
    stoch = STOCH.replace("LIMIT       -1.0", "LIMIT       -1.0\n    R*BUY COST 9.0")
    paths = write(tmp_path, stoch=stoch)
    form, distribution = read_smps(*paths)
    assert form.parameters == ["NEED", "SIZE:LIMIT", "R*BUY:COST"]
    samples = draws(distribution, 12)
    expected = extensive_form(paths[0], 1, distribution.entries, samples, tmp_path)
    assert sample_average(form, samples).objective == pytest.approx(expected)


@needs_shared
@pytest.mark.parametrize(
    ("name", "first_count", "count"), [("lands2", 4, 30), ("pgp2", 4, 30), ("ssn", 89, 4)]
)
def test_the_classic_problems_equal_their_extensive_forms(name, first_count, count, tmp_path):
    paths = [SHARED / "data" / "smps" / name / f"{name}.{end}" for end in ("cor", "tim", "sto")]
    form, distribution = read_smps(*paths)
    # A few of SSN's samples can all be served at no cost, unless they are made larger.
    samples = draws(distribution, count) * (4 if name == "ssn" else 1)
    expected = extensive_form(paths[0], first_count, distribution.entries, samples, tmp_path)
    result = sample_average(form, samples)
    assert expected > 0
    assert (result.objective, result.exact) == (pytest.approx(expected), True)


def frequencies(tmp_path, body):
    _, distribution = read_smps(*write(tmp_path, stoch=f"STOCH\n{body}\nENDATA"))
    points, counts = np.unique(draws(distribution, 20_000), axis=0, return_counts=True)
    return dict(zip(map(tuple, points.tolist()), np.round(counts / 20_000, 1), strict=True))


def test_a_block_starts_from_its_first_outcome(tmp_path):
    body = "BLOCKS DISCRETE\n BL B LATER 0.3\n RHS NEED 1 BAND 2\n BL B LATER 0.7\n RHS BAND 3"
    assert frequencies(tmp_path, body) == {(1, 2): 0.3, (1, 3): 0.7}


def test_a_scenario_starts_from_its_parent(tmp_path):
    body = (
        "SCENARIOS\n SC A ROOT 0.2 LATER\n RHS NEED 1\n SC B A 0.3 LATER\n MAKE COST 2\n"
        " SC C 'ROOT' 0.5 LATER\n SC D C 0 LATER\n RHS NEED 99"
    )
    assert frequencies(tmp_path, body) == {(1, 1): 0.2, (1, 2): 0.3, (5, 1): 0.5}


@pytest.mark.parametrize(("rule", "value"), [("REPLACE", 2), ("ADD", 7), ("MULTIPLY", 10)])
def test_a_value_replaces_or_changes_the_cores(rule, value, tmp_path):
    assert frequencies(tmp_path, f"INDEP DISCRETE {rule}\n RHS NEED 2 1") == {(value,): 1}


def test_uniform_and_normal_entries(tmp_path):
    stoch = "INDEP UNIFORM\n RHS NEED 2 LATER 8\nINDEP NORMAL\n MAKE COST 3 LATER 4\nENDATA"
    _, distribution = read_smps(*write(tmp_path, stoch=stoch))
    samples = draws(distribution, 20_000)
    assert samples.mean(axis=0) == pytest.approx([5, 3], rel=0.02)
    assert samples.var(axis=0) == pytest.approx([3, 4], rel=0.03)
    assert (draws(distribution, 5) == samples[:5]).all()


EXPLICIT = "TIME\nPERIODS EXPLICIT\n NOW\n LATER\nCOLUMNS\n SIZE NOW\n{}ENDATA".format(
    "".join(f" {column} LATER\n" for column in ("MAKE", "R*BUY", "SHIFT"))
)


@pytest.mark.parametrize(
    "form",
    [
        {"encoding": "utf-16"},
        {"encoding": "utf-8-sig"},
        {"core": "* “quoted”\n" + CORE, "encoding": "cp1252"},
        {"core": CORE.replace("\n", "\r\n\r\n")},
        {"core": CORE.replace("    ", "\t")},
        {"core": "\n".join(map(str.strip, CORE.splitlines()))},
        {"core": "\n".join(f"  {line}" for line in CORE.splitlines())},
        {"core": CORE.replace("ROWS", "rows").replace("40.0", "4D+01")},
        {"core": CORE.replace("    RHS   ", " ").replace("BND", "")},
        {"time": EXPLICIT},
    ],
)
def test_the_way_a_file_is_saved_does_not_matter(form, tmp_path):
    clean = digest(list(read_smps(*write(tmp_path))))
    assert digest(list(read_smps(*write(tmp_path, **form)))) == clean


def test_objsense_maximises(tmp_path):
    form, _ = read_smps(*write(tmp_path, core=CORE.replace("ROWS", "OBJSENSE\n  MAX\nROWS")))
    assert form.unit < 0


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("core", "ENDATA", "", "mill.cor: .* cut short"),
        ("core", "0.5", "0,5", "mill.cor, line 19: '0,5' is not a number"),
        ("core", "MAKE      NEED", "MAKE      NEDE", "line 16: .* no row 'NEDE'"),
        ("core", "SPARE        7.0", "COST 7.0", "two entries"),
        ("core", "BAND         1.0\nRANGES", "NEED 6\nRANGES", "two values for row 'NEED'"),
        ("core", "RHS       COST", "RHS2      COST", "two vectors"),
        ("core", " MI BND       SHIFT", " UP BND MAKE -1", "'MAKE' has its upper bound below"),
        ("core", " MI BND       SHIFT", " SC BND MAKE 1", "kind 'SC'"),
        ("core", "RANGES", "QUADOBJ", "QUADOBJ is not supported"),
        ("time", "ENDATA", " SHIFT BAND LAST\nENDATA", "mill.tim: .* has 3"),
        ("time", "MAKE      LIMIT", "MAKE      NEED", "'MAKE' of period 2 is in row 'LIMIT'"),
        ("stoch", "0.75", "0.6", "mill.sto, line 3: .* sum to 0.85"),
        ("stoch", "INDEP         DISCRETE", "INDEP GAMMA", "not GAMMA"),
        ("stoch", "R*BUY     COST", "RHS NEED", "already random, from line 3"),
        ("stoch", "RHS       NEED         4.0", "RNG BAND 4", "bounds and ranges"),
    ],
)
def test_a_fault_is_named_with_its_place(file, old, new, cause, tmp_path):
    text = {"core": CORE, "time": TIME, "stoch": STOCH}[file]
    with pytest.raises(InputError, match=cause):
        read_smps(*write(tmp_path, **{file: text.replace(old, new)}))


WORDS = sorted({*(CORE + TIME + STOCH).split(), "SC", "ROOT", "SCENARIOS", "NORMAL", "UNIFORM"})
DAMAGE = st.tuples(
    st.integers(0, 2),
    st.integers(0, 200),
    st.integers(0, 3),
    st.lists(
        st.sampled_from([*WORDS, "\n", "1e30", "-inf", "nan", "0", "-1", "\0", "é"]), max_size=3
    ),
)


@settings(max_examples=400)
@given(st.lists(DAMAGE, min_size=1, max_size=2))
def test_damage_gives_a_result_or_an_input_error(tmp_path_factory, damages):
    files = [text.replace("\n", " \n ").split(" ") for text in (CORE, TIME, STOCH)]
    files = [[word for word in words if word] for words in files]
    for file, start, length, words in damages:
        start %= len(files[file])
        files[file][start : start + length] = words
    texts = (" ".join(words).replace("\n ", "\n") for words in files)
    try:
        form, distribution = read_smps(*write(tmp_path_factory.getbasetemp(), *texts))
        result = sample_average(form, draws(distribution, 2))
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert result.status in ("optimal", "infeasible", "unbounded")
