import pytest

from tests.study.running import STUDY, numbers, started


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    with started(*STUDY, "--out", folder) as process:
        assert process.wait() == 0
    return numbers(folder)
