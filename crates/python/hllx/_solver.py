"""A run that the user steers."""

from collections.abc import Mapping
from operator import index

from hllx import _native
from hllx._arrays import Array
from hllx._fields import Fields
from hllx._listener import Listener
from hllx._result import Result
from hllx._settings import Path, Table, changes, count_or_none, load, number, plain


class Solver(Fields):
    """A case at time 0, to be advanced at will.

    `solver["p"]` is a new copy of that variable, so no step changes it, and a write to it does not
    reach the solver. After Ctrl-C or an error the solver stands at its last step, and can go on.

    Args:
        case: As in `run`. A dict needs no `time`.
        overrides: As in `run`.
        initial: It replaces all of the case's initial data. Each variable is an array in the shape
            of the grid, a number or a formula. One that is left out is 0, or refused if the
            model requires it.
        threads: As in `run`.
        progress: As in `run`.

    Attributes:
        notes: What is not as the case might suggest, though it is no fault.
    """

    __module__ = "hllx"

    def __init__(
        self,
        case: Path | Table,
        overrides: Table | None = None,
        *,
        initial: Table | None = None,
        threads: int | None = None,
        progress: bool | None = None,
    ) -> None:
        if isinstance(case, Mapping) and not any(str(key).lower() == "time" for key in case):
            case = {**case, "time": {"end": 0}}
        changed = changes(overrides)
        if initial is not None:
            if any(key.lower().split(".")[0] == "initial" for key in changed):
                raise ValueError("initial: the overrides give initial data too")
            changed["initial"] = plain("initial", initial)
        super().__init__(load(case, changed))
        listener = Listener()
        self._solver = _native.Solver(self._case, count_or_none("threads", threads), listener)
        self._progress = progress
        self.notes: list[str] = listener.notes

    @property
    def time(self) -> float:
        """The time reached."""
        return self._solver.time

    @property
    def steps(self) -> int:
        """The steps taken."""
        return self._solver.steps

    def advance_to(self, time: float) -> None:
        """Take steps until the time is exactly this, which may lie beyond the end of the case.

        Raises:
            ValueError: If the time has passed.
            RuntimeError: If the computation fails.
        """
        with Listener(self._progress) as listener:
            self._solver.advance(number("time", time), False, listener)

    def step(self, until: float | None = None) -> None:
        """Take the next of the steps that `advance_to(until)` would; by default to the case's end.

        In 2-D and 3-D the last two steps are a pair, and one call takes both.
        """
        goal = self._case.end_time if until is None else number("until", until)
        if until is None and goal <= self.time:
            raise ValueError(f"the case ends at t = {goal}; give a later time as `until`")
        self._solver.advance(goal, True, Listener())

    def result(self, level: int | None = None) -> Result:
        """Copy the present state, with its summary, to keep, save or draw.

        Args:
            level: That of a refined grid which the arrays are to cover, in place of `output.level`.
        """
        if level is not None and (isinstance(level, bool) or index(level) < 0):
            raise ValueError(f"level: expected a whole number from 0 on, found {level}")
        return Result(self._solver.outcome(level, Listener()), self.notes)

    def checkpoint(self, path: Path) -> None:
        """Save the run, for `resume` here or in the command."""
        self._solver.checkpoint(path, Listener())

    def _column(self, place: int) -> Array:
        return self._solver.column(place)

    def __repr__(self) -> str:
        return f"<hllx.Solver: {self._case.title}, at t = {self.time:.6g} after {self.steps} steps>"
