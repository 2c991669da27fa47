"""Tables as arrays, NumPy archives, and maps over time."""

import pickle

import numpy as np
import pytest

import hllx
from support import assert_same_bits

DEPTH = np.arange(1.0, 7).reshape(2, 3)
POND = {
    "model": {"name": "shallow-water"},
    "grid": {"x": [0, 3], "y": [0, 2], "cells": [3, 2], "boundary": "wall"},
    "initial": {"h": DEPTH},
    "time": {"end": 0.5},
}


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("rows", [2, 3, 8, 9, 100, 20_000])
def test_a_table_interpolates_as_numpy_does(rows, log):
    random = np.random.default_rng(rows)
    scale, back = (np.log, np.exp) if log else (np.array, np.array)
    uneven, y = np.sort(random.uniform(1, 9, rows)), random.uniform(1, 2, rows)
    for x in [uneven, back(np.linspace(*scale([1.0, 9.0]), rows)).round(7)]:
        at = np.concatenate([x, random.uniform(0.5, 10, 500)])
        case = {
            "tables.f": {"x": x, "y": y, "log": log},
            "grid.cells": len(at),
            "initial": {"u": at},
            "time.end": 0,
            "output.derived.v": "f(u)",
        }
        expected = back(np.interp(scale(at), scale(x), scale(y)))
        assert np.allclose(hllx.run("burgers", case)["v"], expected, rtol=1e-7, atol=0)


def test_rows_out_of_order_are_named():
    with pytest.raises(ValueError, match=r"tables\.f: .*row 3"):
        hllx.run("sod", {"tables.f": {"x": np.array([0, 2, 1]), "y": np.ones(3)}})


@pytest.mark.parametrize("form", [np.array, np.asfortranarray, lambda a: a.astype(">i2")])
def test_an_archive_gives_what_its_arrays_do(form):
    np.savez("start.npz", H=form(DEPTH), vx=form(-DEPTH), x=[0.5, 1.5, 2.5])
    np.savez_compressed("rough.npz", form(DEPTH))
    files = {"initial": {"file": "start.npz"}, "model.manning": {"file": "rough.npz"}}
    arrays = {"initial.vx": -DEPTH, "model.manning": DEPTH}
    assert_same_bits(hllx.run(POND, files), hllx.run(POND, arrays))


def test_a_result_is_initial_data():
    result = hllx.run(POND, {"output.greatest.deepest": "h"})
    result.save("a.npz")
    again = hllx.run(POND, {"initial": {"file": "a.npz"}, "time.end": 0})
    assert all(np.array_equal(again[name], result[name]) for name in again)


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"h": DEPTH.T}, r"\[y, x\] = \[2, 3\], found \[3, 2\]"),
        ({"h": -DEPTH}, r"cell 0, 0\): h = -1"),
        ({"h": DEPTH + 0j}, "real numbers"),
        ({"h": DEPTH, "vxx": DEPTH}, "nearest valid name is `vx`"),
        ({"h": DEPTH, "y": [1.5, 0.5]}, "must rise"),
    ],
)
def test_a_faulty_archive_is_refused(arrays, message):
    np.savez("a.npz", **arrays)
    with pytest.raises(ValueError, match=message):
        hllx.run(POND, {"initial": {"file": "a.npz"}})


def test_maps_are_those_of_every_step_and_stay_with_their_result():
    maps = {"output.greatest.deepest": "h", "output.first_time.full": "h > 3.5"}
    result = hllx.run(POND, {**maps, "grid.projection": "EPSG:27700"})
    solver, deepest, full = hllx.Solver(POND), DEPTH, np.where(DEPTH > 3.5, 0, np.nan)
    while solver.time < 0.5:
        solver.step()
        deepest = np.maximum(deepest, solver["h"])
        full = np.where(np.isnan(full) & (solver["h"] > 3.5), solver.time, full)
    pickle.loads(pickle.dumps(result)).save("a.npz")
    for found in [result, np.load("a.npz"), result.to_xarray()]:
        assert np.array_equal(found["deepest"], deepest)
        assert np.array_equal(found["full"], full, equal_nan=True)
    assert result.to_xarray().attrs["crs"] == "EPSG:27700"
