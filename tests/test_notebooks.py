"""The notebooks run, and give the text that is stored in them.

After changing one, renew its outputs with `python -m tests.test_notebooks`.
"""

import tempfile
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = [
    Path(__file__).parents[1] / "docs" / "notebooks" / f"{name}.ipynb"
    for name in ("analyst", "modeller")
]


def executed(path):
    with tempfile.TemporaryDirectory() as folder:
        resources = {"metadata": {"path": folder}}
        notebook = nbformat.read(path, 4)
        return NotebookClient(notebook, record_timing=False, resources=resources).execute()


def texts(notebook):
    """Each cell's values as text, and what it printed. A slow machine may also log progress."""
    return [
        [
            output.get("text") or output.data["text/plain"]
            for output in cell.get("outputs", ())
            if output.get("name") != "stderr" or "InputWarning" in output.text
        ]
        for cell in notebook.cells
    ]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.name)
def test_a_notebook_gives_its_stored_outputs(path):
    stored = texts(nbformat.read(path, 4))
    assert any(stored)
    assert texts(executed(path)) == stored


if __name__ == "__main__":
    for path in NOTEBOOKS:
        nbformat.write(executed(path), path)
