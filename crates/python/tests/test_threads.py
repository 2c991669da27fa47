"""The GIL, Ctrl-C and progress. Each test waits for an event, and none measures time."""

import io
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import hllx
from support import ENDLESS, assert_same_bits


def is_busy(solver):
    try:
        return solver.time < 0
    except RuntimeError as error:
        return "busy" in str(error)


def interrupted(work, when, meanwhile=lambda: None):
    """Do the work here. Another thread waits for a condition, does its own, and presses Ctrl-C."""
    ended = threading.Event()

    def interrupt():
        while not when():
            if ended.wait(0.01):
                return None
        try:
            return meanwhile()
        finally:
            signal.raise_signal(signal.SIGINT)

    with ThreadPoolExecutor() as pool:
        other = pool.submit(interrupt)
        try:
            with pytest.raises(KeyboardInterrupt):
                work()
        finally:
            ended.set()
        return other.result()


def test_one_run_begins_and_ends_while_another_goes_on():
    solver = hllx.Solver("density-wave")
    result, was_busy = interrupted(
        lambda: solver.advance_to(1e6),
        when=lambda: is_busy(solver),
        meanwhile=lambda: (hllx.run("mhd-tube"), is_busy(solver)),
    )
    assert was_busy
    assert_same_bits(result, hllx.run("mhd-tube"))


def test_runs_in_threads_keep_their_bits():
    cases = ["orszag-tang", "quadrants", "rotor", "island-2d"]

    def run(case):
        return hllx.run(case, {"grid.cells": 48})

    with ThreadPoolExecutor(2) as pool:
        for case, result in zip(cases, pool.map(run, cases), strict=True):
            assert_same_bits(result, run(case))


def test_ctrl_c_leaves_the_solver_on_the_way_of_an_unbroken_run():
    solver, unbroken = (hllx.Solver("orszag-tang", {"grid.cells": 32}) for _ in range(2))
    interrupted(lambda: solver.advance_to(1e6), when=lambda: is_busy(solver))
    assert solver.steps > 0
    end = solver.time + 0.2
    solver.advance_to(end)
    unbroken.advance_to(end)
    assert_same_bits(solver, unbroken)


def test_ctrl_c_saves_a_run_only_if_it_has_a_result_to_write(folder, capsys):
    case, history = {**ENDLESS, "output.history": "h.csv"}, Path("h.csv")
    interrupted(lambda: hllx.run("density-wave", case), when=history.exists)
    assert [path.name for path in folder.iterdir()] == ["h.csv"]

    history.unlink()
    interrupted(lambda: hllx.run("density-wave", case, output="a.npz"), when=history.exists)
    assert "continue with hllx.resume('a.ckpt')" in capsys.readouterr().err
    end = float(history.read_text().splitlines()[-1].split(",")[0]) + 1
    resumed = hllx.resume("a.ckpt", {"time.end": end})
    assert_same_bits(resumed, hllx.run("density-wave", {"time.end": end}))


class Terminal(io.StringIO):
    def isatty(self):
        return True


MANY = {"rho": np.linspace(1, 2, 10**6), "p": 1, "Bx": 1, "By": 1}
LONG = {
    "run": lambda: hllx.run("density-wave", ENDLESS),
    "compare": lambda: hllx.compare("density-wave", ENDLESS),
    "converge": lambda: hllx.converge("density-wave", ENDLESS),
    "solver": lambda: hllx.Solver("density-wave").advance_to(1e6),
    "riemann": lambda: hllx.riemann("mhd", MANY, {"rho": 1, "p": 0.1, "Bx": 1, "Bz": 1}, 0),
}


@pytest.mark.parametrize("work", LONG)
def test_long_work_shows_progress_until_ctrl_c_clears_it(work, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    interrupted(LONG[work], when=lambda: " left" in terminal.getvalue())
    *_, bar, blank, end = terminal.getvalue().split("\r")
    assert "%" in bar
    assert (blank, end) == (" " * len(bar), "")


def test_progress_can_be_turned_off(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr("hllx._listener._DELAY", 0)
    solver = hllx.Solver("density-wave", progress=False)
    interrupted(lambda: solver.advance_to(1e6), lambda: is_busy(solver), lambda: time.sleep(0.3))
    assert not terminal.getvalue()


def test_python_can_end_during_a_run():
    program = """
import sys, threading, hllx
solver = hllx.Solver("density-wave", progress=True)
threading.Thread(target=solver.advance_to, args=[1e6], daemon=True).start()
threading.Event().wait(0.3)
"""
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=300)
    assert ended.returncode == 0, ended.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
def test_a_forked_solver_without_its_threads_says_so():
    program = """
import os, hllx
solver = hllx.Solver("quadrants", {"grid.cells": 200}, threads=2)
if os.fork() == 0:
    solver.step()
os.wait()
solver.step()
"""
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=300)
    assert ended.returncode == 0
    assert b"RuntimeError: this solver's threads did not survive a fork" in ended.stderr
