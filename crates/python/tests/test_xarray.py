"""Arrays that say where their values lie, and which of them are missing."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
import xarray

import hllx
from support import assert_same_bits, centres

X, Y = centres(10, 14, 4), centres(20, 24, 4)
BED = -np.arange(1.0, 17).reshape(4, 4)
LAKE = {
    "model": {"name": "shallow-water"},
    "grid": {"x": [10, 14], "y": [20, 24], "cells": 4, "boundary": "wall"},
    "initial": {"surface": 0},
    "time": {"end": 0.1},
}
PLACED = xarray.DataArray(BED, coords={"y": Y, "x": X})
NORTH_UP = PLACED[::-1]
GAP = BED == -2

FORMS = {
    "north up": NORTH_UP,
    "both descend": PLACED[::-1, ::-1],
    "transposed": NORTH_UP.T,
    "shuffled": PLACED[[2, 0, 3, 1]],
    "a band": NORTH_UP.expand_dims(band=[1]),
    "a time last": NORTH_UP.T.expand_dims(time=[np.datetime64("2020-01-01", "ns")], axis=2),
    "degrees": NORTH_UP.T.rename(x="lon", y="Latitude"),
    "other names": NORTH_UP.rename(x="column", y="row"),
    "one other name": NORTH_UP.T.rename(y="row"),
    "by attribute": NORTH_UP.T.assign_coords(x=("x", X, {"axis": "X"})).rename(x="i", y="j"),
    "beside the dimensions": NORTH_UP.T.swap_dims(x="i", y="j"),
}


def lake(bed):
    return hllx.run(LAKE, {"model.bed": bed})


@pytest.mark.parametrize("form", FORMS)
def test_each_value_goes_where_its_coordinates_say(form):
    def run(bed):
        arrays = {"fields.a": bed, "initial.vx": bed, "grid.solid": bed == -2}
        return hllx.run(LAKE, {"model.bed": bed, **arrays, "output.derived.b": "a"})

    assert np.array_equal(hllx.Solver(LAKE, {"model.bed": FORMS[form]})["h"], -BED)
    assert_same_bits(run(FORMS[form]), run(BED))


def test_a_dataset_and_a_line_are_placed_too():
    start = hllx.run("sod", {"time.end": 0.1})
    mirrored = start.to_xarray().isel(x=slice(None, None, -1))
    assert_same_bits(hllx.Solver("sod", initial=mirrored), hllx.Solver("sod", initial=start))


@pytest.mark.parametrize(
    ("bed", "message"),
    [
        (NORTH_UP.assign_coords(x=X + 0.5), r"from 11.0 to 14.0.*`grid.x`, from 10.5 to 13.5"),
        (NORTH_UP.assign_coords(y=[23.5, 22.5, 21, 20.5]), "coordinates `y`"),
        (NORTH_UP.assign_coords(y=[23.5, 22.5, np.nan, 20.5]), "coordinates `y`"),
        (NORTH_UP[:3], "the 3 coordinates `y`"),
        (NORTH_UP.rename(y="z"), "the axis `z` where the grid has y"),
        (NORTH_UP.expand_dims(band=[1, 2]), "shape"),
        (xarray.DataArray(BED, {"xc": (("y", "x"), BED)}, ("y", "x")), "rotated"),
        (PLACED.assign_attrs(nodata="none"), "`nodata` is 'none'"),
    ],
)
def test_an_array_that_does_not_lie_on_the_grid_is_refused(bed, message):
    with pytest.raises(ValueError, match=f"model.bed: .*{message}"):
        lake(bed)


def marked(value, dtype=float, encoding=None, **attrs):
    bed = PLACED.where(~GAP, value).astype(dtype).assign_attrs(attrs)[::-1]
    bed.encoding = encoding or {}
    return bed


GAPS = {
    "fill value": marked(-9999, "i2", _FillValue=np.int16(-9999)),
    "rounded": marked(-9999.9, "f4", _FillValue=-9999.9),
    "least single": marked(np.finfo("f4").min, "f4", nodata=-3.40282e38),
    "several": marked(99, missing_value=[98, 99]),
    "of each band": marked(0, nodatavals=(0.0,)),
    "in the encoding": marked(1e20, encoding={"_FillValue": 1e20}),
    "packed": (marked(99) * 2 - 6).assign_attrs(_FillValue=192, scale_factor=0.5, add_offset=3),
    "unpacked": marked(np.nan, encoding={"_FillValue": -1, "scale_factor": 0.5}),
    "nan": np.where(GAP, np.nan, BED),
    "masked": np.ma.array(BED, mask=GAP),
    "masked rows": list(np.ma.array(BED, mask=GAP)),
}


@pytest.mark.parametrize("form", GAPS)
def test_a_cell_without_a_bed_is_solid(form):
    result = lake(GAPS[form])
    assert np.array_equal(result["solid"], GAP)
    assert np.allclose(result["h"][~GAP], -BED[~GAP], rtol=1e-14, atol=0)
    assert result.notes == ["`model.bed` has no data in 1 of the cells, which are solid"]
    for key in ["fields.a", "initial.vx"]:
        with pytest.raises(ValueError, match="must be finite"):
            hllx.run(LAKE, {"model.bed": BED, key: GAPS[form]})


def test_the_gaps_of_a_bed_survive_a_restart_and_a_pickle():
    case = {"model.bed": GAPS["rounded"], "initial.surface": "x/100"}
    unbroken = hllx.run(LAKE, {**case, "time.end": 1})
    hllx.run(LAKE, {**case, "checkpoint.file": "a.ckpt"})
    assert_same_bits(hllx.resume("a.ckpt", {"time.end": 1}), unbroken)
    pickle.loads(pickle.dumps(unbroken)).save("a.npz")
    assert np.array_equal(np.load("a.npz")["solid"], GAP)
    assert "solid" not in lake(NORTH_UP.assign_attrs(_FillValue=-9999))


def test_pairs_keep_their_order_and_must_agree_in_it():
    left, right = {"h": -NORTH_UP.T}, {"h": 1 - NORTH_UP}
    expected = hllx.flux("shallow-water", {"h": -BED[::-1]}, {"h": 1 - BED[::-1]}, 0.01)
    assert_same_bits(hllx.flux("shallow-water", left, right, 0.01), expected)
    with pytest.raises(ValueError, match=r"right\.h: its coordinates `y` differ"):
        hllx.flux("shallow-water", left, {"h": 1 - PLACED}, 0.01)
    with pytest.raises(ValueError, match="x_over_t: its coordinates `y` differ"):
        hllx.riemann("shallow-water", left, right, PLACED)
    with pytest.raises(ValueError, match="finite"):
        hllx.flux("burgers", {"u": GAPS["fill value"]}, {"u": 0}, 0.01)


def test_the_package_works_without_xarray():
    script = "import sys; sys.modules['xarray'] = None; import hllx; "
    script += "print(hllx.Solver('burgers', {'grid.cells': 2}, initial={'u': [1, 2]})['u'])"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[1. 2.]\n"
