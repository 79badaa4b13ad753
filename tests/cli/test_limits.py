"""Input past a stated limit is refused by name, in a process that has little memory."""

import os
import subprocess
import sys

import openpyxl
import pytest

from tests.readers.saving import book_bytes

resource = pytest.importorskip("resource")
MEMORY = 2**30
SITES = "instance: {sites: f}\ntheta: 0\n"
TRAIN = "instance: {sites: cui49}\ntheta: 0\nsamples: {train: %s}\n"
LAUGHS = "a0: &a0 [1, 1]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12)
)


def rows(header, row, count):
    return header + "\n" + "".join(row.format(n) + "\n" for n in range(count))


def stray_cell():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "id", "x"
    return book_bytes(book)


CASES = {
    "sites": (SITES, lambda: rows("id,fixed_cost,x,y", "{},1,2,3", 300_000), "instance.sites"),
    "pairs": (SITES, lambda: rows("id,fixed_cost,x,y", "{},1,2,3", 9000), "instance.sites"),
    "file size": (SITES, None, "instance.sites"),
    "sheet": (SITES, stray_cell, "instance.sites"),
    "columns": (SITES, lambda: "a," * 10**6, "instance.sites"),
    "rows": (TRAIN % "f", lambda: "up_1\n" + "1\n" * 3_000_000, "samples.train"),
    "periods": (
        TRAIN % "{file: f, period: hour}",
        lambda: "site,start,end\n1,1900-01-01,2200-01-01\n",
        "samples.train.period",
    ),
    "or-library": (
        "instance: {or_library: f}\ntheta: 0",
        lambda: "9000 90000 1",
        "instance.or_library",
    ),
    "nesting": ("theta: " + "[" * 100_000, str, "theta"),
    "aliases": (LAUGHS, str, "a5"),
    "config size": ("#" * 10**6, str, "a config"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
@pytest.mark.parametrize("case", CASES)
def test_a_refusal_names_the_key_and_needs_little_memory(tmp_path, case):
    config, content, key = CASES[case]
    (tmp_path / "c.yaml").write_text(config)
    with (tmp_path / "f").open("wb") as file:
        if content is None:
            file.truncate(2 * MEMORY)
        else:
            file.write(data.encode() if isinstance(data := content(), str) else data)
    finished = subprocess.run(
        [sys.executable, "-m", "drtsp", "check", "c.yaml"],
        cwd=tmp_path,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY)),
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 2, finished.stderr
    assert key in finished.stderr and "limit of" in finished.stderr


def test_plain_csv_imports_no_heavy_package():
    script = (
        "import sys; from drtsp._config.loading import load_config\n"
        "from drtsp._study.facility.inputs import read_inputs; read_inputs(load_config('table2'))\n"
        "print(*{'pandas', 'python_calamine', 'charset_normalizer', 'pyomo'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""
