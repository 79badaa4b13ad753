"""A config's fixed words may be in any letter case. The user's own names keep theirs."""

from drtsp._config.loading import validated


def test_words_in_another_case_give_the_same_config(tmp_path):
    (tmp_path / "Mean.csv").write_text("")

    def config(spell):
        train = {
            "file": "Mean.csv",
            "layout": spell("log"),
            "delimiter": spell("tab"),
            "decimal": spell("comma"),
            "date_order": spell("dmy"),
            "status_words": {"Repair": spell("down")},
            "columns": {"site": "LOG"},
        }
        instance = {"sites": "Mean.csv", "distance": spell("great_circle")}
        document = {
            "instance": instance | {"capacity": spell("instance"), "demand_scale": spell("mean")},
            "samples": {"train": train, "demand": spell("instance"), "split": spell("ordered")},
            "choose_theta": spell("kfold"),
            "method": spell("literal"),
            "theta": [0, 1],
        }
        return validated(document, tmp_path, "test")

    assert config(str.upper) == config(str.title) == config(str)
    train = config(str.upper).samples.train
    assert (train.columns, train.status_words) == ({"site": "LOG"}, {"Repair": "down"})
