"""A column of weights reaches the observations that it belongs to, or is refused."""

import numpy as np
import pytest

from drtsp import InputError
from drtsp._readers.histories.known_ids import KnownIds
from drtsp._readers.histories.samples import read_observations
from drtsp._readers.tables.names import IdIndex
from drtsp._readers.tables.source import HistoryRules, Source

KNOWN_IDS = KnownIds(IdIndex(["A", "B"]), IdIndex(["A", "B"]), np.ones(2, bool))
LONG = "scenario,site,up,prob\ndry,A,1,0.75\ndry,B,1,0.75\nwet,A,0,0.25\nwet,B,1,{}\n"


@pytest.fixture
def read(tmp_path):
    def read(text, columns=None, **rules):
        (path := tmp_path / "history.csv").write_text(text)
        source = Source(path, "samples.train", columns=columns or {})
        return read_observations(source, HistoryRules(**rules), KNOWN_IDS)

    return read


def test_weights_follow_their_rows_when_these_are_sorted_and_skipped(read):
    text = "date,up_A,up_B,w\n2024-01-03,0,1,3\n2024-01-02,,1,2\n2024-01-01,1,1,1\n"
    observed = read(text, weights="w", missing_status="skip")
    assert observed.weights.tolist() == [1, 3]
    assert observed.up[:, 0].tolist() == [True, False]


def test_a_long_history_has_one_weight_for_each_observation(read):
    assert read(LONG.format("25%"), weights="prob").weights.tolist() == [0.75, 0.25]
    with pytest.raises(InputError, match=r"row 5, column 'prob': row 4 gives .* 0\.25"):
        read(LONG.format(0.5), weights="prob")


@pytest.mark.parametrize(
    ("cells", "cause"),
    [((1, -1), "row 3.*negative"), ((1, ""), "row 3.*empty"), ((0, 0), "row 2.*row 3 is 0")],
)
def test_bad_weights_are_refused_by_row(read, cells, cause):
    with pytest.raises(InputError, match=cause):
        read("up_A,up_B,w\n1,1,{}\n0,1,{}\n".format(*cells), weights="w")


def test_a_log_has_no_weights(read):
    with pytest.raises(InputError, match="rows are outages"):
        read("site,start,end,w\nA,2024-01-01,2024-01-02,1\n", weights="w", period="day")


def test_an_unused_probability_is_warned_of_until_it_is_mapped_to_null(read, warned):
    assert read(LONG.format(0.25)).weights is None
    assert "set samples.train.weights to 'prob'" in warned()
    read(LONG.format(0.25), {"prob": None})
    assert not warned()
