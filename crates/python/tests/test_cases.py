"""The three forms of a case, and what is refused."""

import fractions
import warnings
from pathlib import Path
from types import MappingProxyType

import numpy as np
import pytest

import hllx
from support import assert_same_bits, centres

SOD = {
    "model": {"name": "euler"},
    "grid": {"x": [-2, 2], "cells": 200},
    "initial": {"left": {"rho": 1, "p": 1}, "right": {"rho": 0.125, "p": 0.1}},
    "time": {"end": 0.8},
}


def test_a_name_a_path_and_a_dict_are_one_case(command):
    Path("tube.toml").write_text(command("show", "sod").stdout, encoding="utf-8")
    expected = hllx.run("sod")
    for case in ["tube.toml", Path("tube.toml"), SOD, MappingProxyType(SOD), expected.case]:
        assert_same_bits(hllx.run(case), expected)


def test_numbers_and_lists_may_be_of_any_type():
    overrides = {
        "grid.x": np.array([-2, 2], np.int8),
        "grid.cells": np.array(200),
        "scheme.safeguard": np.True_,
        "initial.left": {"rho": np.longdouble(1), "p": np.array(1, np.longdouble)},
        "initial.right.rho": np.float16(0.125),
        "time.end": fractions.Fraction(4, 5),
        "grid.boundary": ("outflow", np.str_("outflow")),
    }
    assert_same_bits(hllx.run(SOD, overrides), hllx.run(SOD))


def test_fifty_moments_follow_their_eigenvectors():
    # The P_N equations are linear, so each eigenvector carries its share of the pulse unchanged.
    count = 50
    matrix = np.zeros((count, count))
    for k in range(1, count):
        matrix[k - 1, k], matrix[k, k - 1] = k / (2 * k - 1), k / (2 * k + 1)
    model = {
        "name": "custom",
        "variables": [f"u{k}" for k in range(count)],
        "flux": [" + ".join(f"{a}*u{k}" for k, a in enumerate(row) if a) for row in matrix],
        "speeds": [-1, 1],
    }
    case = {"model": model, "grid": {"x": [-2, 2], "cells": 400}, "time": {"end": 1}}
    result = hllx.run({**case, "initial": {"u0": "exp(-25*x^2)"}})

    speeds, vectors = np.linalg.eig(matrix)
    pulses = np.exp(-25 * (centres(-2, 2, 400) - speeds[:, None]) ** 2)
    expected = (vectors * np.linalg.inv(vectors)[:, 0]) @ pulses
    assert np.abs(np.array(list(result.values())) - expected).max() < 2e-3

    model["variables"] = [f"u[0..{count - 1}]"]
    model["flux"] = {"u[k]": "(k*u[k-1] + (k + 1)*u[k+1])/(2*k + 1)"}
    family = hllx.run(case, {"initial.u[k]": "(k == 0)*exp(-25*x^2)"})
    assert list(family) == list(result)
    assert max(np.abs(family[name] - result[name]).max() for name in result) < 1e-12


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (None, "not NoneType"),
        (1j, "complex"),
        (b"1", "not bytes"),
        ({1}, "not set"),
        ({1: 2}, "expected names as keys"),
        (10**400, "out of range"),
        (float("nan"), "finite"),
        (np.datetime64("2000"), "time.end"),
        (np.ones((2, 2)), "time.end"),
        ("\ud800", "surrogate"),
        ("", "time.end"),
    ],
)
def test_a_bad_value_is_named(value, message):
    with pytest.raises(ValueError, match=message):
        hllx.run("sod", {"time.end": value})


def test_a_case_that_holds_itself_is_refused():
    case = dict(SOD)
    case["fields"] = case
    with pytest.raises(ValueError, match="nested too deeply"):
        hllx.run(case)


@pytest.mark.parametrize("threads", [0, -1, 1.5, 10**30, "2"])
def test_threads_are_a_count(threads):
    with pytest.raises(ValueError, match="threads"):
        hllx.run("sod", threads=threads)


def test_arguments_of_another_kind_are_type_errors():
    with pytest.raises(TypeError, match="a case is"):
        hllx.run(3)
    with pytest.raises(TypeError, match="overrides are a dict"):
        hllx.run("sod", ["grid.cells=400"])


def test_a_grid_beyond_the_memory_is_refused():
    with pytest.raises(ValueError, match="too many"):
        hllx.run("quadrants", {"grid.cells": 10**6, "fields.a": np.ones((1, 1))})


@pytest.mark.filterwarnings("ignore:.*linearly stable")
def test_failures_have_their_own_exceptions():
    unguarded = {"scheme": {"flux": "lw", "safeguard": False}}
    with pytest.raises(RuntimeError, match="safeguard"):
        hllx.run("toro-2", unguarded)
    with pytest.raises(FileNotFoundError, match="cannot write"):
        hllx.run("sod", output="missing/out.csv")
    with pytest.raises(ValueError, match="no exact solution"):
        hllx.exact("r13-tube")

    with pytest.warns(hllx.RunWarning, match="lw on 400 cells"):
        report = hllx.compare("toro-2", unguarded, fluxes=["lw", "hll"])
    assert ["failure" in run for run in report["runs"]] == [True, False]


def test_a_warning_points_at_the_caller_and_may_be_an_error(folder):
    outside = {"initial.split": 5}
    with pytest.warns(hllx.RunWarning, match="outside the grid") as caught:
        result = hllx.run("sod", outside)
    assert [warning.filename for warning in caught] == [__file__]
    assert result.summary["warnings"] == [str(caught[0].message)]

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(hllx.RunWarning):
            hllx.run("sod", outside)
    assert not list(folder.iterdir())


def test_wrong_speeds_fail_a_check_aloud():
    with pytest.warns(hllx.RunWarning, match="do not enclose"):
        report = hllx.check("isothermal", {"model.speeds": ["u - c/2", "u + c/2"]})
    assert not report["ok"]


def test_a_diffusive_flux_and_its_sides_are_given_as_dicts():
    result = hllx.run(
        {
            "model": {"name": "custom", "variables": ["u"], "diffusive_flux": {"u": "-ddx(u)"}},
            "grid": {
                "x": [0, 1],
                "cells": 10,
                "boundary": {"left": {"diffusive_flux": {"u": 2}}, "right": {"u": 1}},
            },
            "initial": {"u": 0},
            "time": {"end": 20},
        }
    )
    np.testing.assert_allclose(result["u"], 3 - 2 * result.x, rtol=1e-12)
