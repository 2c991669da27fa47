"""What Python adds to a run of about a second, and what a second Python thread gains."""

import json
import statistics
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter

import hllx

ROUNDS = 15
CELLS = {"mhd-tube": 20_000, "orszag-tang": 256}


def seconds(work: Callable[[], object]) -> float:
    """Time one call."""
    start = perf_counter()
    work()
    return perf_counter() - start


def one_round(command: str, case: str, cells: int) -> dict[str, float]:
    """Time each way of running a case, with one thread for each run."""
    overrides = {"grid.cells": cells}
    arguments = [command, "run", case, "--set", f"grid.cells={cells}", "--threads", "1", "--json"]

    def run(_: object = None) -> hllx.Result:
        return hllx.run(case, overrides, threads=1, progress=True)

    solver = hllx.Solver(case, overrides, threads=1)

    def step() -> None:
        while solver.time < result.time:
            solver.step()

    start = perf_counter()
    summary = json.loads(subprocess.run(arguments, capture_output=True, check=True).stdout)
    in_command = perf_counter() - start
    start = perf_counter()
    result = run()
    in_python = perf_counter() - start
    with ThreadPoolExecutor(2) as pool:
        side_by_side = seconds(lambda: list(pool.map(run, range(2))))
    in_loop = seconds(step)
    return {
        "seconds of hllx.run": in_python,
        "hllx.run over the command": in_python / in_command,
        "hllx.run over its steps": in_python / result.summary["seconds"],
        "the command over its steps": in_command / summary["seconds"],
        "a loop of Solver.step over its steps": in_loop / solver.result().summary["seconds"],
        "the gain of two Python threads": 2 * in_python / side_by_side,
    }


def main(command: str) -> None:
    """Print the median and the quartiles of each figure, against a release build of the command."""
    for case, cells in CELLS.items():
        rounds = [one_round(command, case, cells) for _ in range(ROUNDS)]
        print(f"{case}, {cells} cells along each axis")
        for name in rounds[0]:
            low, median, high = statistics.quantiles(figures[name] for figures in rounds)
            print(f"  {name:38} {median:.3f}  ({low:.3f} to {high:.3f})")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: overhead.py target/release/hllx")
    main(sys.argv[1])
