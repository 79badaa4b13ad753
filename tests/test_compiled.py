import importlib.util
import sys

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

SOURCE = """
from drtsp._compiled import compiled

@compiled
def double(x):
    return 2 * x

@compiled
def odd(x):
    return double(x) + 1
"""


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Gives the compiled function as a new process would find it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "loops.py").write_text(SOURCE)

    def load():
        spec = importlib.util.spec_from_file_location("loops", tmp_path / "loops.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "loops", module)
        spec.loader.exec_module(module)
        return module.odd

    return load


@pytest.mark.parametrize(("pattern", "content"), [("*.nbi", b""), ("*.nbc", b"\x80damaged")])
def test_a_damaged_cache_is_made_again(pattern, content, fresh, tmp_path):
    assert fresh()(3) == 7
    assert [path.write_bytes(content) for path in tmp_path.rglob(pattern)]
    for hits in (0, 1):
        odd = fresh()
        assert odd(3) == 7
        assert sum(odd.stats.cache_hits.values()) == hits


def test_a_full_disk_costs_only_the_cache(fresh, monkeypatch):
    def refuse(self, path):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", refuse)
    assert fresh()(3) == 7
