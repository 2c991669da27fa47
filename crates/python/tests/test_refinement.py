"""Refined grids: arrays on any level, and the levels as VTK reads them."""

import pickle

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUniformGridAMRReader

import hllx
from support import assert_same_bits, flags

BLAST = {"grid.cells": 24, "refinement.levels": 2, "time.end": 0.1}
SPHERE = {"grid.cells": 14, "refinement.levels": 2, "time.end": 0.001}


def test_arrays_cover_any_level_with_the_same_mass():
    solver = hllx.Solver("quadrants", BLAST)
    solver.advance_to(0.1)
    finest = hllx.run("quadrants", BLAST)
    assert_same_bits(solver.result(), finest)
    assert np.array_equal(solver["rho"], finest["rho"])
    assert len(solver.x) == len(finest.x) == 96
    assert len(finest.summary["levels"]) == 3
    for level in range(3):
        result = solver.result(level)
        assert result["rho"].shape == (len(result.y), len(result.x)) == (24 << level, 24 << level)
        assert result["rho"].mean() == pytest.approx(finest["rho"].mean(), rel=1e-13)
        assert_same_bits(result, hllx.run("quadrants", {**BLAST, "output.level": level}))


@pytest.mark.parametrize("level", [3, -1, True])
def test_a_level_that_is_not_there_is_refused(level):
    with pytest.raises(ValueError, match="level"):
        hllx.Solver("quadrants", BLAST).result(level)


def test_a_pickled_result_draws_the_blocks_as_the_command_does(command, folder):
    result = pickle.loads(pickle.dumps(hllx.run("quadrants", BLAST)))
    result.plot("ours.svg", variables="rho", blocks=True)
    command("run", "quadrants", *flags(BLAST), "--variable", "rho", "--blocks", "--plot", "its.svg")
    assert (folder / "ours.svg").read_bytes() == (folder / "its.svg").read_bytes()


@pytest.mark.parametrize(("case", "overrides"), [("quadrants", BLAST), ("sedov", SPHERE)])
def test_vtk_reads_every_box_in_its_place(command, case, overrides):
    command("run", case, *flags(overrides), "-o", "levels.vthb")
    reader = vtkXMLUniformGridAMRReader()
    reader.SetFileName("levels.vthb")
    reader.SetMaximumLevelsToReadByDefault(0)
    reader.Update()
    mesh = reader.GetOutput()
    assert mesh.CheckValidity()
    assert mesh.GetNumberOfLevels() == 3

    for level in range(3):
        result = hllx.run(case, {**overrides, "output.level": level})
        axes = [getattr(result, name) for name in "xyz"[: result["rho"].ndim]]
        cells = 0
        for index in range(mesh.GetNumberOfBlocks(level)):
            box = mesh.GetDataSetAsImageData(level, index)
            ends = np.reshape(box.GetBounds(), (3, 2))
            inside = [slice(*np.searchsorted(axis, ends[k])) for k, axis in enumerate(axes)]
            values = vtk_to_numpy(box.GetCellData().GetArray("rho"))
            assert np.array_equal(values, result["rho"][tuple(reversed(inside))].ravel())
            cells += len(values)
        assert cells == result.summary["levels"][level]
