"""No save replaces a file that the run is read from or keeps."""

import os
import pickle
from pathlib import Path

import pytest

import hllx

SHORT = {"grid.cells": 20, "time.end": 0.1}


def assert_refused(save, path, role):
    before = Path(path).read_bytes()
    with pytest.raises(ValueError, match=f"both the {role} and the"):
        save(path)
    assert Path(path).read_bytes() == before


@pytest.mark.parametrize("name", ["h.csv", "h.png"])
def test_a_live_history_is_kept_and_goes_on(name):
    solver = hllx.Solver("sod", {**SHORT, "output.history": name})
    solver.advance_to(0.05)
    result = solver.result()
    os.symlink(name, f"link-{name}")
    for path in [name, f"./{name}", f"link-{name}"]:
        for save in [result.save, pickle.loads(pickle.dumps(result)).save, solver.checkpoint]:
            assert_refused(save, path, "history")
    solver.advance_to(0.1)
    assert len(Path(name).read_text().splitlines()) == solver.steps + 2


def test_the_history_of_another_solver_is_kept_while_that_lives():
    result, solver = hllx.run("sod", SHORT), hllx.Solver("burgers", {"output.history": "h.csv"})
    solver.step()
    assert_refused(result.save, "h.csv", "history")
    del solver
    result.save("h.csv")
    assert Path("h.csv").read_text().startswith("x,rho")


def test_no_picture_replaces_an_input_or_a_history(command):
    Path("case.svg").write_text(command("show", "sod").stdout)
    result = hllx.run("case.svg", {**SHORT, "output.history": "h.svg"})
    for save in [result.plot, result.plot().save]:
        assert_refused(save, "case.svg", "case file")
        assert_refused(save, "h.svg", "history")
    assert_refused(hllx.converge("case.svg", SHORT).plot, "case.svg", "case file")


def test_the_files_are_known_from_another_directory_and_after_a_restart(folder, monkeypatch):
    hllx.run("sod", SHORT).save("start.csv")
    files = {"initial.file": "start.csv", "output.history": "h.csv", "checkpoint.file": "c.npz"}
    first = hllx.run("sod", {**SHORT, **files})
    Path("other").mkdir()
    monkeypatch.chdir("other")
    for result in [first, hllx.resume("../c.npz", {"time.end": 0.2})]:
        assert_refused(result.save, folder / "start.csv", "initial table")
        assert_refused(result.save, "../h.csv", "history")
        assert_refused(result.save, "../c.npz", "checkpoint")
        result.save("h.csv")
        result.save("start.csv")
