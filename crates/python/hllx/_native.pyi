from os import PathLike
from typing import TypeAlias, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self

from hllx._listener import Listener
from hllx._settings import Plain

__all__ = [
    "VERSION",
    "Case",
    "Figure",
    "Solver",
    "case_from_table",
    "check",
    "command",
    "compare",
    "converge",
    "exact",
    "flux",
    "is_missing",
    "load_case",
    "resume",
    "riemann",
    "run",
]

_Array: TypeAlias = NDArray[np.float64]
_Path: TypeAlias = str | PathLike[str]
_Table: TypeAlias = dict[str, Plain]
_Held: TypeAlias = tuple[_Array, _Array, float, bool, bool]
_Style: TypeAlias = tuple[bool, list[float] | None, int | None, bool, bool]
_Lines: TypeAlias = list[list[list[float]]]
_Problems: TypeAlias = tuple[Plain, Plain, Plain, tuple[int, ...]]

VERSION: str

@type_check_only
class Outcome(TypedDict):
    case: Case
    time: float
    is_exact: bool
    is_compound: bool
    fields: _Array
    derived: _Array
    outlines: _Lines
    report: str
    summary: str
    text: str

@type_check_only
class Findings(TypedDict):
    report: str
    text: str
    figure: Figure | None
    faults: list[str]

@final
class Case:
    def __new__(cls, description: str, tabulated: _Array, in_use: str | None = None) -> Self: ...
    def __getnewargs__(self) -> tuple[str, _Array, str]: ...
    @property
    def title(self) -> str: ...
    @property
    def end_time(self) -> float: ...
    @property
    def columns(self) -> list[str]: ...
    @property
    def dimensions(self) -> int: ...
    @property
    def projection_code(self) -> int | None: ...
    def description(self) -> str: ...
    def centres(self, axis: int) -> _Array | None: ...
    def save(self, held: _Held, summary: str, path: _Path, listener: Listener) -> None: ...
    def figure(
        self, held: _Held, variables: list[str], style: _Style, outlines: _Lines, listener: Listener
    ) -> Figure: ...

@final
class Figure:
    def png(self) -> bytes: ...
    def save(self, path: _Path, listener: Listener) -> None: ...

@final
class Solver:
    def __new__(cls, case: Case, threads: int | None, listener: Listener) -> Self: ...
    @property
    def time(self) -> float: ...
    @property
    def steps(self) -> int: ...
    def advance(self, goal: float, is_single: bool, listener: Listener) -> None: ...
    def column(self, place: int) -> _Array: ...
    def outcome(self, level: int | None, listener: Listener) -> Outcome: ...
    def checkpoint(self, path: _Path, listener: Listener) -> None: ...

def load_case(name: _Path, overrides: _Table) -> Case: ...
def case_from_table(table: _Table, overrides: _Table) -> Case: ...
def run(case: Case, output: _Path | None, threads: int | None, listener: Listener) -> Outcome: ...
def resume(
    checkpoint: _Path,
    overrides: _Table,
    output: _Path | None,
    threads: int | None,
    listener: Listener,
) -> Outcome: ...
def exact(case: Case, compound: bool, listener: Listener) -> Outcome: ...
def compare(
    case: Case,
    fluxes: list[str],
    cells: list[int],
    variables: list[str],
    threads: int | None,
    listener: Listener,
) -> Findings: ...
def converge(
    case: Case, cells: list[int], variables: list[str], threads: int | None, listener: Listener
) -> Findings: ...
def check(case: Case, threads: int | None, listener: Listener) -> Findings: ...
def flux(problems: _Problems, scheme: Plain, dt_over_dx: float) -> tuple[list[str], _Array]: ...
def riemann(
    problems: _Problems, speeds: _Array, compound: bool, listener: Listener
) -> tuple[list[str], _Array]: ...
def is_missing(values: _Array, mark: float) -> NDArray[np.bool_]: ...
def command(arguments: list[str]) -> int: ...
