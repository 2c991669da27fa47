"""What a result and a report can do."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import hllx
from support import assert_same_bits

PNG = b"\x89PNG"


def test_a_result_is_a_mapping_of_its_columns():
    result = hllx.run("solid-block", {"grid.cells": [16, 8], "output.derived.T": "p/rho"})
    assert list(result) == ["rho", "vx", "vy", "p", "T", "solid"]
    assert np.array_equal(result["solid"], (result.x > 1.5) | (result.y[:, None] < 0.25))
    assert np.array_equal(result["T"], result["p"] / result["rho"])
    assert result in [hllx.run("sod"), result]
    assert not hasattr(result, "z")
    with pytest.raises(KeyError, match="the variables are rho, vx"):
        result["density"]


def test_a_dataset_has_named_axes_and_its_own_data():
    result = hllx.run("sedov", {"grid.cells": [6, 5, 4]})
    dataset = result.to_xarray()
    assert dataset["rho"].dims == ("z", "y", "x")
    assert dataset["p"].sel(x=result.x[1], y=result.y[2], z=result.z[3]) == result["p"][3, 2, 1]
    assert dataset["time"] == result.time
    assert not np.shares_memory(dataset["p"].values, result["p"])


def test_numpy_is_the_only_import():
    program = """
import sys, numpy
before = set(sys.modules)
import hllx
hllx.run("sod").plot("sod.png")
added = {name.split(".")[0] for name in set(sys.modules) - before}
assert added - sys.stdlib_module_names <= {"hllx", "numpy"}, added
"""
    subprocess.run([sys.executable, "-c", program], check=True)
    assert Path("sod.png").read_bytes().startswith(PNG)


def test_results_and_studies_show_as_pictures():
    assert hllx.run("sod")._repr_png_().startswith(PNG)
    assert hllx.compare("sod", cells=[50, 100]).plot()._repr_png_().startswith(PNG)
    hllx.converge("density-wave", cells=[20, 40]).plot("orders.svg")
    assert "second order" in Path("orders.svg").read_text(encoding="utf-8")
    with pytest.raises(ValueError, match="no errors to draw"):
        hllx.check("sod").plot()


def test_notes_are_kept_and_shown():
    result = hllx.run("brio-wu", {"grid.cells": 50})
    assert "coplanar" in result.notes[0]
    assert repr(result).endswith(f"note: {result.notes[0]}")


def test_the_compound_solution_is_given_on_request():
    regular, compound = hllx.exact("brio-wu"), hllx.exact("brio-wu", compound=True)
    assert regular.summary["waves"][1]["kind"] == "rotation"
    assert compound.summary["waves"][1]["kind"] == "intermediate shock"
    for result, name in [(regular, "regular.svg"), (pickle.loads(pickle.dumps(compound)), "c.svg")]:
        result.plot(name)
        is_labelled = "exact, compound" in Path(name).read_text(encoding="utf-8")
        assert is_labelled == (result is not regular)

    model, jump = compound.case["model"], compound.case["initial"]
    problem = (model, jump["left"], jump["right"], (compound.x - jump["split"]) / compound.time)
    assert_same_bits(hllx.riemann(*problem), regular)
    assert_same_bits(hllx.riemann(*problem, compound=True), compound)
    error = np.abs(hllx.run("brio-wu")["rho"] - compound["rho"]).mean()
    assert error == pytest.approx(hllx.run("brio-wu").summary["errors"]["rho"]["l1"])


@pytest.mark.parametrize("solve", [hllx.run, hllx.exact])
def test_a_pickle_that_does_not_say_if_it_is_compound_saves_the_same_files(solve):
    result = solve("brio-wu")
    stored = pickle.loads(pickle.dumps(result))
    del stored._outcome["is_compound"]
    for suffix in ["json", "svg"]:
        result.save(f"a.{suffix}")
        stored.save(f"b.{suffix}")
        assert Path(f"a.{suffix}").read_bytes() == Path(f"b.{suffix}").read_bytes()


def test_a_derived_value_that_is_not_finite_is_a_warning():
    with pytest.warns(hllx.RunWarning, match="`a` is not finite"):
        hllx.run("sod", {"output.derived.a": "1/(x - x)"})


def test_they_can_come_back_from_another_process():
    result = hllx.exact("mhd-tube", {"fields.unused": np.ones(200)})
    copy = pickle.loads(pickle.dumps(result))
    assert_same_bits(copy, result)
    assert (copy.summary, copy._repr_png_()) == (result.summary, result._repr_png_())
    report = hllx.compare("sod")
    assert pickle.loads(pickle.dumps(report)) == report


def test_saving_does_not_replace_an_input():
    hllx.run("sod").save("start.csv")
    result = hllx.run("sod", {"initial": {"file": "start.csv"}})
    with pytest.raises(ValueError, match="both the initial table and the result"):
        result.save("start.csv")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"path": "a.pdf"}, "use .svg or .png"),
        ({"variables": ["q"]}, "there is no `q`"),
        ({"contours": 3}, "two or three dimensions"),
        ({"range": [1, 0]}, "minimum below"),
        ({"range": [1]}, "a minimum and a maximum"),
    ],
)
def test_a_bad_picture_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        hllx.run("sod").plot(**options)
