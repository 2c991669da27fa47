"""The state of a case at one time."""

import json
import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from hllx import _native
from hllx._arrays import Array
from hllx._fields import Fields
from hllx._listener import Listener
from hllx._picture import Picture, drawn
from hllx._report import with_notes
from hllx._settings import Path, count_or_none, names, number

if TYPE_CHECKING:
    import xarray


class Result(Fields):
    """The variables at one time, as a mapping from names to arrays: `result["rho"]`.

    An array has the shape [x], [y, x] or [z, y, x], and belongs to this result alone. A result
    shows as a picture in a notebook, prints as the command's summary, and can be pickled. If the
    grid is refined, the arrays cover the finest level, or that of `output.level`.

    Attributes:
        time: The time of the state.
        summary: What the command prints with `--json`, such as `steps`, `drift` and `errors`.
        notes: What is not as the case might suggest, though it is no fault.
    """

    __module__ = "hllx"

    def __init__(self, outcome: "_native.Outcome", notes: Sequence[str]) -> None:
        super().__init__(outcome["case"])
        self._outcome = outcome
        self.time: float = outcome["time"]
        self.summary: dict[str, Any] = json.loads(outcome["report"])
        self.notes: list[str] = [*notes, *self.summary["notes"]]

    def save(self, path: Path) -> None:
        """Write the file that the command would: `.csv`, `.json`, `.npz`, `.tif`, `.vti` or `.pvd`.

        With `.png` or `.svg` it is the picture of `plot()`.
        """
        if os.fspath(path).lower().endswith((".png", ".svg")):
            self.plot(path)
        else:
            self._case.save(self._held(), self._outcome["summary"], path, Listener())

    def plot(
        self,
        path: Path | None = None,
        *,
        variables: str | Iterable[str] = (),
        log: bool = False,
        range: Sequence[float] | None = None,
        contours: int | None = None,
        schlieren: bool = False,
        blocks: bool = False,
    ) -> Picture:
        """Draw profiles with the exact solution in 1-D, and colour maps in 2-D and 3-D.

        Args:
            path: A `.png` or `.svg` file to write the picture to.
            variables: Those to show. By default the first 16 that vary.
            log: Whether the scale is logarithmic.
            range: The two ends of the colour bar, or of the vertical axis in 1-D.
            contours: How many to draw on a colour map.
            schlieren: Whether a map shows the size of the gradient, in greys.
            blocks: Whether a map outlines the finer levels of a refined grid.
        """
        ends = None if range is None else [number("range", end) for end in range]
        if ends is not None and len(ends) != 2:
            raise ValueError(f"range: expected a minimum and a maximum, found {range}")
        style = (
            bool(log),
            ends,
            count_or_none("contours", contours),
            bool(schlieren),
            bool(blocks),
        )
        # A pickle from an earlier release lacks the key.
        outlines = self._outcome.get("outlines", [])
        figure = self._case.figure(self._held(), names(variables), style, outlines, Listener())
        return drawn(figure, path)

    def to_xarray(self) -> "xarray.Dataset":
        """Copy the variables into a dataset, with the centres and the time as coordinates."""
        try:
            import xarray
        except ImportError as error:
            raise ImportError("to_xarray() needs xarray: pip install xarray") from error
        axes, code = "xyz"[: self._case.dimensions], self._case.projection_code
        return xarray.Dataset(
            {name: (list(reversed(axes)), values.copy()) for name, values in self.items()},
            coords={**{axis: self._centres(axis) for axis in axes}, "time": self.time},
            attrs={"title": self._case.title, **({"crs": f"EPSG:{code}"} if code else {})},
        )

    def _held(self) -> tuple[Array, Array, float, bool, bool]:
        outcome = self._outcome
        # A pickle from an earlier release lacks the key.
        is_compound = outcome.get("is_compound", False)
        arrays = outcome["fields"], outcome["derived"]
        return *arrays, outcome["time"], outcome["is_exact"], is_compound

    def _column(self, place: int) -> Array:
        fields, derived = self._outcome["fields"], self._outcome["derived"]
        column: Array = fields[place] if place < len(fields) else derived[place - len(fields)]
        return column

    def _repr_png_(self) -> bytes:
        return self.plot()._repr_png_()

    def __repr__(self) -> str:
        return with_notes(self._outcome["text"], self.notes)
