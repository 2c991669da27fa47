"""One flux, and the exact solution, between states that belong to no grid."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from hllx import _native
from hllx._arrays import Array, off_grid, real_array
from hllx._listener import Listener
from hllx._settings import Plain, Table, number, plain, table


def flux(
    model: str | Table,
    left: Table,
    right: Table,
    dt_over_dx: float,
    scheme: str | Table = "hllx-omega",
) -> dict[str, Array]:
    """Compute the numerical flux along x between each left and right state.

    Args:
        model: The name of a built-in model, or a dict shaped like `[model]`.
        left: The variables on the left of the faces, as numbers or as arrays that broadcast.
        right: Those on the right.
        dt_over_dx: The time step over the width of a cell.
        scheme: A flux, with any omega after a colon, or a dict of `flux`, `omega` and `probe`.

    Returns:
        The flux of each conserved variable, in the shape of the states.

    Raises:
        ValueError: If a state is inadmissible, or the model has fields, tracers or products.
    """
    problems, _ = _problems(model, left, right)
    chosen = plain("scheme", {"flux": scheme} if isinstance(scheme, str) else scheme)
    variables, found = _native.flux(problems, chosen, number("dt_over_dx", dt_over_dx))
    return dict(zip(variables, found.reshape(len(variables), *problems[-1]), strict=True))


def riemann(
    model: str | Table, left: Table, right: Table, x_over_t: ArrayLike, *, compound: bool = False
) -> dict[str, Array]:
    """Sample the exact solution of the Riemann problem between each left and right state.

    Args:
        model: `euler`, `mhd`, `shallow-water`, `burgers` or `advection`, as in `flux`.
        left: As in `flux`. It may be a vacuum or a dry bed.
        right: Likewise.
        x_over_t: Where to sample. It broadcasts with the states, and each pair is solved once.
        compound: As in `exact`.

    Returns:
        Each primitive variable, in the shape of all arguments together.

    Raises:
        ValueError: If a state is inadmissible, or the model has no exact solver.
        RuntimeError: If the solver finds no verified solution.
    """
    problems, speeds = _problems(model, left, right, x_over_t)
    if not np.isfinite(speeds).all():
        raise ValueError("x_over_t: expected finite numbers")
    of_pairs = problems[-1]
    shape = _broadcast({"the states": of_pairs, "x_over_t": speeds.shape})

    # The engine takes a row of speeds for each pair, so the axes of the pairs go first.
    lengths = (1,) * (len(shape) - len(of_pairs)) + of_pairs
    order = sorted(range(len(shape)), key=lambda axis: lengths[axis] == 1)
    turned = np.broadcast_to(speeds, shape).transpose(order)
    per_pair = math.prod(shape[axis] for axis in order if lengths[axis] == 1)
    rows = turned.reshape(math.prod(of_pairs), per_pair)
    with Listener(None) as listener:
        variables, found = _native.riemann(problems, rows, bool(compound), listener)
    back = [0, *(1 + order.index(axis) for axis in range(len(shape)))]
    found = np.ascontiguousarray(found.reshape(len(variables), *turned.shape).transpose(back))
    return dict(zip(variables, found, strict=True))


def _problems(
    model: str | Table, left: Table, right: Table, x_over_t: ArrayLike = 0
) -> tuple[tuple[Plain, Plain, Plain, tuple[int, ...]], Array]:
    """Make the model and the states plain, with the shape of the pairs, and then x/t."""
    states = {"left": left, "right": right}
    for side, state in states.items():
        if not isinstance(state, Mapping):
            raise TypeError(f"{side} is a dict of variables, not {type(state).__name__}")
    given = {f"{side}.{name}": state[name] for side, state in states.items() for name in state}
    turned = off_grid({**given, "x_over_t": x_over_t})
    sides = {
        side: table(side, {name: turned[f"{side}.{name}"] for name in state})
        for side, state in states.items()
    }
    shapes = {
        f"{side}.{name}": value.shape
        for side, state in sides.items()
        for name, value in state.items()
        if isinstance(value, np.ndarray)
    }
    named = plain("model", {"name": model} if isinstance(model, str) else model)
    speeds = real_array("x_over_t", turned["x_over_t"])
    return (named, sides["left"], sides["right"], _broadcast(shapes)), speeds


def _broadcast(shapes: Mapping[str, tuple[int, ...]]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise ValueError(f"these shapes do not broadcast: {listed}") from None
