"""Times PyClaw's first-order HLLE scheme on the Euler equations. The last line printed is JSON.

    describe                   the version and the compiler
    tube|smooth CELLS STEPS    the seconds that the steps take
"""
import json
import re
import sys
import time
from pathlib import Path

import clawpack
import numpy as np
from clawpack import pyclaw, riemann

GAMMA, CFL = 1.4, 0.9


def describe():
    library = Path(riemann.euler_hlle_1D.__file__).read_bytes()
    stamp = re.search(rb"GCC: \(.*?\) ([\d.]+)", library)
    compiler = "gfortran " + stamp[1].decode() if stamp else "an unknown compiler"
    return {"version": clawpack.__version__, "compiler": compiler}


def seconds(data, cells, steps):
    domain = pyclaw.Domain([pyclaw.Dimension(0.0, 1.0, cells, name="x")])
    state = pyclaw.State(domain, 3)
    state.problem_data["gamma"] = GAMMA
    x = state.grid.x.centers
    if data == "tube":
        rho, v, p = np.where(x < 0.5, 1.0, 0.125), 0.0, np.where(x < 0.5, 1.0, 0.1)
        boundary, fastest_wave = pyclaw.BC.extrap, 2.25
    else:
        rho, v, p = 1.0 + 0.2 * np.sin(2.0 * np.pi * x), 0.5, 1.0
        boundary, fastest_wave = pyclaw.BC.periodic, 1.85
    state.q[:] = rho, rho * v, p / (GAMMA - 1.0) + 0.5 * rho * v**2
    solution = pyclaw.Solution(state, domain)

    solver = pyclaw.ClawSolver1D(riemann.euler_hlle_1D)
    solver.num_eqn, solver.num_waves, solver.order = 3, 2, 1
    solver.all_bcs = boundary
    # A fixed step spares PyClaw the copy of the state from which it would retake a step.
    solver.dt_variable = False
    solver.dt = solver.dt_initial = CFL / (cells * fastest_wave)
    solver.setup(solution)

    # Without an end time a call takes one step. The first touches the memory, and is not timed.
    solver.evolve_to_time(solution)
    start = time.perf_counter()
    for _ in range(steps):
        solver.evolve_to_time(solution)
    elapsed = time.perf_counter() - start

    if solver.status["numsteps"] != steps + 1 or not np.isfinite(state.q).all():
        sys.exit("PyClaw rejected a step or reached a value that is not finite")
    return elapsed


task, *sizes = sys.argv[1:]
print(json.dumps(describe() if task == "describe" else seconds(task, *map(int, sizes))))
