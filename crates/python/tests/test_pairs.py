"""One flux, and the exact solution, between arrays of states."""

import numpy as np
import pytest

import hllx
from support import assert_same_bits

LEFT, RIGHT = {"rho": 1, "p": 1}, {"rho": 0.125, "p": 0.1}
FLUXES = ["lf", "rusanov", "hll", "lw", "force", "musta1", "hllx", "hllx-omega:0.5", "upwind"]


@pytest.mark.parametrize("scheme", FLUXES)
@pytest.mark.parametrize("model", ["isothermal", "sod"])
def test_a_step_made_of_fluxes_is_that_of_the_solver(model, scheme):
    rng = np.random.default_rng(4)
    rho, other = rng.uniform(1, 2, (2, 300))
    state = {"rho": rho, "m": other} if model == "isothermal" else {"rho": rho, "p": other}
    grid = {"x": [0, 300], "cells": 300, "boundary": "periodic"}
    first_order = {"flux": scheme, "reconstruction": "constant"}
    solver = hllx.Solver(model, {"grid": grid, "scheme": first_order}, initial=state)
    solver.advance_to(0.1)

    right = {name: np.roll(values, -1) for name, values in state.items()}
    mass = hllx.flux(solver.case["model"], state, right, 0.1, scheme)["rho"]
    assert np.allclose(solver["rho"], rho - 0.1 * (mass - np.roll(mass, 1)), rtol=1e-14, atol=0)


def test_equal_states_have_the_physical_flux():
    vx, vy = np.array([[-1], [0.5]]), np.array([1, 2, 3])
    state = {"rho": 2, "vx": vx, "vy": vy, "p": 3}
    found = hllx.flux({"name": "euler", "gamma": 2}, state, state, 0.1, {"omega": 0.5})
    assert np.allclose(found["rho_vy"], 2 * vx * vy)
    assert np.allclose(found["E"], (6 + vx**2 + vy**2) * vx)

    bx = np.array([1, 1, -2, 0])
    state = {"rho": 1, "p": 1, "Bx": bx, "By": 3}
    assert np.allclose(hllx.flux("mhd", state, state, 0.1, "hlld")["rho_vy"], -3 * bx)


def test_the_star_states_are_toros():
    # Tests 1 to 3 of Toro (2009), table 4.3, each sampled just left of its contact.
    left = {"rho": 1, "vx": [0, -2, 0], "p": [1, 0.4, 1000]}
    right = {"rho": [0.125, 1, 1], "vx": [0, 2, 0], "p": [0.1, 0.4, 0.01]}
    found = hllx.riemann("euler", left, right, [0.9, -0.01, 19])
    assert found["p"] == pytest.approx([0.30313, 0.00189, 460.894], rel=2e-6, abs=5e-6)
    assert found["rho"] == pytest.approx([0.42632, 0.02185, 0.57506], abs=5e-6)


def test_a_dam_breaks_as_ritter_found():
    depth, speed = np.array([1, 2, 4]), np.linspace(-3, 5, 33)[:, None]
    found = hllx.riemann({"name": "shallow-water", "gravity": 1}, {"h": depth}, {"h": 0}, speed)
    celerity = np.clip((2 * np.sqrt(depth) - speed) / 3, 0, np.sqrt(depth))
    assert np.allclose(found["h"], celerity**2, rtol=0, atol=1e-14)


def test_it_is_the_exact_solution_of_a_case():
    exact = hllx.exact("mhd-tube")
    model, jump = exact.case["model"], exact.case["initial"]
    speeds = (exact.x - jump["split"]) / exact.time
    assert_same_bits(hllx.riemann(model, jump["left"], jump["right"], speeds), exact)


@pytest.mark.parametrize(
    ("of_states", "of_speeds"),
    [((), ()), ((3,), (3,)), ((2, 1, 3), (4, 1)), ((1, 2, 1), (3, 1, 4)), ((0,), ()), ((), (0, 2))],
)
def test_states_and_speeds_broadcast(of_states, of_speeds):
    rng = np.random.default_rng(5)
    left, speeds = rng.uniform(-2, 0, of_states), rng.uniform(-3, 2, of_speeds)
    found = hllx.riemann("burgers", {"u": left}, {"u": 1}, speeds)["u"]
    assert np.array_equal(found, np.clip(speeds, left, 1))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("euler", {"rho": [[1, -2]], "p": 1}, RIGHT), r"left.rho: at \[0, 1\]: .* positive"),
        (("euler", LEFT, {"rho": 0, "p": 0, "vx": [np.nan]}), "right.vx: .* finite"),
        (("euler", {"rho": [1, 2], "p": [1, 2, 3]}, RIGHT), "do not broadcast"),
        (("euler", {"rho": 1}, RIGHT), "left.p: this key is required"),
        (("euler", {**LEFT, "u": 1}, RIGHT), "unknown key"),
        (("euler", {"rho": np.ones((10**7, 1)), "p": np.ones(10**6)}, RIGHT), "GB of"),
        (("oiler", LEFT, RIGHT), "euler"),
        (("mhd", {**LEFT, "Bx": [0, 1]}, RIGHT), r"right: at \[1\]: .* div B"),
        (({"name": "shallow-water", "bed": "x"}, {"h": 1}, {"h": 2}), "fields or products|source"),
    ],
)
@pytest.mark.parametrize("function", [hllx.flux, hllx.riemann])
def test_bad_states_are_named(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(*arguments, 0.1)


def test_other_bad_arguments_are_named():
    for ratio, scheme, message in [
        (0, "hll", "dt/dx"),
        (1, "hlld", "hlld"),
        (1, {"cfl": 1}, "cfl"),
    ]:
        with pytest.raises(ValueError, match=message):
            hllx.flux("euler", LEFT, RIGHT, ratio, scheme)
    with pytest.raises(ValueError, match="is not finite"):
        hllx.flux("burgers", {"u": 1e200}, {"u": 0}, 1)
    with pytest.raises(ValueError, match=r"model\.tracers"):
        hllx.flux({"name": "euler", "tracers": ["dye"]}, LEFT, RIGHT, 1)
    with pytest.raises(ValueError, match="x_over_t"):
        hllx.riemann("euler", LEFT, RIGHT, [0, np.nan])
    with pytest.raises(ValueError, match="no exact Riemann solver"):
        hllx.riemann("r13", LEFT, RIGHT, 0)
