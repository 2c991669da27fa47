"""What a result and a solver share: named arrays on a grid."""

import json
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any

from hllx import _native
from hllx._arrays import Array


class Fields(Mapping[str, Array]):
    """The variables of a case and then its derived ones, each in the shape of the grid."""

    def __init__(self, case: _native.Case) -> None:
        self._case = case
        self._places = {name: place for place, name in enumerate(case.columns)}

    @property
    def x(self) -> Array:
        """The centres of the cells along x, which is the last axis of each array."""
        return self._centres("x")

    @property
    def y(self) -> Array:
        """The centres along y, in two and three dimensions."""
        return self._centres("y")

    @property
    def z(self) -> Array:
        """The centres along z, in three dimensions."""
        return self._centres("z")

    @property
    def case(self) -> dict[str, Any]:
        """The case as a new dict, with every default filled in and only the shape of each array."""
        case: dict[str, Any] = json.loads(self._case.description())
        return case

    def _centres(self, axis: str) -> Array:
        centres = self._case.centres("xyz".index(axis))
        if centres is None:
            raise AttributeError(f"this grid has no axis {axis}")
        return centres

    @abstractmethod
    def _column(self, place: int) -> Array: ...

    def __getitem__(self, name: str) -> Array:
        if name not in self:
            raise KeyError(f"there is no `{name}`; the variables are {', '.join(self)}")
        return self._column(self._places[name])

    def __contains__(self, name: object) -> bool:
        return name in self._places

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)

    # A mapping compares its values, which arrays answer with arrays.
    __eq__ = object.__eq__
    __hash__ = object.__hash__
