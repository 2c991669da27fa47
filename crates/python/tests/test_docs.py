"""The examples of the README, the manual, the notebook and the docstrings."""

import doctest
import inspect
import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import hllx

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_blocks_of_a_page_run_in_turn(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)
    assert blocks
    names = {}
    for block in blocks:
        exec(compile(block, page, "exec"), names)


def test_the_notebook_runs_and_shows_its_pictures():
    stored, fresh = (nbformat.read(ROOT / "docs/new-system.ipynb", as_version=4) for _ in range(2))
    NotebookClient(fresh, timeout=600).execute()

    def pictures(notebook):
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        return sum("image/png" in output.get("data", {}) for output in outputs)

    assert pictures(fresh) == pictures(stored) > 0


def test_every_public_name_has_a_docstring_that_holds():
    for name in hllx.__all__:
        value = getattr(hllx, name)
        members = [member for key, member in vars(value).items() if not key.startswith("_")]
        assert all(inspect.getdoc(item) for item in [value, *members]), name
    failed, attempted = doctest.testmod(hllx)
    assert attempted > 0
    assert failed == 0
