import sys

from drtsp._cli.painter import painter

SMALL = "run", "table2", "--set=models=30", "--set=theta=[0, 0.1]", "--set=samples.train=5"


def test_the_figures_are_the_same_wherever_they_are_drawn(drtsp, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "executable", str(tmp_path / "absent"))
        assert drtsp(*SMALL, "--out", "here").code == 0
    with painter() as paint:
        elsewhere = paint(tmp_path / "here")()
    assert [figure.name for figure in elsewhere] == ["objective", "reliability", "map"]
    for figure in elsewhere:
        assert figure.png == (tmp_path / "here/plots" / f"{figure.name}.png").read_bytes()


def test_a_painter_that_dies_gives_nothing(tmp_path):
    with painter() as paint:
        assert paint(tmp_path / "not a result folder")() is None
