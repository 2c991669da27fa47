"""The solver that the user steers."""

from pathlib import Path

import numpy as np
import pytest

import hllx
from support import assert_same_bits, centres

COARSE = {"grid.cells": 20}


@pytest.mark.parametrize("case", ["mhd-tube", "orszag-tang", "solid-block"])
def test_steps_give_the_bits_of_a_run(case):
    expected = hllx.run(case, COARSE)
    at_once, by_steps = hllx.Solver(case, COARSE), hllx.Solver(case, COARSE)
    at_once.advance_to(expected.time)
    while by_steps.time < expected.time:
        by_steps.step()
    for solver in (at_once, by_steps):
        assert_same_bits(solver, expected)
        assert solver.steps == expected.summary["steps"]
        assert solver.result().summary["drift"] == expected.summary["drift"]


def test_a_wave_from_an_array_comes_round():
    rho = 2 + np.sin(2 * np.pi * centres(0, 1, 100))
    ring = {"model": {"name": "euler"}, "grid": {"x": [0, 1], "cells": 100, "boundary": "periodic"}}
    solver = hllx.Solver(ring, initial={"rho": rho, "vx": "1/2", "p": 1.0})
    assert np.array_equal(solver["rho"], rho)
    solver.advance_to(1)
    assert np.abs(solver["rho"] - np.roll(rho, 50)).max() < 1e-4
    assert solver.time == 1


def test_initial_data_replace_all_of_the_case():
    solver = hllx.Solver("density-wave", initial={"rho": 2, "p": 1})
    assert not solver["vx"].any()
    with pytest.raises(ValueError, match="overrides give initial data too"):
        hllx.Solver("density-wave", {"initial.vx": 3}, initial={"rho": 2, "p": 1})


def test_a_bad_time_leaves_the_solver_as_it_was():
    solver = hllx.Solver("sod")
    solver.advance_to(0.8)
    for time in (0.5, np.nan, np.inf, "1", None):
        with pytest.raises(ValueError, match="time"):
            solver.advance_to(time)
    with pytest.raises(ValueError, match="give a later time"):
        solver.step()
    assert_same_bits(solver, hllx.run("sod"))
    solver.step(until=2)
    assert 0.8 < solver.time < 0.9


@pytest.mark.filterwarnings("ignore:.*linearly stable")
def test_a_failure_leaves_the_last_good_state():
    solver = hllx.Solver("toro-2", {"scheme": {"flux": "lw", "safeguard": False}})
    with pytest.raises(RuntimeError, match="must be positive"):
        solver.advance_to(0.15)
    assert solver.time < 0.15
    assert solver["p"].min() > 0


def test_a_warning_comes_once_however_its_figures_change():
    growing = {
        "model": {"name": "custom", "variables": ["u"], "flux": ["u"], "speeds": [1]},
        "grid": {"x": [0, 1], "cells": 8, "boundary": "periodic"},
    }
    solver = hllx.Solver(growing, {"model.source": ["u"]}, initial={"u": 1})
    with pytest.warns(hllx.RunWarning, match="has grown") as caught:  # noqa: PT031
        while solver.time < 60:
            solver.step(until=1000)
        solver.advance_to(70)
    assert len(caught) == 1
    assert solver.result().summary["warnings"] == [str(caught[0].message)]


def test_it_keeps_the_history_and_can_be_resumed():
    hllx.run("sod", {"output.history": "run.csv"}).save("run.npz")
    solver = hllx.Solver("sod", {"output.history": "solver.csv"})
    for _ in range(10):
        solver.step()
    with pytest.raises(ValueError, match="both the history and the checkpoint"):
        solver.checkpoint("solver.csv")
    solver.checkpoint("sod.ckpt")
    del solver
    assert_same_bits(hllx.resume("sod.ckpt"), hllx.run("sod"))
    assert Path("solver.csv").read_text() == Path("run.csv").read_text()
