"""The functions that do what the subcommands of `hllx` do."""

from collections.abc import Iterable

from hllx import _native
from hllx._listener import Listener
from hllx._report import Report
from hllx._result import Result
from hllx._settings import Path, Table, changes, count_or_none, counts, load, names


def run(
    case: Path | Table,
    overrides: Table | None = None,
    *,
    output: Path | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Result:
    """Solve a case to its end time.

    Ctrl-C stops the run. It is saved for `resume` if it has an `output` or a `[checkpoint]`.

    Args:
        case: A bundled name, the path of a TOML file, or a dict shaped like one.
        overrides: New values for dotted keys, such as `{"grid.cells": 400}`.
        output: A file to write the result to, or a numbered one for each output time.
        threads: The most threads to use. By default one for each core.
        progress: Whether to show progress on standard error after a second. By default the main
            thread does, in a terminal or a notebook.

    Raises:
        ValueError: For bad input, with the message of the command.
        RuntimeError: If the computation fails.
        OSError: If a file cannot be written.
    """
    loaded, most = load(case, overrides), count_or_none("threads", threads)
    with Listener(progress) as listener:
        return Result(_native.run(loaded, output, most, listener), listener.notes)


def resume(
    checkpoint: Path,
    overrides: Table | None = None,
    *,
    output: Path | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Result:
    """Continue a run from a checkpoint, to the same bits as an unbroken one.

    The overrides may change `time`, `scheme`, `output` and `checkpoint`. The run keeps its output
    unless another is given. The rest is as in `run`.
    """
    changed, most = changes(overrides), count_or_none("threads", threads)
    with Listener(progress) as listener:
        return Result(_native.resume(checkpoint, changed, output, most, listener), listener.notes)


def exact(case: Path | Table, overrides: Table | None = None, *, compound: bool = False) -> Result:
    """Give the exact solution of a case at its end time, at the centres of its cells.

    For a jump the summary has its `states` and `waves`. `riemann` samples it anywhere else.

    In MHD it is the regular solution. For coplanar data whose field reverses, `compound` gives the
    one that schemes converge to, with a compound wave or an intermediate shock.

    Raises:
        ValueError: For bad input, or a case with no exact solution.
        RuntimeError: If the solver finds no verified solution.
    """
    listener = Listener()
    return Result(_native.exact(load(case, overrides), bool(compound), listener), listener.notes)


def compare(
    case: Path | Table,
    overrides: Table | None = None,
    *,
    fluxes: str | Iterable[str] = (),
    cells: int | Iterable[int] = (),
    variables: str | Iterable[str] = (),
    threads: int | None = None,
    progress: bool | None = None,
) -> Report:
    """Run a case with several fluxes, and measure the error and the time of each.

    Without an exact solution the errors are against a finer run. A flux that breaks down gives a
    warning, and its entry in `report["runs"]` has a `failure`. The rest is as in `run`.

    Args:
        fluxes: Names, with any omega after a colon: `"hllx-omega:0.5"`. By default `hll`, `hllx`,
            `hllx-omega` and the model's own.
        cells: The cells along x of each grid. By default those of the case.
        variables: Those in the table and the picture. By default the first 16 that vary.
    """
    loaded, most = load(case, overrides), count_or_none("threads", threads)
    grids, shown = counts("cells", cells), names(variables)
    with Listener(progress) as listener:
        findings = _native.compare(loaded, names(fluxes), grids, shown, most, listener)
        return Report(findings, listener)


def converge(
    case: Path | Table,
    overrides: Table | None = None,
    *,
    cells: Iterable[int] = (),
    variables: str | Iterable[str] = (),
    threads: int | None = None,
    progress: bool | None = None,
) -> Report:
    """Run a case on finer and finer grids, and measure its errors and orders.

    Without an exact solution each grid is measured against the next. The rest is as in `compare`.

    Args:
        cells: The cells along x of each grid. By default 1, 2, 4 and 8 times those of the case, or
            a quarter, a half and all of them in 2-D and 3-D.
    """
    loaded, most = load(case, overrides), count_or_none("threads", threads)
    grids, shown = counts("cells", cells), names(variables)
    with Listener(progress) as listener:
        return Report(_native.converge(loaded, grids, shown, most, listener), listener)


def check(
    case: Path | Table, overrides: Table | None = None, *, threads: int | None = None
) -> Report:
    """Validate a case without running it, and compare its wave speeds with the eigenvalues.

    If those are complex or the speeds miss one, there is a warning and `report["ok"]` is false.

    Raises:
        ValueError: If the case or its initial data is invalid.
    """
    loaded, most, listener = load(case, overrides), count_or_none("threads", threads), Listener()
    return Report(_native.check(loaded, most, listener), listener)
