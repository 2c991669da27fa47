"""Arrays as initial data, fields, beds and solids."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
import xarray

import hllx
from support import assert_same_bits, centres

BOX = {
    "model": {"name": "euler"},
    "grid": {"x": [0, 3], "y": [0, 2], "cells": [12, 8], "boundary": "wall"},
    "time": {"end": 0.3},
}
RHO = np.random.default_rng(1).integers(1, 9, (8, 12))


def in_box(rho):
    return hllx.run(BOX, {"initial": {"rho": rho, "p": 1.0, "vx": 0.3}})


def unaligned(values):
    view = np.zeros(8 * values.size + 1, np.uint8)[1:].view(np.float64).reshape(values.shape)
    view[...] = values
    return view


def read_only(values):
    values = values.astype(float)
    values.flags.writeable = False
    return values


DTYPES = ["i1", "u2", ">i4", "u8", "f2", "f4", ">f8", np.longdouble]
LAYOUTS = {
    "fortran": np.asfortranarray(RHO, float),
    "reversed": RHO[::-1, ::-1].astype(float, order="C")[::-1, ::-1],
    "strided": RHO.repeat(3, axis=1).astype(float)[:, ::3],
    "unaligned": unaligned(RHO),
    "read-only": read_only(RHO),
    "lists": RHO.tolist(),
    "masked": np.ma.masked_less(RHO, 0),
    "named axes": xarray.DataArray(RHO.T, dims=["x", "y"]),
    **{str(dtype): RHO.astype(dtype) for dtype in DTYPES},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_dtype_and_layout_gives_the_same_bits(layout):
    assert_same_bits(in_box(LAYOUTS[layout]), in_box(RHO.astype(float)))


@pytest.mark.parametrize("part", [RHO[:1], RHO[:, :1], RHO[:1, :1]])
def test_an_axis_of_length_one_is_repeated(part):
    expected = in_box(np.broadcast_to(part, RHO.shape))
    assert_same_bits(in_box(part), expected)
    through_field = {"fields.a": part, "initial": {"rho": "a", "p": 1.0, "vx": 0.3}}
    assert_same_bits(hllx.run(BOX, through_field), expected)


@pytest.mark.parametrize(
    ("case", "cells", "geometry"),
    [
        ("brio-wu", 40, "cartesian"),
        ("sod", 40, "spherical"),
        ("rotor", [12, 8], "cartesian"),
        ("sedov", [6, 5, 4], "cartesian"),
    ],
)
def test_arrays_give_the_bits_of_a_table(case, cells, geometry):
    grid = {"grid.cells": cells, "grid.geometry": geometry, "time.end": 0.05}
    if geometry == "spherical":
        grid |= {"grid.x": [0.1, 1], "initial.split": 0.5}
    start = hllx.run(case, grid)
    start.save("start.csv")
    expected = hllx.run(case, {**grid, "initial": {"file": "start.csv"}})
    assert_same_bits(hllx.run(case, {**grid, "initial": start}), expected)


def test_fields_beds_and_solids_give_the_bits_of_their_formulas():
    x = centres(0, 100, 800)
    short = {"time.end": 5}
    layers = {"fields.rho": np.where(x % 2 < 1, 4, 1), **short}
    assert_same_bits(hllx.run("layered-medium", layers), hllx.run("layered-medium", short))

    x, y = np.meshgrid(centres(0, 3, 12), centres(0, 2, 8))
    water = {**BOX, "model": {"name": "shallow-water"}, "initial": {"surface": "1 + x/8"}}
    formulas = {"model.bed": "x*y/4", "grid.solid": "x > 2 and y < 1"}
    solid = (x > 2) & (y < 1)
    arrays = {"model.bed": x * y / 4, "grid.solid": solid}
    assert_same_bits(hllx.run(water, arrays), hllx.run(water, formulas))

    masked = hllx.run(water, {**arrays, "model.bed": np.ma.array(x * y / 4, mask=solid)})
    assert np.array_equal(masked["h"][~solid], hllx.run(water, formulas)["h"][~solid])


def test_a_lake_over_a_rough_bed_stays_at_rest():
    bed = np.random.default_rng(2).uniform(0, 1.2, (8, 12))
    lake = {"model": {"name": "shallow-water", "bed": bed}, "time.end": 20}
    result = hllx.run(BOX, {**lake, "initial.surface": np.ones_like(bed)})
    assert np.abs(result["h"] - np.maximum(0, 1 - bed)).max() < 1e-13
    assert np.abs(result["vx"]).max() < 1e-12


def test_an_equilibrium_takes_arrays_through_fields():
    profile = np.exp(-centres(0, 1, 200))
    with pytest.raises(ValueError, match="give it in `fields`"):
        hllx.run("atmosphere", {"equilibrium.rho": profile})
    steady = {"rho": "a", "p": "a"}
    result = hllx.run("atmosphere", {"fields.a": profile, "equilibrium": steady, "initial": steady})
    assert not result["vx"].any()


def test_a_checkpoint_and_a_pickle_hold_the_fields(command):
    rho = np.random.default_rng(3).uniform(1, 4, 800)
    np.savetxt("K.csv", rho[::-1], header="K", comments="")
    case = {
        "fields": {"rho": rho, "K": {"file": "K.csv"}, "Z": np.sqrt(rho * rho[::-1])},
        "initial.u": np.sin(np.arange(800) / 20),
        "output.derived.forward": "sigma - Z*u",
    }
    unbroken = hllx.run("layered-medium", {**case, "time.end": 4})
    hllx.run("layered-medium", {**case, "time.end": 2, "checkpoint.file": "a.ckpt"})
    command("resume", "a.ckpt", "--set", "time.end=4", "-o", "command.csv")

    pickle.loads(pickle.dumps(unbroken)).save("python.csv")
    with open("python.csv") as python, open("command.csv") as resumed:
        assert python.read() == resumed.read()


def test_no_array_is_shared():
    rho = RHO.astype(float)
    solver = hllx.Solver(BOX, initial={"rho": rho, "p": rho})
    rho[...] = -1
    before, result = solver["rho"], solver.result()
    solver["rho"][...] = -1
    solver.advance_to(0.3)
    assert_same_bits(solver, hllx.run(BOX, {"initial": {"rho": RHO, "p": RHO}}))

    kept = result["rho"]
    del solver, result
    in_box(RHO + 1)
    assert np.array_equal(before, RHO)
    assert np.array_equal(kept, RHO)


@pytest.mark.parametrize(
    ("rho", "message"),
    [
        (RHO.T, r"\[y, x\] = \[8, 12\], found an array of shape \[12, 8\]"),
        (RHO[0], "shape"),
        (np.ones((0, 12)), "shape"),
        (np.ones((1,) * 32), "shape"),
        (RHO + 0j, "complex"),
        (RHO.astype(str), "dtype"),
        (RHO.astype(object), "dtype"),
        ([[1, 2], [3]], "initial.rho"),
        (np.where(RHO == 3, np.inf, RHO), "must be finite"),
        (np.ma.masked_equal(RHO, 3), "must be finite"),
        (-RHO, "must be positive"),
    ],
)
def test_a_bad_array_is_named(rho, message):
    with pytest.raises(ValueError, match=message):
        in_box(rho)


def test_what_arrays_cannot_do_is_refused():
    with pytest.raises(ValueError, match="div B"):
        hllx.Solver("mhd-tube", initial={"rho": 1, "p": 1, "Bx": np.arange(200)})
    with pytest.raises(ValueError, match="must be finite"):
        hllx.run("layered-medium", {"fields.K": np.full(800, np.nan)})
    with pytest.raises(ValueError, match="an array fixes the grid"):
        hllx.converge(BOX, {"initial": {"rho": RHO, "p": 1}})
    with pytest.raises(ValueError, match="no exact solution"):
        hllx.exact("advection", {"grid.cells": 3, "initial": {"u": [1, 2, 3], "exact": True}})
    with pytest.raises(ValueError, match="lacks the values of its arrays"):
        hllx.run(in_box(RHO).case)


def test_arrays_may_be_conserved_variables_or_stand_beside_formulas():
    eps = np.random.default_rng(6).normal(size=800)
    solver = hllx.Solver("layered-medium", initial={"eps": eps})
    assert np.array_equal(solver["sigma"], np.where(solver.x % 2 < 1, 4, 1) * eps)

    solver = hllx.Solver(BOX, initial={"rho": RHO, "p": "1 + x^2"})
    assert np.array_equal(solver["rho"], RHO)
    assert np.allclose(solver["p"], 1 + solver.x**2 + 0.25**2 / 12, rtol=1e-14, atol=0)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux counts arrays as data")
def test_an_array_that_cannot_be_copied_raises():
    script = """if True:
        import resource, numpy, hllx
        bed = numpy.zeros((12000, 12000))
        resource.setrlimit(resource.RLIMIT_DATA, (2 * bed.nbytes, 2 * bed.nbytes))
        hllx.run("thacker", {"grid.cells": 12000, "model.bed": bed})
    """
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert ended.returncode == 1
    assert "MemoryError: no room to copy" in ended.stderr
