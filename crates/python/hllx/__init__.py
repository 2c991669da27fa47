"""Sharp finite-volume solutions of any hyperbolic system, from its flux and two wave speeds.

>>> import hllx
>>> result = hllx.run("sod", {"grid.cells": 400})
>>> result.x.shape, result["rho"].shape, result.time
((400,), (400,), 0.8)

A *case* is the name of a bundled one, the path of a TOML file, or a dict shaped like such a file.
*Overrides* map dotted keys to values, as `--set` does in the `hllx` command. Initial data, fields,
beds and solids may be arrays in the shape of the grid: [x], [y, x] or [z, y, x].

Bad input raises ValueError, a computation that fails RuntimeError, and a write that fails OSError.
What may make a result wrong is a RunWarning.
"""

from hllx import _native
from hllx._commands import check, compare, converge, exact, resume, run
from hllx._listener import RunWarning
from hllx._pairs import flux, riemann
from hllx._picture import Picture
from hllx._report import Report
from hllx._result import Result
from hllx._solver import Solver

__version__: str = _native.VERSION

__all__ = [
    "Picture",
    "Report",
    "Result",
    "RunWarning",
    "Solver",
    "check",
    "compare",
    "converge",
    "exact",
    "flux",
    "resume",
    "riemann",
    "run",
]
